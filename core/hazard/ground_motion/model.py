"""What every ground-motion model is given, and what it declares."""

from __future__ import annotations

import csv
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Callable, Literal

import numpy as np

from ...arrays import Floats
from ..periods import period_weights

LN_G = float(np.log(9.80665))  # m/s²
LN_10 = float(np.log(10))
_COEFFICIENTS = Path(__file__).parents[3] / "resources" / "coefficients"

Row = Mapping[str, float]


@dataclass(frozen=True)
class Earthquakes:
    """Ruptures as a site sees them. The arrays broadcast against each other; distances are in km."""

    magnitude: Floats
    rjb: Floats
    rrup: Floats
    rhypo: Floats
    repi: Floats
    depth_km: Floats | float  # of the hypocentre
    rake: float
    vs30: float
    dip: float
    top_km: Floats | float  # the depth of the rupture's top edge
    rx: Floats  # across the strike from above that edge; positive on the hanging wall

    @classmethod
    def points(cls, magnitude: Floats, epicentral_km: Floats, depth_km: float, rake: float, vs30: float) -> Earthquakes:
        hypocentral = np.hypot(epicentral_km, depth_km)
        return cls(
            magnitude,
            epicentral_km,
            hypocentral,
            hypocentral,
            epicentral_km,
            depth_km,
            rake,
            vs30,
            90,
            depth_km,
            -epicentral_km,
        )


@dataclass(frozen=True)
class GroundMotionModel:
    name: str
    distance: Literal["rjb", "rrup", "rhypo"]
    magnitude_range: tuple[float, float]  # of the data behind the model
    greatest_distance_km: float
    table: Callable[[float], str]  # the coefficient file for a Vs30
    equation: Callable[[Row, Earthquakes], tuple[Floats, Floats | float]]  # ln median in g, and its sigma

    def longest_period(self, vs30: float) -> float:
        return _coefficients(self.table(vs30))[-1]["period"]

    def predict(self, period: float, earthquakes: Earthquakes) -> tuple[Floats, Floats]:
        """The ln of the median Sa in g, and its standard deviation. Coefficients are linear in log period."""
        if not 0 <= period <= self.longest_period(earthquakes.vs30):
            raise ValueError(f"{self.name} has no period {period:g} s")
        rows = _coefficients(self.table(earthquakes.vs30))
        weights = period_weights([row["period"] for row in rows], period)
        between = {name: sum(weight * rows[index][name] for index, weight in weights) for name in rows[0]}
        ln_median, sigma = self.equation(between, earthquakes)
        return ln_median, np.broadcast_to(sigma, np.shape(ln_median))


@cache
def _coefficients(table: str) -> list[Row]:
    with (_COEFFICIENTS / f"{table}.csv").open(encoding="utf-8") as file:
        return [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(file)]
