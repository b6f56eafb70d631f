"""The pass over the event set that gives every loss."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from ..arrays import Floats, Mask
from ..hazard.events import SourceEvents, source_events
from ..inputs.cells import Labels
from ..model import Model
from ..progress import Progress
from ..resolution import Resolution
from ..tolls import OUTCOMES, Toll
from .event_losses import Portfolios, Stands, event_losses
from .grid import Grid, node_spacing_km
from .loss_table import DistanceAxis, LossTable
from .pooling import Pools
from .response import Response

_CITY_POOL_REFINEMENT = 3
# How far past a model's data an earthquake must be to count as well outside them.
_MAGNITUDE_MARGIN, _DISTANCE_MARGIN = 0.5, 1.5


@dataclass(frozen=True)
class Losses:
    outcome_rates: Floats  # the yearly sum of each outcome, by building
    by_source: dict[str, Floats]  # each toll's annual figure
    source_pools: dict[str, list[Pools]]  # for the tolls that have curves, and the whole city
    portfolio_pools: dict[str, Pools]
    extrapolated_aal: dict[str, float]  # by ground-motion model


@dataclass(frozen=True)
class _Level:
    """The exposure on one grid. Distant sources use coarser grids."""

    grid: Grid  # its points are the finest grid's nodes
    nodes: Floats
    city: Stands
    portfolios: Stands | None


def compute_losses(model: Model, partitions: Sequence[Labels], resolution: Resolution, progress: Progress) -> Losses:
    """Losses of each building, each source, and each portfolio that the partitions name."""
    settings, buildings = model.settings, model.buildings
    reach = settings.max_distance_km
    every = [source_events(source, model.sites, reach, resolution) for source in model.sources]
    near = {index: events for index, events in enumerate(every) if len(events.share)}
    spacing = {index: node_spacing_km(events, reach, resolution.node_ratio) for index, events in near.items()}
    finest = Grid.under(model.sites.xy, min(spacing.values()))
    curved = {name: toll for name, toll in model.tolls.items() if toll.exposed is not None}
    levels = _levels(model, list(curved.values()), partitions, finest, set(spacing.values()))
    responses = [
        Response(list(kinds), settings.truncation, settings.unusable_mdr, resolution.motion_step)
        for _, kinds in groupby(model.kinds, key=lambda kind: kind.curve.period)
    ]
    stakes = {name: finest.gather(model.kind, len(model.kinds), toll.stake) for name, toll in model.tolls.items()}

    annual = np.zeros((len(OUTCOMES), len(model.kinds), len(finest.xy)))
    by_source: dict[str, Floats] = {name: np.zeros(len(every)) for name in model.tolls}
    source_pools = {name: [Pools.merged([])] * len(every) for name in curved}
    portfolio_pools = {name: Pools.merged([]) for name in curved}
    extrapolated: dict[str, float] = defaultdict(float)
    work = np.cumsum([0, *(len(events.share) + 50 for events in near.values())])
    for (index, events), start, end in zip(near.items(), work[:-1] / work[-1], work[1:] / work[-1]):
        step, level, rate = progress.part(start, end), levels[spacing[index]], events.rate
        axis = DistanceAxis.covering(events, level.nodes, reach, resolution.distance_step)
        table = LossTable.build(events, axis, responses, settings.vs30, {toll.outcome for toll in curved.values()})
        field = np.array([(level.grid.weights @ ratios.T).T for ratios in table.annual_at(events, level.nodes)])
        annual += field
        for name, toll in model.tolls.items():
            by_source[name][index] = stakes[name].multiply(field[toll.outcome]).sum()

        (city,) = event_losses(events, table, level.city, level.nodes, settings.correlation, step.part(0.1, 0.2))
        for name, losses in zip(curved, city):
            source_pools[name][index] = Pools.of(losses, rate, resolution.loss_step / _CITY_POOL_REFINEMENT)
        beyond = (rate * city[0].mean[:, 0])[_outside_model_data(events)]
        extrapolated[events.source.model.name] += float(beyond.sum() * buildings.value.sum())
        if level.portfolios:
            batches = event_losses(
                events, table, level.portfolios, level.nodes, settings.correlation, step.part(0.2, 1)
            )
            pools = [[Pools.of(losses, rate, resolution.loss_step) for losses in batch] for batch in batches]
            for name, parts in zip(curved, zip(*pools)):
                portfolio_pools[name] = Pools.merged([portfolio_pools[name], *parts])
    outcome_rates = np.array([finest.read(ratios, model.kind) for ratios in annual])
    return Losses(outcome_rates, by_source, source_pools, portfolio_pools, dict(extrapolated))


def _levels(
    model: Model, tolls: Sequence[Toll], partitions: Sequence[Labels], finest: Grid, spacings: set[float]
) -> dict[float, _Level]:
    def portfolios(of: Sequence[Labels]) -> Portfolios:
        return Portfolios.of(of, model.kind, len(model.kinds), tolls, finest)

    city = portfolios([Labels(np.zeros_like(model.kind), ("city",))])
    parts = portfolios(partitions) if partitions else None
    levels = {}
    for spacing in spacings:
        grid = Grid.under(finest.xy, spacing)
        levels[spacing] = _Level(
            grid,
            model.sites.plane.lift(grid.xy),
            city.coarsened(grid).stands(),
            parts.coarsened(grid).stands() if parts else None,
        )
    return levels


def _outside_model_data(events: SourceEvents) -> Mask:
    model = events.source.model
    least, greatest = model.magnitude_range
    odd_size = (events.magnitude < least - _MAGNITUDE_MARGIN) | (events.magnitude > greatest + _MAGNITUDE_MARGIN)
    return odd_size | (events.nearest_site_km > _DISTANCE_MARGIN * model.greatest_distance_km)[:, None]
