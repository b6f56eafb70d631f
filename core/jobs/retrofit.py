"""Replacing classes at a cost: what it avoids, whether it pays, and which buildings or districts to treat first."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base import Findings, InputError, Message, Progress, suggestion
from ..base.arrays import Array, Columns, Floats, Ints, Mask, finite_or_none, object_array, ratio
from ..base.workers import Workers, on_threads
from ..exposure.areas import containing_area
from ..exposure.parts import Rebuilding
from ..inputs import ID, Field, Fields, Labels, Role
from ..inputs.schema import BUILDINGS, UNITS
from ..model.risk_model import Model, build_model
from ..risk.metrics import assess
from ..settings.options import Options, Section, years_text
from ..study.running import Loaded
from .calculation import STUDY, Calculation, JobInputs, JobResult

_CLASSES = (Field("class", "Class"), Field("to", "Becomes"))
_COSTS = (Field("cost_m2", "Cost per m²", False), Field("cost_share", "or as a share of the value", False))
RETROFITS = Role("", "retrofits", "Retrofits", _CLASSES + _COSTS, required=True, synonyms="retrofit refuerzo")
_IDS = (replace(ID, required=True),)
SELECTION = Role("", "selection", "Only these buildings", _IDS, geometry=("polygons", "points"), layer_or_table=True)
AREA = Role("", "area", "Only within", (replace(ID, label=Message("Name")),), geometry=("polygons",))
# What the ranking can save, and its annual figure.
MEASURES: dict[str, str] = {
    Message.in_context("choice", "money"): "aal",
    Message.in_context("choice", "life-years"): "yll",
    Message.in_context("choice", "lives"): "aad",
}
_TREATED = (Message.in_context("choice", "buildings"), Message.in_context("choice", "districts"))
_ANNUAL = ("aal", "aad", "aai", "yll", "aalp")
_CURVE_POINTS = 200
_SECTION = Section("retrofit")


@dataclass(frozen=True)
class RetrofitOptions(Options):
    """The budget, how to rank what it can buy, and how to count the benefits."""

    budget: float | None = _SECTION.real(None, (0, 1e18), "Budget", "Unset, every building that can be is treated.")
    rank_by: str = _SECTION.choice("money", tuple(MEASURES), "Rank by", "What to save most of, for each unit spent.")
    treat: str = _SECTION.choice("buildings", _TREATED, "Treat", "Single buildings, or whole districts.")
    years: float = _SECTION.real(50, (1, 500), "Years of service", "Over which the benefits count.")
    discount_rate: float = _SECTION.real(0.03, (0, 0.5), "Discount rate", "Per year, for money.")
    count_production: bool = _SECTION.switch("Count lost production", "Adds the AALP avoided to the benefit.")

    @property
    def annuity(self) -> float:
        """The present value of 1 paid at the end of each year of service."""
        rate = self.discount_rate
        return (1 - (1 + rate) ** -self.years) / rate if rate else self.years


@dataclass(frozen=True)
class _State:
    """The risk before or after some retrofits."""

    annual: Columns  # (buildings,), for each of _ANNUAL that the study has
    pml: Floats  # (return periods,): the city's, in money
    warnings: list[str]


def _build(inputs: JobInputs, progress: Progress) -> JobResult:
    loaded, options, findings = inputs.loaded(progress.part(0, 0.1)), inputs.options, inputs.findings
    model, measure = loaded.model, MEASURES[options.rank_by]
    replacements, cost, eligible = _plan(inputs.tables[RETROFITS], model)
    eligible &= _selected(inputs.tables, loaded, progress.part(0.1, 0.1))
    _check(loaded, options, findings)
    inputs.stop_if_refused()
    if not eligible.any():
        findings.warning("No building is both selected and of a class that has a retrofit, so nothing changes.")

    def state(chosen: Mask, workers: Workers, step: Progress) -> _State:
        """Return the risk with the chosen buildings rebuilt. The model is checked anew, as it has other classes."""
        anew, rebuilding, layer = Findings(), Rebuilding(chosen, replacements), inputs.tables[RETROFITS].name
        tables = {role: fields.again(fields.table, anew) for role, fields in loaded.tables.items()}
        with anew.collecting():
            rebuilt = build_model(model.settings, tables, inputs.gis, anew, step.part(0, 0.1), rebuilding)
            return _state(loaded, rebuilt, workers, step.part(0.1, 1))
        raise InputError(*(Message("After the retrofits of {layer}: ", layer=layer) + fault for fault in anew.errors))

    cost = cost * eligible
    unit = model.units.codes if options.treat == "districts" and model.units else np.arange(len(cost))
    with on_threads() as workers:
        every = state(eligible, workers, progress.part(0.1, 0.4))
        before = _state(loaded, model, workers, progress.part(0.4, 0.7))
        avoided = {name: np.where(eligible, before.annual[name] - every.annual[name], 0) for name in before.annual}
        rank, treated = _ranked(unit, eligible, cost, avoided[measure], options.budget)
        after = before
        if treated.any():
            after = every if (treated == eligible).all() else state(treated, workers, progress.part(0.7, 1))
    findings.warnings += before.warnings
    worse = eligible & (avoided[measure] < -1e-4 * before.annual[measure])
    loaded.tables[BUILDINGS].warn(worse, "the retrofit raises the risk", "Check the curves of its two classes.")

    worth = options.annuity * (avoided["aal"] + (avoided["aalp"] if options.count_production else 0))
    amounts = {"cost": cost, **{f"{name}_avoided": amount for name, amount in avoided.items()}, "benefit": worth}
    status = object_array(["not eligible", "left for later", "treated"])[eligible.astype(int) + treated]
    buildings = {"id": model.buildings.ids, "class": model.buildings.classes.per_row(), "status": status, "rank": rank}
    tables = {
        "out": {**buildings, **_with_ratios(amounts)},
        "comparison": _comparison(before, after, model),
        "benefits": _benefit_curve(rank, amounts),
    }
    shapes = {"out": loaded.tables[BUILDINGS].table.shapes}
    if model.units and model.unit_ids is not None:
        tables["districts"] = _by_district(model.units, model.unit_ids, treated, rank, amounts)
        shapes["districts"] = loaded.tables[UNITS].table.shapes
    sums = _with_ratios({name: np.array([amount[treated].sum()]) for name, amount in amounts.items()})
    spent = {name: finite_or_none(column[0]) for name, column in sums.items()}
    totals: dict[str, Any] = {"buildings": int(treated.sum()), "eligible": int(eligible.sum()), **spent}
    totals.update(currency=model.settings.currency, settings=options.by_section()["retrofit"])
    return JobResult(tables, totals, {key: layer for key, layer in shapes.items() if layer}, loaded.paths)


def _plan(table: Fields, model: Model) -> tuple[dict[str, str], Floats, Mask]:
    """Return the new classes by the old ones' keys, and each building's cost and whether it has a class to replace."""
    parts, rows, new = model.parts, table.row_of_each("class"), table.labels("to").per_row()
    per_m2 = table.numbers("cost_m2", 0, remedy="Give the cost per m² of floor.", empty=np.nan, amount=True)
    share = table.numbers("cost_share", 0, 3, remedy="Give a share of the value, not a percentage.", empty=np.nan)
    by_area, by_value = ~table.empty("cost_m2"), ~table.empty("cost_share")
    table.refuse(by_area == by_value, "there is no cost, or there are two", "Give cost_m2 or cost_share.")
    if "floor_area" not in parts.amounts:
        table.refuse(by_area, "the cost is per m², but the buildings have no floor_area", "Give cost_share.")
    for (key, row), name in zip(rows.items(), table.labels("class").names):
        if key not in parts.classes.keys:
            outcome = Message("It is not used.") + suggestion(name, parts.classes.names)
            table.warn(np.array([row]), "no building has the class '{name}'", outcome, name=name)
    row_of_part = parts.classes.look_up(rows)
    prices = np.nan_to_num(np.append(np.column_stack([per_m2, share]), [[0, 0]], axis=0))[row_of_part]
    floor_area, value = parts.amounts.get("floor_area", 0), parts.amounts["value"]
    cost = parts.by_building(prices[:, 0] * floor_area + prices[:, 1] * value * ~parts.is_contents)
    return {key: new[row] for key, row in rows.items()}, cost, parts.by_building((row_of_part >= 0) * 1.0) > 0


def _selected(tables: Mapping[Role, Fields], loaded: Loaded, progress: Progress) -> Mask:
    """Return which buildings are within the area and the selection, where those are given."""
    buildings, fields = loaded.model.buildings, loaded.tables[BUILDINGS]
    chosen = np.ones(len(buildings.ids), dtype=bool)
    if AREA in tables:
        # Most buildings are meant to be outside, so that is no warning here.
        chosen &= containing_area(tables[AREA], buildings, fields.again(fields.table, Findings()), "", progress) >= 0
    if SELECTION in tables:
        asked, known = tables[SELECTION].labels("id"), Labels.of(buildings.ids)
        unknown = np.append(~np.isin(asked.keys, known.keys), False)[asked.codes]
        fault = Message("{layer} has no building with this id", layer=fields.name)
        tables[SELECTION].refuse(unknown, fault, "Correct it, or remove it.")
        chosen &= np.append(np.isin(known.keys, asked.keys), False)[known.codes]
    return chosen


def _check(loaded: Loaded, options: RetrofitOptions, findings: Findings) -> None:
    """Note an error for each thing that the options need and the study lacks."""
    if loaded.model.is_scenario:
        findings.error(
            "A retrofit is judged by its yearly benefit, which one earthquake cannot give. Remove the scenario."
        )
    if options.treat == "districts" and not loaded.model.units:
        findings.error("Districts are to be treated, but the study has none (risk.units). Give them.")
    if options.rank_by == "lives" and "aad" not in loaded.model.loss_types:
        findings.error("Ranking by lives needs casualty rates (vulnerability.casualties). Give them.")
    if (options.rank_by == "life-years" or options.count_production) and not loaded.society.lives:
        findings.error("Life-years and production need the population by age (life_years.population). Give it.")


def _state(loaded: Loaded, model: Model, workers: Workers, progress: Progress) -> _State:
    """Compute a model's risk for the city and each building, leaving the districts out."""
    risk, lives = assess(replace(model, districts={}, field_groups={}), workers, progress), loaded.society.lives
    by_part = {**risk.annual, **(lives.lost(risk.annual) if lives else {})}
    annual = {name: model.parts.by_building(by_part[name]) for name in _ANNUAL if name in by_part}
    return _State(annual, risk.city.curves["aal"].maximum[0] if risk.city.curves else np.zeros(0), risk.warnings)


def _ranked(unit: Ints, eligible: Mask, cost: Floats, benefit: Floats, budget: float | None) -> tuple[Floats, Mask]:
    """Return each building's rank and whether it is treated. All the arrays have shape (buildings,).

    A `unit` is what is treated as a whole, a building or a district, or -1 for none. Units are ranked by benefit for
    cost, and one too dear for what is left of the budget is passed over.
    """
    ranked, size = eligible & (unit >= 0), unit.max() + 1
    costs, benefits = (np.bincount(unit[ranked], amount[ranked], size) for amount in (cost, benefit))
    order = np.unique(unit[ranked])
    order = order[np.argsort(-benefits[order] / np.maximum(costs[order], 1e-9), kind="stable")]
    rank, funded, left = np.full(size + 1, np.nan), np.zeros(size + 1, dtype=bool), budget or 0.0
    rank[order] = np.arange(1, len(order) + 1)
    for row in order.tolist():
        funded[row] = budget is None or (benefits[row] > 0 and costs[row] <= left)
        left -= costs[row] * funded[row]
    return np.where(ranked, rank[unit], np.nan), eligible if budget is None else ranked & funded[unit]


def _with_ratios(amounts: Columns) -> Columns:
    """Return the amounts with their net present value and benefit-cost ratio."""
    return {**amounts, "npv": amounts["benefit"] - amounts["cost"], "bcr": ratio(amounts["benefit"], amounts["cost"])}


def _by_district(units: Labels, ids: Array, treated: Mask, rank: Floats, amounts: Columns) -> Columns:
    """Return the sums of what is treated in each district, and the rank of its first building."""
    inside, first = units.codes >= 0, np.full(len(ids), np.nan)
    np.fmin.at(first, units.codes[inside], rank[inside])
    codes = units.codes[inside & treated]
    sums = {name: np.bincount(codes, amounts[name][inside & treated], len(ids)).astype(float) for name in amounts}
    return {"id": ids, "treated": np.bincount(codes, minlength=len(ids)), "rank": first, **_with_ratios(sums)}


def _comparison(before: _State, after: _State, model: Model) -> Columns:
    """Return a table of the city's annual figures and PMLs, before and after."""
    periods = model.settings.return_periods[: len(before.pml)]
    names = object_array([*before.annual, *(f"pml_{years_text(years)}" for years in periods)])
    old, new = (np.append([loss.sum() for loss in state.annual.values()], state.pml) for state in (before, after))
    return {"figure": names, "before": old, "after": new, "avoided": old - new, "avoided_share": ratio(old - new, old)}


def _benefit_curve(rank: Floats, amounts: Columns) -> Columns:
    """Return what each budget buys, as running sums down the ranking, thinned to at most about 200 points."""
    ranked = np.flatnonzero(np.isfinite(rank))
    sums: Columns = {
        name: np.cumsum(np.bincount(rank[ranked].astype(int), amount[ranked], 1), dtype=float)
        for name, amount in {**amounts, "buildings": np.ones(len(rank))}.items()
    }
    last = len(sums["cost"]) - 1
    if last <= _CURVE_POINTS:
        return sums
    kept = np.unique(np.round(last * np.linspace(0, 1, _CURVE_POINTS) ** 2).astype(int))
    return {name: column[kept] for name, column in sums.items()}


RETROFIT = Calculation((RETROFITS, SELECTION, AREA), _build, RetrofitOptions, (STUDY,))
