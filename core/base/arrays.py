"""Array types, and the small steps that several modules share."""

from __future__ import annotations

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
    """NaN, which is written as NULL, where there is nothing to divide by."""
    return np.divide(top, bottom, out=np.full(len(top), np.nan), where=bottom > 1e-300)


def finite_or_none(value: float) -> float | None:
    """As JSON can hold it."""
    return float(value) if np.isfinite(value) else None


def split_position(position: Floats) -> tuple[Ints, Floats]:
    """The index below each fractional position, and the weight of the index above."""
    below = np.floor(position)
    return below.astype(np.int64), position - below


def few_values(values: Floats, step: float = 0.02) -> tuple[Floats, list[tuple[Ints, Floats | float]]]:
    """Values to tabulate, and each one's index among them with its weight. Where they are many, it lies between two."""
    if values.min() == values.max():
        return values.ravel()[:1], [(np.zeros(values.shape, dtype=np.int64), 1.0)]
    if len(np.unique(values.ravel()[:2000])) <= _FEW and len(distinct := np.unique(values)) <= _FEW:
        return distinct, [(np.searchsorted(distinct, values), 1.0)]
    below, share = split_position((values - values.min()) / step)
    return values.min() + step * np.arange(below.max() + 2), [(below, 1 - share), (below + 1, share)]


def stacked(parts: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def batches(stop: int, size: int, start: int = 0) -> list[slice]:
    """Slices that cover the range, each with at least one item."""
    size = max(size, 1)
    return [slice(first, min(first + size, stop)) for first in range(start, stop, size)]


def run_starts(keys: Ints) -> Ints:
    """Where each run of equal keys begins."""
    return np.flatnonzero(np.append(True, keys[1:] != keys[:-1]))


def ranges(starts: Ints, stops: Ints) -> Ints:
    """The ranges from each start to its stop, end to end."""
    ends = np.cumsum(stops - starts)
    return (stops - ends).repeat(stops - starts) + np.arange(ends[-1])


def object_array(values: Any) -> Array:
    """One element per item, even where the items are sequences themselves."""
    array = np.empty(len(values), dtype=object)
    for index, value in enumerate(values):
        array[index] = value
    return array
