"""The chance that lognormal rock motion takes a ground past some levels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from ...base.arrays import Floats
from ..site.soil import TransferFunction

_LN_ROCK = np.arange(np.log(1e-9), np.log(1e5), 0.01)


@dataclass(frozen=True)
class Thresholds:
    """Each level on the soil is exceeded as a weighted sum of levels on rock are.

    Non-linear soil can cross a level several times, and a crossing downward then has a negative weight.
    """

    ln_rock: Floats
    weights: Floats  # by level on rock and level on soil

    @classmethod
    def of(cls, transfer: TransferFunction, period: float, levels_g: Floats) -> Thresholds:
        on_soil, crossings = _LN_ROCK + np.log(transfer.factor(period, np.exp(_LN_ROCK))), []
        for shift, chance in transfer.scatter(period):
            gap = on_soil + shift - np.log(levels_g)[:, None]
            level, step = np.nonzero(np.diff(gap > 0, axis=1))
            before, after = gap[level, step], gap[level, step + 1]
            place = _LN_ROCK[step] + (_LN_ROCK[1] - _LN_ROCK[0]) * before / (before - after)
            crossings.append((place, chance * np.sign(after - before)[:, None] * np.eye(len(levels_g))[level]))
        return cls(*map(np.concatenate, zip(*crossings)))

    def chance(self, ln_median: Floats, sigma: Floats, truncation: float | None) -> Floats:
        """With a last axis for the levels on rock."""
        gap = ln_median[..., None] - self.ln_rock
        if truncation == 0:
            return (gap > 0).astype(float)
        beyond = 0.0 if truncation is None else ndtr(-truncation)
        return np.clip((ndtr(gap / sigma[..., None]) - beyond) / (1 - 2 * beyond), 0, 1)
