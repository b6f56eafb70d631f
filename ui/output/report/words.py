"""Numbers as a reader without training takes them in."""

from __future__ import annotations

import math

from ....core.base.messages import Message
from ..figures import exact, rounded, share


def percent(part: float, whole: float = 1) -> str:
    """Never rounded to all or to nothing."""
    if 0.995 * whole <= part < (1 - 1e-9) * whole:
        return Message("over 99%")
    return Message("under 0.01%") if 0 < part < 1e-4 * whole else share(part, whole)


def chance_within(horizon: float, return_period: str) -> str:
    return percent(min(-math.expm1(-horizon / float(return_period)), 0.999))


def period(years: str) -> str:
    return Message("{years} years", years=exact(years))


def yearly(deaths: float) -> str:
    return Message("under 0.0001") if 0 < deaths < 1e-4 else rounded(deaths)


def known(value: float, unit: str = "") -> str:
    return f"{rounded(value)} {unit}".strip() if math.isfinite(value) else "-"
