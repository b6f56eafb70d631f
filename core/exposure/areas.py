"""Which soil zone or district each building stands in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..base import polygons
from ..base.arrays import Floats, Ints, Mask
from ..base.progress import Progress
from ..inputs import geometry
from ..inputs.fields import Fields


class Places(Protocol):
    @property
    def crs(self) -> str: ...

    @property
    def xy(self) -> Floats: ...

    @property
    def lonlat(self) -> Floats: ...

    def worth(self, rows: Mask) -> str: ...


@dataclass(frozen=True)
class Spots:
    """Places that have no value."""

    crs: str
    xy: Floats
    lonlat: Floats

    @classmethod
    def of(cls, fields: Fields) -> Spots:
        return cls(fields.table.shapes.crs if fields.table.shapes else "", *geometry.centroids(fields))

    def worth(self, rows: Mask) -> str:
        return ""


def containing_area(
    areas: Fields, buildings: Places, building_fields: Fields, outside_outcome: str, progress: Progress
) -> Ints:
    """The row of the first polygon that holds each building's centroid, or -1."""
    outlines, shapes = geometry.outlines(areas), areas.table.shapes
    placed = np.isfinite(buildings.xy[:, 0])
    # The test is made in the areas' own CRS, where their edges run as the user sees them.
    xy = buildings.xy.copy()
    if shapes and shapes.crs != buildings.crs and placed.any():
        xy[placed] = shapes.from_lonlat(buildings.lonlat[placed])
    shifts = geometry.seam_shifts(geometry.seam_period(shapes) if shapes else np.inf)
    order = np.argsort(xy[:, 0], kind="stable")
    x, y = xy[order].T
    first, twice = np.full(len(x), -1), np.zeros(len(x), dtype=bool)
    for row, outline in enumerate(outlines):
        progress(row / len(outlines))
        if outline.is_empty:
            continue
        west, south, east, north = outline.bounds
        for shift in shifts:
            near = np.arange(np.searchsorted(x, west - shift), np.searchsorted(x, east - shift, side="right"))
            near = near[(y[near] >= south) & (y[near] <= north)]
            if len(near):
                inside = order[near[polygons.covers(outline, x[near] + shift, y[near])]]
                twice[inside] |= first[inside] >= 0
                first[inside[first[inside] < 0]] = row
    outside, layer = placed & (first < 0), areas.table.name
    building_fields.warn(
        outside,
        "the centroid is outside every polygon of '{layer}'",
        f"{outside_outcome} {buildings.worth(outside)}",
        layer=layer,
    )
    building_fields.warn(
        twice,
        "the centroid is in more than one polygon of '{layer}'",
        "Each belongs to the first in that layer. {worth}",
        layer=layer,
        worth=buildings.worth(twice),
    )
    return first
