"""Replacing classes at a cost: what it avoids, whether it pays, and which buildings or districts to treat first."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..base.arrays import Columns, Floats, Ints, Mask, finite_or_none, object_array, ratio
from ..base.messages import Message
from ..base.problems import Findings, InputError, suggestion
from ..base.progress import Progress
from ..base.workers import Workers, on_threads
from ..exposure.areas import containing_area
from ..exposure.parts import Rebuilding
from ..inputs.cells import Labels
from ..inputs.fields import Fields
from ..inputs.schema import BUILDINGS, ID, UNITS, Field, Role
from ..model.risk_model import Model, build_model
from ..risk.metrics import assess
from ..settings.options import Form, Options, option, years_text
from ..study.running import Loaded
from .calculation import STUDY, Calculation, JobInputs, JobResult

RETROFITS = Role(
    "",
    "retrofits",
    "Retrofits",
    (
        Field("class", "Class"),
        Field("to", "Becomes"),
        Field("cost_m2", "Cost per m²", False),
        Field("cost_share", "or as a share of the value", False),
    ),
    required=True,
    synonyms="retrofit refuerzo",
)
SELECTION = Role(
    "",
    "selection",
    "Only these buildings",
    (replace(ID, required=True),),
    geometry=("polygons", "points"),
    layer_or_table=True,
)
AREA = Role("", "area", "Only within", (replace(ID, label="Name"),), geometry=("polygons",))
MEASURES = {"money": "aal", "life-years": "yll", "lives": "aad"}
_ANNUAL = ("aal", "aad", "aai", "yll", "aalp")
_CURVE_POINTS = 200


@dataclass(frozen=True)
class RetrofitOptions(Options):
    budget: float | None = option(
        Form.NUMBER, "retrofit", None, "Budget", "Unset, every building that can be is treated.", 0, 1e18
    )
    rank_by: str = option(
        Form.CHOICE, "retrofit", "money", "Rank by", "What to save most of, for each unit spent.", *MEASURES
    )
    treat: str = option(
        Form.CHOICE, "retrofit", "buildings", "Treat", "Single buildings, or whole districts.", "buildings", "districts"
    )
    years: float = option(Form.NUMBER, "retrofit", 50, "Years of service", "Over which the benefits count.", 1, 500)
    discount_rate: float = option(Form.NUMBER, "retrofit", 0.03, "Discount rate", "Per year, for money.", 0, 0.5)
    count_production: bool = option(
        Form.SWITCH, "retrofit", False, "Count lost production", "Adds the AALP avoided to the benefit."
    )

    @property
    def annuity(self) -> float:
        """What a yearly amount of 1, at each year's end, is worth today."""
        rate = self.discount_rate
        return (1 - (1 + rate) ** -self.years) / rate if rate else self.years


@dataclass(frozen=True)
class _State:
    annual: dict[str, Floats]  # by building
    pml: Floats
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
        own = Findings()
        tables = {role: fields.again(fields.table, own) for role, fields in loaded.tables.items()}
        with own.collecting():
            return _state(
                loaded,
                build_model(
                    model.settings, tables, inputs.gis, own, step.part(0, 0.1), Rebuilding(chosen, replacements)
                ),
                workers,
                step.part(0.1, 1),
            )
        raise InputError(
            *(
                Message("After the retrofits of {layer}: {value}", layer=inputs.tables[RETROFITS].table.name, value=one)
                for one in own.errors
            )
        )

    cost, unit = (
        cost * eligible,
        model.units.codes if options.treat == "districts" and model.units else np.arange(len(cost)),
    )
    with on_threads() as workers:
        every = state(eligible, workers, progress.part(0.1, 0.4))
        before = _state(loaded, model, workers, progress.part(0.4, 0.7))
        avoided = {name: np.where(eligible, before.annual[name] - every.annual[name], 0) for name in before.annual}
        rank, treated = _ranked(unit, eligible, cost, avoided[measure], options.budget)
        after = (
            before
            if not treated.any()
            else every
            if (treated == eligible).all()
            else state(treated, workers, progress.part(0.7, 1))
        )
    findings.warnings += before.warnings
    worse = eligible & (avoided[measure] < -1e-4 * before.annual[measure])
    loaded.tables[BUILDINGS].warn(worse, "the retrofit raises the risk", "Check the curves of its two classes.")

    worth = options.annuity * (avoided["aal"] + (avoided["aalp"] if options.count_production else 0))
    amounts = {"cost": cost, **{f"{name}_avoided": one for name, one in avoided.items()}, "benefit": worth}
    status = object_array([Message("not eligible"), Message("left for later"), "treated"])[
        eligible.astype(int) + treated
    ]
    buildings = {
        "id": model.buildings.ids,
        "class": model.buildings.classes.per_row(),
        "status": status,
        "rank": rank,
        **_with_ratios(amounts),
    }
    tables = {
        "out": buildings,
        "comparison": _comparison(before, after, model),
        "benefits": _benefit_curve(rank, amounts),
    }
    shapes = {"out": loaded.tables[BUILDINGS].table.shapes}
    if model.units and model.unit_ids is not None:
        tables["districts"], shapes["districts"] = (
            _by_district(model.units, model.unit_ids, treated, rank, amounts),
            loaded.tables[UNITS].table.shapes,
        )
    spent = {
        name: finite_or_none(one[0])
        for name, one in _with_ratios({name: np.array([one[treated].sum()]) for name, one in amounts.items()}).items()
    }
    totals: dict[str, Any] = {"buildings": int(treated.sum()), "eligible": int(eligible.sum()), **spent}
    totals.update({"currency": model.settings.currency, "settings": options.by_section()["retrofit"]})
    return JobResult(tables, totals, {key: one for key, one in shapes.items() if one}, loaded.paths)


def _plan(table: Fields, model: Model) -> tuple[dict[str, str], Floats, Mask]:
    """The new classes, and for each building the cost and whether it has a class to replace."""
    parts, rows, new = model.parts, table.row_of_each("class"), table.labels("to").per_row()
    per_m2 = table.numbers("cost_m2", 0, remedy="Give the cost per m² of floor.", empty=np.nan, amount=True)
    share = table.numbers("cost_share", 0, 3, remedy="Give a share of the value, not a percentage.", empty=np.nan)
    table.refuse(
        table.empty("cost_m2") == table.empty("cost_share"),
        "there is no cost, or there are two",
        "Give cost_m2 or cost_share.",
    )
    if "floor_area" not in parts.amounts:
        table.refuse(
            ~table.empty("cost_m2"), "the cost is per m², but the buildings have no floor_area", "Give cost_share."
        )
    for (key, row), name in zip(rows.items(), table.labels("class").names):
        if key not in parts.classes.keys:
            table.warn(
                np.array([row]),
                "no building has the class '{name}'",
                "It is not used.{hint}",
                name=name,
                hint=suggestion(name, parts.classes.names),
            )
    row_of_part = np.array([rows.get(key, -1) for key in parts.classes.keys])[parts.classes.codes]
    prices = np.nan_to_num(np.append(np.column_stack([per_m2, share]), [[0, 0]], axis=0))[row_of_part]
    cost = (
        prices[:, 0] * parts.amounts.get("floor_area", 0) + prices[:, 1] * parts.amounts["value"] * ~parts.is_contents
    )
    return (
        {key: new[row] for key, row in rows.items()},
        parts.by_building(cost),
        parts.by_building((row_of_part >= 0) * 1.0) > 0,
    )


def _selected(tables: Mapping[Role, Fields], loaded: Loaded, progress: Progress) -> Mask:
    buildings, fields = loaded.model.buildings, loaded.tables[BUILDINGS]
    chosen = np.ones(len(buildings.ids), dtype=bool)
    if AREA in tables:
        # Most buildings are meant to be outside, so that is no warning here.
        chosen &= containing_area(tables[AREA], buildings, fields.again(fields.table, Findings()), "", progress) >= 0
    if SELECTION in tables:
        asked, own = tables[SELECTION].labels("id"), Labels.of(buildings.ids)
        unknown = np.append(~np.isin(asked.keys, own.keys), False)[asked.codes]
        tables[SELECTION].refuse(
            unknown, "{layer} has no building with this id", "Correct it, or remove it.", layer=fields.table.name
        )
        chosen &= np.append(np.isin(own.keys, asked.keys), False)[own.codes]
    return chosen


def _check(loaded: Loaded, options: RetrofitOptions, findings: Findings) -> None:
    needs = (
        (
            loaded.model.is_scenario,
            Message(
                "A retrofit is judged by its yearly benefit, which one earthquake cannot give. Remove the scenario."
            ),
        ),
        (
            options.treat == "districts" and not loaded.model.units,
            Message("Districts are to be treated, but the study has none (risk.units). Give them."),
        ),
        (
            options.rank_by == "lives" and "aad" not in loaded.model.loss_types,
            Message("Ranking by lives needs casualty rates (vulnerability.casualties). Give them."),
        ),
        (
            (options.rank_by == "life-years" or options.count_production) and not loaded.society.lives,
            Message("Life-years and production need the population by age (life_years.population). Give it."),
        ),
    )
    findings.errors += [message for unmet, message in needs if unmet]


def _state(loaded: Loaded, model: Model, workers: Workers, progress: Progress) -> _State:
    risk, lives = assess(replace(model, districts={}, field_groups={}), workers, progress), loaded.society.lives
    by_part = {**risk.annual, **(lives.lost(risk.annual["aad"], risk.annual.get("aai")) if lives else {})}
    annual = {name: model.parts.by_building(by_part[name]) for name in _ANNUAL if name in by_part}
    return _State(annual, risk.city.curves["aal"].maximum[0] if risk.city.curves else np.zeros(0), risk.warnings)


def _ranked(unit: Ints, eligible: Mask, cost: Floats, benefit: Floats, budget: float | None) -> tuple[Floats, Mask]:
    """By building: its unit's rank by benefit for cost, and whether it is treated. A unit too dear is passed over."""
    counted, size = eligible & (unit >= 0), unit.max() + 1
    costs, benefits, members = (
        np.bincount(unit[counted], one[counted], size) for one in (cost, benefit, np.ones(len(unit)))
    )
    order = np.flatnonzero(members)
    order = order[np.argsort(-benefits[order] / np.maximum(costs[order], 1e-9), kind="stable")]
    rank, funded, left = np.full(size + 1, np.nan), np.zeros(size + 1, dtype=bool), budget or 0.0
    rank[order] = np.arange(1, len(order) + 1)
    for one in order.tolist():
        funded[one] = budget is None or (benefits[one] > 0 and costs[one] <= left)
        left -= costs[one] * funded[one]
    return np.where(counted, rank[unit], np.nan), eligible if budget is None else counted & funded[unit]


def _with_ratios(amounts: Mapping[str, Floats]) -> Columns:
    return {**amounts, "npv": amounts["benefit"] - amounts["cost"], "bcr": ratio(amounts["benefit"], amounts["cost"])}


def _by_district(units: Labels, ids: Any, treated: Mask, rank: Floats, amounts: Mapping[str, Floats]) -> Columns:
    """What is treated in each, and the rank of its first building."""
    inside, first = units.codes >= 0, np.full(len(ids), np.nan)
    np.fmin.at(first, units.codes[inside], rank[inside])
    own = units.codes[inside & treated]
    sums = {name: np.bincount(own, one[inside & treated], len(ids)).astype(float) for name, one in amounts.items()}
    return {"id": ids, "treated": np.bincount(own, minlength=len(ids)), "rank": first, **_with_ratios(sums)}


def _comparison(before: _State, after: _State, model: Model) -> Columns:
    names = [
        *before.annual,
        *(f"pml_{years_text(years)}" for years in model.settings.return_periods[: len(before.pml)]),
    ]
    old, new = (np.append([one.sum() for one in state.annual.values()], state.pml) for state in (before, after))
    return {
        "figure": object_array(names),
        "before": old,
        "after": new,
        "avoided": old - new,
        "avoided_share": ratio(old - new, old),
    }


def _benefit_curve(rank: Floats, amounts: Mapping[str, Floats]) -> Columns:
    """What each budget buys, going down the ranking."""
    ranked = np.flatnonzero(np.isfinite(rank))
    sums = {
        name: np.cumsum(np.bincount(rank[ranked].astype(int), one[ranked], 1), dtype=float)
        for name, one in {**amounts, "buildings": np.ones(len(rank))}.items()
    }
    last = len(sums["cost"]) - 1
    kept = (
        np.unique(np.round(last * np.linspace(0, 1, _CURVE_POINTS) ** 2).astype(int))
        if last > _CURVE_POINTS
        else slice(None)
    )
    return {name: one[kept] for name, one in sums.items()}


RETROFIT = Calculation((RETROFITS, SELECTION, AREA), _build, RetrofitOptions, (STUDY,))
