"""The buildings, as columns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..arrays import Array, Floats, Mask
from ..geodesy import Plane, extent_text, positions
from ..inputs import geometry
from ..inputs.cells import Labels
from ..inputs.fields import Fields
from ..progress import Progress

_GREATEST_REACH_KM = 3000
_OPTIONAL_AMOUNTS = {"residents": "the homeless are", "workers": "the jobless are", "floor_area": "the damaged area is"}


@dataclass(frozen=True)
class Buildings:
    ids: Array
    classes: Labels
    value: Floats
    amounts: dict[str, Floats]  # the value, and whichever of occupants, residents, workers and floor_area it has
    crs: str
    xy: Floats  # centroids in that CRS
    lonlat: Floats
    position: Floats

    def worth(self, rows: Mask) -> str:
        """The value at stake, for messages."""
        value = np.nansum(self.value[rows])
        share = value / (np.nansum(self.value) or 1)
        return f"Their value is {value:,.0f} ({'under 0.1%' if share < 0.001 else f'{share:.1%}'} of the total)."


def read_buildings(fields: Fields, need_occupants: bool, several_uses: bool, progress: Progress) -> Buildings:
    ids = fields.ids()
    progress(0.3)
    classes = fields.labels("class")
    progress(0.5)
    value = fields.numbers("value", 0, remedy="Give each building its replacement value, or 0 if it has none.")
    if (value == 0).all():
        fields.refuse(value == 0, "the value is 0", "Choose the field that holds the replacement value.")
    amounts = {"value": value}
    if need_occupants:
        if not fields.has("occupants"):
            fields.refuse_missing("occupants")
        remedy = "Give the number of occupants, or 0 for an empty building."
        amounts["occupants"] = fields.numbers("occupants", 0, remedy=remedy)
    # Where some occupants are at work, they cannot stand for the residents.
    all_at_home = not (several_uses or fields.has("workers"))
    if need_occupants and all_at_home and fields.has("occupants") and not fields.has("residents"):
        amounts["residents"], fields.column_of["residents"] = amounts["occupants"], fields.column_of["occupants"]
    for name, result in _OPTIONAL_AMOUNTS.items():
        if fields.has(name) and name not in amounts:
            with fields.forgiving(name, f"Until then, {result} left out."):
                amounts[name] = fields.numbers(name, 0, remedy="Give each building a number, or 0 if it has none.")
            if not fields.has(name):
                del amounts[name]
    progress(0.6)
    xy = lonlat = np.full((fields.table.size, 2), np.nan)
    with fields.findings.collecting():
        xy, lonlat = geometry.centroids(fields)
    progress(0.9)
    position = positions(*lonlat.T)
    _refuse_strays(fields, position)
    crs = fields.table.shapes.crs if fields.table.shapes else ""
    return Buildings(ids, classes, value, amounts, crs, xy, lonlat, position)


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
