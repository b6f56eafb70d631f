"""The events of areas and points: each subsource cut into pieces, more finely near the sites, at each magnitude."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from ...base.arrays import Floats, Ints
from ...base.geodesy import Plane, arc_km
from ...base.polygons import area_and_centroid_in_squares
from ...base.workers import stop_if_abandoned
from ...settings.resolution import Resolution
from ..sources.shapes import Area, Cloud
from ..sources.source_model import Subsource

SITE_CELL_KM = 0.5
_GREATEST_PIECE_KM = 200.0  # keeps the map's area scale even across a piece
_CUT_OFF_REFINEMENT = 7
_QUADRANTS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]]) / 4


class Sites:
    """The places where shaking is wanted, thinned to one per small cell for finding distances.

    Here `positions` and `points` are Earth-centred, in km, with shape (places, 3).
    """

    def __init__(self, positions: Floats) -> None:
        self.plane = Plane.around(positions)
        self.xy = self.plane.project(positions)
        cells = np.floor(self.xy / SITE_CELL_KM).astype(np.int64)
        _, first, self._cell = np.unique(cells[:, 0] * 2**32 + cells[:, 1], return_index=True, return_inverse=True)
        self._tree = cKDTree(positions[first])
        self.radius_km = float(self.plane.reach_km(positions[first]).max())

    def nearest_km(self, points: Floats) -> Floats:
        """Return the distance from each point to the nearest site, with shape (points,)."""
        return arc_km(self._tree.query(points)[0])

    def gap_km(self, points: Floats) -> Floats:
        """Return the distance from each site to the nearest point, with shape (sites,)."""
        return arc_km(cKDTree(points).query(self._tree.data)[0])[self._cell]


@dataclass(frozen=True)
class SourceEvents:
    """The events of an area's or points' subsource that are in reach of the sites.

    Piece p at magnitude m has the yearly rate share[p] × magnitude_rate[m].
    """

    source: Subsource
    xy: Floats  # on the source's plane, where pieces are cut from squares of 1, 2, 4 … km that meet at the origin
    share: Floats  # of the whole source's area
    nearest_site_km: Floats
    magnitude: Floats
    magnitude_rate: Floats

    @cached_property
    def epicentre(self) -> Floats:
        """Each piece's Earth-centred position in km, with shape (pieces, 3)."""
        return self.source.plane.lift(self.xy)

    @property
    def ground_above(self) -> Floats:
        """The places from which the distance limit is measured, which are the epicentres."""
        return self.epicentre

    @cached_property
    def rate(self) -> Floats:
        """Each event's yearly rate, with shape (pieces, magnitudes)."""
        return np.outer(self.share, self.magnitude_rate)

    def blocks(self, most: int) -> list[SourceEvents]:
        """Split the events into compact parts of at most `most` pieces each."""
        count = -(-len(self.share) // most)
        if count <= 1:
            return [self] * count
        order = np.argsort(self.xy[:, np.ptp(self.xy, axis=0).argmax()], kind="stable")
        halves = np.split(order, [len(order) * (count // 2) // count])
        return [block for half in halves for block in self._only(half).blocks(most)]

    def joined(self, side_km: float) -> tuple[SourceEvents, Ints]:
        """Return the events with the pieces in each square of that side joined, and each old piece's new index."""
        squares = np.floor(self.xy / side_km).astype(np.int64)
        piece = np.unique(squares[:, 0] * 2**32 + squares[:, 1], return_inverse=True)[1]
        share = np.bincount(piece, self.share).astype(float)
        x, y, nearest = (np.bincount(piece, self.share * km) / share for km in (*self.xy.T, self.nearest_site_km))
        return replace(self, xy=np.column_stack([x, y]), share=share, nearest_site_km=nearest), piece

    def _only(self, pieces: Ints) -> SourceEvents:
        return replace(self, xy=self.xy[pieces], share=self.share[pieces], nearest_site_km=self.nearest_site_km[pieces])


def source_events(source: Subsource, sites: Sites, max_distance_km: float, resolution: Resolution) -> SourceEvents:
    """Cut an area's or points' subsource into pieces, and return the events of those in reach of the sites."""
    if isinstance(source.shape, Cloud):
        cloud = _spread(source, source.shape, sites, max_distance_km, resolution.piece_ratio)
        xy, area = _merged(source, cloud, sites, max_distance_km, resolution.piece_ratio)
    elif isinstance(source.shape, Area):
        xy, area = _pieces(source, source.shape.outline, sites, max_distance_km, resolution.piece_ratio)
    nearest = sites.nearest_km(source.plane.lift(xy))
    # The margin covers thinned sites, and the grid nodes just beyond the outermost buildings.
    kept = nearest <= 1.02 * max_distance_km + 2 * SITE_CELL_KM
    share = area[kept] / area.sum()
    return SourceEvents(source, xy[kept], share, nearest[kept], *source.magnitudes(resolution.magnitude_step))


def _spread(source: Subsource, cloud: Cloud, sites: Sites, max_distance_km: float, ratio: float) -> Cloud:
    """Replace points that stand for cells by bare points all over those cells. Each is quartered as an outline is."""
    if cloud.half_sides is None:
        return cloud
    centres, half_sides, share, finished = cloud.corners, cloud.half_sides, cloud.share, []
    while len(share):
        stop_if_abandoned()
        side = 2 * np.linalg.norm(half_sides, axis=2).max(axis=1)
        split = side / 2 > _allowed_side(source, centres, side, sites, max_distance_km, ratio)
        quarters = np.einsum("qa,cax->cqx", 2 * _QUADRANTS, half_sides)
        gauss = centres[~split, None] + quarters[~split] * 2 / np.sqrt(3)
        finished.append((gauss.reshape(-1, 2), share[~split].repeat(4) / 4))
        centres = (centres[split, None] + quarters[split]).reshape(-1, 2)
        half_sides, share = half_sides[split].repeat(4, axis=0) / 2, share[split].repeat(4) / 4
    return Cloud(cloud.plane, *map(np.concatenate, zip(*finished)))


def _allowed_side(
    source: Subsource, centres: Floats, side: Floats | float, sites: Sites, max_distance_km: float, ratio: float
) -> Floats:
    """Return the greatest side, in km, of the pieces into which squares at those places may be cut."""
    nearest, depth = sites.nearest_km(source.plane.lift(centres)), min(sites.radius_km, ratio * max_distance_km)
    allowed = ratio * np.hypot(nearest, source.smooth_km)
    # A piece counts in full or not at all, so those that the distance limit cuts must be small.
    allowed[np.abs(nearest + depth - max_distance_km) < 0.75 * side + depth] /= _CUT_OFF_REFINEMENT
    allowed[nearest - 1.5 * side > 1.02 * max_distance_km + 2 * SITE_CELL_KM] = np.inf
    return allowed


def _merged(
    source: Subsource, cloud: Cloud, sites: Sites, max_distance_km: float, ratio: float
) -> tuple[Floats, Floats]:
    """Join points at their centroid, in squares as large as an outline's pieces. Return their xy in km and shares."""
    nearest, depth = sites.nearest_km(source.plane.lift(cloud.corners)), min(sites.radius_km, ratio * max_distance_km)
    allowed = ratio * np.hypot(nearest, source.smooth_km) / 2
    allowed[np.abs(nearest + depth - max_distance_km) < 1.5 * allowed + depth] /= _CUT_OFF_REFINEMENT
    power = np.floor(np.log2(allowed))
    x, y = np.floor(cloud.corners / 2 ** power[:, None]).astype(np.int64).T
    piece = np.unique((x * 2**28 + y) * 64 + power.astype(np.int64), return_inverse=True)[1]
    share = np.bincount(piece, cloud.share).astype(float)
    return np.column_stack([np.bincount(piece, cloud.share * axis) / share for axis in cloud.corners.T]), share


def _pieces(
    source: Subsource, outline: list[Floats], sites: Sites, max_distance_km: float, ratio: float
) -> tuple[Floats, Floats]:
    """Quarter an area level by level, until a square's quarters will do. Return the pieces' xy in km and their km²."""
    side = float(2 ** np.ceil(np.log2(np.abs(np.concatenate(outline)).max())))
    centres = 2 * side * _QUADRANTS
    finished = []
    while len(centres):
        stop_if_abandoned()
        area, centroid = area_and_centroid_in_squares(outline, centres, side)
        centres, centroid, area = centres[area > 0], centroid[area > 0], area[area > 0]
        allowed = _allowed_side(source, centroid, side, sites, max_distance_km, ratio)
        # Gauss's four points stand for a whole square far better than centroids do for the quarters of a cut one.
        whole = area > (1 - 1e-9) * side**2
        split = side / 2 > np.minimum(np.where(whole, allowed, allowed / 2), _GREATEST_PIECE_KM)
        points = _quarters(centres[~split & whole], side * 2 / np.sqrt(3))
        finished.append((np.full(len(points), side**2 / 4), points))
        finished.append(area_and_centroid_in_squares(outline, _quarters(centres[~split & ~whole], side), side / 2))
        centres, side = _quarters(centres[split], side), side / 2
    area, xy = map(np.concatenate, zip(*finished))
    return xy[area > 0], (area * source.plane.area_scale(xy))[area > 0]


def _quarters(centres: Floats, side: float) -> Floats:
    return (centres[:, None] + side * _QUADRANTS).reshape(-1, 2)
