"""The distances at which shaking is tabulated."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats
from ...base.geodesy import distances_km
from .point_events import SourceEvents


@dataclass(frozen=True)
class DistanceAxis:
    """Epicentral distances in even steps near the source, and logarithmic steps farther out.

    Row i of the `size` rows is at near_field_km × sinh((first + i) × step).
    """

    near_field_km: float
    step: float
    first: int
    size: int
    max_distance_km: float

    @classmethod
    def covering(cls, events: SourceEvents, nodes: Floats, max_distance_km: float, step: float) -> DistanceAxis:
        """Return the axis that spans the distances from some events to some nodes, (nodes, 3), up to the limit."""
        centre = nodes[len(nodes) // 2][None]
        radius, distance = distances_km(nodes, centre).max(), distances_km(events.epicentre, centre)
        ends = np.clip([0.99 * distance.min() - radius, 1.01 * distance.max() + radius], 0, max_distance_km)
        first, last = (np.arcsinh(ends / events.source.near_field_km) / step).astype(int)
        return cls(events.source.near_field_km, step, int(first), int(last - first) + 2, max_distance_km)

    @classmethod
    def up_to(cls, max_distance_km: float, near_field_km: float, step: float) -> DistanceAxis:
        """Return the axis from 0 to the greatest distance."""
        return cls(near_field_km, step, 0, int(np.arcsinh(max_distance_km / near_field_km) / step) + 2, max_distance_km)

    @property
    def km(self) -> Floats:
        """The distance of each row."""
        return self.near_field_km * np.sinh((self.first + np.arange(self.size)) * self.step)

    def locate(self, nodes: Floats, epicentres: Floats) -> tuple[Floats, Floats]:
        """Return the row below each distance, (nodes, epicentres), and the weights of that row and the next.

        Both arguments are Earth-centred positions in km. The weights have shape (nodes, epicentres, 2), and are 0 past
        the greatest distance.
        """
        distance = distances_km(nodes, epicentres, np.float32)
        position = np.clip(np.arcsinh(distance / self.near_field_km) / self.step - self.first, 0, self.size - 1)
        below = np.minimum(np.floor(position), self.size - 2)
        in_range = distance <= self.max_distance_km
        above = (position - below) * in_range
        return below, np.stack([in_range - above, above], axis=-1)

    def shares(self, sites: Floats, epicentres: Floats, share: Floats) -> Floats:
        """Return the sum of the epicentres' shares at each distance from each site, with shape (sites, rows)."""
        below, weights = self.locate(sites, epicentres)
        cells = (below.astype(np.int64) + self.size * np.arange(len(sites))[:, None]).ravel()
        size = len(sites) * self.size
        lower, upper = (np.bincount(cells, (weights[..., side] * share).ravel(), size) for side in (0, 1))
        return (lower + np.roll(upper, 1)).reshape(-1, self.size).astype(float)
