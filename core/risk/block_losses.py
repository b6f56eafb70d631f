"""One task of a run: all that a block of one source's events does to the exposure.

Each event lies in one block, and its loss is summed there over every tile that it reaches. So an earthquake stays
one event, and the blocks' results simply add up.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Floats, Ints, Mask, batches
from ..base.geodesy import distances_km
from ..base.workers import stop_if_abandoned
from ..hazard.events.direct_events import OneEarthquake
from ..hazard.events.distance_axis import DistanceAxis
from ..hazard.events.fault_events import FaultEvents
from ..hazard.events.point_events import SourceEvents
from .direct_losses import direct_sums
from .district_sums import district_sums
from .event_losses import EventLosses, terms_of
from .group_sums import group_sums
from .loss_table import LossTable
from .patches import BATCH_CELLS, Patch
from .plan import Events, Job
from .pooling import Pools
from .tiles import Level, entries_in_reach

_CITY_POOL_REFINEMENT = 3
# How far past a model's data an earthquake must be to count as well outside them.
_MAGNITUDE_MARGIN, _DISTANCE_MARGIN = 0.5, 1.5
# Portfolios' numbers, their events' rates, and their sums by term, portfolio, piece and magnitude.
Sums = tuple[Ints, Floats, Floats]


@dataclass(frozen=True)
class BlockLosses:
    outcome_rates: list[tuple[int, Ints, Floats]]  # a level, some of its entries, and their yearly sum of each outcome
    annual: dict[str, float]  # each loss type
    city_pools: dict[str, Pools]
    part_pools: dict[str, Pools]
    extrapolated_aal: float  # from earthquakes outside the model's data
    events: tuple[Events, EventLosses] | None  # with the city's loss in each, where the job keeps them


def block_losses(job: Job, block: Events) -> BlockLosses | None:
    """None if it reaches no building."""
    reached: list[tuple[int, Ints]] = [(0, np.arange(len(job.levels[0].node)))]
    if isinstance(block, (SourceEvents, FaultEvents)) and job.levels[0].spacing_km:
        reached = list(entries_in_reach(job.levels, block, job.settings.max_distance_km, job.resolution.node_ratio))[
            ::-1
        ]
    if not reached:
        return None
    seen = [(job.levels[index], entries) for index, entries in reached]
    if isinstance(block, SourceEvents):
        block, rates, city, parts = _tabulated(job, block, seen)
    else:
        rates, sums = direct_sums(job, block, seen)
        numbers, rate, sums = np.arange(job.portfolios), block.rate[:, None], sums[..., None]
        city, parts = (numbers[:1], rate, sums[:, :1]), [(numbers[1:], rate, sums[:, 1:])]
    totals = np.sum(
        [np.matmul(level.amounts[own].T, one, dtype=float) for (level, own), one in zip(seen, rates)], axis=0
    )
    extrapolated, kept, loss = 0.0, None, job.loss_types["aal"]
    if isinstance(block, (SourceEvents, FaultEvents, OneEarthquake)) and job.curved:
        extrapolated = loss.unit * float((city[1] * city[2][0, 0].astype(float))[_outside_model_data(block, job)].sum())
    if job.keeps_events:
        kept = (block, EventLosses.of(city[0], city[2][:3], np.asarray(loss.exposed)[:1], job.settings.correlation))
    return BlockLosses(
        [(index, entries, own) for (index, entries), own in zip(reached, rates)],
        {
            name: loss_type.unit * float(totals[loss_type.at_risk_column, loss_type.outcome])
            for name, loss_type in job.loss_types.items()
        },
        _pooled(job, [city], job.resolution.loss_step / _CITY_POOL_REFINEMENT),
        _pooled(job, parts, job.resolution.loss_step),
        extrapolated,
        kept,
    )


def _tabulated(
    job: Job, block: SourceEvents, seen: Sequence[tuple[Level, Ints]]
) -> tuple[SourceEvents, list[Floats], Sums, Iterable[Sums]]:
    """The events as the city has them, each level's yearly outcomes, and the sums of the city and of its parts."""
    settings, resolution = job.settings, job.resolution
    kinds = np.flatnonzero(np.bincount(np.concatenate([level.kind[entries] for level, entries in seen])))
    nodes = np.concatenate([level.nodes[np.unique(level.node[entries])] for level, entries in seen])
    axis = DistanceAxis.covering(block, nodes, settings.max_distance_km, resolution.distance_step)
    outcomes = {loss_type.outcome for loss_type in job.curved.values()}
    table = LossTable.build(block, axis, job.responses, kinds, settings.truncation, outcomes)
    patches = [Patch.of(level, entries, block, axis, kinds) for level, entries in seen]
    rates = [patch.annual(table) for patch in patches]

    terms = [
        term
        for loss_type in job.curved.values()
        for term in terms_of(table.moments[loss_type.outcome], loss_type.at_risk_column, loss_type.square_column)
    ]
    members = job.groups[:, kinds]
    groups = np.flatnonzero(members.getnnz(axis=1))
    events, sample = patches[0].events, np.unique(patches[0].piece, return_index=True)[1]
    sums = group_sums(patches[0], terms, members[groups])
    for patch in patches[1:]:
        sums += group_sums(patch, terms, members[groups]).take(patch.piece[sample], axis=2)

    def parts() -> Iterator[Sums]:
        for batch in batches(len(groups), BATCH_CELLS // events.rate.size, start=1):
            yield groups[batch], events.rate, sums[:, batch]
        for districts, own_events, own_sums in district_sums(patches, terms) if job.by_district else ():
            yield job.groups.shape[0] + districts, own_events.rate, own_sums

    return events, rates, (groups[:1], events.rate, sums[:, :1]), parts()


def _pooled(job: Job, parts: Iterable[Sums], step: float) -> dict[str, Pools]:
    pools: dict[str, list[Pools]] = {name: [] for name in job.curved}
    for portfolios, rate, sums in parts if pools else ():
        stop_if_abandoned()
        for (name, loss_type), own in zip(job.curved.items(), np.split(sums, len(pools))):
            losses = EventLosses.of(
                portfolios, own, np.asarray(loss_type.exposed)[portfolios], job.settings.correlation
            )
            pools[name].append(Pools.of(losses, rate, step))
    return {name: Pools.merged(own) for name, own in pools.items()}


def _outside_model_data(events: SourceEvents | FaultEvents | OneEarthquake, job: Job) -> Mask:
    model = events.source.model
    least, greatest = model.magnitude_range
    odd_size = (events.magnitude < least - _MAGNITUDE_MARGIN) | (events.magnitude > greatest + _MAGNITUDE_MARGIN)
    typed = isinstance(events, OneEarthquake)
    nearest = distances_km(job.levels[0].nodes, events.epicentre).min(axis=0) if typed else events.nearest_site_km  # type: ignore[union-attr]
    far = (nearest > _DISTANCE_MARGIN * model.greatest_distance_km)[:, None]
    return far | (odd_size if isinstance(events, SourceEvents) else odd_size[:, None])
