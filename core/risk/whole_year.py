"""What a loss curve implies beyond single earthquakes: the mean of its tail, and the curve of a whole year's sum."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..base.arrays import Floats

_FINE_POINTS, _CELLS, _DAMPING = 1200, 2048, 12.0


@dataclass(frozen=True)
class EventCurve:
    """The city's loss curve: the yearly `rates` at which single earthquakes exceed some `ratios`, both (points,).

    Every loss here, the AAL included, is a ratio of the value.
    """

    ratios: Floats
    rates: Floats
    aal: float

    def tail_mean(self, pml: float, years: float) -> float:
        """Return the mean loss of the earthquakes that exceed `pml`, which together come once in so many years."""
        return pml + years * float(self._beyond(np.array([pml]))[0])

    def yearly_chances(self, ratios: Floats) -> Floats:
        """Return the chance that a year's losses together exceed each ratio. Earthquakes are a Poisson process."""
        chances = np.empty(len(ratios))
        tops = 4.0 ** np.ceil(np.log(ratios) / np.log(4))
        for top in np.unique(tops):
            levels, exceeded = self._yearly(top)
            chances[tops == top] = np.interp(ratios[tops == top], levels, exceeded)
        # A sum is no less than its greatest part; rounding could say otherwise by a hair.
        return np.maximum(chances, -np.expm1(-self.rate_at(ratios)))

    def yearly_maximum(self, pml: float, years: float) -> float:
        """Return the year's total loss that is exceeded with the same chance as `pml` is by one earthquake."""
        ratios = np.geomspace(max(pml, self.ratios[0]), 4, 400)
        chances, wanted = np.maximum(self.yearly_chances(ratios), 1e-300), -np.expm1(-1 / years)
        if chances[0] <= wanted:
            return pml
        return float(np.exp(np.interp(-np.log(wanted), -np.log(chances), np.log(ratios))))

    def rate_at(self, ratios: Floats) -> Floats:
        """Return the yearly rate at which single earthquakes exceed each ratio, interpolated along the curve."""
        return np.interp(ratios, *self._fine[:2], right=0.0)

    @cached_property
    def _fine(self) -> tuple[Floats, Floats, Floats]:
        """The curve in fine steps: its ratios, their rates, and the area under it beyond each."""
        from scipy.interpolate import PchipInterpolator  # slow to import

        ratios = np.union1d(np.geomspace(self.ratios[0], self.ratios[-1], _FINE_POINTS), self.ratios)
        rates = np.exp(PchipInterpolator(np.log(self.ratios), np.log(np.maximum(self.rates, 1e-40)))(np.log(ratios)))
        ratios, rates = np.append(ratios, 1), np.append(rates, 0)
        areas = np.diff(ratios) * (rates[1:] + rates[:-1]) / 2
        return ratios, rates, np.append(np.cumsum(areas[::-1])[::-1], 0)

    def _beyond(self, ratios: Floats) -> Floats:
        """Return the mean yearly sum of the amounts by which losses exceed each ratio."""
        known, rates, beyond = self._fine
        cell = np.clip(np.searchsorted(known, ratios, side="right"), 0, len(known) - 1)
        inside = beyond[cell] + np.maximum(known[cell] - ratios, 0) * (self.rate_at(ratios) + rates[cell]) / 2
        below_curve = np.interp(ratios, [0, known[0]], [max(self.aal, beyond[0]), beyond[0]])
        return np.where(ratios < known[0], below_curve, inside)

    def _yearly(self, top: float) -> tuple[Floats, Floats]:
        """Return ratios from 0 to a little past `top`, and the chance that a year's total loss exceeds each.

        Each loss is shared between two cells so as to keep its mean, and a Fourier transform adds them up.
        """
        step = 1.25 * top / _CELLS
        exceeding = -np.diff(self._beyond(step * np.arange(_CELLS + 1))) / step
        rates, damping = np.append(0, -np.diff(exceeding)), np.exp(-_DAMPING * np.arange(_CELLS) / (2 * _CELLS))
        compound = np.fft.irfft(np.exp(np.fft.rfft(rates * damping, 4 * _CELLS) - exceeding[0]))[:_CELLS] / damping
        return step * (np.arange(_CELLS) + 0.5), np.maximum(1 - np.cumsum(compound), 0)
