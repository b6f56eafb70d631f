"""The pass over the event set: it is cut into blocks, whose losses are computed side by side and added up."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..hazard.events import Sites, SourceEvents, source_events
from ..hazard.sources import AreaSource
from ..model import Model
from ..progress import Progress
from ..resolution import Resolution
from ..workers import Workers
from .block_losses import BlockLosses, block_losses
from .job import Job, Plan
from .pooling import Pools, PoolSum

_PIECES_PER_BLOCK = 512
_PIECES_BY_GROUPS = 100_000  # bounds a block's sums in a study with many classes or zones


@dataclass(frozen=True)
class Losses:
    outcome_rates: Floats  # the yearly sum of each outcome, by part
    by_source: dict[str, Floats]  # each toll's annual figure
    source_pools: dict[str, list[Pools]]  # for the tolls that have curves, and the whole city
    part_pools: dict[str, Pools]  # for the other portfolios
    extrapolated_aal: dict[str, float]  # by ground-motion model


def event_set(model: Model, resolution: Resolution, workers: Workers, progress: Progress) -> list[SourceEvents]:
    shared = (model.sites, model.settings.max_distance_km, resolution)
    return list(workers.map(_events, shared, model.sources, progress))


def compute_losses(plan: Plan, events: Sequence[SourceEvents], workers: Workers, progress: Progress) -> Losses:
    job = plan.job
    annual = [np.zeros((len(level.node), job.responses[0].outcome_count)) for level in plan.tiling.levels]
    by_source: dict[str, Floats] = {name: np.zeros(len(events)) for name in job.tolls}
    source_pools = {name: [PoolSum() for _ in events] for name in job.curved}
    part_pools = {name: PoolSum() for name in job.curved}
    extrapolated: dict[str, float] = defaultdict(float)
    for source, block in losses_by_block(job, events, workers, progress):
        for level, entries, rates in block.outcome_rates:
            annual[level][entries] += rates
        for name, amount in block.annual.items():
            by_source[name][source] += amount
        for name in job.curved:
            source_pools[name][source].add(block.city_pools[name])
            part_pools[name].add(block.part_pools[name])
        extrapolated[events[source].source.model.name] += block.extrapolated_aal
    return Losses(
        plan.tiling.at_buildings(annual).T,
        by_source,
        {name: [one.total() for one in sums] for name, sums in source_pools.items()},
        {name: one.total() for name, one in part_pools.items()},
        dict(extrapolated),
    )


def losses_by_block(
    job: Job, events: Sequence[SourceEvents], workers: Workers, progress: Progress
) -> Iterator[tuple[int, BlockLosses]]:
    """With the index of each block's source. The blocks do not depend on the workers, so neither do the sums."""
    most = int(np.clip(_PIECES_BY_GROUPS // job.groups.shape[0], 32, _PIECES_PER_BLOCK))
    blocks = [(index, block) for index, one in enumerate(events) for block in one.blocks(most)]
    for (index, _), losses in zip(blocks, workers.map(block_losses, job, [block for _, block in blocks], progress)):
        if losses is not None:
            yield index, losses


def _events(shared: tuple[Sites, float, Resolution], source: AreaSource) -> SourceEvents:
    return source_events(source, *shared)
