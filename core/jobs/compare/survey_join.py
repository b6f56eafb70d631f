"""Which buildings each record of a survey is about."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree
from shapely.affinity import scale
from shapely.geometry import Point

from ...base import Message, Progress, polygons
from ...base.arrays import Floats, Ints
from ...inputs import POINT, POLYGON, Fields, geometry, match_key
from .places import Places, in_metres

Pairs = list[tuple[int, int]]  # a record's row, and a building's
_TIE_M = 0.001


def pairs_by_id(records: list[str], buildings: list[str]) -> Pairs:
    """Pair each record with every building that has its id. An empty id matches nothing."""
    rows: dict[str, list[int]] = {}
    for row, name in enumerate(buildings):
        rows.setdefault(match_key(name), []).append(row)
    rows.pop("", None)
    return [(record, row) for record, name in enumerate(records) for row in rows.get(match_key(name), ())]


def pairs_by_place(survey: Fields, records: Places, buildings: Places, within_m: float, progress: Progress) -> Pairs:
    """Pair a point with the nearest building within some metres, and a polygon with each that stands in it."""
    dimension = records.shapes.survey.dimension
    points, areas = np.flatnonzero(dimension == POINT), np.flatnonzero(dimension == POLYGON)
    pairs = _nearest(survey, records, points, buildings, within_m, progress.part(0, 0.5)) if len(points) else []
    return pairs + (_enclosed(records, areas, buildings, progress.part(0.5, 1)) if len(areas) else [])


def _nearest(
    survey: Fields, records: Places, points: Ints, buildings: Places, within_m: float, progress: Progress
) -> Pairs:
    """Pair each of the survey's `points` with the nearest building within some metres, measured to its outline."""
    shapes, period = buildings.shapes, geometry.seam_period(buildings.shapes)
    xy, metres = shapes.from_lonlat(records.lonlat[points]), _metres_per_unit(buildings)
    distance, nearest, tied = np.full(len(points), np.inf), np.full(len(points), -1), np.zeros(len(points), dtype=bool)
    tree = cKDTree(records.position_m[points])
    for row, near in enumerate(tree.query_ball_point(buildings.position_m, buildings.size_m + within_m + _TIE_M)):
        progress(row / len(metres))
        if not near:
            continue
        centre, shape = buildings.xy[row], shapes.shape(row)
        shape = geometry.across_seam(shape, period) if shapes.survey.dimension[row] == POLYGON else Point(centre)
        shape, offsets = scale(shape, *metres[row], origin=tuple(centre)), xy[near] - centre
        if np.isfinite(period):
            offsets[:, 0] = (offsets[:, 0] + period / 2) % period - period / 2
        for point, offset in zip(near, offsets):
            gap = shape.distance(Point(centre + offset * metres[row]))
            if gap < distance[point] - _TIE_M:
                distance[point], nearest[point], tied[point] = gap, row, False
            elif gap < distance[point] + _TIE_M:
                tied[point] = True
    found = distance <= within_m + _TIE_M
    beside = found & (distance > _TIE_M) & (shapes.survey.dimension[nearest] == POLYGON)
    outcome = Message("Each goes to the nearest, within {metres:g} m.", metres=within_m)
    survey.warn(points[beside], "the point is on no footprint", outcome)
    survey.warn(points[found & tied], "several buildings are as near to the point", "Each goes to the first of them.")
    return list(zip(points[found].tolist(), nearest[found].tolist()))


def _enclosed(records: Places, areas: Ints, buildings: Places, progress: Progress) -> Pairs:
    """Pair each of the survey's `areas` with the buildings whose centroid, or a point inside them, it covers."""
    reach, period = records.size_m[areas] + buildings.size_m.max(), geometry.seam_period(records.shapes)
    candidates = cKDTree(buildings.position_m).query_ball_point(records.position_m[areas], reach)
    inner, buildings_period = buildings.xy.copy(), geometry.seam_period(buildings.shapes)
    # The centroid of a building around a yard is not in the building.
    for row in {row for near in candidates for row in near if buildings.shapes.survey.dimension[row] == POLYGON}:
        progress(0)
        whole = polygons.repaired(geometry.across_seam(buildings.shapes.shape(row), buildings_period))
        if not (whole.is_empty or whole.contains(Point(inner[row]))):
            inner[row] = whole.representative_point().coords[0][:2]
    x, y = records.shapes.from_lonlat(buildings.shapes.to_lonlat(inner)).T
    pairs = []
    for index, (record, near) in enumerate(zip(areas.tolist(), candidates)):
        progress(index / len(areas))
        outline = polygons.repaired(geometry.across_seam(records.shapes.shape(record), period))
        if near and not outline.is_empty:
            inside = [polygons.covers(outline, x[near] + shift, y[near]) for shift in geometry.seam_shifts(period)]
            pairs += [(record, row) for row, holds in zip(near, np.any(inside, axis=0)) if holds]
    return pairs


def _metres_per_unit(places: Places) -> Floats:
    """Return the length in m of one unit along each axis of the CRS, with shape (features, 2)."""
    step = 1e-3
    moved = [in_metres(places.shapes.to_lonlat(places.xy + along)) for along in step * np.eye(2)]
    return np.column_stack([np.linalg.norm(points - places.position_m, axis=1) / step for points in moved])
