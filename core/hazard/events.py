"""The event set: each source split into pieces, more finely near the sites, times its magnitude bins."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial import cKDTree

from ..arrays import Floats
from ..geodesy import Plane, arc_km
from ..polygons import area_and_centroid_in_squares
from ..resolution import Resolution
from .sources import AreaSource

SITE_CELL_KM = 0.5
_GREATEST_PIECE_KM = 200.0  # keeps the map's area scale even across a piece
_CUT_OFF_REFINEMENT = 4
_QUADRANTS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 4


class Sites:
    """Where the buildings stand, thinned to one per small cell for questions of distance."""

    def __init__(self, positions: Floats) -> None:
        self.plane = Plane.around(positions)
        self.xy = self.plane.project(positions)
        cells = np.floor(self.xy / SITE_CELL_KM).astype(np.int64)
        _, first, self._cell = np.unique(cells[:, 0] * 2**32 + cells[:, 1], return_index=True, return_inverse=True)
        self._tree = cKDTree(positions[first])
        self.radius_km = float(self.plane.reach_km(positions[first]).max())

    def nearest_km(self, points: Floats) -> Floats:
        """From each point to the nearest site."""
        return arc_km(self._tree.query(points)[0])

    def gap_km(self, points: Floats) -> Floats:
        """From each site to the nearest point."""
        return arc_km(cKDTree(points).query(self._tree.data)[0])[self._cell]


@dataclass(frozen=True)
class SourceEvents:
    """One source's events within reach. Piece p at magnitude m has the rate share[p] × magnitude_rate[m]."""

    source: AreaSource
    epicentre: Floats
    share: Floats  # of the whole source's area
    nearest_site_km: Floats
    magnitude: Floats
    magnitude_rate: Floats

    @property
    def rate(self) -> Floats:
        return np.outer(self.share, self.magnitude_rate)


def source_events(source: AreaSource, sites: Sites, max_distance_km: float, resolution: Resolution) -> SourceEvents:
    epicentre, area, nearest = _pieces(source, sites, max_distance_km, resolution.piece_ratio)
    # The margin covers thinned sites, and the grid nodes just beyond the outermost buildings.
    kept = nearest <= 1.02 * max_distance_km + 2 * SITE_CELL_KM
    share = area[kept] / area.sum()
    return SourceEvents(
        source, epicentre[kept], share, nearest[kept], *source.magnitude_bins(resolution.magnitude_step)
    )


def _pieces(source: AreaSource, sites: Sites, max_distance_km: float, ratio: float) -> tuple[Floats, Floats, Floats]:
    """Quarter the source level by level. Gives each piece's centroid, area and distance from the sites."""
    corners = np.concatenate(source.outline)
    side = float(np.ptp(corners, axis=0).max())
    centres = (corners.min(axis=0, keepdims=True) + corners.max(axis=0)) / 2
    finished = []
    while len(centres):
        area, centroid = area_and_centroid_in_squares(source.outline, centres, side)
        centres, centroid, area = centres[area > 0], centroid[area > 0], area[area > 0]
        epicentre = source.plane.lift(centroid)
        nearest = sites.nearest_km(epicentre)
        allowed = ratio * np.hypot(nearest, source.near_field_km)
        # A piece counts in full or not at all, so those that the distance limit cuts must be small.
        to_cut_off = np.abs(sites.plane.reach_km(epicentre) - max_distance_km)
        allowed[to_cut_off < 0.75 * side + min(sites.radius_km, ratio * max_distance_km)] /= _CUT_OFF_REFINEMENT
        allowed[nearest - 1.5 * side > 1.02 * max_distance_km + 2 * SITE_CELL_KM] = np.inf
        split = side > np.minimum(allowed, _GREATEST_PIECE_KM)
        finished.append((epicentre[~split], (area * source.plane.area_scale(centroid))[~split], nearest[~split]))
        centres = (centres[split, None] + side * _QUADRANTS).reshape(-1, 2)
        side /= 2
    epicentres, areas, distances = map(np.concatenate, zip(*finished))
    return epicentres, areas, distances
