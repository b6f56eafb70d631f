"""Footprints that lie on one another, as a building's outline and its parts do in OpenStreetMap."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

from ...base import polygons
from ...base.arrays import Floats, Ints, Mask, batches
from ...base.progress import Progress
from ...inputs.table import POLYGON, Shapes

LEAST_SHARE = 0.2  # of a footprint's area; less is taken for careless drawing
_ROWS_AT_ONCE = 5_000


def covered_shares(shapes: Shapes, among: Mask, progress: Progress) -> Floats:
    """Return the share of each polygon's area that larger ones cover, with shape (features,).

    Only the polygons in `among` count, and only overlaps of LEAST_SHARE or more. Of two of one size, the later is the
    covered one. So the sum of share × area is the area that counts twice.
    """
    survey, area, shares = shapes.survey, np.nan_to_num(shapes.areas()), np.zeros(len(among))
    rows = np.flatnonzero(among & (survey.dimension == POLYGON) & (area > 0))
    rows = rows[np.argsort(-area[rows], kind="stable")]
    for larger, smaller in _candidates(survey.bounds[rows], area[rows], progress):

        @cache
        def outline(row: int) -> BaseGeometry:
            return shapes.shape(row) if survey.valid[row] else polygons.repaired(shapes.shape(row))

        for upper, lower in zip(rows[larger].tolist(), rows[smaller].tolist()):
            if shares[lower] < 1 and outline(upper).intersects(outline(lower)):
                share = outline(upper).intersection(outline(lower)).area / area[lower]
                shares[lower] += share if share >= LEAST_SHARE else 0
    return np.minimum(shares, 1)


def _candidates(bounds: Floats, area: Floats, progress: Progress) -> Iterator[tuple[Ints, Ints]]:
    """Yield pairs of an earlier and a later row whose boxes share enough for the later's area to be covered."""
    centres, reach = (bounds[:, :2] + bounds[:, 2:]) / 2, (bounds[:, 2:] - bounds[:, :2]).max(axis=1)
    if not len(centres):
        return
    tree = cKDTree(centres)
    for batch in batches(len(area), _ROWS_AT_ONCE):
        progress(batch.start / len(area))
        # Of two boxes that meet, the wider one has the other's centre within its own width.
        near = tree.query_ball_point(centres[batch], reach[batch], p=np.inf)
        wide, other = np.arange(batch.start, batch.stop).repeat(list(map(len, near))), np.concatenate(near).astype(int)
        once = (reach[wide] > reach[other]) | ((reach[wide] == reach[other]) & (wide < other))
        first, second = np.minimum(wide, other)[once], np.maximum(wide, other)[once]
        sides = np.minimum(bounds[first, 2:], bounds[second, 2:]) - np.maximum(bounds[first, :2], bounds[second, :2])
        enough = np.maximum(sides, 0).prod(axis=1) >= LEAST_SHARE * area[second]
        yield first[enough], second[enough]
