"""One source's losses tabulated by kind of building, distance and magnitude."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats, Ints, split_position
from ..geodesy import distances_km
from ..hazard.events import SourceEvents
from ..hazard.ground_motion.model import Earthquakes
from ..tolls import LOSS
from .response import LOSS_SQUARED, Response

# Smaller ratios change no result, and their squares are slow in single precision.
_NEGLIGIBLE = 1e-13


@dataclass(frozen=True)
class DistanceAxis:
    """Epicentral distances in even steps near the source, and logarithmic steps farther out."""

    near_field_km: float
    step: float
    first: int
    size: int
    max_distance_km: float

    @classmethod
    def covering(cls, events: SourceEvents, nodes: Floats, max_distance_km: float, step: float) -> DistanceAxis:
        centre = nodes[len(nodes) // 2][None]
        radius, distance = distances_km(nodes, centre).max(), distances_km(events.epicentre, centre)
        ends = np.clip([0.99 * distance.min() - radius, 1.01 * distance.max() + radius], 0, max_distance_km)
        first, last = (np.arcsinh(ends / events.source.near_field_km) / step).astype(int)
        return cls(events.source.near_field_km, step, int(first), int(last - first) + 2, max_distance_km)

    @property
    def km(self) -> Floats:
        return self.near_field_km * np.sinh((self.first + np.arange(self.size)) * self.step)

    def locate(self, epicentres: Floats, nodes: Floats) -> tuple[Ints, Floats]:
        """By epicentre and node: the table row below, and that row's and the next one's weights."""
        distance = distances_km(epicentres, nodes)
        position = np.arcsinh(distance / self.near_field_km) / self.step - self.first
        below, above = split_position(np.clip(position, 0, self.size - 1.000001))
        in_range = distance <= self.max_distance_km
        return below, np.stack([(1 - above) * in_range, above * in_range], axis=-1)


@dataclass(frozen=True)
class Moments:
    """Of one outcome, by kind, distance and magnitude."""

    mean: Floats
    sd: Floats
    variance: Floats

    @classmethod
    def of(cls, mean: Floats, mean_square: Floats) -> Moments:
        variance: Floats = mean_square - mean**2
        mean, variance = (
            np.ascontiguousarray(np.where(moment > least, moment, 0), dtype=np.float32)
            for moment, least in ((mean, _NEGLIGIBLE), (variance, _NEGLIGIBLE**2))
        )
        return cls(mean, np.sqrt(variance), variance)


@dataclass(frozen=True)
class LossTable:
    axis: DistanceAxis
    moments: dict[int, Moments]  # by outcome
    annual: Floats  # by outcome, kind and distance, were the whole source at that distance

    @classmethod
    def build(
        cls, events: SourceEvents, axis: DistanceAxis, responses: Sequence[Response], vs30: float, outcomes: set[int]
    ) -> LossTable:
        """The kinds come in the order of `responses`. Only the given outcomes get their moments."""
        source = events.source
        earthquakes = Earthquakes.points(events.magnitude, axis.km[:, None], source.depth_km, source.rake, vs30)
        parts = [response.expected(*source.model.predict(response.period, earthquakes)) for response in responses]
        expected = np.concatenate([part.transpose(3, 2, 0, 1) for part in parts], axis=1)
        # A state is 0 or 1, and so is its own square.
        moments = {one: Moments.of(expected[one], expected[LOSS_SQUARED if one == LOSS else one]) for one in outcomes}
        return cls(axis, moments, expected[:LOSS_SQUARED] @ events.magnitude_rate)

    def annual_at(self, events: SourceEvents, nodes: Floats) -> Floats:
        """The yearly sum of each outcome, by kind and node."""
        size = self.axis.size
        shares = []
        for batch in np.array_split(nodes, min(len(nodes), 1 + len(nodes) * len(events.share) // 1_000_000)):
            below, weights = self.axis.locate(events.epicentre, batch)
            cells = (below + size * np.arange(len(batch)))[..., None] + np.arange(2)
            share = np.bincount(cells.ravel(), (weights * events.share[:, None, None]).ravel(), size * len(batch))
            shares.append(share.reshape(len(batch), size))
        return self.annual @ np.concatenate(shares).T
