"""What an uncertain rock motion does to each kind of building, a kind being one class on one soil."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from .. import beta
from ..arrays import Floats, split_position
from ..model import Kind
from ..tolls import OUTCOMES

LOSS_SQUARED = len(OUTCOMES)
_LN_LEAST_G, _LN_GREATEST_G = np.log(1e-7), np.log(1e3)
_UNTRUNCATED_SIGMAS = 7.0


class Response:
    """The expected OUTCOMES, then LOSS_SQUARED, of kinds that share one period."""

    def __init__(self, kinds: Sequence[Kind], truncation: float | None, unusable_mdr: float, step: float) -> None:
        self.period = kinds[0].curve.period
        self._step = step
        self._sigmas = _UNTRUNCATED_SIGMAS if truncation is None else min(truncation, _UNTRUNCATED_SIGMAS)
        edges = np.arange(_LN_LEAST_G - step / 2, _LN_GREATEST_G, step)
        integrals: dict[int, tuple[Floats, Floats]] = {}
        columns = []
        for kind in kinds:
            if id(kind.curve) not in integrals:
                integrals[id(kind.curve)] = _running_integrals(kind, unusable_mdr, step / 4)
            on_soil = edges + np.log(kind.soil.factor(self.period, np.exp(edges)))
            columns.append(_interval_means(*integrals[id(kind.curve)], on_soil))
        self._by_rock_level = np.stack(columns, axis=1)

    def expected(self, ln_median: Floats, sigma: Floats) -> Floats:
        """Integrated over lognormal rock motion. Indexed by the arguments' axes, then kind, then measure."""
        levels, kinds, measures = self._by_rock_level.shape
        by_level = self._by_rock_level.reshape(levels, -1)
        below, above_weight = split_position((np.maximum(ln_median, 2 * _LN_LEAST_G) - _LN_LEAST_G) / self._step)
        result = np.empty((*ln_median.shape, kinds * measures))
        for one_sigma in np.unique(sigma):
            chosen = sigma == one_sigma
            medians, lower = np.unique(np.concatenate([below[chosen], below[chosen] + 1]), return_inverse=True)
            lower = lower[: len(lower) // 2]
            # One row of probabilities per tabulated median: the same kernel, shifted.
            kernel, span = self._kernel(one_sigma), medians[-1] - medians[0]
            shifted = sliding_window_view(np.pad(kernel, span), span + len(kernel))[medians[-1] - medians]
            reached = medians[0] - len(kernel) // 2 + np.arange(shifted.shape[1])
            table = shifted @ by_level[np.clip(reached, 0, levels - 1)]
            weight = above_weight[chosen][:, None]
            result[chosen] = (1 - weight) * table[lower] + weight * table[lower + 1]
        return result.reshape(*ln_median.shape, kinds, measures)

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


def _running_integrals(kind: Kind, unusable_mdr: float, step: float) -> tuple[Floats, Floats]:
    """Each measure integrated along ln Sa, so that a jump in a curve keeps its exact place."""
    rows = np.log(np.clip(kind.curve.sa_g, np.exp(_LN_LEAST_G), None))
    knots = np.union1d(np.arange(rows[0], rows[-1], step), [*rows, _LN_GREATEST_G + 10])
    mean, variance = kind.curve.moments(np.exp((knots[:-1] + knots[1:]) / 2))
    collapse = np.zeros_like(mean) if kind.collapse_mdr is None else beta.exceedance(mean, variance, kind.collapse_mdr)
    unusable = np.where(variance > 0, beta.exceedance(mean, variance, unusable_mdr), mean >= unusable_mdr)
    areas = np.column_stack([mean, collapse, unusable, mean**2 + variance]) * np.diff(knots)[:, None]
    return knots, np.vstack([np.zeros_like(areas[0]), np.cumsum(areas, axis=0)])


def _interval_means(knots: Floats, integrals: Floats, edges: Floats) -> Floats:
    # Non-linear soil can make the motion level off or fall, so an interval may be empty or reversed.
    low = np.minimum(edges[:-1], edges[1:])
    high = np.maximum(np.maximum(edges[:-1], edges[1:]), low + 1e-4)
    areas = [np.interp(high, knots, integral) - np.interp(low, knots, integral) for integral in integrals.T]
    return np.column_stack(areas) / (high - low)[:, None]
