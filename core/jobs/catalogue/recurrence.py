"""Truncated Gutenberg-Richter by maximum likelihood, for unequal periods and rounded magnitudes.

With one period, exact magnitudes and no upper limit, this is the thesis's A1.7 to A1.9. A rounded magnitude stands
for an interval, in which the true one follows the fitted law. An interval across a threshold counts by its share
above it, so magnitudes of any scale and step can be mixed.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...base.arrays import Floats, Ints
from .completeness import Completeness
from .events import Events

BETA_LIMITS = (0.3, 8.0)  # a slope outside them is no Gutenberg-Richter law
_FINEST_STEP = 1e-4
_NO_EVENT = 0.5  # what none counts as: the mean under Jeffreys's prior
_NUDGE = 1e-3  # of β, for derivatives


@dataclass(frozen=True)
class Slope:
    """A fitted Gutenberg-Richter slope, β = b ln 10, and its standard deviation."""

    beta: float
    sd: float


@dataclass(frozen=True)
class Sample:
    """A source's events in their complete periods. Intervals of magnitude are arrays of two rows, low and high."""

    m0: float
    mu: float
    classes: Floats  # the intervals of completeness
    years: Floats  # of each class
    # The rest is by piece: the part of an event's interval that is in one class.
    event: Ints
    class_of: Ints
    piece: Floats
    whole: Floats

    @classmethod
    def of(cls, events: Events, completeness: Completeness, m0: float, mu: float) -> Sample:
        """Return the sample of the events between m0 and mu. An event above mu counts as one at mu."""
        classes = np.clip([completeness.mw, np.append(completeness.mw[1:], np.inf)], m0, mu)
        used = classes[1] > classes[0] + 1e-9
        classes, start, end = classes[:, used], completeness.start[used], completeness.end[used]
        half = np.maximum(events.step, _FINEST_STEP) / 2
        whole = np.array([np.minimum(events.mw - half, mu - _FINEST_STEP), np.minimum(events.mw + half, mu)])
        overlaps = (whole[1, :, None] > classes[0] + 1e-9) & (whole[0, :, None] < classes[1] - 1e-9)
        event, class_of = np.nonzero(overlaps & (events.year[:, None] >= start) & (events.year[:, None] < end))
        piece = np.clip(whole[:, event], *classes[:, class_of])
        return cls(m0, mu, classes, end - start, event, class_of, piece, whole[:, event])

    @property
    def size(self) -> int:
        """The number of events whose stated magnitude is in a class."""
        middle = self.whole.mean(axis=0)
        return int(((middle >= self.piece[0] - 1e-9) & (middle < self.piece[1] - 1e-9)).sum())

    def weights(self, beta: float) -> Floats:
        """Return the probability that each piece holds its event's true magnitude, with shape (pieces,)."""
        return _mass(self.piece, beta) / _mass(self.whole, beta)

    def score(self, beta: float) -> float:
        """Return the derivative of the log likelihood by β, with λ0 at its best."""
        return float(self.weights(beta) @ (self._mean_seen(beta) - _mean(self.piece, beta)))

    def rate(self, slope: Slope) -> tuple[float, float]:
        """Return λ0, the yearly rate of magnitudes from m0 up, and its coefficient of variation."""
        beta, weights = slope.beta, self.weights(slope.beta)
        lambda0, count = self._lambda0(beta), weights.sum()
        leverage = np.log(self._lambda0(beta + _NUDGE) / self._lambda0(beta - _NUDGE)) / (2 * _NUDGE)
        # An event that counts only in part makes the count steadier than Poisson's, and ties it to β.
        shares = np.bincount(self.event, weights)[self.event]
        scatter = weights @ shares / count**2 if count > 1 else 1 / max(count, _NO_EVENT)
        tie = (weights * (shares - 1)) @ (self._mean_seen(beta) - _mean(self.piece, beta)) / max(count, 1)
        return lambda0, float(np.sqrt(scatter + max(leverage**2 + 2 * leverage * tie, 0) * slope.sd**2))

    def observed(self, beta: float, mw: Floats) -> tuple[Floats, Floats]:
        """Return the observed yearly rate of events above each magnitude, and its standard deviation."""
        rates, variances, years = [], [], self.years[self.class_of]
        for least in mw:
            share = _mass(np.maximum(self.piece, least), beta) / _mass(self.whole, beta)
            rates.append(share @ (1 / years))
            variances.append(share @ (1 / years**2))
        return np.array(rates), np.sqrt(variances)

    def share_above(self, beta: float, mw: Floats) -> Floats:
        """Return the share of λ0 that the fitted law puts above each magnitude."""
        return _mass(np.array([mw, np.full(len(mw), self.mu)]), beta) / _mass(np.array([self.m0, self.mu]), beta)

    def _lambda0(self, beta: float) -> float:
        count = max(self.weights(beta).sum(), _NO_EVENT)
        return float(count * _mass(np.array([self.m0, self.mu]), beta) / (self.years @ _mass(self.classes, beta)))

    def _mean_seen(self, beta: float) -> float:
        """Return the mean magnitude that the law and the periods lead one to expect."""
        return float(np.average(_mean(self.classes, beta), weights=self.years * _mass(self.classes, beta)))


def fit_slope(samples: Sequence[Sample]) -> Slope | None:
    """Fit one β to sources that each have their own rate. Return None where the events do not settle it."""
    from scipy.optimize import brentq  # slow to import

    def score(beta: float) -> float:
        return sum(sample.score(beta) for sample in samples)

    if not score(BETA_LIMITS[0]) > 0 > score(BETA_LIMITS[1]):
        return None
    beta = brentq(score, *BETA_LIMITS, xtol=1e-9)
    count = sum(sample.weights(beta).sum() for sample in samples)
    # N - 1 in place of N, as in A1.9.
    information = (score(beta - _NUDGE) - score(beta + _NUDGE)) / (2 * _NUDGE) * (count - 1) / count
    return Slope(beta, information**-0.5) if information * beta**2 > 1 else None


def _mass(interval: Floats, beta: float) -> Floats:
    """Return the integral of β e^(-βM) over each interval."""
    return np.exp(-beta * interval[0]) * -np.expm1(-beta * (interval[1] - interval[0]))


def _mean(interval: Floats, beta: float) -> Floats:
    """Return the mean magnitude in each interval, under the exponential law."""
    width = interval[1] - interval[0]
    return interval[0] + 1 / beta - width / np.expm1(beta * width)
