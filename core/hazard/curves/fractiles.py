"""Fractiles over weighted alternatives."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats


def fractiles_of(values: Floats, weights: Sequence[float], fractiles: Sequence[float]) -> Floats:
    """Return weighted fractiles: the least value that, with those below it, has that share of the weight.

    `values` has shape (alternatives, ...), and the result (fractiles, ...).
    """
    order = np.argsort(values, axis=0, kind="stable")
    reached = np.cumsum(np.asarray(weights)[order], axis=0) / np.sum(weights)
    ranks = np.array([(reached < fractile - 1e-9).sum(axis=0) for fractile in fractiles], dtype=np.int64)
    ranks = np.minimum(ranks, len(values) - 1).reshape(-1, *values.shape[1:])
    return np.take_along_axis(np.take_along_axis(values, order, axis=0), ranks, axis=0)
