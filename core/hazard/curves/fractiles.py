"""Fractiles over weighted alternatives."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...base.arrays import Floats


def fractiles_of(values: Floats, weights: Sequence[float], fractiles: Sequence[float]) -> Floats:
    """Along the first axis: the least value that, with those below it, has that much of the weight."""
    order = np.argsort(values, axis=0, kind="stable")
    reached = np.cumsum(np.asarray(weights)[order], axis=0) / np.sum(weights)
    ranks = np.array(
        [np.minimum((reached < fractile - 1e-9).sum(axis=0), len(values) - 1) for fractile in fractiles], dtype=np.int64
    )
    return np.take_along_axis(np.take_along_axis(values, order, axis=0), ranks.reshape(-1, *values.shape[1:]), axis=0)
