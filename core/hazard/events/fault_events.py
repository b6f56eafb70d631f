"""A fault's ruptures: each magnitude at places along and down it, more closely near the sites."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...base.arrays import Floats, Ints, batches
from ...base.workers import stop_if_abandoned
from ...settings.resolution import Resolution
from ..ground_motion.model import Earthquakes
from ..sources.faults import Fault
from ..sources.source_model import Subsource
from .direct_events import Shaking, shaking_of
from .point_events import Sites

_GAUSS = 0.5 + np.array([-1, 1]) / np.sqrt(12)
_SAMPLE_KM = 1.0


@dataclass(frozen=True)
class FaultEvents:
    source: Subsource
    fault: Fault
    # By rupture:
    along: Floats  # its two ends
    down: Floats
    magnitude: Floats
    rate: Floats
    nearest_site_km: Floats

    @cached_property
    def hypocentre(self) -> Floats:
        return self.fault.point(self.along.mean(axis=1), self.down.mean(axis=1))

    @property
    def epicentre(self) -> Floats:
        return self.fault.plane.lift(self.hypocentre[:, :2])

    @cached_property
    def ground_above(self) -> Floats:
        """Places all over the ground above these ruptures."""
        spans = [(one.min(initial=np.inf), one.max(initial=-np.inf)) for one in (self.along, self.down)]
        if not len(self.rate):
            return np.zeros((0, 3))
        along, down = np.meshgrid(
            *(
                np.linspace(low, high, min(int((high - low) / 3) + 2, most))
                for (low, high), most in zip(spans, (200, 15))
            )
        )
        return self.fault.plane.lift(self.fault.point(along.ravel(), down.ravel())[:, :2])

    def blocks(self, most: int) -> list[FaultEvents]:
        order = np.argsort(self.along.mean(axis=1), kind="stable")
        return [self.only(order[batch]) for batch in batches(len(order), most)]

    def only(self, rows: Ints) -> FaultEvents:
        return FaultEvents(
            self.source,
            self.fault,
            *(one[rows] for one in (self.along, self.down, self.magnitude, self.rate, self.nearest_site_km)),
        )

    def alone(self, row: int) -> FaultEvents:
        """As a scenario."""
        return replace(self.only(np.array([row])), rate=np.ones(1))

    def seen_from(self, places: Floats) -> Earthquakes:
        xy = self.fault.plane.project(places)
        return self.fault.seen_from(xy, self.along, self.down, self.magnitude, self.source.rake)

    def shaking(self, nodes: Ints, places: Floats, max_distance_km: float) -> Shaking:
        earthquakes = self.seen_from(places)
        return shaking_of(self.source.model, earthquakes, earthquakes.rjb <= max_distance_km)


def fault_events(
    source: Subsource, fault: Fault, sites: Sites, max_distance_km: float, resolution: Resolution
) -> FaultEvents:
    stations = np.linspace(0, fault.stations[-1], int(fault.stations[-1] / _SAMPLE_KM) + 2)
    across = np.linspace(0, fault.width_km, min(int(fault.width_km * np.cos(np.radians(fault.dip)) / 4) + 2, 30))
    points = fault.point(*np.meshgrid(stations, across)).reshape(-1, 3)
    gaps = sites.nearest_km(fault.plane.lift(points[:, :2])).reshape(len(across), -1).min(axis=0)
    # A rupture's nearest end sets the shaking, so places need be close only where an end is near the sites.
    density = 1 / (resolution.piece_ratio * np.hypot(gaps, source.smooth_km))
    magnitudes, rates = source.magnitudes(resolution.magnitude_step)
    sizes, parts = fault.size(np.pi * source.scaling.radius_km(magnitudes) ** 2), []
    for magnitude, rate, length, width in zip(magnitudes, rates, *sizes):
        stop_if_abandoned()
        starts = np.linspace(0, stations[-1] - length, len(stations))
        needed = np.maximum(np.interp(starts, stations, density), np.interp(starts + length, stations, density))
        along, along_share = _places(starts, needed)
        down, down_share = _places(np.array([0, fault.width_km - width]), np.full(2, density.max()))
        nearest = np.array(
            [
                gaps[np.searchsorted(stations, one, "right") - 1 : np.searchsorted(stations, one + length) + 1].min()
                for one in along
            ]
        )
        a, d = (index.ravel() for index in np.indices((len(along), len(down))))
        columns = (
            along[a],
            along[a] + length,
            down[d],
            down[d] + width,
            np.full(len(a), magnitude),
            rate * along_share[a] * down_share[d],
            nearest[a],
        )
        parts.append(np.column_stack(columns))
    rows = np.concatenate(parts)
    rows = rows[(rows[:, 6] <= 1.02 * max_distance_km + 3) & (rows[:, 5] > 0)]
    return FaultEvents(source, fault, rows[:, :2], rows[:, 2:4], *rows[:, 4:].T)


def _places(positions: Floats, density: Floats) -> tuple[Floats, Floats]:
    """Gauss's points in stretches that are each about 2 / density long, with their shares of the whole."""
    if positions[-1] < 1e-6:
        return np.zeros(1), np.ones(1)
    count = np.append(0, np.cumsum(np.diff(positions) * (density[1:] + density[:-1]) / 2))
    edges = np.interp(np.linspace(0, count[-1], int(np.ceil(count[-1] / 2)) + 1), count, positions)
    return (edges[:-1, None] + np.diff(edges)[:, None] * _GAUSS).ravel(), np.diff(edges).repeat(2) / (2 * edges[-1])
