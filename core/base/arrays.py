"""Array types, and the small steps that several modules share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Array = NDArray[Any]
    Floats = NDArray[np.floating[Any]]
    Ints = NDArray[np.integer[Any]]
    Mask = NDArray[np.bool_]
else:  # numpy 1.20 has no NDArray
    Array = Floats = Ints = Mask = np.ndarray
Columns = dict[str, Array]
_FEW = 48


def ratio(top: Floats, bottom: Floats) -> Floats:
    """Return top / bottom for arrays with shape (n,), or NaN, which is written as NULL, where bottom is not above 0."""
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 1e-300)


def finite_or_none(value: float) -> float | None:
    """Return a float that JSON can hold: None in place of NaN or infinity."""
    return float(value) if math.isfinite(value) else None


def split_position(position: Floats) -> tuple[Ints, Floats]:
    """Return the index below each fractional position, and the weight of the index above it."""
    below = np.floor(position)
    return below.astype(np.int64), position - below


def few_values(values: Floats, step: float = 0.02) -> tuple[Floats, list[tuple[Ints, Floats | float]]]:
    """Return a short list of values at which to tabulate a function, and how to look up the given values in it.

    The second result is a list of (indices, weights), in the shape of `values`. It has one pair where the distinct
    values are few. Otherwise the list is a grid `step` apart, and two pairs interpolate linearly in it.
    """
    if values.min() == values.max():
        return values.ravel()[:1], [(np.zeros(values.shape, dtype=np.int64), 1.0)]
    if len(np.unique(values.ravel()[:2000])) <= _FEW and len(distinct := np.unique(values)) <= _FEW:
        return distinct, [(np.searchsorted(distinct, values), 1.0)]
    below, share = split_position((values - values.min()) / step)
    return values.min() + step * np.arange(below.max() + 2), [(below, 1 - share), (below + 1, share)]


def stacked(parts: Sequence[Columns]) -> Columns:
    """Return the rows of several tables with the same columns, end to end."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def batches(stop: int, size: int, start: int = 0) -> list[slice]:
    """Return slices of up to `size` items that cover `start` to `stop`. Each has at least one item."""
    size = max(size, 1)
    return [slice(first, min(first + size, stop)) for first in range(start, stop, size)]


def run_starts(keys: Ints) -> Ints:
    """Return the index at which each run of equal keys begins."""
    return np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))


def ranges(starts: Ints, stops: Ints) -> Ints:
    """Return the integers from each start up to its stop, end to end in one array."""
    ends = np.cumsum(stops - starts)
    return (stops - ends).repeat(stops - starts) + np.arange(ends[-1])


def object_array(values: Any) -> Array:
    """Return an array of shape (items,), even where the items are sequences themselves."""
    array = np.empty(len(values), dtype=object)
    for index, value in enumerate(values):
        array[index] = value
    return array
