"""The nodes at which losses are computed. Each point belongs to its four corners, by bilinear weights."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from ..arrays import Floats, Ints, split_position
from ..hazard.events import SourceEvents

_LEAST_SPACING_KM = 0.125
_OFFSET = 2**24  # keeps grid indices positive, so that two fit in one key


@dataclass(frozen=True)
class Grid:
    xy: Floats  # of the nodes that some point touches
    weights: csr_matrix  # points × nodes

    @classmethod
    def under(cls, points: Floats, spacing_km: float) -> Grid:
        cell, share = split_position(points / spacing_km)
        cells, cell_of_point = np.unique((cell + _OFFSET) @ [2 * _OFFSET, 1], return_inverse=True)
        keys, corners = np.unique((cells[:, None] + [0, 1, 2 * _OFFSET, 2 * _OFFSET + 1]).ravel(), return_inverse=True)
        east, north = share.T
        shares = np.column_stack([(1 - east) * (1 - north), (1 - east) * north, east * (1 - north), east * north])
        weights = csr_matrix(
            (shares.ravel(), corners.reshape(-1, 4)[cell_of_point].ravel(), np.arange(0, shares.size + 1, 4)),
            shape=(len(points), len(keys)),
        )
        weights.eliminate_zeros()
        used = np.flatnonzero(np.bincount(weights.indices, minlength=len(keys)))
        xy = (np.column_stack(np.divmod(keys[used], 2 * _OFFSET)) - _OFFSET) * spacing_km
        return cls(xy, weights[:, used])

    def gather(self, rows: Ints, row_count: int, amounts: Floats) -> csr_matrix:
        """Sum each point's amount into its row, spread over the nodes."""
        return csr_matrix((amounts, (rows, np.arange(len(rows)))), shape=(row_count, len(rows))) @ self.weights

    def read(self, field: Floats, rows: Ints) -> Floats:
        """Each point's value in its own row of a rows × nodes field."""
        starts, nodes = self.weights.indptr, self.weights.indices
        return np.add.reduceat(field[np.repeat(rows, np.diff(starts)), nodes] * self.weights.data, starts[:-1])


def node_spacing_km(events: SourceEvents, max_distance_km: float, ratio: float) -> float:
    """The spacing that a source needs. It is a power of two, so that coarse grids nest in fine ones."""
    distance = np.hypot(events.nearest_site_km, events.source.near_field_km)
    # Loss falls about as distance^-3, and the error of interpolating it as distance^-2.
    typical = np.sqrt((events.share @ distance**-3) / (events.share @ distance**-5))
    # The distance limit is a step, which a coarse grid would blur.
    spacing = ratio * min(typical, max_distance_km / 8)
    return float(2 ** np.floor(np.log2(max(spacing, _LEAST_SPACING_KM))))
