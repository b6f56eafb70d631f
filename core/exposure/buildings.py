"""The buildings, as columns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Floats, Mask
from ..geodesy import Plane, extent_text, positions
from ..inputs import geometry
from ..inputs.cells import Labels
from ..inputs.fields import Fields

_GREATEST_REACH_KM = 3000


@dataclass(frozen=True)
class Buildings:
    ids: Array
    classes: Labels
    value: Floats
    occupants: Floats | None
    crs: str
    xy: Floats  # centroids in that CRS
    lonlat: Floats
    position: Floats

    def worth(self, rows: Mask) -> str:
        """The value at stake, for messages."""
        value = np.nansum(self.value[rows])
        share = value / (np.nansum(self.value) or 1)
        return f"Their value is {value:,.0f} ({'under 0.1%' if share < 0.001 else f'{share:.1%}'} of the total)."


def read_buildings(fields: Fields, need_occupants: bool) -> Buildings:
    ids, classes = fields.ids(), fields.labels("class")
    value = fields.numbers("value", 0, remedy="Give each building its replacement value, or 0 if it has none.")
    if (value == 0).all():
        fields.refuse(value == 0, "the value is 0", "Choose the field that holds the replacement value.")
    occupants = None
    if need_occupants:
        if not fields.has("occupants"):
            fields.refuse_missing("occupants")
        occupants = fields.numbers("occupants", 0, remedy="Give the number of occupants, or 0 for an empty building.")
    xy = lonlat = np.full((fields.table.size, 2), np.nan)
    with fields.findings.collecting():
        xy, lonlat = geometry.centroids(fields)
    position = positions(*lonlat.T)
    _refuse_strays(fields, position)
    crs = fields.table.shapes.crs if fields.table.shapes else ""
    return Buildings(ids, classes, value, occupants, crs, xy, lonlat, position)


def _refuse_strays(fields: Fields, position: Floats) -> None:
    placed = np.isfinite(position[:, 0])
    if placed.any():
        stray = Plane.around(position[placed]).reach_km(position) > _GREATEST_REACH_KM
        if stray.any():
            fields.refuse(
                stray,
                f"the building is over {_GREATEST_REACH_KM:,} km from the middle of the layer",
                f"They lie at {extent_text(position[stray])}. Correct their coordinates, or study them apart.",
            )
