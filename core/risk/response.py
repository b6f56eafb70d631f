"""What an uncertain rock motion does to each kind of building, a kind being one class on one soil."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import iadd

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import ndtr

from ..base.arrays import Floats, Ints, few_values, split_position
from ..model.kinds import Kind
from ..model.loss_types import LOSS, Behaviour
from ..vulnerability.chances import NEVER, Tabulated

_LN_LEAST_G, _LN_GREATEST_G = np.log(1e-7), np.log(1e3)
_UNTRUNCATED_SIGMAS = 7.0
_NEGLIGIBLE = 1e-22  # products of smaller numbers are slow in single precision


class Response:
    """The measures of kinds that share one period and Vs30: their expected outcomes, then the squares of the ratios."""

    def __init__(self, kinds: Sequence[Kind], step: float) -> None:
        self.period, self.vs30, self.kind_count, self._step = kinds[0].period, kinds[0].ground.vs30, len(kinds), step
        chances, payments = kinds[0].behaviour.chances, kinds[0].behaviour.payments
        self.outcome_count = 1 + len(chances) + len(payments)
        self._ratios = [LOSS, *range(1 + len(chances), self.outcome_count)]
        self.measure_count = self.outcome_count + len(self._ratios)
        edges = np.arange(_LN_LEAST_G - step / 2, _LN_GREATEST_G, step)
        integrals: dict[int, tuple[Floats, Floats]] = {}
        columns = []
        for kind in kinds:
            if id(kind.behaviour) not in integrals:
                integrals[id(kind.behaviour)] = _running_integrals(kind.behaviour, step / 4)
            own, soil = integrals[id(kind.behaviour)], kind.ground.transfer
            on_soil = edges + np.log(soil.factor(self.period, np.exp(edges)))
            columns.append(
                sum(chance * _interval_means(*own, on_soil + shift) for shift, chance in soil.scatter(self.period))
            )
        by_level = np.array(columns).swapaxes(1, 2)
        self._by_rock_level = np.ascontiguousarray(by_level * (by_level > _NEGLIGIBLE), dtype=np.float32)

    def square_of(self, outcome: int) -> int:
        """A state is 0 or 1, and so is its own square."""
        return self.outcome_count + self._ratios.index(outcome) if outcome in self._ratios else outcome

    def expected(self, kinds: Ints, ln_median: Floats, sigma: Floats, truncation: float | None) -> Floats:
        """Integrated over lognormal rock motion. Indexed by kind, measure, and then the other arguments' axes."""
        table, reads = self._tabulated(kinds, ln_median, sigma, truncation)
        result = reduce(iadd, (table.take(column, axis=1) * weight for column, weight in reads))
        return result.reshape(len(kinds), self.measure_count, *ln_median.shape)

    def each(self, kind: Ints, node: Ints, ln_median: Floats, sigma: Floats, truncation: float | None) -> Floats:
        """By entry, measure and event, for entries of a kind at a node. The motions are by node and event."""
        kinds, kind = np.unique(kind, return_inverse=True)
        nodes, node = np.unique(node, return_inverse=True)
        ln_median, sigma = ln_median[nodes], sigma[nodes]
        felt = ~np.isnan(ln_median)
        table, reads = self._tabulated(kinds, np.where(felt, ln_median, -2), np.nan_to_num(sigma), truncation)
        by_column = table.reshape(len(kinds), self.measure_count, -1).swapaxes(1, 2).reshape(-1, self.measure_count)
        first = (kind * table.shape[1])[:, None]
        parts = (
            by_column.take(first + column[node], axis=0) * (weight * felt)[node, :, None] for column, weight in reads
        )
        return reduce(iadd, parts).swapaxes(1, 2)

    def _tabulated(
        self, kinds: Ints, ln_median: Floats, sigma: Floats, truncation: float | None
    ) -> tuple[Floats, list[tuple[Ints, Floats]]]:
        """A table of (kind, measure) × column, and for each motion some columns to read, with their weights."""
        by_level = self._by_rock_level[kinds].reshape(-1, self._by_rock_level.shape[2])
        bounded = np.clip(ln_median, 2 * _LN_LEAST_G, _LN_GREATEST_G)
        below, above_weight = split_position((bounded - _LN_LEAST_G) / self._step)
        sigmas, choices = few_values(sigma)
        tables: list[Floats] = []
        lower = [np.empty_like(below) for _ in choices]
        for index, one_sigma in enumerate(sigmas):
            chosen = [choice == index for choice, _ in choices]
            used = np.concatenate([below[own] for own in chosen])
            if not len(used):
                continue
            medians = used.min() + np.flatnonzero(np.convolve(np.bincount(used - used.min()), [1, 1]))
            for columns, own in zip(lower, chosen):
                columns[own] = sum(table.shape[1] for table in tables) + np.searchsorted(medians, below[own])
            # One row of probabilities per tabulated median: the same kernel, shifted.
            kernel, span = self._kernel(one_sigma, truncation).astype(np.float32), medians[-1] - medians[0]
            shifted = sliding_window_view(np.pad(kernel, span), span + len(kernel))[medians[-1] - medians]
            reached = medians[0] - len(kernel) // 2 + np.arange(shifted.shape[1])
            tables.append(by_level.take(reached, axis=1, mode="clip") @ shifted.T)
        sides = ((0, 1 - above_weight), (1, above_weight))
        return np.hstack(tables), [
            (columns + side, (share * weight).astype(np.float32))
            for columns, (_, share) in zip(lower, choices)
            for side, weight in sides
        ]

    def _kernel(self, sigma: float, truncation: float | None) -> Floats:
        """The probability of each level of motion around the median."""
        sigmas = _UNTRUNCATED_SIGMAS if truncation is None else min(truncation, _UNTRUNCATED_SIGMAS)
        reach = int(np.ceil(sigmas * sigma / self._step))
        if not reach:
            return np.ones(1)
        edges = (np.arange(-reach, 1) - 0.5) * self._step / sigma
        below = ndtr(np.maximum(edges, -sigmas))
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
    paid = [payment.moments(curve, sa_g) for payment in behaviour.payments]
    measures = [mean, *chances, *(one for one, _ in paid), mean**2 + variance, *(square for _, square in paid)]
    areas = np.column_stack(measures) * np.diff(knots)[:, None]
    return knots, np.vstack([np.zeros_like(areas[0]), np.cumsum(areas, axis=0)])


def _interval_means(knots: Floats, integrals: Floats, edges: Floats) -> Floats:
    # Non-linear soil can make the motion level off or fall, so an interval may be empty or reversed.
    low = np.minimum(edges[:-1], edges[1:])
    high = np.maximum(np.maximum(edges[:-1], edges[1:]), low + 1e-4)
    areas = [np.interp(high, knots, integral) - np.interp(low, knots, integral) for integral in integrals.T]
    return np.column_stack(areas) / (high - low)[:, None]
