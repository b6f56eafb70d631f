"""The mean and variance of each event's loss to each portfolio.

They need three terms for each loss type. With w a building's amount at risk, these are the sums over the buildings of w
× mean, w × sd and w² × variance of the outcome.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints


@dataclass(frozen=True)
class EventLosses:
    """The mean and variance of one loss type's ratio to what is exposed, as (portfolios, pieces, magnitudes)."""

    portfolios: Ints
    mean: Floats
    variance: Floats

    @classmethod
    def of(cls, portfolios: Ints, sums: Floats, exposed: Floats, correlation: float) -> EventLosses:
        """Combine the terms, with one correlation ρ between all buildings: the variance is (1 − ρ) Σσ² + ρ (Σσ)².

        `sums` has shape (3, portfolios, pieces, magnitudes). `exposed` has shape (portfolios,), and the unit of the
        entries' amounts. A portfolio with nothing exposed gets zeros.
        """
        scale = (1 / np.where(exposed > 0, exposed, np.inf)).astype(np.float32)[:, None, None]
        mean, sd, variance = sums * scale
        return cls(portfolios, mean, (1 - correlation) * scale * variance + correlation * sd**2)
