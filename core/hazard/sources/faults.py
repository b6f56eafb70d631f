"""Faults: a line swept down its dip, with rectangular ruptures that float on that surface."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...base.arrays import Floats
from ...base.geodesy import Plane
from ..ground_motion.model import Earthquakes


@dataclass(frozen=True)
class Fault:
    plane: Plane
    corners: Floats  # of its top edge, which has the fault on its right
    top_km: float
    dip: float
    width_km: float
    aspect: float  # a rupture's length over its width

    @cached_property
    def stations(self) -> Floats:
        """The distance along the edge to each corner."""
        return np.append(0, np.cumsum(np.linalg.norm(np.diff(self.corners, axis=0), axis=1)))

    @cached_property
    def down_dip(self) -> Floats:
        """The unit vector of x, y and depth, square to the line between the two ends."""
        east, north = (self.corners[-1] - self.corners[0]) / np.linalg.norm(self.corners[-1] - self.corners[0])
        dip = np.radians(self.dip)
        return np.array([north * np.cos(dip), -east * np.cos(dip), np.sin(dip)])

    def size(self, area: Floats) -> tuple[Floats, Floats]:
        """A rupture's length and width. One that meets an edge of the fault grows the other way."""
        length = np.minimum(area / np.minimum(np.sqrt(area / self.aspect), self.width_km), self.stations[-1])
        return length, np.minimum(area / length, self.width_km)

    def point(self, along: Floats, down: Floats) -> Floats:
        """The x, y and depth of places on the surface."""
        x, y = (np.interp(along, self.stations, axis) for axis in self.corners.T)
        return np.stack([x, y, np.full_like(x, self.top_km)], axis=-1) + down[..., None] * self.down_dip

    def seen_from(self, xy: Floats, along: Floats, down: Floats, magnitude: Floats, rake: float) -> Earthquakes:
        """By site and rupture. `along` and `down` hold each rupture's two ends. The hypocentre is at its middle."""
        shape = (len(xy), len(magnitude))
        rrup, rjb, rx = np.full(shape, np.inf), np.full(shape, np.inf), np.zeros(shape)
        level = self.down_dip * [1, 1, 0]
        for start, end, first, last in zip(self.corners, self.corners[1:], self.stations, self.stations[1:]):
            own = np.flatnonzero((along[:, 0] <= last) & (along[:, 1] >= first))
            if not len(own):
                continue
            strike, span = np.append((end - start) / (last - first), 0), np.clip(along[own], first, last) - first
            offset = np.column_stack([xy - start, np.full(len(xy), -self.top_km)])
            distance = _distance(offset, strike, self.down_dip, span, down[own])
            right = np.array([strike[1], -strike[0], 0])
            across = (offset @ right)[:, None] - down[own, 0] * (level @ right)
            rx[:, own] = np.where(distance < rrup[:, own], across, rx[:, own])
            rrup[:, own] = np.minimum(rrup[:, own], distance)
            rjb[:, own] = np.minimum(rjb[:, own], _distance(offset * [1, 1, 0], strike, level, span, down[own]))
        centre = self.point(along.mean(axis=1), down.mean(axis=1))
        repi = np.hypot(xy[:, :1] - centre[:, 0], xy[:, 1:] - centre[:, 1])
        top, depth = self.top_km + down[:, 0] * self.down_dip[2], centre[:, 2]
        return Earthquakes(magnitude, rjb, rrup, np.hypot(repi, depth), repi, depth, rake, 0.0, self.dip, top, rx)


def _distance(offset: Floats, strike: Floats, down: Floats, a_limits: Floats, b_limits: Floats) -> Floats:
    """From each offset to the nearest a × strike + b × down, for each pair of limits. `strike` is a unit vector."""
    on_strike, on_down = (offset @ strike)[:, None], (offset @ down)[:, None]
    slant, square = strike @ down, down @ down + 1e-12
    a = np.clip((on_strike * square - on_down * slant) / (square - slant**2 + 1e-18), *a_limits.T)
    b = np.clip((on_down - a * slant) / square, *b_limits.T)
    a = np.clip(on_strike - b * slant, *a_limits.T)
    squared = (
        (offset**2).sum(axis=1)[:, None] + a * (a - 2 * on_strike) + b * (b * square - 2 * on_down + 2 * a * slant)
    )
    return np.sqrt(np.maximum(squared, 0))
