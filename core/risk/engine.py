"""The pass over the event set: it is cut into blocks, whose losses are computed side by side and added up."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats
from ..base.progress import Progress
from ..base.workers import Workers
from ..hazard.events.event_sets import events_of
from ..hazard.events.point_events import Sites, SourceEvents
from ..hazard.sources.source_model import Subsource
from ..model.risk_model import Model
from ..settings.resolution import Resolution
from .block_losses import BlockLosses, block_losses
from .plan import Events, Job, Plan
from .pooling import Pools, PoolSum

_PIECES_PER_BLOCK, _DIRECT_PER_BLOCK, _DIRECT_BY_PORTFOLIOS = 512, 128, 500_000
_PIECES_BY_GROUPS = 100_000  # bounds a block's sums in a study with many classes or zones


@dataclass(frozen=True)
class Losses:
    outcome_rates: Floats  # the yearly sum of each outcome, by part
    by_subsource: dict[str, Floats]  # each loss type's annual figure
    subsource_pools: dict[str, list[Pools]]  # for the loss types that have curves, and the whole city
    part_pools: dict[str, Pools]  # for the other portfolios
    extrapolated_aal: Floats  # by subsource


def event_set(model: Model, resolution: Resolution, workers: Workers, progress: Progress) -> list[Events]:
    """Those of each subsource of the sources, or else the given ones."""
    if model.hazard.given:
        return [model.hazard.given]
    shared = (model.sites, model.settings.max_distance_km, resolution)
    return list(workers.map(_events, shared, model.hazard.sources.subsources, progress))


def compute_losses(plan: Plan, events: Sequence[Events], workers: Workers, progress: Progress) -> Losses:
    job = plan.job
    annual = [np.zeros((len(level.node), job.rate_columns)) for level in plan.tiling.levels]
    by_subsource: dict[str, Floats] = {name: np.zeros(len(events)) for name in job.loss_types}
    subsource_pools = {name: [PoolSum() for _ in events] for name in job.curved}
    part_pools = {name: PoolSum() for name in job.curved}
    extrapolated = np.zeros(len(events))
    for subsource, block in losses_by_block(job, events, workers, progress):
        for level, entries, rates in block.outcome_rates:
            annual[level][entries] += rates
        for name, amount in block.annual.items():
            by_subsource[name][subsource] += amount
        for name in job.curved:
            subsource_pools[name][subsource].add(block.city_pools[name])
            part_pools[name].add(block.part_pools[name])
        extrapolated[subsource] += block.extrapolated_aal
    return Losses(
        plan.tiling.at_buildings(annual).T,
        by_subsource,
        {name: [one.total() for one in sums] for name, sums in subsource_pools.items()},
        {name: one.total() for name, one in part_pools.items()},
        extrapolated,
    )


def losses_by_block(
    job: Job, events: Sequence[Events], workers: Workers, progress: Progress
) -> Iterator[tuple[int, BlockLosses]]:
    """With the index of each block's subsource. The blocks do not depend on the workers, so neither do the sums."""
    pieces = int(np.clip(_PIECES_BY_GROUPS // job.groups.shape[0], 32, _PIECES_PER_BLOCK))
    direct = int(np.clip(_DIRECT_BY_PORTFOLIOS // job.portfolios, 4, _DIRECT_PER_BLOCK))
    blocks = [
        (index, block)
        for index, one in enumerate(events)
        for block in one.blocks(pieces if isinstance(one, SourceEvents) else direct)
    ]
    for (index, _), losses in zip(blocks, workers.map(block_losses, job, [block for _, block in blocks], progress)):
        if losses is not None:
            yield index, losses


def _events(shared: tuple[Sites, float, Resolution], subsource: Subsource) -> Events:
    return events_of(subsource, *shared)
