"""The loss exceedance curve and the probable maximum loss, as ratios of the exposed value."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.special import expit, logit

from ..base import beta
from ..base.arrays import Floats

# Ten levels to a decade, from 0.001% of the value to 79%, then three on the way to a total loss.
CURVE_RATIOS = np.append(10 ** (np.arange(-50, 0) / 10), [0.9, 0.95, 0.99])
# Far smaller shares of people matter: five levels to a decade, from one in a hundred million.
PEOPLE_RATIOS = 10 ** (np.arange(-40, 0) / 5)
_LEAST_PML_RATIO = 1e-10
_TOLERANCE = 1e-4


def exceedance_rate(rate: Floats, mean: Floats, variance: Floats, ratios: Floats) -> Floats:
    """Return how many times a year each loss ratio is exceeded (Salgado-Gálvez 2016, equation 2.5).

    Each event or pool has a yearly rate, and a Beta loss ratio with that mean and variance; all three have shape
    (events,). The result has the shape of `ratios`, (points,).
    """
    return beta.exceedance(mean, variance, ratios[:, None]) @ rate


def curve_and_pml(
    rate: Floats, mean: Floats, variance: Floats, return_periods: Sequence[float], ratios: Floats = CURVE_RATIOS
) -> tuple[Floats, Floats]:
    """Return the yearly rates of exceeding the ratios, and the loss ratio exceeded once in each return period.

    The events are as in `exceedance_rate`, and the periods are in years. The PML is 0 where no loss is that frequent.
    """
    brackets = np.concatenate([[_LEAST_PML_RATIO], ratios, [1 - 1e-9]])
    rates = np.minimum.accumulate(exceedance_rate(rate, mean, variance, brackets))
    target = 1 / np.asarray(return_periods, dtype=float)
    upper = (rates > target[:, None]).sum(axis=1)
    pml = np.where(upper == len(rates), 1.0, 0.0)
    unsolved = np.flatnonzero((upper > 0) & (upper < len(rates)))
    # Regula falsi (Illinois) on axes where the curve is nearly straight, for all periods at once.
    kept, latest = (logit(brackets[upper[unsolved] - side]) for side in (1, 0))
    kept_gap, latest_gap = (_gap(rates[upper[unsolved] - side], target[unsolved]) for side in (1, 0))
    while len(unsolved):
        guess = latest - latest_gap * (latest - kept) / (latest_gap - kept_gap)
        gap = _gap(exceedance_rate(rate, mean, variance, expit(guess)), target[unsolved])
        pml[unsolved] = expit(guess)
        crossed = gap * latest_gap < 0
        kept, kept_gap = np.where(crossed, latest, kept), np.where(crossed, latest_gap, kept_gap / 2)
        going = (np.abs(gap) > _TOLERANCE / 10) & (np.abs(guess - kept) > _TOLERANCE)
        unsolved, kept, kept_gap, latest, latest_gap = (each[going] for each in (unsolved, kept, kept_gap, guess, gap))
    return rates[1:-1], pml


def _gap(rates: Floats, target: Floats) -> Floats:
    """Return ln(rate / target), which is 0 at the PML."""
    return np.log(np.maximum(rates / target, 1e-6))
