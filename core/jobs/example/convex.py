"""Cutting convex polygons, held as anticlockwise lists of complex points."""

from __future__ import annotations

from collections.abc import Iterator

Convex = list[complex]


def along(point: complex, direction: complex) -> float:
    """Return the dot product of a point and a direction: how far along it the point lies, if its length is 1."""
    return point.real * direction.real + point.imag * direction.imag


def edges(polygon: Convex) -> Iterator[tuple[complex, complex]]:
    """Return the start and end of each side."""
    return zip(polygon, polygon[1:] + polygon[:1])


def area(polygon: Convex) -> float:
    """Return a polygon's area, in the square of its unit."""
    return sum((start.conjugate() * end).imag for start, end in edges(polygon)) / 2


def middle(polygon: Convex) -> complex:
    """Return the mean of a polygon's corners."""
    return sum(polygon) / len(polygon)


def span(polygon: Convex, direction: complex) -> tuple[float, float]:
    """Return the least and the greatest distance of a polygon `along` a direction."""
    reaches = [along(point, direction) for point in polygon]
    return min(reaches), max(reaches)


def cut(polygon: Convex, direction: complex, least: float) -> Convex:
    """Return the part of a polygon that lies at least so far `along` a direction."""
    kept = []
    for start, end in edges(polygon):
        before, after = along(start, direction) - least, along(end, direction) - least
        if before >= 0:
            kept.append(start)
        if before * after < 0:
            kept.append(start + (end - start) * before / (before - after))
    return kept


def fronts(polygon: Convex) -> list[tuple[complex, float]]:
    """Return each edge's inward direction, and how far along it the edge lies."""
    inward = [
        (1j * (end - start) / abs(end - start), start) for start, end in edges(polygon) if abs(end - start) > 1e-6
    ]
    return [(direction, along(start, direction)) for direction, start in inward]


def inset(polygon: Convex, margin: float) -> Convex:
    """Return a polygon with every edge moved inward by a margin."""
    for direction, offset in fronts(polygon):
        polygon = cut(polygon, direction, offset + margin)
    return polygon


def nearest_to(polygon: Convex, seed: complex, seeds: list[complex]) -> Convex:
    """Return the part of a polygon that is nearer to one seed than to any other."""
    for other in seeds:
        if other != seed:
            polygon = cut(polygon, seed - other, along((seed + other) / 2, seed - other))
    return polygon
