"""Annual figures, exceedance curves and probable maxima of the city and of its parts."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain, islice
from typing import Any

import numpy as np

from ..base.arrays import Columns, Floats, Ints, batches
from ..base.messages import Message
from ..base.progress import Progress
from ..base.workers import Workers
from ..exposure.groups import FIELD_PREFIX
from ..hazard.given.published import RateBands
from ..inputs.cells import Labels
from ..model.loss_types import DEADLY, LOSS
from ..model.risk_model import Model
from ..settings.resolution import ACCURACIES, Resolution
from .city_figures import alternatives, insurance_layer, premiums, whole_year
from .engine import Losses, compute_losses, event_set
from .loss_curve import CURVE_RATIOS, PEOPLE_RATIOS, curve_and_pml
from .numerical_error import city_figures, numerical_error
from .plan import plan_of
from .pooling import Pools
from .scenario import damage_columns, damage_counts, pager_estimate

UNNAMED = {"unit": Message("(outside the districts)"), "zone": Message("(reference rock)"), "field": "(empty)"}
_EXTRAPOLATED_SHARE_TO_WARN = 0.1
_CURVES_PER_TASK = 32


@dataclass(frozen=True)
class Curves:
    """One loss type's exceedance curve for each portfolio."""

    exposed: Floats
    ratios: Floats  # of what is exposed
    rate: Floats  # by portfolio and ratio
    maximum: Floats  # probable, by portfolio and return period
    sd: Floats  # of the amount in a scenario, by portfolio

    @property
    def amount(self) -> Floats:
        return np.outer(self.exposed, self.ratios)


@dataclass(frozen=True)
class Breakdown:
    """One row per portfolio. Annual figures and curves are by the name of the loss type."""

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
_Rows = tuple[Breakdown, Mapping[str, Sequence[_Events]]]  # still without curves, and each loss type's events by row


@dataclass(frozen=True)
class Risk:
    annual: dict[str, Floats]  # each loss type, by part
    deadly_rate: Floats
    city: Breakdown
    by: dict[str, Breakdown]  # "class", "source", and where the study has them, "zone" and "unit"
    further: dict[str, Breakdown]  # by other layers of districts, and by fields
    numerical_error: dict[str, float]
    warnings: list[str]
    summary: dict[str, Any] = field(default_factory=dict)  # further figures of the city
    tables: dict[str, Columns] = field(default_factory=dict)  # or further columns, of those that every run has
    by_building: Columns = field(default_factory=dict)  # further columns


def assess(model: Model, workers: Workers, progress: Progress) -> Risk:
    resolution = Resolution().scaled(ACCURACIES[model.settings.accuracy])
    # A pass sums by one set of districts, so each further one takes another.
    passes = 1 + len(model.further_groups)
    whole, progress = progress, progress.part(0, 1 / passes)
    given = {"zone": model.grounds.zones, "unit": model.units}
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

    found = np.append(city.annual["aal"], city.curves["aal"].maximum if city.curves else [])
    step = progress.part(0.9, 1, "Estimating the numerical error")
    error = numerical_error(model, plan.coarse_job, events, found, workers, step)
    warnings = _warnings(model, losses, city.annual["aal"][0])
    if isinstance(model.hazard.given, RateBands):
        longer = city_figures(model, plan.coarse_job, [model.hazard.given.extended()], workers, step.part(1, 1))[0]
        warnings += _truncation_warning(model, found[0], longer)
    by = {key: by[key] for key in ("unit", "class", "zone", "source") if key in by}
    further = {}
    for index, (key, labels) in enumerate(model.further_groups.items(), 1):
        step = whole.part(index / passes, (index + 1) / passes, "Summing by other groups")
        labels = _of_parts(model, labels, "field" if key.startswith(FIELD_PREFIX) else "unit")
        plan = plan_of(model, [], labels, events, resolution, workers, step.part(0, 0.1))
        own = _rows(model, {key: labels}, compute_losses(plan, events, workers, step.part(0.1, 0.8)), annual)[key]
        (further[key],) = _with_curves([own], model, workers, step.part(0.8, 1))
    risk = Risk(annual, losses.outcome_rates[DEADLY], city, by, further, error, warnings)
    return _with_further_figures(risk, model, losses, plan.job.responses[0].square_of(LOSS))


def _with_further_figures(risk: Risk, model: Model, losses: Losses, square: int) -> Risk:
    summary, tables, by_part, by_building, curves = {}, {}, dict[str, Floats](), {}, risk.city.curves
    if model.is_scenario:
        by_building = damage_columns(model, losses.outcome_rates[LOSS], losses.outcome_rates[square])
        summary, by_part = (
            {"scenario": dict(model.hazard.about), **pager_estimate(model)},
            damage_counts(model, by_building),
        )
    elif curves:
        loss = curves["aal"]
        summary, tables["loss_curve"] = whole_year(
            model, loss.ratios, loss.rate[0], risk.city.annual["aal"][0], loss.maximum[0].tolist()
        )
        fractiles, branches = alternatives(model, losses)
        summary, tables = {**summary, **fractiles}, {**tables, **({"branches": branches} if branches else {})}
    if "aal_net" in curves:
        summary.update(insurance_layer(model, losses, curves["aal_net"].maximum[0].tolist()))
    if model.insurance and not model.is_scenario:
        subsidy, by_part = premiums(model, risk.annual["aal_net"])
        summary.update(subsidy)

    def with_sums(rows: Breakdown) -> Breakdown:
        return (
            rows
            if rows.codes is None
            else replace(rows, annual={**rows.annual, **{name: rows.total(one) for name, one in by_part.items()}})
        )

    by, further = ({key: with_sums(rows) for key, rows in group.items()} for group in (risk.by, risk.further))
    annual = risk.annual if model.is_scenario else {**risk.annual, **by_part}
    return Risk(
        annual,
        risk.deadly_rate,
        with_sums(risk.city),
        by,
        further,
        risk.numerical_error,
        risk.warnings,
        summary,
        tables,
        by_building,
    )


def _of_parts(model: Model, labels: Labels, key: str) -> Labels:
    """From the buildings' labels, with a name for those that have none."""
    labels = model.parts.labelled(labels)
    if (labels.codes >= 0).all():
        return labels
    return Labels(labels.codes % (len(labels.names) + 1), (*labels.names, UNNAMED[key]))


def _annual(model: Model, losses: Losses) -> dict[str, Floats]:
    return {
        name: loss_type.at_risk * losses.outcome_rates[loss_type.outcome]
        for name, loss_type in model.loss_types.items()
    }


def _summed(labels: Labels, annual: Mapping[str, Floats]) -> Breakdown:
    rows = Breakdown(labels.names, labels.codes, {}, {})
    return replace(rows, annual={name: rows.total(amounts) for name, amounts in annual.items()})


def _with_curves(parts: Collection[_Rows], model: Model, workers: Workers, progress: Progress) -> list[Breakdown]:
    every = [(_ratios(name), one) for _, events in parts for name, portfolios in events.items() for one in portfolios]
    size = min(_CURVES_PER_TASK, len(every) // (4 * workers.count))
    tasks = [every[batch] for batch in batches(len(every), size)]
    solved = chain.from_iterable(workers.map(_solve, model.return_periods, tasks, progress))
    breakdowns = []
    for breakdown, events in parts:
        curves = {}
        for name in events:
            rates, maxima = map(np.array, zip(*islice(solved, len(breakdown.names))))
            exposed = breakdown.total(np.asarray(model.loss_types[name].exposed))
            sd = np.sqrt(
                [
                    max(float(rate @ (variance + mean**2) - (rate @ mean) ** 2), 0)
                    for rate, mean, variance in events[name]
                ]
            )
            curves[name] = Curves(exposed, _ratios(name), rates, maxima * exposed[:, None], sd * exposed)
        breakdowns.append(replace(breakdown, curves=curves))
    return breakdowns


def _ratios(loss_type: str) -> Floats:
    return CURVE_RATIOS if loss_type.startswith("aal") else PEOPLE_RATIOS


def _solve(return_periods: Sequence[float], curves: Sequence[tuple[Floats, _Events]]) -> list[tuple[Floats, Floats]]:
    return [curve_and_pml(*events, return_periods, ratios) for ratios, events in curves]


def _rows(
    model: Model, partitions: Mapping[str, Labels], losses: Losses, annual: Mapping[str, Floats]
) -> dict[str, _Rows]:
    everything = Labels(np.zeros_like(model.kind), (model.settings.name,))
    events = {name: [Pools.merged(pools).events(0)] for name, pools in losses.subsource_pools.items()}
    rows: dict[str, _Rows] = {"city": (_summed(everything, annual), events)}
    first = 1
    for key, labels in partitions.items():
        own = range(first, first + len(labels.names))
        events = {name: [pools.events(row) for row in own] for name, pools in losses.part_pools.items()}
        rows[key], first = (_summed(labels, annual), events), own.stop
    if not model.hazard.given:
        names, row = (
            model.hazard.sources.names,
            np.array([subsource.row for subsource in model.hazard.sources.subsources]),
        )
        subsources = Labels(row, tuple(names)).rows()
        by_source = {
            name: np.bincount(row, amounts, len(names)).astype(float) for name, amounts in losses.by_subsource.items()
        }
        events = {
            name: [Pools.merged([pools[one] for one in own]).events(0) for own in subsources]
            for name, pools in losses.subsource_pools.items()
        }
        rows["source"] = (Breakdown(tuple(names), None, by_source, {}), events)
    return rows


def _warnings(model: Model, losses: Losses, aal: float) -> list[str]:
    if not aal:
        return [Message("No earthquake causes any loss. Check the sources' rates, and that the curves are in g.")]
    subsources = (
        [one.source for one in [model.hazard.given] if one and one.source]
        if model.hazard.given
        else model.hazard.sources.subsources
    )
    warnings = []
    for used in dict.fromkeys(subsource.model for subsource in subsources):
        share = (
            sum(amount for subsource, amount in zip(subsources, losses.extrapolated_aal) if subsource.model is used)
            / aal
        )
        least, greatest = used.magnitude_range
        data = Message(
            "{used} (magnitude {least:g} to {greatest:g}, up to {greatest_distance_km:g} km)",
            used=used.name,
            least=least,
            greatest=greatest,
            greatest_distance_km=used.greatest_distance_km,
        )
        if share > _EXTRAPOLATED_SHARE_TO_WARN:
            warnings.append(
                f"{share:.0%} of the {'loss' if model.is_scenario else 'AAL'} comes from earthquakes well outside the "
                f"data behind {data}. The model is extrapolated there."
            )
    return warnings


def _truncation_warning(model: Model, aal: float, longer: float) -> list[str]:
    if not aal or longer < 1.02 * aal:
        return []
    return [
        Message(
            "{hazard}: shaking weaker than it gives is left out, and stronger shaking is held at its greatest. "
            "Were its curves to go on straight, the AAL would be {longer:.0%} higher. Give a wider range.",
            hazard=model.hazard.name,
            longer=longer / aal - 1,
        )
    ]
