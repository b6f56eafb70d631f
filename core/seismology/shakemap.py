"""The shaking of one earthquake, on a regular grid of longitude and latitude."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from .periods import period_weights

_ON_NODE = 1e-6  # of a cell; a point so near a node or an edge has only lost its place to rounding


@dataclass(frozen=True)
class Grid:
    """A regular grid in degrees, whose nodes run from edge to edge. Across the 180° meridian, `east` is past 180."""

    west: float
    south: float
    east: float
    north: float
    columns: int
    rows: int

    def position(self, lonlat: Floats) -> tuple[Floats, Floats]:
        """Return the fractional row, counted from the south, and column of points in degrees with shape (points, 2)."""
        lon, lat = np.where(np.isfinite(lonlat), lonlat, np.nan).T
        width = self.east - self.west
        with np.errstate(invalid="ignore"):  # numpy 1.20 warns of the remainder of a NaN
            from_middle = (lon - self.west - width / 2 + 180) % 360 - 180
        row = (lat - self.south) / (self.north - self.south) * (self.rows - 1)
        return row, (from_middle / width + 0.5) * (self.columns - 1)

    def sample(self, values: Floats, lonlat: Floats) -> Floats:
        """Interpolate bilinearly in `values`, with shape (rows, columns), at points in degrees with shape (points, 2).

        The result is NaN off the grid, and wherever a node with no value would count.
        """
        row, column = (np.where(np.abs(at - np.round(at)) < _ON_NODE, np.round(at), at) for at in self.position(lonlat))
        inside = (row >= 0) & (row <= self.rows - 1) & (column >= 0) & (column <= self.columns - 1)
        row, column = np.where(inside, row, 0), np.where(inside, column, 0)
        south, north, west, east = (end(at).astype(np.int64) for at in (row, column) for end in (np.floor, np.ceil))
        below, above = (
            values[at, west] + (column - west) * (values[at, east] - values[at, west]) for at in (south, north)
        )
        return np.where(inside, below + (row - south) * (above - below), np.nan)


@dataclass(frozen=True, eq=False)
class ShakeMap:
    """One earthquake, with the median and the scatter of its ground motion on a grid."""

    name: str
    magnitude: float
    lon: float
    lat: float
    depth_km: float
    grid: Grid
    ln_medians: Mapping[float, Floats]  # of Sa in g, by period; each has the grid's rows and columns
    sigmas: Mapping[float, Floats]  # for the periods that have one
    mmi: Floats

    @property
    def periods(self) -> tuple[float, ...]:
        """The periods in s that have a median, in ascending order. PGA is 0."""
        return tuple(sorted(self.ln_medians))

    def has_sigma(self, period: float) -> bool:
        """Return whether the standard deviation is known at a period in s. Between two periods, both must have one."""
        return all(known in self.sigmas for known, _ in self._weights(period))

    def at(self, period: float, lonlat: Floats) -> tuple[Floats, Floats]:
        """Return the ln of the median Sa in g and its standard deviation, which is 0 if unknown.

        The period is in s, and `lonlat` is in degrees with shape (points, 2). Each result has shape (points,), and at
        any point both are NaN or neither is.
        """
        ln_median = self._between(self.ln_medians, period, lonlat)
        sigma = self._between(self.sigmas, period, lonlat) if self.has_sigma(period) else np.zeros_like(ln_median)
        unknown = np.isnan(ln_median + sigma)
        return np.where(unknown, np.nan, ln_median), np.where(unknown, np.nan, sigma)

    def mmi_at(self, lonlat: Floats) -> Floats:
        """Return the MMI at points in degrees with shape (points, 2), or NaN where the map has none."""
        return self.grid.sample(self.mmi, lonlat)

    def _between(self, layers: Mapping[float, Floats], period: float, lonlat: Floats) -> Floats:
        parts = [weight * self.grid.sample(layers[known], lonlat) for known, weight in self._weights(period)]
        return sum(parts[1:], parts[0])

    def _weights(self, period: float) -> list[tuple[float, float]]:
        """Return the (period, weight) pairs that interpolate to a period."""
        periods = self.periods
        if not periods[0] <= period <= periods[-1]:
            raise ValueError(f"the ShakeMap of {self.name} has no period {period:g} s")
        if period in periods:
            return [(period, 1.0)]
        return [(periods[index], weight) for index, weight in period_weights(periods, period)]
