"""One source's losses tabulated by kind of building, distance and magnitude."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, batches
from ..base.workers import stop_if_abandoned
from ..hazard.events.distance_axis import DistanceAxis
from ..hazard.events.point_events import SourceEvents
from .response import Response

# Smaller ratios change no result, and their squares are slow in single precision.
_NEGLIGIBLE = 1e-13
_KINDS_PER_BATCH = 128


@dataclass(frozen=True)
class Moments:
    """Of one outcome, by kind, distance and magnitude."""

    mean: Floats
    sd: Floats
    variance: Floats

    def fill(self, kinds: slice, mean: Floats, mean_square: Floats) -> None:
        self.mean[kinds], self.sd[kinds], self.variance[kinds] = moments_of(mean, mean_square)


def moments_of(mean: Floats, mean_square: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean, the standard deviation and the variance."""
    mean = mean * (mean > _NEGLIGIBLE)
    variance = mean_square - mean**2
    variance *= variance > _NEGLIGIBLE**2
    return mean, np.sqrt(variance), variance


@dataclass(frozen=True)
class LossTable:
    moments: dict[int, Moments]  # by outcome
    annual: Floats  # by kind, outcome and distance, were the whole source at that distance

    @classmethod
    def build(
        cls,
        events: SourceEvents,
        axis: DistanceAxis,
        responses: Sequence[Response],
        kinds: Ints,
        truncation: float | None,
        outcomes: set[int],
    ) -> LossTable:
        """For some of the kinds, which are numbered through the responses. Only the given outcomes get moments."""
        source, shape = events.source, (len(kinds), axis.size, len(events.magnitude))
        moments = {outcome: Moments(*np.empty((3, *shape), dtype=np.float32)) for outcome in outcomes}
        annual = np.empty((len(kinds), responses[0].outcome_count, axis.size), dtype=np.float32)
        first = 0
        for response in responses:
            start, stop = np.searchsorted(kinds, [first, first + response.kind_count])
            for batch in batches(stop, _KINDS_PER_BATCH, start):
                stop_if_abandoned()
                earthquakes = source.earthquakes(events.magnitude, axis.km[:, None], response.vs30)
                motion = source.model.predict(response.period, earthquakes)
                expected = response.expected(kinds[batch] - first, *motion, source.truncation(truncation))
                annual[batch] = expected[:, : response.outcome_count] @ events.magnitude_rate.astype(np.float32)
                for outcome, own in moments.items():
                    own.fill(batch, expected[:, outcome], expected[:, response.square_of(outcome)])
            first += response.kind_count
        return cls(moments, annual)
