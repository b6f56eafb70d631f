"""Which soil zone or district each building stands in."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base import Message, Progress, Template, polygons
from ..base.arrays import Floats, Ints, Mask
from ..inputs import Fields, geometry


@dataclass(frozen=True)
class Places:
    """Buildings or sites, as far as they are needed to find the area or the cell that each stands in.

    `xy` is their centroids in their layer's CRS, and `lonlat` the same in degrees, each with shape (places, 2).
    """

    crs: str
    xy: Floats
    lonlat: Floats

    @staticmethod
    def of(fields: Fields) -> Places:
        """Return the centroids of a layer's features."""
        return Places(fields.table.crs, *geometry.centroids(fields))

    def worth(self, rows: Mask) -> str:
        """Return a sentence on the value of some of them, for a warning. Mere sites have none."""
        return ""


def containing_area(areas: Fields, places: Places, fields: Fields, outcome: Template, progress: Progress) -> Ints:
    """Return the row of the first polygon that holds each place's centroid, or -1, with shape (places,).

    `fields` is the places' own table. Warn of those in several polygons, and of those in none, with `outcome`.
    """
    outlines, shapes = geometry.outlines(areas), areas.table.shapes
    placed = np.isfinite(places.xy[:, 0])
    # The test is made in the areas' own CRS, where their edges run as the user sees them.
    xy = places.xy.copy()
    if shapes and shapes.crs != places.crs and placed.any():
        xy[placed] = shapes.from_lonlat(places.lonlat[placed])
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
    outside = placed & (first < 0)
    fault = Message("the centroid is outside every polygon of '{layer}'", layer=areas.name)
    fields.warn(outside, fault, outcome, places.worth(outside))
    fault = Message("the centroid is in more than one polygon of '{layer}'", layer=areas.name)
    fields.warn(twice, fault, "Each belongs to the first in that layer.", places.worth(twice))
    return first
