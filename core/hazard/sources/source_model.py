"""Seismic sources. One that has several depths, mechanisms or ground-motion models is run as one subsource for each."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

from ...base.arrays import Floats
from ...base.geodesy import Plane
from ...seismology.recurrence import Recurrence
from ..ground_motion.model import Earthquakes, GroundMotionModel
from .faults import Fault
from .ruptures import Scaling, circles
from .shapes import Area, Cloud

_RJB_PSEUDO_DEPTH_KM = 6.0
_LEAST_NEAR_FIELD_KM = 3.0
MOST_BRANCHES = 2000


@dataclass(frozen=True)
class Choice:
    """Where a subsource stands among the alternatives: its source model, and its member of a mix of motion models."""

    layer: str = ""
    layer_weight: float = 1.0
    mix: tuple[tuple[str, float], ...] = ()
    member: str = ""

    @property
    def weight(self) -> float:
        return self.layer_weight * dict(self.mix).get(self.member, 1.0)


@dataclass(frozen=True)
class Subsource:
    row: int  # of its source, among all the names
    shape: Area | Cloud | Fault
    recurrence: Recurrence
    weight: float  # of the recurrence's rates, with that of the choice
    depth_km: float
    rake: float
    model: GroundMotionModel
    scaling: Scaling
    choice: Choice

    @property
    def plane(self) -> Plane:
        return self.shape.plane

    @property
    def near_field_km(self) -> float:
        return _RJB_PSEUDO_DEPTH_KM if isinstance(self.shape, Fault) else near_field_km(self.model, self.depth_km)

    @property
    def smooth_km(self) -> float:
        """The length over which losses change around the epicentre, which sets the finest pieces and grids."""
        return 2 * self.near_field_km

    def vertices(self) -> Floats:
        return self.plane.lift(self.shape.corners)

    def magnitudes(self, step: float) -> tuple[Floats, Floats]:
        magnitude, rate = self.recurrence.magnitudes(step)
        return magnitude, self.weight * rate

    def earthquakes(self, magnitude: Floats, epicentral_km: Floats, vs30: float) -> Earthquakes:
        return circles(magnitude, epicentral_km, self.depth_km, self.rake, vs30, self.scaling)

    def truncation(self, asked: float | None) -> float | None:
        """A table of motions may have one of its own."""
        return min((cut for cut in (asked, self.model.truncation) if cut is not None), default=None)


@dataclass(frozen=True)
class Branch:
    """One source model, with one member of each of its mixes. Sources with the same mix take the same member."""

    name: str
    weight: float
    choices: tuple[Choice, ...]


@dataclass(frozen=True)
class Sources:
    names: list[str]
    subsources: list[Subsource]

    @property
    def choices(self) -> list[Choice]:
        return list(dict.fromkeys(subsource.choice for subsource in self.subsources))

    @property
    def branch_count(self) -> int:
        return sum(math.prod(map(len, mixes)) for mixes in self._mixes())

    def branches(self) -> list[Branch]:
        """None where there are no alternatives, or too many to list."""
        if not 1 < self.branch_count <= MOST_BRANCHES:
            return []
        return [_branch(chosen) for mixes in self._mixes() for chosen in product(*mixes)]

    def _mixes(self) -> Iterator[list[list[Choice]]]:
        choices = self.choices
        for layer in dict.fromkeys(choice.layer for choice in choices):
            own = [choice for choice in choices if choice.layer == layer]
            yield [[choice for choice in own if choice.mix == mix] for mix in dict.fromkeys(one.mix for one in own)]


def near_field_km(model: GroundMotionModel, depth_km: float) -> float:
    """The epicentral distance within which shaking levels off, and so finer steps gain nothing."""
    return _RJB_PSEUDO_DEPTH_KM if model.distance in ("rjb", "repi") else max(depth_km, _LEAST_NEAR_FIELD_KM)


def _branch(chosen: Sequence[Choice]) -> Branch:
    first = chosen[0]
    name = ", ".join(filter(None, [first.layer, *(choice.member for choice in chosen)]))
    return Branch(
        name, first.layer_weight * math.prod(one.weight / first.layer_weight for one in chosen), tuple(chosen)
    )
