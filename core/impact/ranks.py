"""Rankings, in which 1 is the highest value and equal values share a rank."""

from __future__ import annotations

import numpy as np

from ..base.arrays import Floats


def rank_span(values: Floats) -> tuple[Floats, Floats]:
    """Return the first and the last place that each value shares with its ties. A NaN gets NaN."""
    known = ~np.isnan(values)
    ordered = np.sort(-values[known])
    first, last = np.searchsorted(ordered, -values) + 1, np.searchsorted(ordered, -values, side="right")
    return np.where(known, first, np.nan), np.where(known, last, np.nan)


def ranks(values: Floats) -> Floats:
    """Return each value's rank. Ties all get the first of their places, and a NaN gets NaN."""
    return rank_span(values)[0]
