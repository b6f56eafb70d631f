"""Plane polygon operations that behave alike in shapely 1.7 to 2."""

from __future__ import annotations

from typing import Callable

import numpy as np
import shapely
import shapely.validation
from shapely.geometry import LineString, MultiPolygon, Polygon
from shapely.geometry.base import BaseGeometry
from shapely.geometry.polygon import orient
from shapely.ops import polygonize, unary_union

from .arrays import Floats, Mask


def parts(shape: BaseGeometry) -> list[Polygon]:
    """Return the polygons in a shape, however deeply they are nested."""
    if hasattr(shape, "geoms"):
        return [polygon for member in shape.geoms for polygon in parts(member)]
    return [shape] if isinstance(shape, Polygon) and not shape.is_empty else []


def rings(shape: BaseGeometry) -> list[Floats]:
    """Return a shape's closed rings, each with shape (vertices, 2): outlines anticlockwise, and holes clockwise."""
    return [ring for polygon in parts(shape) for ring in _rings_as_drawn(orient(polygon))]


def moved(shape: BaseGeometry, move: Callable[[Floats], Floats]) -> BaseGeometry:
    """Return the shape with `move` applied to each ring's x, y array, which has shape (vertices, 2)."""
    polygons = []
    for polygon in parts(shape):
        outline, *holes = (move(ring) for ring in _rings_as_drawn(polygon))
        polygons.append(Polygon(outline, holes))
    return MultiPolygon(polygons)


def repaired(shape: BaseGeometry) -> BaseGeometry:
    """Return the ground that a shape's polygons cover as a valid shape, which is empty if they have no area."""
    # Part by part, so that ground covered by two parts is kept rather than cancelled.
    return unary_union([piece for polygon in parts(shape) for piece in _valid_pieces(polygon)])


def covers(shape: BaseGeometry, x: Floats, y: Floats) -> Mask:
    """Return whether each point is inside the shape or on its edge."""
    if hasattr(shapely, "intersects_xy"):
        shapely.prepare(shape)
        return shapely.intersects_xy(shape, x, y)
    from shapely.vectorized import contains, touches

    # Shapely 1.8 tests only the interior quickly. The buffer merely narrows down the rest, since GEOS may botch it.
    inside = contains(shape, x, y)
    rest = np.flatnonzero(~inside)
    if len(rest):
        rest = rest[contains(shape.buffer(1e-5 * np.sqrt(shape.envelope.area), 1), x[rest], y[rest])]
    inside[rest] = touches(shape, x[rest], y[rest])
    return inside


def area_and_centroid_in_squares(outline: list[Floats], centres: Floats, side: float) -> tuple[Floats, Floats]:
    """Return the exact area and centroid of the part of a shape that lies in each square.

    `outline` is as `rings` gives it. `centres` and the centroids have shape (squares, 2), and the areas (squares,).
    Pressing the outline onto a square's border leaves exactly that part enclosed, so the shoelace formula applies to
    all squares at once.
    """
    starts = np.concatenate([ring[:-1] for ring in outline])
    steps = np.concatenate([np.diff(ring, axis=0) for ring in outline])[:, None, :]
    walls = np.array([[-side / 2], [side / 2]])
    areas, moments = [], []
    for batch in np.array_split(centres, 1 + len(centres) * len(starts) // 200_000):
        start = (starts - batch[:, None])[:, :, None, :]
        crossings = (walls - start) / np.where(steps == 0, np.inf, steps)
        stops = np.sort(np.clip(crossings, 0, 1).reshape(*start.shape[:2], 4), axis=2)
        stops = np.pad(stops, ((0, 0), (0, 0), (1, 1)), constant_values=(0, 1))
        path = np.clip(start + stops[..., None] * steps, -side / 2, side / 2)
        tail, head = path[:, :, :-1], path[:, :, 1:]
        cross = tail[..., 0] * head[..., 1] - head[..., 0] * tail[..., 1]
        areas.append(cross.sum(axis=(1, 2)) / 2)
        moments.append(np.einsum("ces,cesk->ck", cross, tail + head) / 6)
    area = np.concatenate(areas)
    area[area < 1e-12 * side**2] = 0.0
    return area, centres + np.concatenate(moments) / np.where(area > 0, area, np.inf)[:, None]


def _valid_pieces(polygon: Polygon) -> list[Polygon]:
    if hasattr(shapely.validation, "make_valid"):
        return parts(shapely.validation.make_valid(polygon))
    return [polygon] if polygon.is_valid else enclosed_faces(polygon)


def enclosed_faces(polygon: Polygon) -> list[Polygon]:
    """Return the faces that an invalid polygon's rings enclose an odd number of times.

    This repairs a polygon in shapely 1.7, which has no `make_valid`.
    """
    outline = _rings_as_drawn(polygon)
    faces = list(polygonize(unary_union([LineString(ring) for ring in outline])))
    tails, heads = (np.concatenate([ring[part] for ring in outline]) for part in (slice(-1), slice(1, None)))

    def is_inside(face: Polygon) -> bool:
        x, y = face.representative_point().coords[0]
        spans = (tails[:, 1] > y) != (heads[:, 1] > y)
        tail, step = tails[spans], heads[spans] - tails[spans]
        return bool(np.count_nonzero(tail[:, 0] + (y - tail[:, 1]) * step[:, 0] / step[:, 1] > x) % 2)

    # A ring that is traced twice encloses nothing by that count.
    return list(filter(is_inside, faces)) or faces


def _rings_as_drawn(polygon: Polygon) -> list[Floats]:
    return [np.asarray(ring.coords)[:, :2] for ring in (polygon.exterior, *polygon.interiors)]
