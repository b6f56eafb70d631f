"""What an uncertain rock motion does to each kind of building, a kind being one class on one soil."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from ..arrays import Floats, Ints, split_position
from ..model import Kind
from ..tolls import Behaviour
from ..vulnerability.chances import NEVER, Tabulated

LOSS_SQUARED = -1
_LN_LEAST_G, _LN_GREATEST_G = np.log(1e-7), np.log(1e3)
_UNTRUNCATED_SIGMAS = 7.0
_NEGLIGIBLE = 1e-22  # products of smaller numbers are slow in single precision


class Response:
    """The expected outcomes, then LOSS_SQUARED, of kinds that share one period."""

    def __init__(self, kinds: Sequence[Kind], truncation: float | None, step: float) -> None:
        self.period, self.kind_count = kinds[0].period, len(kinds)
        self.outcome_count = 1 + len(kinds[0].behaviour.chances)
        self._step = step
        self._sigmas = _UNTRUNCATED_SIGMAS if truncation is None else min(truncation, _UNTRUNCATED_SIGMAS)
        edges = np.arange(_LN_LEAST_G - step / 2, _LN_GREATEST_G, step)
        integrals: dict[int, tuple[Floats, Floats]] = {}
        columns = []
        for kind in kinds:
            if id(kind.behaviour) not in integrals:
                integrals[id(kind.behaviour)] = _running_integrals(kind.behaviour, step / 4)
            on_soil = edges + np.log(kind.soil.factor(self.period, np.exp(edges)))
            columns.append(_interval_means(*integrals[id(kind.behaviour)], on_soil))
        by_level = np.array(columns).swapaxes(1, 2)
        self._by_rock_level = np.ascontiguousarray(by_level * (by_level > _NEGLIGIBLE), dtype=np.float32)

    def expected(self, kinds: Ints, ln_median: Floats, sigma: Floats) -> Floats:
        """Integrated over lognormal rock motion. Indexed by kind, measure, and then the other arguments' axes."""
        _, measures, levels = self._by_rock_level.shape
        by_level = self._by_rock_level[kinds].reshape(-1, levels)
        below, above_weight = split_position((np.maximum(ln_median, 2 * _LN_LEAST_G) - _LN_LEAST_G) / self._step)
        tables: list[Floats] = []
        lower = np.empty_like(below)
        for one_sigma in np.unique(sigma):
            chosen = sigma == one_sigma
            medians = np.union1d(below[chosen], below[chosen] + 1)
            lower[chosen] = sum(table.shape[1] for table in tables) + np.searchsorted(medians, below[chosen])
            # One row of probabilities per tabulated median: the same kernel, shifted.
            kernel, span = self._kernel(one_sigma).astype(np.float32), medians[-1] - medians[0]
            shifted = sliding_window_view(np.pad(kernel, span), span + len(kernel))[medians[-1] - medians]
            reached = medians[0] - len(kernel) // 2 + np.arange(shifted.shape[1])
            tables.append(by_level.take(reached, axis=1, mode="clip") @ shifted.T)
        table, weight = np.hstack(tables), above_weight.astype(np.float32)
        result = table.take(lower, axis=1) * (1 - weight) + table.take(lower + 1, axis=1) * weight
        return result.reshape(len(kinds), measures, *ln_median.shape)

    def _kernel(self, sigma: float) -> Floats:
        """The probability of each level of motion around the median."""
        reach = int(np.ceil(self._sigmas * sigma / self._step))
        if not reach:
            return np.ones(1)
        edges = (np.arange(-reach, 1) - 0.5) * self._step / sigma
        below = ndtr(np.maximum(edges, -self._sigmas))
        tail = np.diff(below)
        kernel = np.concatenate([tail, [1 - 2 * below[-1]], tail[::-1]])
        return kernel / kernel.sum()


def _running_integrals(behaviour: Behaviour, step: float) -> tuple[Floats, Floats]:
    """Each measure integrated along ln Sa, so that a jump in a curve keeps its exact place."""
    curve = behaviour.curve
    levels = [curve.sa_g, *(one.sa_g for one in behaviour.chances if isinstance(one, Tabulated) and one is not NEVER)]
    rows = np.log(np.clip(np.unique(np.concatenate(levels)), np.exp(_LN_LEAST_G), None))
    knots = np.union1d(np.arange(rows[0], rows[-1], step), [*rows, max(rows[-1], _LN_GREATEST_G) + 10])
    sa_g = np.exp((knots[:-1] + knots[1:]) / 2)
    mean, variance = curve.moments(sa_g)
    chances = [chance.at(curve, sa_g) for chance in behaviour.chances]
    areas = np.column_stack([mean, *chances, mean**2 + variance]) * np.diff(knots)[:, None]
    return knots, np.vstack([np.zeros_like(areas[0]), np.cumsum(areas, axis=0)])


def _interval_means(knots: Floats, integrals: Floats, edges: Floats) -> Floats:
    # Non-linear soil can make the motion level off or fall, so an interval may be empty or reversed.
    low = np.minimum(edges[:-1], edges[1:])
    high = np.maximum(np.maximum(edges[:-1], edges[1:]), low + 1e-4)
    areas = [np.interp(high, knots, integral) - np.interp(low, knots, integral) for integral in integrals.T]
    return np.column_stack(areas) / (high - low)[:, None]
