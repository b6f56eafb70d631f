"""The buildings, as columns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from ..base.arrays import Array, Floats, Ints, Mask
from ..base.geodesy import Plane, extent_text, positions
from ..base.messages import Message
from ..base.progress import Progress
from ..inputs import geometry
from ..inputs.cells import Labels
from ..inputs.fields import Fields
from ..inputs.schema import BUILDINGS, CASUALTIES, CONTENTS, HOURS, OCCUPANCY, Role

_GREATEST_REACH_KM = 3000
_OPTIONAL_AMOUNTS = {
    "residents": Message("the homeless are left out"),
    "workers": Message("the jobless are left out"),
    "floor_area": Message("the damaged area is left out"),
    "building_count": Message("each feature counts as one building"),
}


@dataclass(frozen=True)
class Buildings:
    ids: Array
    classes: Labels
    structure: Floats  # its value
    amounts: dict[str, Floats]  # the whole value, and what else it has of occupants, contents and the optional ones
    by_hour: dict[str, Floats]  # the people indoors, where those are given in place of occupants
    crs: str
    xy: Floats  # centroids in that CRS
    lonlat: Floats
    position: Floats

    @property
    def value(self) -> Floats:
        return self.amounts["value"]

    def worth(self, rows: Mask | Ints) -> str:
        return worth_of(self.value, rows)


def read_buildings(tables: Mapping[Role, Fields], progress: Progress) -> Buildings:
    fields = tables[BUILDINGS]
    classes = fields.labels("class")
    progress(0.2)
    structure = fields.numbers(
        "value", 0, remedy="Give each building its replacement value, or 0 if it has none.", amount=True
    )
    if (structure == 0).all():
        fields.refuse(structure == 0, "the value is 0", "Choose the field that holds the replacement value.")
    amounts = {"value": structure}
    if CONTENTS in tables:
        amounts["contents"] = _needed(
            fields, "contents", Message("Give the value of the contents, or 0 if there are none.")
        )
        amounts["value"] = structure + amounts["contents"]
    elif fields.has("contents"):
        fields.findings.warning(
            "{layer}: the value in '{pop}' is left out, because there are no curves for contents ({path}).",
            layer=fields.table.name,
            pop=fields.column_of.pop("contents"),
            path=CONTENTS.path,
        )
    ids = fields.ids(partial(worth_of, amounts["value"]))
    progress(0.5)
    by_hour = _read_people(fields, amounts, OCCUPANCY in tables) if CASUALTIES in tables else {}
    for name, outcome in _OPTIONAL_AMOUNTS.items():
        if fields.has(name) and name not in amounts:
            with fields.forgiving(name, Message("Until then, {outcome}.", outcome=outcome)):
                amounts[name] = fields.numbers(
                    name, 0, remedy="Give each building a number, or 0 if it has none.", amount=True
                )
            if not fields.has(name):
                del amounts[name]
    progress(0.6)
    xy = lonlat = np.full((fields.table.size, 2), np.nan)
    with fields.findings.collecting():
        xy, lonlat = geometry.centroids(fields)
        twins = geometry.repeated_footprints(fields)
        fields.warn(
            twins,
            "the footprint repeats an earlier one",
            "Each one counts. {worth_of}",
            worth_of=worth_of(amounts["value"], twins),
        )
    progress(0.9)
    position = positions(*lonlat.T)
    _refuse_strays(fields, position)
    crs = fields.table.shapes.crs if fields.table.shapes else ""
    return Buildings(ids, classes, structure, amounts, by_hour, crs, xy, lonlat, position)


def _read_people(fields: Fields, amounts: dict[str, Floats], several_uses: bool) -> dict[str, Floats]:
    """The people by hour, or else none, and then the occupants are added to the amounts."""
    remedy = Message("Give the number of occupants, or 0 for an empty building.")
    hourly = {hour: f"occupants_{hour}" for hour in HOURS if fields.has(f"occupants_{hour}")}
    if hourly and (not fields.has("occupants") or any(map(fields.was_chosen, hourly.values()))):
        return {hour: fields.numbers(name, 0, remedy=remedy, amount=True) for hour, name in hourly.items()}
    amounts["occupants"] = _needed(fields, "occupants", remedy)
    fields.findings.warnings += [
        Message(
            "{layer}: '{column_of}' is not used, because '{occupants}' is.",
            layer=fields.table.name,
            column_of=fields.column_of[name],
            occupants=fields.column_of["occupants"],
        )
        for name in hourly.values()
    ]
    # Where some occupants are at work, they cannot stand for the residents.
    if fields.has("occupants") and not (several_uses or fields.has("workers") or fields.has("residents")):
        amounts["residents"], fields.column_of["residents"] = amounts["occupants"], fields.column_of["occupants"]
    return {}


def _needed(fields: Fields, name: str, remedy: str) -> Floats:
    if not fields.has(name):
        fields.refuse_missing(name)
    return fields.numbers(name, 0, remedy=remedy, amount=True)


def worth_of(values: Floats, rows: Mask | Ints) -> str:
    """The value at stake, for messages."""
    value = np.nansum(values[rows])
    share = value / (np.nansum(values) or 1)
    return f"Their value is {value:,.0f} ({'under 0.1%' if share < 0.001 else f'{share:.1%}'} of the total)."


def _refuse_strays(fields: Fields, position: Floats) -> None:
    placed = np.isfinite(position[:, 0])
    if placed.any():
        stray = Plane.around(position[placed]).reach_km(position) > _GREATEST_REACH_KM
        if stray.any():
            fields.refuse(
                stray,
                "the building is over {greatest_reach_km:,} km from the middle of the layer",
                "They lie at {extent_text}. Correct their coordinates, or study them apart.",
                greatest_reach_km=_GREATEST_REACH_KM,
                extent_text=extent_text(position[stray]),
            )
