"""How often each level of shaking is exceeded at each site: the hazard integral.

Shaking from an area or points depends only on magnitude and distance. So a subsource's rate is first binned by its
distance from each site, and one matrix product then gives every period and level.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix

from ...base.arrays import Columns, Floats, Ints, batches, few_values, split_position
from ...base.geodesy import distances_km
from ...base.progress import Progress
from ...base.workers import Workers, stop_if_abandoned
from ...settings.resolution import ACCURACIES, Resolution
from ...settings.study import Settings
from ..events.distance_axis import DistanceAxis
from ..events.event_sets import events_of
from ..events.fault_events import FaultEvents, fault_events
from ..events.point_events import Sites, source_events
from ..site.ground import Grounds
from ..sources.faults import Fault
from ..sources.source_model import Sources, Subsource
from .disaggregation import Bins
from .exceedance import Thresholds

_FEW_SITES = 200
_CELLS, _PIECES_PER_BLOCK = 400_000, 256
_FAULT_RINGS_KM = (10, 25, 60, 150)


@dataclass(frozen=True)
class SiteJob:
    settings: Settings
    places: Floats
    grounds: Grounds
    periods: Sequence[float]
    levels_g: Floats

    @property
    def is_sharp(self) -> bool:
        """Whether too little scatter is left to smooth the curves, and the sites are few enough to make up for it."""
        return self.settings.truncation is not None and self.settings.truncation < 1 and len(self.places) <= _FEW_SITES

    @cached_property
    def resolution(self) -> Resolution:
        finer = 8 if self.is_sharp else 2 if len(self.places) <= _FEW_SITES else 1
        return Resolution().scaled(ACCURACIES[self.settings.accuracy] / finer)

    @cached_property
    def sites(self) -> Sites:
        return Sites(self.places)

    @cached_property
    def thresholds(self) -> dict[int, list[Thresholds]]:
        """By ground and period."""
        transfers = {index: self.grounds.kinds[index].transfer for index in np.unique(self.grounds.index).tolist()}
        return {
            index: [Thresholds.of(one, period, self.levels_g) for period in self.periods]
            for index, one in transfers.items()
        }

    def by_ground(self, rows: Ints) -> Iterator[tuple[Ints, float, list[Thresholds]]]:
        """The places within `rows` that share a ground, with its Vs30 and thresholds."""
        for index in np.unique(self.grounds.index[rows]).tolist():
            yield (
                np.flatnonzero(self.grounds.index[rows] == index),
                self.grounds.kinds[index].vs30,
                self.thresholds[index],
            )


def rates_by_choice(sources: Sources, job: SiteJob, workers: Workers, progress: Progress) -> Floats:
    """By each of the sources' choices, site, period and level. Their sum is the mean hazard."""
    choices = {choice: index for index, choice in enumerate(sources.choices)}
    total = np.zeros((len(choices), len(job.places), len(job.periods), len(job.levels_g)))
    for subsource, (rows, rates) in zip(
        sources.subsources, workers.map(_subsource_rates, job, sources.subsources, progress)
    ):
        total[choices[subsource.choice], rows] += rates
    return np.minimum.accumulate(np.maximum(total, 0), axis=-1)


def disaggregated(shared: tuple[Sources, SiteJob], item: tuple[int, Floats]) -> list[Columns]:
    """One site's shares of exceeding levels, which are by period. Gives the bins and shares of each, in that order."""
    (sources, job), (site, levels) = shared, item
    place, ground, limit = (
        job.places[site : site + 1],
        job.grounds.kinds[job.grounds.index[site]],
        job.settings.max_distance_km,
    )
    thresholds = [
        Thresholds.of(ground.transfer, period, np.maximum(own, 1e-6)) for period, own in zip(job.periods, levels)
    ]
    sites, parts = Sites(place), []
    for subsource in sources.subsources:
        events = events_of(subsource, sites, limit, Resolution())
        if not events.rate.size:
            continue
        if isinstance(events, FaultEvents):
            seen, rate = replace(events.seen_from(place), vs30=ground.vs30), events.rate[None]
        else:
            seen, rate = (
                subsource.earthquakes(events.magnitude, distances_km(events.epicentre, place), ground.vs30),
                events.rate,
            )
        rate = rate * ((seen.rjb if isinstance(events, FaultEvents) else seen.repi) <= limit)
        cut = subsource.truncation(job.settings.truncation)
        rates = [
            (rate[..., None] * one.chance(*subsource.model.predict(period, seen), cut)) @ one.weights
            for period, one in zip(job.periods, thresholds)
        ]
        about = [np.broadcast_to(one, rate.shape).ravel() for one in (subsource.row, seen.magnitude, seen.rrup)]
        parts.append(np.column_stack([*about, np.concatenate(rates, axis=-1).reshape(rate.size, -1)]))
    row, magnitude, distance, *rates = np.concatenate([np.zeros((0, 3 + levels.size)), *parts]).T
    bins = Bins.of(np.array(sources.names, dtype=object)[row.astype(int)], magnitude, distance)
    return [{**bins.columns, "share": bins.shares(one)} for one in rates]


def _subsource_rates(job: SiteJob, subsource: Subsource) -> tuple[Ints, Floats]:
    """The sites in its reach, and their rates."""
    if isinstance(subsource.shape, Fault):
        return _fault_rates(job, subsource, subsource.shape)
    limit, resolution = job.settings.max_distance_km, job.resolution
    events = source_events(subsource, job.sites, limit, resolution)
    axis = DistanceAxis.up_to(limit, subsource.near_field_km, resolution.distance_step)
    near = np.zeros((len(job.places), axis.size))  # the subsource's share at each distance from each site
    for block in events.blocks(_PIECES_PER_BLOCK):
        centre = block.epicentre.mean(axis=0, keepdims=True)
        gap = np.maximum(distances_km(job.places, centre)[:, 0] - distances_km(block.epicentre, centre).max(), 0)
        # Pieces that a site is too far from to tell apart are joined.
        power = np.where(
            gap <= limit, np.floor(np.log2(resolution.piece_ratio / 2 * np.hypot(gap, subsource.smooth_km))), np.nan
        )
        for one in np.unique(power[np.isfinite(power)]):
            rows, joined = np.flatnonzero(power == one), block.joined(2**one)[0]
            for batch in batches(len(rows), _CELLS // len(joined.share)):
                stop_if_abandoned()
                near[rows[batch]] += axis.shares(job.places[rows[batch]], joined.epicentre, joined.share)
    rows = np.flatnonzero(near.any(axis=1))
    rates, cut = (
        np.empty((len(rows), len(job.periods), len(job.levels_g))),
        subsource.truncation(job.settings.truncation),
    )
    used = np.flatnonzero(near.any(axis=0))
    for own, vs30, by_period in job.by_ground(rows):
        earthquakes, shares = (
            subsource.earthquakes(events.magnitude, axis.km[used, None], vs30),
            near[rows[own]][:, used],
        )
        for index, (period, thresholds) in enumerate(zip(job.periods, by_period)):
            stop_if_abandoned()
            by_distance = events.magnitude_rate @ thresholds.chance(*subsource.model.predict(period, earthquakes), cut)
            rates[own, index] = shares @ (by_distance @ thresholds.weights)
    return rows, rates


def _fault_rates(job: SiteJob, subsource: Subsource, fault: Fault) -> tuple[Ints, Floats]:
    """Farther rings of sites take fewer ruptures."""
    limit = job.settings.max_distance_km
    ends = np.array([[0, fault.stations[-1]]]), np.array([[0, fault.width_km]])
    rows = np.flatnonzero(
        fault.plane.reach_km(job.places)
        < limit + fault.stations[-1] + fault.width_km + fault.top_km / np.tan(np.radians(fault.dip))
    )
    gap = fault.seen_from(fault.plane.project(job.places[rows]), *ends, np.zeros(1), 0).rjb[:, 0]
    rows, ring = rows[gap <= limit], np.searchsorted(_FAULT_RINGS_KM, gap[gap <= limit])
    rates = np.zeros((len(rows), len(job.periods), len(job.levels_g)))
    for members in (np.flatnonzero(ring == one) for one in np.unique(ring)):
        sites = Sites(job.places[rows[members]])
        events = fault_events(subsource, fault, sites, limit, job.resolution)
        if job.is_sharp and (room := np.sqrt(_CELLS / 4 / max(len(events.rate), 1))) > 1.5:
            closer = replace(job.resolution, piece_ratio=job.resolution.piece_ratio / min(room, 16))
            events = fault_events(subsource, fault, sites, limit, closer)
        for own, vs30, by_period in job.by_ground(rows[members]) if len(events.rate) else ():
            for batch in batches(len(own), _CELLS // len(events.rate)):
                stop_if_abandoned()
                chosen = members[own[batch]]
                shaking = events.shaking(chosen, job.places[rows[chosen]], limit)
                for index, (period, thresholds) in enumerate(zip(job.periods, by_period)):
                    rates[chosen, index] = _binned(job, subsource, events.rate, *shaking(period, vs30), thresholds)
    return rows, rates


def _binned(
    job: SiteJob, subsource: Subsource, rate: Floats, ln_median: Floats, sigma: Floats, thresholds: Thresholds
) -> Floats:
    """By site and level, with the ruptures' rates first binned by their median and sigma."""
    site, rupture = np.nonzero(ln_median > np.log(1e-9))
    if not len(site):
        return np.zeros((len(ln_median), len(job.levels_g)))
    step, least = job.resolution.motion_step / 2, np.nanmin(ln_median[site, rupture])
    below, above = split_position((ln_median[site, rupture] - least) / step)
    (sigmas, choices), size = few_values(sigma[site, rupture]), int(below.max()) + 2
    cells = np.concatenate([index * size + below + side for index, _ in choices for side in (0, 1)])
    amounts = np.concatenate([rate[rupture] * share * side for _, share in choices for side in (1 - above, above)])
    used = np.bincount(cells) > 0
    of_sigma, of_median = np.divmod(np.flatnonzero(used), size)
    table = thresholds.chance(least + step * of_median, sigmas[of_sigma], subsource.truncation(job.settings.truncation))
    places = (np.tile(site, 2 * len(choices)), (np.cumsum(used) - 1)[cells])
    return csr_matrix((amounts, places), shape=(len(ln_median), len(table))) @ table @ thresholds.weights
