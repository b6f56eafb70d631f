"""Each event's sums for districts.

A district has few nodes and many kinds, so its kinds are first added up into one table for each node. Each piece
then reads those tables at its own distance.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from ..base.arrays import Floats, Ints, batches, run_starts
from ..base.workers import stop_if_abandoned
from ..hazard.events.point_events import SourceEvents
from .event_losses import Term
from .patches import BATCH_CELLS, Patch, rows_spanned

_DENSE_FROM = 0.15  # the share of filled cells from which a dense product is faster


def district_sums(patches: Sequence[Patch], terms: Sequence[Term]) -> Iterator[tuple[Ints, SourceEvents, Floats]]:
    """A few districts at a time: their numbers, their events, and sums by term, district, piece and magnitude.

    The patches come finest first. A district's events are those of the finest patch that it has a part in.
    """
    nearest = np.full(max(int(patch.district.max()) for patch in patches) + 1, len(patches))
    for index, patch in reversed(list(enumerate(patches))):
        nearest[patch.district] = index
    ranked = np.argsort(nearest, kind="stable")
    stands = [_Stands.of(patch, np.argsort(ranked)) for patch in patches]
    for index, patch in enumerate(patches):
        events, ranks = patch.events, np.flatnonzero(nearest[ranked] == index)
        sample = np.unique(patch.piece, return_index=True)[1]  # one of the block's pieces within each of these
        for batch in batches(len(ranks), BATCH_CELLS // events.rate.size):
            sums = stands[index].sums(ranks[batch], terms)
            for farther in stands[index + 1 :]:
                if farther.first[ranks[batch][0]] < farther.first[ranks[batch][-1] + 1]:
                    sums += farther.sums(ranks[batch], terms).take(farther.patch.piece[sample], axis=2)
            yield ranked[ranks[batch]], events, sums


@dataclass(frozen=True)
class _Stands:
    """A stand is all that one district has at one node. They are sorted by the district's rank."""

    patch: Patch
    first: Ints  # of each rank, then their number
    node: Ints
    first_entry: Ints  # of each stand in `entries`, then their number
    entries: Ints

    @classmethod
    def of(cls, patch: Patch, rank_of_district: Ints) -> _Stands:
        rank = rank_of_district[patch.district]
        entries = np.argsort(rank, kind="stable")
        starts = run_starts(rank[entries] * len(patch.row) + patch.node[entries])
        first = np.searchsorted(rank[entries[starts]], np.arange(len(rank_of_district) + 1))
        return cls(patch, first, patch.node[entries[starts]], np.append(starts, len(entries)), entries)

    def sums(self, ranks: Ints, terms: Sequence[Term]) -> Floats:
        """Of consecutive ranks."""
        first = self.first[ranks[0] : ranks[-1] + 2]
        pieces, (_, rows, magnitudes) = self.patch.row.shape[1], terms[0].table.shape
        sums = np.zeros((len(terms), len(ranks), pieces, magnitudes), dtype=np.float32)
        for batch in batches(first[-1], BATCH_CELLS // max(pieces, rows * magnitudes), start=first[0]):
            stop_if_abandoned()
            own = slice(np.searchsorted(first, batch.start, side="right") - 1, np.searchsorted(first, batch.stop))
            starts = np.clip(first[own.start : own.stop + 1], batch.start, batch.stop) - batch.start
            row, weights = self.patch.row[self.node[batch]], self.patch.weights[self.node[batch]]
            window = rows_spanned(row)
            lookup = _lookup(row - window.start, weights, starts, window.stop - window.start)
            for total, table in zip(sums, self._tables(batch, terms, window)):
                total[own] += (lookup @ table).reshape(pieces, -1, magnitudes).swapaxes(0, 1)
        return sums

    def _tables(self, stands: slice, terms: Sequence[Term], window: slice) -> Iterator[Floats]:
        """For each term, (stand, row) × magnitude."""
        starts = self.first_entry[stands.start : stands.stop + 1]
        entries = self.entries[starts[0] : starts[-1]]
        kinds, kind = np.unique(self.patch.kind[entries], return_inverse=True)
        shape, magnitudes = (len(starts) - 1, len(kinds)), terms[0].table.shape[2]
        for term in terms:
            amounts = csr_matrix((self.patch.amounts[entries, term.column], kind, starts - starts[0]), shape=shape)
            amounts = amounts.toarray() if len(entries) > _DENSE_FROM * np.prod(shape) else amounts
            yield (amounts @ term.table[kinds, window].reshape(len(kinds), -1)).reshape(-1, magnitudes)


def _lookup(row: Ints, weights: Floats, starts: Ints, rows: int) -> csr_matrix:
    """The matrix that reads each stand's table at each piece's distance, and adds them up by (piece, district)."""
    stands, pieces = row.shape
    lower = row.T + rows * np.arange(stands, dtype=np.int32)
    firsts = 2 * np.append(stands * np.arange(pieces)[:, None] + starts[:-1], pieces * stands)
    return csr_matrix(
        (weights.swapaxes(0, 1).ravel(), np.stack([lower, lower + 1], axis=-1).ravel(), firsts.astype(np.int32)),
        shape=(len(firsts) - 1, stands * rows),
    )
