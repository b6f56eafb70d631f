"""The made-up town's plan: quarters, blocks and footprints on a river.

A point is a complex number: metres east of the town's centre, and metres north of it.
"""

from __future__ import annotations

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass
from random import Random

from . import convex
from .convex import Convex

BUILDING_COUNT = 17_000
QUARTERS = {
    "Old Town": -130 + 60j,
    "Market": 230 - 330j,
    "Castle Hill": -760 + 330j,
    "Riverside": 330 + 420j,
    "Station": 820 - 230j,
    "Potteries": -480 - 520j,
    "North End": -160 + 980j,
    "Mills": 760 + 1050j,
    "Orchards": 1330 + 520j,
    "Fairground": 60 - 1020j,
    "South Gate": -900 - 1180j,
    "Vineyards": -1300 - 440j,
    "Meadows": 900 - 960j,
}


@dataclass(frozen=True)
class Footprint:
    """The ground that one building stands on."""

    outline: Convex
    age: float  # 1 in the old centre, 0 at the edge of town


def river_y(x: float) -> float:
    """Return how far north of the centre the river runs at `x` east of it, both in metres."""
    return 430 - 0.62 * x + 130 * math.sin(x / 330) + 45 * math.sin(x / 140 + 1)


def quarters() -> dict[str, Convex]:
    """Return the land of each quarter, by its name: all that is nearest to its seed in QUARTERS."""
    frame = [3500 * corner for corner in (-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j)]
    return {name: convex.nearest_to(frame, seed, list(QUARTERS.values())) for name, seed in QUARTERS.items()}


def quarter_at(point: complex) -> str:
    """Return the name of the quarter that holds a point."""
    return min(QUARTERS, key=lambda name: abs(QUARTERS[name] - point))


def footprints(dice: Random) -> list[Footprint]:
    """Return the buildings' footprints, filling blocks from the centre outward until the town is full."""
    blocks: list[Convex] = []
    for quarter in quarters().values():
        # Streets run with the avenue nearest to the centre.
        start, end = min(convex.edges(quarter), key=lambda edge: abs(sum(edge)))
        grain = (end - start) / abs(end - start)
        blocks += _blocks(convex.inset(quarter, 8), grain, dice)
    blocks.sort(key=lambda block: _remoteness(convex.middle(block)) * dice.uniform(0.93, 1.07))
    built: list[Footprint] = []
    for block in blocks:
        if dice.random() < 0.04:  # a square or a park
            continue
        age = max(1 - len(built) / BUILDING_COUNT + dice.uniform(-0.15, 0.15), 0)
        built += [Footprint(lot, min(age, 1)) for lot in _lots(block, age, dice) if _is_dry(lot)]
        if len(built) >= BUILDING_COUNT:
            break
    return built[:BUILDING_COUNT]


def _remoteness(point: complex) -> float:
    """Return the distance from the centre, shortened along the valley and the roads out of town."""
    turned = point * cmath.exp(-0.8j)
    angle = cmath.phase(turned)
    return math.hypot(turned.real / 1.35, turned.imag) * (1 + 0.1 * math.sin(5 * angle) + 0.07 * math.cos(3 * angle))


def _is_dry(lot: Convex) -> bool:
    return all(abs(point.imag - river_y(point.real)) > 55 for point in lot)


def _blocks(land: Convex, grain: complex, dice: Random) -> Iterator[Convex]:
    """Yield the blocks made by halving the land with streets, which are narrower and more crooked near the centre."""
    size = convex.area(land)
    if size < 500:
        return
    newness = min(abs(convex.middle(land)) / 1100, 1)
    if size < (3600 + 4200 * newness) * dice.uniform(0.8, 1.3):
        yield land
        return
    grain *= cmath.exp(1j * dice.uniform(-1, 1) * (0.3 - 0.25 * newness))
    spans = {direction: convex.span(land, direction) for direction in (grain, 1j * grain)}
    direction = max(spans, key=lambda way: spans[way][1] - spans[way][0])
    low, high = spans[direction]
    street, half_width = low + (high - low) * dice.uniform(0.4, 0.6), 3 + 2.5 * newness + 2 * (size > 60_000)
    yield from _blocks(convex.cut(land, direction, street + half_width), grain, dice)
    yield from _blocks(convex.cut(land, -direction, half_width - street), grain, dice)


def _lots(block: Convex, age: float, dice: Random) -> Iterator[Convex]:
    """Yield the footprints of houses side by side along each street front of a block, around a courtyard."""
    fronts = convex.fronts(block)
    for inward, offset in fronts:
        strip = block
        for other, other_offset in fronts:
            if other != inward:
                strip = convex.cut(strip, other - inward, other_offset - offset)
        if len(strip) < 3:
            continue
        street = -1j * inward
        position, end = convex.span(strip, street)
        while position < end:
            width = dice.uniform(6.5, 11) + 5 * (1 - age) * dice.random()
            width = end - position if end - position < width + 6 else width
            lot = convex.cut(convex.cut(strip, street, position + 0.2), -street, 0.2 - position - width)
            lot = convex.cut(lot, -inward, -offset - dice.uniform(12, 20))
            position += width + 1e-6
            if convex.area(lot) > 35 and dice.random() > 0.14 * (1 - age):
                yield lot
