"""The thesis's 1/R smoothing (annex A1.1), on a grid of degrees."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...base import Progress
from ...base.arrays import Floats, Ints, batches

_PAIRS_AT_ONCE = 500_000


@dataclass(frozen=True)
class Kernel:
    """A weight that is even within `r_min`, falls as 1/R and ends at `r_max`, both in degrees of arc.

    It is taken at nodes, which are the centres of cells of about `spacing` degrees that tile the Earth.
    """

    spacing: float
    r_min: float
    r_max: float

    @property
    def cell_deg(self) -> float:
        """The nearest side to the spacing with which cells tile the Earth."""
        return 180 / round(180 / self.spacing)

    def spread(self, lonlat: Floats, rates: Floats, progress: Progress) -> tuple[Floats, Floats]:
        """Return the lon and lat of the nodes that get some of the events' rates, (nodes, 2), and how much each gets.

        `lonlat` is in degrees, with shape (events, 2). Each event's shares add up to one.
        """
        rows = round(180 / self.spacing)
        size, columns = self.cell_deg, 2 * rows
        column_of, row_of = np.floor((lonlat + np.array([180, 90])) / size).astype(np.int64).T
        reach, parts, done = int(np.ceil(self.r_max / size)), [], 0
        for row in np.unique(row_of).tolist():
            near_rows = np.arange(max(row - reach, 0), min(row + reach + 1, rows))[:, None]
            lat = np.radians((near_rows + 0.5) * size - 90)
            # Columns narrow towards the poles, so more of them are in reach.
            across = int(np.ceil(np.pi / 2 * reach / np.cos(lat).min())) + 1
            offsets = np.arange(-across, across + 1) if 2 * across < columns else np.arange(columns)
            in_row = np.flatnonzero(row_of == row)
            for batch in batches(len(in_row), _PAIRS_AT_ONCE // (len(lat) * len(offsets))):
                progress(done / len(rates))
                events = in_row[batch]
                near_columns = (column_of[events, None, None] + offsets) % columns
                lon = np.radians((near_columns + 0.5) * size - 180)
                event_lon, event_lat = np.radians(lonlat[events]).T[..., None, None]
                arc = _arc_degrees(event_lon, event_lat, lon, lat)
                # The cosine is the cell's area, without which rate would drift towards the pole.
                weights = (arc <= self.r_max) * np.cos(lat) / np.maximum(arc, self.r_min)
                shares = weights * (rates[events] / weights.sum(axis=(1, 2)))[:, None, None]
                parts.append(_summed((near_rows * columns + near_columns)[shares > 0], shares[shares > 0]))
                done += len(events)
        nodes, totals = _summed(*map(np.concatenate, zip(*parts)))
        return ((np.column_stack([nodes % columns, nodes // columns]) + 0.5) * size - (180, 90)).round(9), totals


def _arc_degrees(lon1: Floats, lat1: Floats, lon2: Floats, lat2: Floats) -> Floats:
    haversine = np.sin((lat2 - lat1) / 2) ** 2 + np.cos(lat1) * np.cos(lat2) * np.sin((lon2 - lon1) / 2) ** 2
    return np.degrees(2 * np.arcsin(np.sqrt(np.minimum(haversine, 1))))


def _summed(nodes: Ints, rates: Floats) -> tuple[Ints, Floats]:
    distinct, index = np.unique(nodes, return_inverse=True)
    return distinct, np.bincount(index, rates).astype(float)
