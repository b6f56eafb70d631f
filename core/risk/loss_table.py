"""A subsource's outcomes, tabulated by kind, epicentral distance and magnitude."""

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


def moments_of(mean: Floats, mean_square: Floats) -> tuple[Floats, Floats, Floats]:
    """Return the mean, standard deviation and variance of an outcome, with negligible ones as 0."""
    mean = mean * (mean > _NEGLIGIBLE)
    variance = mean_square - mean**2
    variance *= variance > _NEGLIGIBLE**2
    return mean, np.sqrt(variance), variance


@dataclass(frozen=True)
class LossTable:
    """What a block's earthquakes do to each kind in reach. A row is one distance of a `DistanceAxis`."""

    moments: dict[int, Floats]  # by outcome: its mean, sd and variance, with shape (3, kinds, distances, magnitudes)
    annual: Floats  # (kinds, outcomes, distances): Σ rate × mean, were the whole source at that distance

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
        """Tabulate some kinds, given in rising order by their numbers in the model.

        Only the given `outcomes` get moments. `truncation` is the study's, in standard deviations, or None.
        """
        source, shape = events.source, (len(kinds), axis.size, len(events.magnitude))
        moments = {outcome: np.empty((3, *shape), dtype=np.float32) for outcome in outcomes}
        annual = np.empty((len(kinds), responses[0].outcome_count, axis.size), dtype=np.float32)
        first = 0
        for response in responses:
            start, stop = np.searchsorted(kinds, [first, first + response.kind_count])
            for batch in batches(stop, _KINDS_PER_BATCH, start):
                stop_if_abandoned()
                earthquakes = source.earthquakes(events.magnitude, axis.km[:, None], response.vs30)
                motion = source.model.predict(response.period, earthquakes)
                expected = response.mean_measures(kinds[batch] - first, *motion, source.truncation(truncation))
                annual[batch] = expected[:, : response.outcome_count] @ events.magnitude_rate.astype(np.float32)
                for outcome, (mean, sd, variance) in moments.items():
                    square = expected[:, response.square_of(outcome)]
                    mean[batch], sd[batch], variance[batch] = moments_of(expected[:, outcome], square)
            first += response.kind_count
        return cls(moments, annual)
