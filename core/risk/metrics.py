"""Annual figures, exceedance curves and probable maxima of the city and of its parts."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, islice

import numpy as np

from ..arrays import Floats, Ints, batches
from ..exposure.groups import FIELD_PREFIX
from ..inputs.cells import Labels
from ..model import Model
from ..progress import Progress
from ..resolution import ACCURACIES, Resolution
from ..tolls import DEADLY
from ..workers import Workers
from .engine import Losses, compute_losses, event_set
from .job import plan_of
from .loss_curve import CURVE_RATIOS, PEOPLE_RATIOS, curve_and_pml
from .numerical_error import numerical_error
from .pooling import Pools

_UNNAMED = {"unit": "(outside the districts)", "zone": "(reference rock)", "field": "(empty)"}
_EXTRAPOLATED_SHARE_TO_WARN = 0.1
_CURVES_PER_TASK = 32


@dataclass(frozen=True)
class Curves:
    """One toll's exceedance curve for each portfolio."""

    exposed: Floats
    ratios: Floats  # of what is exposed
    rate: Floats  # by portfolio and ratio
    maximum: Floats  # probable, by portfolio and return period

    @property
    def amount(self) -> Floats:
        return np.outer(self.exposed, self.ratios)


@dataclass(frozen=True)
class Breakdown:
    """One row per portfolio. Annual figures and curves are by the name of the toll."""

    names: tuple[str, ...]
    codes: Ints | None  # each part's row; None where every row acts on the whole city, as sources do
    annual: dict[str, Floats]
    curves: dict[str, Curves]

    def total(self, amounts: Floats) -> Floats:
        """Of the parts' amounts, by row."""
        if self.codes is None:
            return np.full(len(self.names), amounts.sum())
        return np.bincount(self.codes, amounts, len(self.names)).astype(float)


_Events = tuple[Floats, Floats, Floats]  # the rate, mean and variance of one portfolio's pools
_Rows = tuple[Breakdown, Mapping[str, Sequence[_Events]]]  # still without curves, and each toll's events by row


@dataclass(frozen=True)
class Risk:
    annual: dict[str, Floats]  # each toll, by part
    deadly_rate: Floats
    city: Breakdown
    by: dict[str, Breakdown]  # "class", "source", and where the study has them, "zone" and "unit"
    further: dict[str, Breakdown]  # by other layers of districts, and by fields
    numerical_error: dict[str, float]
    warnings: list[str]


def assess(model: Model, workers: Workers, progress: Progress) -> Risk:
    resolution = Resolution().scaled(ACCURACIES[model.settings.accuracy])
    # A pass sums by one set of districts, so each further one takes another.
    passes = 1 + len(model.further_groups)
    whole, progress = progress, progress.part(0, 1 / passes)
    given = {"zone": model.zones, "unit": model.units}
    partitions = {"class": model.parts.classes}
    partitions.update({key: _of_parts(model, labels, key) for key, labels in given.items() if labels})
    groupings = [labels for key, labels in partitions.items() if key != "unit"]
    events = event_set(model, resolution, workers, progress.part(0, 0.03, "Computing losses"))
    step = progress.part(0.03, 0.1, "Computing losses")
    plan = plan_of(model, groupings, partitions.get("unit"), events, resolution, workers, step)
    losses = compute_losses(plan, events, workers, progress.part(0.1, 0.7, "Computing losses"))
    annual = _annual(model, losses)

    rows = _rows(model, partitions, losses, annual)
    by = dict(zip(rows, _with_curves(rows.values(), model, workers, progress.part(0.7, 0.9, "Computing loss curves"))))
    city = by["city"]

    found = np.append(city.annual["aal"], city.curves["aal"].maximum)
    step = progress.part(0.9, 1, "Estimating the numerical error")
    error = numerical_error(model, plan.coarse_job, events, found, workers, step)
    warnings = _warnings(model, losses, city.annual["aal"][0])
    by = {key: by[key] for key in ("unit", "class", "zone", "source") if key in by}
    further = {}
    for index, (key, labels) in enumerate(model.further_groups.items(), 1):
        step = whole.part(index / passes, (index + 1) / passes, "Summing by other groups")
        labels = _of_parts(model, labels, "field" if key.startswith(FIELD_PREFIX) else "unit")
        plan = plan_of(model, [], labels, events, resolution, workers, step.part(0, 0.1))
        own = _rows(model, {key: labels}, compute_losses(plan, events, workers, step.part(0.1, 0.8)), annual)[key]
        (further[key],) = _with_curves([own], model, workers, step.part(0.8, 1))
    return Risk(annual, losses.outcome_rates[DEADLY], city, by, further, error, warnings)


def _of_parts(model: Model, labels: Labels, key: str) -> Labels:
    """From the buildings' labels, with a name for those that have none."""
    labels = model.parts.labelled(labels)
    if (labels.codes >= 0).all():
        return labels
    return Labels(labels.codes % (len(labels.names) + 1), (*labels.names, _UNNAMED[key]))


def _annual(model: Model, losses: Losses) -> dict[str, Floats]:
    return {name: toll.stake * losses.outcome_rates[toll.outcome] for name, toll in model.tolls.items()}


def _summed(labels: Labels, annual: Mapping[str, Floats]) -> Breakdown:
    rows = Breakdown(labels.names, labels.codes, {}, {})
    return replace(rows, annual={name: rows.total(amounts) for name, amounts in annual.items()})


def _with_curves(parts: Collection[_Rows], model: Model, workers: Workers, progress: Progress) -> list[Breakdown]:
    every = [(_ratios(name), one) for _, events in parts for name, portfolios in events.items() for one in portfolios]
    size = min(_CURVES_PER_TASK, len(every) // (4 * workers.count))
    tasks = [every[batch] for batch in batches(len(every), size)]
    solved = chain.from_iterable(workers.map(_solve, model.settings.return_periods, tasks, progress))
    breakdowns = []
    for breakdown, events in parts:
        curves = {}
        for name in events:
            rates, maxima = map(np.array, zip(*islice(solved, len(breakdown.names))))
            exposed = breakdown.total(np.asarray(model.tolls[name].exposed))
            curves[name] = Curves(exposed, _ratios(name), rates, maxima * exposed[:, None])
        breakdowns.append(replace(breakdown, curves=curves))
    return breakdowns


def _ratios(toll: str) -> Floats:
    return CURVE_RATIOS if toll == "aal" else PEOPLE_RATIOS


def _solve(return_periods: Sequence[float], curves: Sequence[tuple[Floats, _Events]]) -> list[tuple[Floats, Floats]]:
    return [curve_and_pml(*events, return_periods, ratios) for ratios, events in curves]


def _rows(
    model: Model, partitions: Mapping[str, Labels], losses: Losses, annual: Mapping[str, Floats]
) -> dict[str, _Rows]:
    everything = Labels(np.zeros_like(model.kind), (model.settings.name,))
    events = {name: [Pools.merged(pools).events(0)] for name, pools in losses.source_pools.items()}
    rows: dict[str, _Rows] = {"city": (_summed(everything, annual), events)}
    first = 1
    for key, labels in partitions.items():
        own = range(first, first + len(labels.names))
        events = {name: [pools.events(row) for row in own] for name, pools in losses.part_pools.items()}
        rows[key], first = (_summed(labels, annual), events), own.stop
    sources = Breakdown(tuple(source.id for source in model.sources), None, losses.by_source, {})
    rows["source"] = (sources, {name: [one.events(0) for one in pools] for name, pools in losses.source_pools.items()})
    return rows


def _warnings(model: Model, losses: Losses, aal: float) -> list[str]:
    if not aal:
        return ["No earthquake causes any loss. Check the sources' rates, and that the curves are in g."]
    warnings = []
    for name, amount in losses.extrapolated_aal.items():
        if amount > _EXTRAPOLATED_SHARE_TO_WARN * aal:
            used = next(source.model for source in model.sources if source.model.name == name)
            least, greatest = used.magnitude_range
            warnings.append(
                f"{amount / aal:.0%} of the AAL comes from earthquakes well outside the data behind {name} "
                f"(magnitude {least:g} to {greatest:g}, up to {used.greatest_distance_km:g} km). "
                "The model is extrapolated there."
            )
    return warnings
