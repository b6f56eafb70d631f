"""The Beta distribution of a loss ratio, given by its mean and variance."""

from __future__ import annotations

import numpy as np
from scipy.special import betainc

from .arrays import Floats

# No distribution on [0, 1] has a variance above mean × (1 − mean), and a Beta stays under it.
_GREATEST_VARIANCE_SHARE = 0.999
# Older scipy loses accuracy on distributions much narrower than this.
_LEAST_RELATIVE_SPREAD = 0.005


def greatest_variance(mean: Floats) -> Floats:
    """Return the greatest variance that is allowed to a loss ratio with this mean."""
    return _GREATEST_VARIANCE_SHARE * mean * (1 - mean)


def exceedance(mean: Floats, variance: Floats, ratio: Floats | float) -> Floats:
    """Return the probability that the loss ratio exceeds `ratio`. The arguments broadcast together."""
    a, b = _parameters(mean, variance)
    return np.where(mean > 0, betainc(b, a, 1 - ratio), 0.0)


def excess(mean: Floats, variance: Floats, ratio: float) -> tuple[Floats, Floats]:
    """Return the mean and the mean square of max(loss ratio − ratio, 0), each in the shape of `mean`."""
    a, b = _parameters(mean, variance)
    chance, first, second = (betainc(b, a + power, 1 - min(ratio, 1)) * (mean > 0) for power in range(3))
    first, second = mean * first, mean * (a + 1) / (a + b + 1) * second
    return first - ratio * chance, second - 2 * ratio * first + ratio**2 * chance


def _parameters(mean: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """Return the Beta's shape parameters a and b, with the mean and the variance clipped to what it can have."""
    inner = np.clip(mean, 1e-15, 1 - 1e-12)
    room = inner * (1 - inner)
    size = room / np.clip(variance, (_LEAST_RELATIVE_SPREAD * room) ** 2, greatest_variance(inner)) - 1
    return inner * size, (1 - inner) * size
