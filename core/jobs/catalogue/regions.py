"""The polygons that sources are fitted in, and the events that belong to each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from shapely.geometry.base import BaseGeometry

from ...base import InputError, Message, Progress, join_texts, polygons
from ...base.arrays import Array, Floats, Ints, Mask
from ...base.geodesy import Plane, extent_text, positions
from ...hazard.sources.geometry import draw_sources
from ...hazard.sources.shapes import GREATEST_REACH_KM
from ...inputs import ID, Field, Fields, Role
from .events import Events

_LIMITS = {
    Field("m0", "Least magnitude", False): (0, 10),
    Field("mu", "Greatest magnitude", False): (0, 10),
    Field("mu_sd", "Its standard deviation", False): (0, 2),
    Field("depth_km", "Depth (km)", False): (0, 800),
    Field("rake", "Rake (°)", False): (-180, 360),
    Field("min_depth_km", "Takes events from this depth", False): (0, 800),
    Field("max_depth_km", "and shallower than this", False): (0, 1000),
}
_GMPE = Field("gmpe", "Ground-motion model", False)
REGIONS = Role("", "regions", "Source polygons", (ID, _GMPE, *_LIMITS), geometry=("polygons",))
_IDS_NAMED = 6


@dataclass(frozen=True)
class Regions:
    """The regions that each become a source: the user's polygons, or ranges of depth."""

    ids: Array
    gmpe: list[str]  # empty where it is not given
    numbers: dict[str, Floats]  # NaN where they are not given
    fields: Fields | None = None  # none for ranges of depth that cover the Earth

    @classmethod
    def read(cls, fields: Fields) -> Regions:
        """Return the regions of a layer of polygons."""
        numbers = {
            field.name: fields.numbers(field.name, *limits, remedy="Correct it, or leave it empty.", empty=np.nan)
            for field, limits in _LIMITS.items()
        }
        thin = numbers["max_depth_km"] <= np.nan_to_num(numbers["min_depth_km"])
        fields.refuse(thin, "max_depth_km is not greater than min_depth_km", "Give depths, positive downward.")
        return cls(fields.ids(), fields.texts("gmpe"), numbers, fields)

    @classmethod
    def by_depth(cls, ranges: Sequence[tuple[float, float]]) -> Regions:
        """Return regions that cover the Earth, each between a top and a base in km."""
        ids = [f"{top:g}-{base:g} km" if np.isfinite(base) else f"{top:g}+ km" for top, base in ranges]
        numbers = {field.name: np.full(len(ids), np.nan) for field in _LIMITS}
        numbers["min_depth_km"], numbers["max_depth_km"] = np.array(ranges, dtype=float).T
        return cls(np.array(ids, dtype=object), [""] * len(ids), numbers)

    def named(self, rows: Mask) -> str:
        """Return the phrase that names some regions at the start of a message."""
        ids = list(map(str, self.ids[rows]))
        names = ", ".join(ids[:_IDS_NAMED])
        if len(ids) > _IDS_NAMED:
            names = Message("{names} and {count:,} more", names=names, count=len(ids) - _IDS_NAMED)
        sources = Message.plural("{count:,} source ({ids})", "{count:,} sources ({ids})", count=len(ids), ids=names)
        return join_texts(", ", (self.fields.name if self.fields else "", sources))

    def owners(self, events: Events, progress: Progress) -> tuple[Ints, Mask]:
        """Return the first region that holds each event, or -1, and whether a later one holds it too."""
        places, depth = positions(*events.lonlat.T), np.maximum(np.nan_to_num(events.depth_km), 0)
        owner, shared = np.full(len(depth), -1), np.zeros(len(depth), dtype=bool)
        outlines = _outlines(self.fields) if self.fields else []
        for row, (top, base) in enumerate(zip(self.numbers["min_depth_km"], self.numbers["max_depth_km"])):
            progress(row / len(self.ids))
            inside = ~((depth < top) | (depth >= base))
            if outlines:
                plane, shape = outlines[row]
                inside &= plane.reach_km(places) <= GREATEST_REACH_KM + 1
                if inside.any():
                    inside[inside] = polygons.covers(shape, *plane.project(places[inside]).T)
            shared |= inside & (owner >= 0)
            owner[inside & (owner < 0)] = row
        if self.fields and (owner < 0).all():
            corners = np.concatenate([plane.lift(ring) for plane, shape in outlines for ring in polygons.rings(shape)])
            raise self.fields.refusal(
                "{layer}: holds none of the mainshocks. It spans {polygons}, and they span {events}. Check the CRS "
                "of both, and the polygons' ranges of depth.",
                polygons=extent_text(corners),
                events=extent_text(places),
            )
        return owner, shared


def _outlines(fields: Fields) -> list[tuple[Plane, BaseGeometry]]:
    """Return each polygon with its plane, as a study would draw it."""
    drawn = draw_sources(fields, dipping=False)
    outlines = [(plane, shape) for plane, shape in zip(drawn.planes, drawn.on_plane) if plane and shape.area]
    if len(outlines) < fields.size:
        raise InputError()
    return outlines
