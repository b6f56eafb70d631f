"""Which soil zone or district each building stands in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from ..base import polygons
from ..base.arrays import Floats, Ints, Mask
from ..base.messages import Message, Template, join_texts
from ..base.progress import Progress
from ..inputs import geometry
from ..inputs.fields import Fields


class Places(Protocol):
    """Buildings or sites, as far as they are needed to find the area or the cell that each stands in."""

    @property
    def crs(self) -> str:
        """The CRS of their layer, as WKT."""

    @property
    def xy(self) -> Floats:
        """Their centroids in that CRS, with shape (places, 2)."""

    @property
    def lonlat(self) -> Floats:
        """Their longitudes and latitudes in degrees, with shape (places, 2)."""

    def worth(self, rows: Mask) -> str:
        """Return a sentence on the value of some of them, for a warning, or nothing if they have none."""


@dataclass(frozen=True)
class Spots:
    """`Places` that have no value, such as the sites of a hazard job."""

    crs: str
    xy: Floats
    lonlat: Floats

    @classmethod
    def of(cls, fields: Fields) -> Spots:
        """Return the centroids of a layer's features."""
        return cls(fields.table.shapes.crs if fields.table.shapes else "", *geometry.centroids(fields))

    def worth(self, rows: Mask) -> str:
        """Return nothing, since they have no value."""
        return ""


def containing_area(
    areas: Fields, buildings: Places, building_fields: Fields, outside_outcome: Template, progress: Progress
) -> Ints:
    """Return the row of the first polygon that holds each building's centroid, or -1, with shape (buildings,).

    Warn of those that are in several, and of those in none, with the sentence `outside_outcome`.
    """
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
    outcome = join_texts(" ", (Message(outside_outcome), buildings.worth(outside)))
    building_fields.warn(outside, "the centroid is outside every polygon of '{layer}'", outcome, layer=layer)
    outcome = join_texts(" ", (Message("Each belongs to the first in that layer."), buildings.worth(twice)))
    building_fields.warn(twice, "the centroid is in more than one polygon of '{layer}'", outcome, layer=layer)
    return first
