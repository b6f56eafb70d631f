"""A click on the map, as a longitude and a latitude."""

from __future__ import annotations

from contextlib import suppress
from typing import Any, Callable

from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsCsException, QgsProject
from qgis.gui import QgsMapToolEmitPoint


class PointTool(QgsMapToolEmitPoint):
    """A map tool that reports clicks, and then gives way to the tool that was in use before."""

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self._action: Callable[[float, float], None] = lambda lon, lat: None
        self._once, self._before = False, None
        self.canvasClicked.connect(self._clicked)

    def ask(self, action: Callable[[float, float], None], once: bool) -> None:
        """Give `action` the longitude and latitude in degrees of the next click, or of every click unless `once`."""
        self._action, self._once = action, once
        if self.canvas().mapTool() is not self:
            self._before = self.canvas().mapTool()
            self.canvas().setMapTool(self)

    def put_down(self) -> None:
        """Go back to the earlier map tool, if this one is in use."""
        if self.canvas().mapTool() is self:
            self.canvas().unsetMapTool(self)
            if self._before is not None:
                with suppress(RuntimeError):  # that tool is gone
                    self.canvas().setMapTool(self._before)

    def _clicked(self, point: Any, button: Any) -> None:
        degrees, map_crs = QgsCoordinateReferenceSystem("EPSG:4326"), self.canvas().mapSettings().destinationCrs()
        with suppress(QgsCsException):  # off the Earth
            place = QgsCoordinateTransform(map_crs, degrees, QgsProject.instance()).transform(point)
            if self._once:
                self.put_down()
            self._action(round(place.x(), 4), round(place.y(), 4))
