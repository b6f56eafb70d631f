"""The mean and variance of each event's loss to each portfolio, a portfolio being any set of buildings.

They need three sums over the buildings for each loss type: of stake × mean, stake × sd, and stake² × variance.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints
from .loss_table import Moments


@dataclass(frozen=True)
class Term:
    """One sum: a column of the entries' amounts, times a table by kind, distance and magnitude."""

    column: int
    table: Floats


def terms_of(moments: Moments, at_risk_column: int, square_column: int) -> list[Term]:
    return [Term(at_risk_column, moments.mean), Term(at_risk_column, moments.sd), Term(square_column, moments.variance)]


@dataclass(frozen=True)
class EventLosses:
    """One loss type's ratios, by portfolio, piece and magnitude."""

    portfolios: Ints
    mean: Floats
    variance: Floats

    @classmethod
    def of(cls, portfolios: Ints, sums: Floats, exposed: Floats, correlation: float) -> EventLosses:
        """`sums` are by term, portfolio, piece and magnitude, and `exposed` is in the unit of the stakes."""
        scale = (1 / np.where(exposed > 0, exposed, np.inf)).astype(np.float32)[:, None, None]
        mean, sd, variance = sums * scale
        return cls(portfolios, mean, (1 - correlation) * scale * variance + correlation * sd**2)
