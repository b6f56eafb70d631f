"""Pools of similar events, which make a loss curve cheap.

Events whose loss has about the same mean and spread are pooled. A pool keeps their total rate and
the exact mean and variance of their mixture, so pools from any sources or tiles simply add up.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from .event_losses import EventLosses

_LEAST_MEAN = 1e-11
_LOGIT_RANGE = (-25.5, 9.0)
_LN_SHARPNESS_RANGE = (-14.0, 7.0)  # about −2 ln(coefficient of variation)


@dataclass(frozen=True)
class Pools:
    """Sorted by portfolio."""

    portfolio: Ints
    cell: Ints
    sums: Floats  # rows: Σ rate, Σ rate × mean, Σ rate × mean square

    @classmethod
    def of(cls, losses: EventLosses, rate: Floats, step: float) -> Pools:
        """`rate` is by piece and magnitude."""
        shape = losses.mean.shape
        felt = (losses.mean > _LEAST_MEAN) & (rate > 0)
        mean, variance = np.minimum(losses.mean[felt], 1 - 1e-7), losses.variance[felt]
        size, size_count = _bins(np.log(mean / (1 - mean)), _LOGIT_RANGE, step)
        sharpness = np.log((mean * (1 - mean)) ** 2 / np.maximum(variance, 1e-30))
        spread, spread_count = _bins(sharpness, _LN_SHARPNESS_RANGE, 2 * step)
        portfolio = np.broadcast_to(np.arange(shape[0], dtype=np.int32)[:, None, None], shape)[felt]
        key = (portfolio * np.int64(size_count) + size) * spread_count + spread
        event_rate, exact_mean = np.broadcast_to(rate, shape)[felt], mean.astype(float)
        terms = (event_rate, event_rate * exact_mean, event_rate * (exact_mean**2 + variance))
        # Counting needs no sort, but pays only while most possible keys are fewer than the events.
        dense = shape[0] * size_count * spread_count < 4 * len(key)
        keys, sums = _count_by_key(key, terms) if dense else _sort_by_key(key, terms)
        portfolio, cell = np.divmod(keys, size_count * spread_count)
        return cls(losses.portfolios[portfolio], cell, sums)

    @classmethod
    def merged(cls, parts: Sequence[Pools]) -> Pools:
        key = np.concatenate([np.zeros(0, dtype=np.int64), *(part.portfolio * 2**32 + part.cell for part in parts)])
        keys, sums = _sort_by_key(key, np.hstack([np.zeros((3, 0)), *(part.sums for part in parts)]))
        return cls(keys >> 32, keys % 2**32, sums)

    def scaled(self, factor: float) -> Pools:
        """With every rate multiplied."""
        return Pools(self.portfolio, self.cell, factor * self.sums)

    def events(self, portfolio: int) -> tuple[Floats, Floats, Floats]:
        """The rate, mean and variance of the portfolio's pools."""
        start, end = np.searchsorted(self.portfolio, [portfolio, portfolio + 1])
        rate, first, second = self.sums[:, start:end]
        mean = first / rate
        return rate, mean, second / rate - mean**2


class PoolSum:
    """Pools added one set at a time. They are merged only as often as keeps their memory in bounds."""

    def __init__(self) -> None:
        self._parts = [Pools.merged([])]

    def add(self, pools: Pools) -> None:
        self._parts.append(pools)
        if sum(len(part.cell) for part in self._parts) > 2 * len(self._parts[0].cell):
            self._parts = [self.total()]

    def total(self) -> Pools:
        return Pools.merged(self._parts)


def _bins(values: Floats, limits: tuple[float, float], step: float) -> tuple[Ints, int]:
    low, high = limits
    return ((np.clip(values, low, high) - low) / step).astype(np.int32), int((high - low) / step) + 2


def _count_by_key(key: Ints, terms: Sequence[Floats]) -> tuple[Ints, Floats]:
    sums = [np.bincount(key, term) for term in terms]
    keys = np.flatnonzero(sums[0])
    return keys, np.array([total[keys] for total in sums])


def _sort_by_key(key: Ints, terms: Sequence[Floats] | Floats) -> tuple[Ints, Floats]:
    keys, row = np.unique(key, return_inverse=True)
    return keys, np.array([np.bincount(row, term, len(keys)) for term in terms], dtype=float)
