"""Each index on its own: for a table of areas whose risk is already known."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Callable

import numpy as np

from ..base.arrays import Array, Columns, Floats, finite_or_none
from ..base.messages import Message
from ..base.problems import Findings, InputError, refusal
from ..base.progress import Progress
from ..formats.reading import Input, read_inputs
from ..impact import fiscal
from ..impact.descriptors import read_descriptors
from ..impact.life_years import read_lives, read_other_deaths
from ..impact.usri import Usri, read_values
from ..inputs import schema
from ..inputs.area_data import AreaData, Link, join
from ..inputs.cells import column_key, match_key
from ..inputs.fields import Fields
from ..inputs.schema import Role
from ..inputs.table import Gis, Table
from ..settings.impact import LifeYearOptions, TableFiscalOptions, UsriOptions
from ..settings.options import Options

_PML = re.compile(r"pm[lp][-_(]*(?:(?:tr|rp|t)[-_=]*)?(\d[\d_.,]*?)[-_]*(?:y|yrs?|years?|a[nñ]os)?\)?", re.ASCII)
_TOTAL_ROWS = ("total", "totals", "totales", "sum", "suma")


@dataclass(frozen=True)
class Answer:
    columns: Columns  # one row per area
    overall: dict[str, Any]
    drivers: Columns = field(default_factory=dict)


@dataclass(frozen=True)
class Index:
    """What the command, the Python function and the algorithm of one index are built from."""

    areas: Role
    joined: Role
    tables: tuple[Role, ...]
    options: type[Options]
    compute: Callable[[Array, AreaData, Mapping[Role, Fields], Any, Progress], Answer]
    required: tuple[Role, ...] = ()


@dataclass(frozen=True)
class AreaResults:
    table: Table
    ids: Array
    answer: Answer
    warnings: list[str]


def compute_index(
    index: Index, inputs: Mapping[Role, Input], options: Any, gis: Gis, progress: Progress
) -> AreaResults:
    """Raises one InputError with every problem."""
    findings = Findings()
    tables = read_inputs(inputs, gis, findings, progress.part(0, 0.3))
    if len(tables) < len(inputs):
        raise findings.refusal()
    _refuse_absent_renames(inputs, tables, findings)
    areas = tables[index.areas]
    ids, links, answer = areas.ids(), [Link.of_areas(areas)], None
    totals = np.array([match_key(str(name)) in _TOTAL_ROWS for name in ids])
    areas.warn(totals, "the row looks like a total", "It counts as one more area. If it is their sum, remove it.")
    with findings.collecting():
        if index.joined in tables:
            links.insert(0, join(areas, tables[index.joined], options.join_on, areas.used, progress.part(0.3, 0.5)))
        elif options.join_on:
            raise refusal(
                "There is no table to join on '{join_on}'. Give one, or unset that field.", join_on=options.join_on
            )
        answer = index.compute(ids, AreaData(links), tables, options, progress.part(0.5, 1, "Computing"))
    if findings.errors or answer is None:
        raise findings.refusal()
    return AreaResults(areas.table, ids, answer, findings.distinct_warnings())


def _refuse_absent_renames(inputs: Mapping[Role, Input], tables: Mapping[Role, Fields], findings: Findings) -> None:
    """A field that may be in either of two tables must still be in one."""
    asked = {columns[0] for given in inputs.values() for columns in given.fields.values() if len(columns) > 1}
    names = " or ".join(fields.table.name for role, fields in tables.items() if role.layer_or_table)
    findings.errors += [
        Message("{names}: has no field '{column}'. Correct its name.", names=names, column=column)
        for column in sorted(asked)
        if not any(fields.offers(column) for fields in tables.values())
    ]


def _stop_if_refused(data: AreaData) -> None:
    if data.findings.errors:
        raise InputError()


def _overall(amounts: Mapping[str, Floats]) -> dict[str, Floats]:
    return {name: values.sum(keepdims=True) for name, values in amounts.items()}


def _life_years(
    ids: Array, data: AreaData, tables: Mapping[Role, Fields], options: LifeYearOptions, progress: Progress
) -> Answer:
    deaths = data.numbers("aad", remedy="Give each area's average annual deaths.", total=True)
    injured = None
    if schema.DISABILITIES in tables:
        injured = data.numbers("aai", remedy="Give each area's average annual injured.", total=True)
    others = read_other_deaths(data, options)
    money = {name: fiscal.read_amount(data, name) for name in ("aal", "gfcf") if data.has(name)}
    lives = read_lives(data, tables, options)
    _stop_if_refused(data)
    lost = lives.lost(deaths, injured)
    if others is not None:
        lost.update(lives.lost_to_all_hazards(deaths + others))

    def against(amounts: Mapping[str, Floats]) -> Columns:
        return {name: one for name, one in fiscal.relative_measures(amounts).items() if name.startswith("aalp")}

    totals = {**_overall({"aad": deaths, **lost}), **against(_overall({**lost, **money}))}
    columns = {**lost, "life_expectancy_used": lives.life_expectancy, **fiscal.with_ranks(against({**lost, **money}))}
    return Answer(columns, {name: finite_or_none(total[0]) for name, total in totals.items()})


def _usri(
    ids: Array, data: AreaData, tables: Mapping[Role, Fields], options: UsriOptions, progress: Progress
) -> Answer:
    descriptors = read_descriptors(tables)
    values = read_values(descriptors, data)
    _stop_if_refused(data)
    usri = Usri.of(descriptors, ids, values, options, data.findings, progress)
    return Answer(usri.columns(), usri.summary(), usri.drivers())


def _fiscal(
    ids: Array, data: AreaData, tables: Mapping[Role, Fields], options: TableFiscalOptions, progress: Progress
) -> Answer:
    amounts = fiscal.read_finances(data)
    if set(amounts) & set(fiscal.FLOWS):
        amounts["aal"] = data.numbers("aal", remedy="Give each area's average annual loss.", total=True)
        if data.has("aalp"):
            amounts["aalp"] = fiscal.read_amount(data, "aalp")
    if "funds" in amounts:
        periods = _pml_columns(data)
        remedy = Message("Give each area's probable maximum loss in fields such as pml_50, pml_100 and pml_500.")
        for name, column in (periods or {"pml_500": "pml_500"}).items():
            amounts[name] = data.numbers(column, remedy=remedy, total=True)
    _stop_if_refused(data)
    measures = {**fiscal.deficit_indices(amounts, options.public_share), **fiscal.relative_measures(amounts)}
    # PMLs do not add up, so the areas together have no deficit index.
    totals = fiscal.relative_measures(_overall(amounts))
    return Answer(fiscal.with_ranks(measures), {name: finite_or_none(total[0]) for name, total in totals.items()})


def _pml_columns(data: AreaData) -> dict[str, str]:
    """By their plain names, such as pml_1000 for "PML 1,000 years"."""
    columns: dict[str, str] = {}
    for column in (column for column in data.columns if re.search("pm[lp]", column, re.IGNORECASE)):
        match = _PML.fullmatch(column_key(column))
        years = re.sub("[.,]", "_", re.sub(r"[_.,](?=\d{3}(?!\d))", "", match[1])) if match else ""
        if not years:
            data.findings.warning(
                "{data}: '{column}' is not used. Name each PML as in pml_500.", data=data.name, column=column
            )
        elif columns.setdefault(f"pml_{years}", column) != column:
            data.findings.warning(
                "{data}: '{column}' is not used, because '{column2}' is.",
                data=data.name,
                column=column,
                column2=columns[f"pml_{years}"],
            )
    return columns


LIFE_YEARS = Index(
    schema.AREAS_WITH_DEATHS, schema.POPULATION, (schema.LIFE_TABLE, schema.DISABILITIES), LifeYearOptions, _life_years
)
USRI = Index(
    schema.AREAS_WITH_DESCRIPTORS,
    schema.CONTEXT,
    (schema.DESCRIPTORS, schema.AHP_PHYSICAL, schema.AHP_AGGRAVATING),
    UsriOptions,
    _usri,
    required=(schema.DESCRIPTORS,),
)
FISCAL = Index(schema.AREAS_WITH_LOSSES, schema.FINANCES, (), TableFiscalOptions, _fiscal)
INDICES = {"life_years": LIFE_YEARS, "usri": USRI, "fiscal": FISCAL}
