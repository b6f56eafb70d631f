"""Which large polygon holds each small one."""

from __future__ import annotations

import numpy as np
from shapely.affinity import translate
from shapely.geometry.base import BaseGeometry

from ..base import Progress, polygons
from ..base.arrays import Floats, Ints
from . import geometry
from .fields import Fields
from .table import Shapes


def holding_polygons(small: Fields, large: Fields, progress: Progress) -> tuple[Ints, Floats]:
    """Return, for each small polygon, the row of the large one that covers most of it, and the share that it covers.

    Each result has shape (small polygons,). One that nothing covers has the row -1 and the share 0.
    """
    origin, target = geometry.usable_shapes(small)[0], geometry.usable_shapes(large)[0]
    holders, period = geometry.outlines(large), geometry.seam_period(target)
    bounds = np.array([(np.nan,) * 4 if holder.is_empty else holder.bounds for holder in holders])
    rows, shares = np.full(small.size, -1), np.zeros(small.size)
    for index, outline in enumerate(geometry.outlines(small)):
        progress(index / len(rows))
        if origin.crs != target.crs and not outline.is_empty:
            outline = reprojected(outline, origin, target, period)
        candidates = []
        for shift in geometry.seam_shifts(period) if outline is not None and outline.area else ():
            shifted = translate(outline, shift) if shift else outline
            box = np.array(shifted.bounds)
            for row in np.flatnonzero(((bounds[:, :2] < box[2:]) & (bounds[:, 2:] > box[:2])).all(axis=1)):
                # Of nested polygons that cover it alike, the smallest is its own.
                share = round(holders[row].intersection(shifted).area / shifted.area, 3)
                candidates.append((-share, holders[row].area, row))
        if candidates:
            rows[index], shares[index] = min(candidates)[2], -min(candidates)[0]
    return rows, shares


def reprojected(outline: BaseGeometry, origin: Shapes, target: Shapes, period: float) -> BaseGeometry | None:
    """Return a polygon moved from the CRS of `origin` to that of `target`, or None if it cannot be placed there.

    `period` is the target's `seam_period`.
    """

    def move(ring: Floats) -> Floats:
        return target.from_lonlat(origin.to_lonlat(ring))

    if not np.isfinite(move(np.concatenate(polygons.rings(outline)))).all():
        return None
    return polygons.repaired(geometry.across_seam(polygons.moved(outline, move), period))
