"""What every ground-motion model is given, and what it declares."""

from __future__ import annotations

import csv
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Callable, Literal

import numpy as np

from ...base.arrays import Floats
from ...base.messages import Message
from ...base.resources import RESOURCES
from ...seismology.periods import PGA_PERIOD, period_weights

LN_G = float(np.log(9.80665))  # m/s²
LN_10 = float(np.log(10))
_COEFFICIENTS = RESOURCES / "coefficients"

Row = Mapping[str, float]
Distance = Literal["rjb", "rrup", "rhypo", "repi"]
Equation = Callable[[Row, "Earthquakes"], "tuple[Floats, Floats | float]"]  # ln median in g, and its sigma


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
class GroundMotionModel(ABC):
    """Models are sent to workers and used as keys, so each is picklable and hashable."""

    name: str
    citation: str
    component: str  # of the horizontal motion
    scale: str  # of magnitude
    distance: Distance
    magnitude_range: tuple[float, float]  # in which it is valid
    greatest_distance_km: float
    uses_depth: bool  # whether `depth_km` or `top_km` matters at a given distance
    uses_hanging_wall: bool  # whether `rx` and a second distance matter
    truncation: float | None  # in standard deviations, where the model states its own

    @abstractmethod
    def periods(self, vs30: float) -> Sequence[float]:
        """Those that it tabulates, ascending."""

    def shortest_period(self, vs30: float) -> float:
        first = self.periods(vs30)[0]
        return first if first > PGA_PERIOD else 0.0

    def longest_period(self, vs30: float) -> float:
        return self.periods(vs30)[-1]

    def predict(self, period: float, earthquakes: Earthquakes) -> tuple[Floats, Floats]:
        """The ln of the median Sa in g, and its standard deviation, in the shape of the arrays that the model uses."""
        if not self.shortest_period(earthquakes.vs30) <= period <= self.longest_period(earthquakes.vs30):
            raise ValueError(f"{self.name} has no period {period:g} s")
        ln_median, sigma = self._motion(period, earthquakes)
        return ln_median, np.broadcast_to(sigma, np.shape(ln_median))

    @abstractmethod
    def _motion(self, period: float, earthquakes: Earthquakes) -> tuple[Floats, Floats | float]: ...


@dataclass(frozen=True)
class PublishedModel(GroundMotionModel):
    table: str | Callable[[float], str]  # the coefficient file, or the one for a Vs30
    equation: Equation

    def periods(self, vs30: float) -> Sequence[float]:
        return [row["period"] for row in _coefficients(self._table_for(vs30))]

    def _motion(self, period: float, earthquakes: Earthquakes) -> tuple[Floats, Floats | float]:
        return self.equation(coefficients_at(self._table_for(earthquakes.vs30), period), earthquakes)

    def _table_for(self, vs30: float) -> str:
        return self.table if isinstance(self.table, str) else self.table(vs30)


def published(
    name: str,
    equation: Equation,
    table: str | Callable[[float], str],
    *,
    citation: str,
    distance: Distance,
    magnitudes: tuple[float, float],
    greatest_km: float,
    component: str = Message("geometric mean"),
    scale: str = "Mw",
    uses_depth: bool = False,
    uses_hanging_wall: bool = False,
) -> GroundMotionModel:
    """The functions must stand at the top of their module: a lambda cannot be pickled."""
    facts = (name, citation, component, scale, distance, magnitudes, greatest_km, uses_depth, uses_hanging_wall)
    return PublishedModel(*facts, truncation=None, table=table, equation=equation)


def coefficients_at(table: str, period: float) -> Row:
    """Linear in log period."""
    rows = _coefficients(table)
    weights = period_weights([row["period"] for row in rows], period)
    return {name: sum(weight * rows[index][name] for index, weight in weights) for name in rows[0]} | {"period": period}


@cache
def _coefficients(table: str) -> list[Row]:
    with (_COEFFICIENTS / f"{table}.csv").open(encoding="utf-8") as file:
        return [{name: float(cell) for name, cell in row.items()} for row in csv.DictReader(file)]
