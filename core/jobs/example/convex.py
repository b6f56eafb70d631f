"""Cutting convex polygons, held as anticlockwise lists of complex points."""

from __future__ import annotations

from collections.abc import Iterator

Convex = list[complex]


def along(point: complex, direction: complex) -> float:
    return point.real * direction.real + point.imag * direction.imag


def edges(polygon: Convex) -> Iterator[tuple[complex, complex]]:
    return zip(polygon, polygon[1:] + polygon[:1])


def area(polygon: Convex) -> float:
    return sum((start.conjugate() * end).imag for start, end in edges(polygon)) / 2


def middle(polygon: Convex) -> complex:
    return sum(polygon) / len(polygon)


def span(polygon: Convex, direction: complex) -> tuple[float, float]:
    reaches = [along(point, direction) for point in polygon]
    return min(reaches), max(reaches)


def cut(polygon: Convex, direction: complex, least: float) -> Convex:
    """The part that lies at least so far along a direction."""
    kept = []
    for start, end in edges(polygon):
        before, after = along(start, direction) - least, along(end, direction) - least
        if before >= 0:
            kept.append(start)
        if before * after < 0:
            kept.append(start + (end - start) * before / (before - after))
    return kept


def fronts(polygon: Convex) -> list[tuple[complex, float]]:
    """Each edge's inward direction, and how far along it the edge lies."""
    inward = [
        (1j * (end - start) / abs(end - start), start) for start, end in edges(polygon) if abs(end - start) > 1e-6
    ]
    return [(direction, along(start, direction)) for direction, start in inward]


def inset(polygon: Convex, margin: float) -> Convex:
    for direction, offset in fronts(polygon):
        polygon = cut(polygon, direction, offset + margin)
    return polygon


def nearest_to(polygon: Convex, seed: complex, seeds: list[complex]) -> Convex:
    """The part nearer to one seed than to any other."""
    for other in seeds:
        if other != seed:
            polygon = cut(polygon, seed - other, along((seed + other) / 2, seed - other))
    return polygon
