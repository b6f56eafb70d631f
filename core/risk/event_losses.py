"""The mean and variance of each event's loss to each portfolio, a portfolio being any set of buildings.

Buildings enter only through the sums of their stakes and of their squares per portfolio, kind and node,
so the work does not grow with their number.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ..arrays import Floats, Ints
from ..hazard.events import SourceEvents
from ..inputs.cells import Labels
from ..progress import Progress
from ..tolls import Toll
from .grid import Grid
from .loss_table import LossTable

_BATCH_CELLS = 1_000_000  # bounds each temporary array


@dataclass(frozen=True)
class Portfolios:
    """Holdings' stakes as shares of all that their portfolio exposes. A holding is one kind in one portfolio."""

    count: int
    kind_count: int
    portfolio: Ints  # of each holding
    kind: Ints
    outcomes: list[int]  # of each toll
    shares: list[csr_matrix]  # holdings × nodes: each toll's shares, then their squares

    @classmethod
    def of(
        cls, partitions: Sequence[Labels], kind: Ints, kind_count: int, tolls: Sequence[Toll], grid: Grid
    ) -> Portfolios:
        """One portfolio for each name of each partition, in order. Every building must have a name in each."""
        count, keys, parts = 0, [], []
        for partition in partitions:
            holdings, row = np.unique((count + partition.codes) * kind_count + kind, return_inverse=True)
            keys.append(holdings)
            totals = [np.bincount(partition.codes, toll.exposed)[partition.codes] for toll in tolls]
            shares = [toll.stake / np.where(total > 0, total, np.inf) for toll, total in zip(tolls, totals)]
            parts.append([grid.gather(row, len(holdings), share**power) for share in shares for power in (1, 2)])
            count += len(partition.names)
        portfolio, holding_kind = np.divmod(np.concatenate(keys), kind_count)
        stacked = [vstack(matrices).tocsr() for matrices in zip(*parts)]
        return cls(count, kind_count, portfolio, holding_kind, [toll.outcome for toll in tolls], stacked)

    def coarsened(self, grid: Grid) -> Portfolios:
        """On a grid whose points are the present nodes."""
        return replace(self, shares=[matrix @ grid.weights for matrix in self.shares])

    def stands(self) -> Stands:
        node_count = self.shares[0].shape[1]
        entries = [matrix.tocoo() for matrix in self.shares]
        entry_keys = [self.portfolio[entry.row] * node_count + entry.col for entry in entries]
        keys = np.unique(np.concatenate(entry_keys))
        shares = [
            csr_matrix(
                (entry.data.astype(np.float32), (np.searchsorted(keys, key), self.kind[entry.row])),
                shape=(len(keys), self.kind_count),
            )
            for entry, key in zip(entries, entry_keys)
        ]
        portfolio, node = np.divmod(keys, node_count)
        starts = np.searchsorted(portfolio, np.arange(self.count + 1))
        return Stands(starts, node, list(zip(self.outcomes, shares[::2], shares[1::2])))


@dataclass(frozen=True)
class Stands:
    """The same sums laid out for lookups. A stand is all that one portfolio has at one node."""

    starts: Ints  # each portfolio's first stand, then their number
    node: Ints
    tolls: list[tuple[int, csr_matrix, csr_matrix]]  # the outcome, and stands × kinds of shares and their squares


@dataclass(frozen=True)
class EventLosses:
    """One toll's ratios for consecutive portfolios, by piece, portfolio and magnitude."""

    first_portfolio: int
    mean: Floats
    variance: Floats


def event_losses(
    events: SourceEvents, table: LossTable, stands: Stands, nodes: Floats, correlation: float, progress: Progress
) -> Iterator[list[EventLosses]]:
    """Of each toll, a few portfolios at a time."""
    pieces, magnitudes = len(events.share), len(events.magnitude)
    count = len(stands.starts) - 1
    portfolio_step = max(_BATCH_CELLS // (pieces * magnitudes), 1)
    stand_step = max(_BATCH_CELLS // max(pieces, table.axis.size * magnitudes), 1)
    for first in range(0, count, portfolio_step):
        starts = stands.starts[first : first + portfolio_step + 1]
        sums = np.zeros((len(stands.tolls), 3, pieces * (len(starts) - 1), magnitudes), dtype=np.float32)
        for start in range(starts[0], starts[-1], stand_step):
            progress(start / stands.starts[-1])
            end = min(start + stand_step, starts[-1])
            lookup = _lookup(events, table, nodes, stands.node[start:end], np.clip(starts, start, end) - start)
            for totals, (outcome, shares, squares) in zip(sums, stands.tolls):
                moments, share = table.moments[outcome], shares[start:end]
                terms = ((share, moments.mean), (share, moments.sd), (squares[start:end], moments.variance))
                for total, (weights, moment) in zip(totals, terms):
                    total += lookup @ (weights @ moment.reshape(len(moment), -1)).reshape(-1, magnitudes)
        yield [
            EventLosses(first, mean, (1 - correlation) * sum_of_variance + correlation * sum_of_sd**2)
            for mean, sum_of_sd, sum_of_variance in sums.reshape(len(sums), 3, pieces, -1, magnitudes)
        ]


def _lookup(events: SourceEvents, table: LossTable, nodes: Floats, stand_nodes: Ints, starts: Ints) -> csr_matrix:
    """The matrix that reads (stand, distance) rows at each piece's distance and sums them by (piece, portfolio)."""
    distinct, which = np.unique(stand_nodes, return_inverse=True)
    below, weights = table.axis.locate(events.epicentre, nodes[distinct])
    pieces, stands = len(below), len(stand_nodes)
    lower = below.astype(np.int32).take(which, axis=1) + table.axis.size * np.arange(stands, dtype=np.int32)
    columns = np.stack([lower, lower + 1], axis=-1)
    row_starts = 2 * np.append(stands * np.arange(pieces)[:, None] + starts[:-1], pieces * stands)
    return csr_matrix(
        (weights.astype(np.float32).take(which, axis=1).ravel(), columns.ravel(), row_starts.astype(np.int32)),
        shape=(len(row_starts) - 1, stands * table.axis.size),
    )
