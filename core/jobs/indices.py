"""Each index on its own: for a table of areas whose risk is already known."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Callable

import numpy as np

from ..base import OR, Message, Progress, join_texts, refusal
from ..base.arrays import Array, Columns, Floats, finite_or_none
from ..impact import fiscal
from ..impact.descriptors import read_descriptors
from ..impact.life_years import read_lives, read_other_deaths
from ..impact.usri import Usri, read_values
from ..inputs import Role, column_key, match_key, schema
from ..inputs.area_data import AreaData, Link, join
from ..settings.impact import LifeYearOptions, TableFiscalOptions, UsriOptions
from ..settings.options import Options
from .calculation import Calculation, JobInputs, JobResult, refuse_unknown_fields

_PML = re.compile(r"pm[lp][-_(]*(?:(?:tr|rp|t)[-_=]*)?(\d[\d_.,]*?)[-_]*(?:y|yrs?|years?|a[nñ]os)?\)?", re.ASCII)
_TOTAL_ROWS = ("total", "totals", "totales", "sum", "suma")


_Compute = Callable[[Array, AreaData, JobInputs, Progress], JobResult]


class Index(Calculation):
    """A calculation that adds columns to the areas of its first input, to which the second may be joined."""

    @classmethod
    def of(cls, compute: _Compute, options: type[Options], *roles: Role) -> Index:
        """Return the index that `compute` gives. Areas and descriptors are required."""
        return cls(
            roles, partial(_by_area, compute, roles[0], roles[1]), options, required=(roles[0], schema.DESCRIPTORS)
        )

    def renames(self, fields: Mapping[str, str]) -> dict[Role, dict[str, tuple[str, ...]]]:
        """Return the columns to try. Either of the two tables may have a field, and the other keep its default name."""
        refuse_unknown_fields(fields, {field.name for role in self.roles[:2] for field in role.fields})
        return {role: {name: (column, name) for name, column in fields.items()} for role in self.roles[:2]}


def _by_area(compute: _Compute, main: Role, joined: Role, inputs: JobInputs, progress: Progress) -> JobResult:
    _refuse_absent_renames(inputs)
    areas, join_on = inputs.tables[main], inputs.options.join_on
    ids, links = areas.ids(), [Link.of_areas(areas)]
    totals = np.array([match_key(str(name)) in _TOTAL_ROWS for name in ids])
    areas.warn(totals, "the row looks like a total", "It counts as one more area. If it is their sum, remove it.")
    if joined in inputs.tables:
        links.insert(0, join(areas, inputs.tables[joined], join_on, areas.used, progress.part(0.1, 0.4)))
    elif join_on:
        raise refusal("There is no table to join on '{field}'. Give one, or unset that field.", field=join_on)
    result = compute(ids, AreaData(links), inputs, progress.part(0.4, 1, "Computing"))
    result.tables["out"] = {"id": ids, **result.tables["out"]}
    return replace(result, shapes={"out": areas.table.shapes} if areas.table.shapes else {}, rows_from=areas.table.name)


def _refuse_absent_renames(inputs: JobInputs) -> None:
    """A field that may be in either of two tables must still be in one."""
    asked = {columns[0] for given in inputs.sources.values() for columns in given.fields.values() if len(columns) > 1}
    names = join_texts(OR, (fields.table.name for role, fields in inputs.tables.items() if role.layer_or_table))
    for column in sorted(asked):
        if not any(fields.offers(column) for fields in inputs.tables.values()):
            inputs.findings.error("{names}: has no field '{column}'. Correct its name.", names=names, column=column)


def _overall(amounts: Mapping[str, Floats]) -> dict[str, Floats]:
    return {name: values.sum(keepdims=True) for name, values in amounts.items()}


def _result(columns: Columns, totals: Columns) -> JobResult:
    return JobResult({"out": columns}, {name: finite_or_none(total[0]) for name, total in totals.items()})


def _life_years(ids: Array, data: AreaData, inputs: JobInputs, progress: Progress) -> JobResult:
    deaths = data.numbers("aad", remedy="Give each area's average annual deaths.", total=True)
    injured = None
    if schema.DISABILITIES in inputs.tables:
        injured = data.numbers("aai", remedy="Give each area's average annual injured.", total=True)
    others = read_other_deaths(data, inputs.options)
    money = {name: fiscal.read_amount(data, name) for name in ("aal", "gfcf") if data.has(name)}
    lives = read_lives(data, inputs.tables, inputs.options)
    inputs.stop_if_refused()
    lost = lives.lost(deaths, injured)
    if others is not None:
        lost.update(lives.lost_to_all_hazards(deaths + others))

    def against(amounts: Mapping[str, Floats]) -> Columns:
        return {name: ratio for name, ratio in fiscal.relative_measures(amounts).items() if name.startswith("aalp")}

    totals = {**_overall({"aad": deaths, **lost}), **against(_overall({**lost, **money}))}
    columns = {**lost, "life_expectancy_used": lives.life_expectancy, **fiscal.with_ranks(against({**lost, **money}))}
    return _result(columns, totals)


def _usri(ids: Array, data: AreaData, inputs: JobInputs, progress: Progress) -> JobResult:
    descriptors = read_descriptors(inputs.tables)
    values = read_values(descriptors, data)
    inputs.stop_if_refused()
    usri = Usri.of(descriptors, ids, values, inputs.options, data.findings, progress)
    return JobResult({"out": usri.columns(), "drivers": usri.drivers()}, usri.summary())


def _fiscal(ids: Array, data: AreaData, inputs: JobInputs, progress: Progress) -> JobResult:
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
    inputs.stop_if_refused()
    measures = {**fiscal.deficit_indices(amounts, inputs.options.public_share), **fiscal.relative_measures(amounts)}
    # PMLs do not add up, so the areas together have no deficit index.
    totals = fiscal.relative_measures(_overall(amounts))
    return _result(fiscal.with_ranks(measures), totals)


def _pml_columns(data: AreaData) -> dict[str, str]:
    """Return the columns of PMLs by their plain names, such as pml_1000 for "PML 1,000 years"."""
    columns: dict[str, str] = {}
    for column in (column for column in data.columns if re.search("pm[lp]", column, re.IGNORECASE)):
        match = _PML.fullmatch(column_key(column))
        years = re.sub("[.,]", "_", re.sub(r"[_.,](?=\d{3}(?!\d))", "", match[1])) if match else ""
        if not years:
            data.findings.warning(
                "{data}: '{column}' is not used. Name each PML as in pml_500.", data=data.name, column=column
            )
        elif (used := columns.setdefault(f"pml_{years}", column)) != column:
            data.findings.warning(
                "{data}: '{column}' is not used, because '{used}' is.", data=data.name, column=column, used=used
            )
    return columns


_LIVES = (schema.POPULATION, schema.LIFE_TABLE, schema.DISABILITIES)
_WEIGHTS = (schema.DESCRIPTORS, schema.AHP_PHYSICAL, schema.AHP_AGGRAVATING)
LIFE_YEARS = Index.of(_life_years, LifeYearOptions, schema.AREAS_WITH_DEATHS, *_LIVES)
USRI = Index.of(_usri, UsriOptions, schema.AREAS_WITH_DESCRIPTORS, schema.CONTEXT, *_WEIGHTS)
FISCAL = Index.of(_fiscal, TableFiscalOptions, schema.AREAS_WITH_LOSSES, schema.FINANCES)
