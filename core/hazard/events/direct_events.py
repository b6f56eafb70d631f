"""Events whose shaking is worked out place by place, because it is not the same in every direction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Callable, Protocol

import numpy as np

from ...base.arrays import Floats, Ints, Mask
from ...base.geodesy import distances_km
from ..ground_motion.model import Earthquakes, GroundMotionModel
from ..sources.source_model import Subsource

# From a period and a Vs30 to the ln median and its sigma, by place and event. The median is NaN where it is not felt.
Shaking = Callable[[float, float], "tuple[Floats, Floats]"]


class DirectEvents(Protocol):
    @property
    def source(self) -> Subsource | None: ...

    @property
    def rate(self) -> Floats: ...

    def blocks(self, most: int) -> Sequence[DirectEvents]: ...

    def shaking(self, nodes: Ints, places: Floats, max_distance_km: float) -> Shaking:
        """`nodes` number the places. For motions that are given building by building, they are the buildings' rows."""


def shaking_of(model: GroundMotionModel, earthquakes: Earthquakes, felt: Mask) -> Shaking:
    def predict(period: float, vs30: float) -> tuple[Floats, Floats]:
        ln_median, sigma = model.predict(period, replace(earthquakes, vs30=vs30))
        return np.where(felt, ln_median, np.nan), np.broadcast_to(sigma, felt.shape)

    return predict


@dataclass(frozen=True)
class OneEarthquake:
    source: Subsource
    epicentre: Floats  # as one row
    magnitude: Floats
    rate: Floats

    def blocks(self, most: int) -> list[OneEarthquake]:
        return [self]

    def shaking(self, nodes: Ints, places: Floats, max_distance_km: float) -> Shaking:
        distance = distances_km(places, self.epicentre)
        return shaking_of(
            self.source.model, self.source.earthquakes(self.magnitude, distance, 0.0), distance <= max_distance_km
        )
