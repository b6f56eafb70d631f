"""The cells of a hazard map, in degrees. Each has the hazard of its centre."""

from __future__ import annotations

from dataclasses import asdict, dataclass

import numpy as np

from .. import limits
from ..arrays import Floats
from ..exposure.areas import Spots
from ..geodesy import degrees
from ..inputs.fields import Fields
from ..inputs.schema import Role
from ..inputs.table import Gis, Table, points_in_degrees
from ..problems import Findings, InputError
from .options import HazardOutputs
from .sources import Sources


@dataclass(frozen=True)
class MapGrid:
    west: float
    north: float
    step: float
    columns: int
    rows: int

    @classmethod
    def of(cls, outputs: HazardOutputs, sources: Sources) -> MapGrid:
        """Without an extent, it covers the sources, with its edges on multiples of the step."""
        step, extent = outputs.map_step_deg or 1, outputs.map_extent
        if not extent:
            lon, lat = degrees(np.concatenate([strand.vertices() for strand in sources.strands])).T
            lon = lon % 360 if np.ptp(lon % 360) < np.ptp(lon) - 1e-6 else lon
            extent = (
                *step * np.floor(np.array([lon.min(), lat.min()]) / step),
                *step * (np.floor(np.array([lon.max(), lat.max()]) / step) + 1),
            )
        if len(extent) != 4 or not -90 - step <= extent[1] < extent[3] <= 90 + step or extent[0] == extent[2]:
            raise InputError(f"hazard.map_extent is {list(extent)}. Give west, south, east and north, in degrees.")
        west, south, east, north = map(float, extent)
        spans = np.array([east - west + 360 * (east < west), north - south])
        if spans.max() > 90:
            raise InputError(
                f"The map would span {spans.max():.0f}°. Give a hazard.map_extent of at most 90°, west first."
            )
        columns, rows = np.maximum(np.ceil(spans / step - 1e-6), 1)
        limits.refuse_past(
            limits.EVENTS, columns * rows * len(outputs.periods), "The maps", "cells", "Use larger cells."
        )
        return cls(west, north, step, int(columns), int(rows))

    @property
    def lonlat(self) -> Floats:
        row, column = (index.ravel() + 0.5 for index in np.indices((self.rows, self.columns)))
        return np.column_stack([self.west + column * self.step, np.clip(self.north - row * self.step, -90, 90)])

    def spots(self, gis: Gis, findings: Findings) -> tuple[Spots, Fields]:
        """The centres as a layer, for the soil to be looked up at."""
        shapes, lonlat = points_in_degrees(self.lonlat, gis), self.lonlat
        table = Table("The map's cells", len(lonlat), {}, shapes)
        return Spots(shapes.crs, lonlat, lonlat), Fields(table, Role("", "cells", "Cells", ()), {}, findings)

    def described(self) -> dict[str, float]:
        return asdict(self)
