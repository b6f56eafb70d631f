"""A folder of results as a QGIS project of its own, apart from the user's."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsPointXY,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ....core.base.languages import using_language
from ....core.base.messages import translate
from ....core.base.problems import Findings, refusal, suggestion
from ....core.formats.layer_styles import stored_styles
from ....core.results.files import BUILDING_LAYER, DISTRICT_LAYER, GEOPACKAGE
from ....core.results.folder import ResultFolder
from ....core.results.stored import reading
from ...output.styles.layers import described
from ..result_layers import ResultGroup, apply_style, result_layers

_LEAST_WIDTH_M = 200


@dataclass(frozen=True)
class Map:
    table: str
    column: str
    title: str
    layer: QgsVectorLayer

    @property
    def is_of_buildings(self) -> bool:
        """Whether it maps the buildings, and not a layer of districts."""
        return self.table == BUILDING_LAYER

    @property
    def is_of_points(self) -> bool:
        return bool(self.layer.geometryType() == QgsWkbTypes.GeometryType.PointGeometry)


@dataclass(frozen=True)
class ResultProject:
    result: ResultFolder
    project: QgsProject
    maps: list[Map]
    districts: QgsVectorLayer | None  # as a backdrop

    def chosen(self, measure: str) -> Map:
        """Return the map of a measure: `aal` is the buildings' if they have one, and `units:aal` the districts'."""
        wanted = measure.strip().lower()
        if not wanted:
            # Points are often groups of buildings that hide each other, so the districts say more.
            of_districts = [map_ for map_ in self.maps if map_.table == DISTRICT_LAYER and self.maps[0].is_of_points]
            return (of_districts or self.maps)[0]
        for map_ in self.maps:
            if wanted in (map_.column, f"{map_.table}:{map_.column}"):
                return map_
        known = [map_.column if map_.is_of_buildings else f"{map_.table}:{map_.column}" for map_ in self.maps]
        raise refusal(
            "{path}: has no map of '{measure}'.{hint} Use {known}.",
            path=self.result.path,
            measure=measure,
            hint=suggestion(wanted, known),
            known=", ".join(known),
        )

    def hidden_layer(self, table: str, name: str) -> QgsVectorLayer:
        """For a layout alone: it is not in the layer tree."""
        source = next(one.layer.source() for one in self.maps if one.table == table)
        return self.project.addMapLayer(QgsVectorLayer(source, translate(name), "ogr"), False)

    @cached_property
    def crs(self) -> QgsCoordinateReferenceSystem:
        """The buildings' UTM zone, since a scale bar is wrong in degrees and in Web Mercator."""
        layer, degrees = self.maps[0].layer, QgsCoordinateReferenceSystem("EPSG:4326")
        middle = layer.extent().center()
        if _spans_the_world(layer):
            middle = QgsPointXY(next(one.geometry().vertexAt(0) for one in layer.getFeatures() if one.hasGeometry()))
        middle = QgsCoordinateTransform(layer.crs(), degrees, self.project).transform(middle)
        zone = int((middle.x() + 180) // 6) % 60 + 1
        return QgsCoordinateReferenceSystem(f"EPSG:{(32600 if middle.y() >= 0 else 32700) + zone}")

    def view(self, shown: Map) -> QgsRectangle:
        """With the whole of the districts, unless the buildings would be lost among them."""
        own = self.extent(shown.layer)
        both = QgsRectangle(own)
        if self.districts is not None and shown.is_of_buildings:
            both.combineExtentWith(self.extent(self.districts))
        return both if both.area() < 3 * own.area() else own

    def extent(self, layer: QgsVectorLayer) -> QgsRectangle:
        """In `crs`, with a margin."""
        transform = QgsCoordinateTransform(layer.crs(), self.crs, self.project)
        if _spans_the_world(layer):
            vertices = (vertex for feature in layer.getFeatures() for vertex in feature.geometry().vertices())
            points = [transform.transform(vertex.x(), vertex.y()) for vertex in vertices]
            eastings, northings = [point.x() for point in points], [point.y() for point in points]
            extent = QgsRectangle(min(eastings), min(northings), max(eastings), max(northings))
        else:
            extent = transform.transformBoundingBox(layer.extent())
        size = max(extent.width(), extent.height())
        return extent.buffered(max(0.02 * size, (_LEAST_WIDTH_M - size) / 2))


def _spans_the_world(layer: QgsVectorLayer) -> bool:
    """As the extent of a city on the 180° meridian does."""
    return bool(layer.extent().width() > (180 if layer.crs().isGeographic() else 2e7))


@contextmanager
def opened(folder: Path) -> Iterator[ResultProject]:
    """Afterwards it holds no file open."""
    result, geopackage = ResultFolder.read(folder, Findings()), (folder / GEOPACKAGE).resolve()
    with reading(geopackage):
        styles, layers = stored_styles(geopackage), result_layers(geopackage, result.language)
    project = QgsProject()
    try:
        project.addMapLayers(layers, False)
        if not layers or not all(layer.isValid() and layer.crs().isValid() and layer.renderer() for layer in layers):
            raise refusal("{file}: has lost its layers or their styles. Run the study again.", file=geopackage)
        group = ResultGroup(result.about("name"))
        for layer in layers:
            group.place(layer, project)
        maps = [Map(table, name, title or name, layer) for (table, name, title, _), layer in zip(styles, layers)]
        with using_language(result.language):
            # The styles of the first release had no aliases and no tips.
            for map_ in (map_ for map_ in maps if not map_.layer.mapTipTemplate()):
                columns = map_.layer.fields().names()
                apply_style(map_.layer, described("", columns, result.about("currency"), map_.column))
            yield ResultProject(result, project, maps, layers[-1] if len(layers) > len(maps) else None)
    finally:
        project.clear()
