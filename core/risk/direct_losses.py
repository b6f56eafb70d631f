"""The sums of events whose shaking is worked out at each node: a fault's ruptures, a scenario, or given motions."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_matrix, vstack

from ..base.arrays import Floats, Ints, batches
from ..base.workers import stop_if_abandoned
from ..hazard.events.direct_events import DirectEvents
from .loss_table import moments_of
from .patches import BATCH_CELLS
from .plan import Job
from .tiles import Level


def direct_sums(job: Job, block: DirectEvents, seen: Sequence[tuple[Level, Ints]]) -> tuple[list[Floats], Floats]:
    """For each level's entries, the yearly sum of each measure; and the sums by term, portfolio and event."""
    curved, rate = list(job.curved.values()), block.rate.astype(np.float32)
    sums, rates = np.zeros((3 * len(curved), job.portfolios, len(rate))), []
    for level, entries in seen:
        rates.append(np.empty((len(entries), job.rate_columns), dtype=np.float32))
        for batch in batches(len(entries), BATCH_CELLS // len(rate)):
            stop_if_abandoned()
            own = entries[batch]
            measures = _measures(job, block, level, own)
            rates[-1][batch] = measures[:, : job.rate_columns] @ rate
            members, amounts = _members(job, level, own), level.amounts[own]
            for index, loss_type in enumerate(curved):
                mean, sd, variance = moments_of(
                    measures[:, loss_type.outcome], measures[:, job.responses[0].square_of(loss_type.outcome)]
                )
                for term, (column, values) in enumerate(
                    (
                        (loss_type.at_risk_column, mean),
                        (loss_type.at_risk_column, sd),
                        (loss_type.square_column, variance),
                    )
                ):
                    sums[3 * index + term] += members @ (amounts[:, column, None] * values)
    return rates, sums.astype(np.float32)


def _measures(job: Job, block: DirectEvents, level: Level, entries: Ints) -> Floats:
    """By entry, measure and event."""
    nodes, node = np.unique(level.node[entries], return_inverse=True)
    shaking, kind = block.shaking(nodes, level.nodes[nodes], job.settings.max_distance_km), level.kind[entries]
    truncation = block.source.truncation(job.settings.truncation) if block.source else job.settings.truncation
    measures, first = np.empty((len(entries), job.responses[0].measure_count, len(block.rate)), dtype=np.float32), 0
    for response in job.responses:
        rows = np.flatnonzero((kind >= first) & (kind < first + response.kind_count))
        if len(rows):
            measures[rows] = response.each(
                kind[rows] - first, node[rows], *shaking(response.period, response.vs30), truncation
            )
        first += response.kind_count
    return measures


def _members(job: Job, level: Level, entries: Ints) -> csr_matrix:
    """Portfolios × entries."""
    groups, districts = job.groups[:, level.kind[entries]], job.portfolios - job.groups.shape[0]
    if not districts:
        return groups
    places = (level.district[entries], np.arange(len(entries)))
    return vstack(
        [groups, csr_matrix((np.ones(len(entries), dtype=np.float32), places), shape=(districts, len(entries)))]
    ).tocsr()
