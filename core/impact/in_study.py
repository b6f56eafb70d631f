"""The indices inside a run: their inputs are checked with the study's, and their results come from its risk."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..base import Findings, Message, Progress
from ..base.arrays import Columns, Mask, finite_or_none
from ..columns.lookup import maximum_name
from ..inputs import Fields, Labels, Role, match_key
from ..inputs.area_data import AreaData, Link, join
from ..inputs.schema import CONTEXT, DESCRIPTORS, DISABILITIES, FINANCES, POPULATION, UNITS
from ..model.risk_model import Model
from ..risk.columns import group_column_names, group_columns, with_result_names
from ..risk.metrics import Risk
from ..settings.impact import FUNDS, FiscalOptions
from ..settings.options import years_text
from ..settings.study import Settings
from . import fiscal
from .building_lives import BuildingLives, read_building_lives
from .descriptors import Descriptors, read_descriptors
from .usri import Usri, read_values


@dataclass
class Impact:
    """What the indices add to a run's results."""

    by_part: Columns = field(default_factory=dict)  # (parts,): annual figures, which add up
    by_district: Columns = field(default_factory=dict)
    summary: dict[str, Any] = field(default_factory=dict)
    drivers: Columns = field(default_factory=dict)  # of the USRi: a row for each district and descriptor


@dataclass
class Society:
    """A study's checked inputs about its people and their means."""

    districts: Fields | None = None
    lives: BuildingLives | None = None
    descriptors: Descriptors | None = None
    descriptor_fields: Columns = field(default_factory=dict)  # (districts,): those that are no result
    finances: Columns = field(default_factory=dict)  # (districts,), in money

    def impact(self, model: Model, risk: Risk, findings: Findings, progress: Progress) -> Impact:
        """Return the life-years, fiscal indices and USRi that follow from a run's risk, as far as there are inputs."""
        impact = Impact()
        if self.lives:
            impact.by_part = self.lives.lost(risk.annual)
            impact.summary, impact.by_district = self.lives.with_other_hazards(risk.annual["aad"])
        if not model.is_scenario:
            impact.summary.update(_city_finances(group_columns(model, risk.city, impact.by_part), model.settings))
        if model.unit_ids is None or self.districts is None:
            return impact
        every = group_columns(model, risk.by["unit"], impact.by_part)
        built = every["buildings"][: len(model.unit_ids)] > 0
        # A district without buildings is not a safe district, so it is left out of the rankings.
        results = {name: np.where(built, column[: len(built)], np.nan) for name, column in every.items()}
        amounts = {} if model.is_scenario else {**results, **self.finances}
        results.update(with_result_names(model, results))
        measures = fiscal.deficit_indices(amounts, model.settings.fiscal.public_share)
        impact.by_district.update(fiscal.with_ranks({**measures, **fiscal.relative_measures(amounts)}))
        if self.descriptors:
            given, names = self.descriptor_fields, self.descriptors.names
            values = {name: given[name] if name in given else results[match_key(name)] for name in names}
            _check_rates(self.districts, values, built)
            step = progress.part(0, 1, "Ranking the districts")
            usri = Usri.of(self.descriptors, model.unit_ids, values, model.settings.usri, findings, step)
            impact.by_district.update(usri.columns())
            impact.summary["usri"], impact.drivers = usri.summary(), usri.drivers()
        return impact


def read_society(
    settings: Settings, model: Model | None, tables: Mapping[Role, Fields], findings: Findings, progress: Progress
) -> Society:
    """Read and check the indices' inputs. Without a model, only what needs no districts is checked."""
    society = Society(tables.get(UNITS))
    _check_settings(settings, tables, findings)
    with findings.collecting():
        society.descriptors = read_descriptors(tables) if DESCRIPTORS in tables else None
    if model is None:
        return society
    if model.is_scenario and (FINANCES in tables or settings.fiscal != FiscalOptions()):
        findings.warning("The fiscal indices are about yearly and probable losses, so a scenario has none.")
    if model.is_scenario and settings.life_years.other_deaths:
        findings.error("life_years.other_deaths are per year, and cannot be added to one earthquake's. Remove them.")
    built = np.zeros(0, dtype=bool)
    if model.units:
        built = np.isin(np.arange(len(model.units.names)), model.units.codes)
        if not built.any() and {POPULATION, DESCRIPTORS, FINANCES} & set(tables):
            tables[UNITS].error("{layer}: holds no building. Check its CRS and its extent.")
            return society

    def link(role: Role, on: str) -> Link:
        return join(tables[UNITS], tables[role], on, built, progress.part(1, 1))

    if POPULATION in tables and "aad" in model.loss_types:
        with findings.collecting():
            whole_city = _is_for_the_whole_city(tables[POPULATION], model.units, settings.life_years.join_on)
            by_district = None if whole_city else link(POPULATION, settings.life_years.join_on)
            society.lives = read_building_lives(model, tables, by_district)
    if society.descriptors and model.units:
        with findings.collecting():
            joined = [link(CONTEXT, settings.usri.join_on)] if CONTEXT in tables else []
            further = ["yll", "yll_working", "aalp"] if POPULATION in tables else []
            results = group_column_names(model, further + (["yld", "daly"] if DISABILITIES in tables else []))
            data = AreaData([*joined, Link.of_areas(tables[UNITS], built)])
            society.descriptor_fields = read_values(society.descriptors, data, results)
    if FINANCES in tables and model.units:
        with findings.collecting():
            society.finances = fiscal.read_finances(AreaData([link(FINANCES, settings.fiscal.join_on)]))
    return society


def _check_settings(settings: Settings, tables: Mapping[Role, Fields], findings: Findings) -> None:
    """Warn of settings that have no effect without a table, and of funds that add up to 0."""
    for options, role in ((settings.life_years, POPULATION), (settings.usri, DESCRIPTORS)):
        keys = ", ".join(item.path for item in options.declared() if getattr(options, item.key) != item.default)
        if keys and role not in tables and not findings.errors:
            findings.warning(
                "Without the {noun} ({key}), {keys} has no effect.", noun=role.noun, key=role.path, keys=keys
            )
    for on, role in ((settings.usri.join_on, CONTEXT), (settings.fiscal.join_on, FINANCES)):
        if on and role not in tables and not findings.errors:
            findings.warning(
                "Without the {noun} ({key}), nothing joins on '{on}'.", noun=role.noun, key=role.path, on=on
            )
    if _city_amounts(settings.fiscal).get("funds") == 0:
        findings.warning("The city's funds add up to 0, so its deficit index has no bound, and is empty.")


def _is_for_the_whole_city(population: Fields, districts: Labels | None, on: str) -> bool:
    """Return whether the population is one row that is not one of the districts."""
    if population.size > 1:
        if districts is None:
            raise population.refusal(
                "{layer}: has {count:,} rows, but the study has no districts ({path}) to join them to. Give the "
                "districts, or one row for the whole city.",
                count=population.size,
                path=UNITS.path,
            )
        return False
    if districts is None:
        return True
    row_id = match_key(population.texts("id")[0]) if population.has("id") else None
    return not on and population.table.shapes is None and row_id not in districts.keys


def _check_rates(districts: Fields, values: Columns, built: Mask) -> None:
    """Warn of districts with buildings in which a descriptor is NaN, and refuse if no district has them all."""
    for name, column in values.items():
        fault = Message("'{name}' is a share of nothing, since there are no people or no value", name=name)
        districts.warn(built & np.isnan(column), fault, "They have no USRi.")
    if np.isnan(list(values.values())).any(axis=0).all():
        raise districts.refusal("{layer}: no district has every descriptor. Use totals in place of rates.")


def _city_amounts(options: FiscalOptions) -> dict[str, float]:
    """Return the yearly flows that the settings give, and the sum of their funds if they give any."""
    given = {name: amount for name in (*fiscal.FLOWS, *FUNDS) if (amount := getattr(options, name)) is not None}
    funds = [given.pop(name) for name in FUNDS if name in given]
    return {**given, "funds": sum(funds)} if funds else given


def _first_row(columns: Columns) -> dict[str, Any]:
    """Return each column's first number as JSON can hold it, with None for one that is not finite."""
    return {name: finite_or_none(column[0]) for name, column in columns.items()}


def _city_finances(city: Columns, settings: Settings) -> dict[str, Any]:
    """Return the summary's fiscal indices, from the city's one row of results and the amounts in the settings."""
    given = _city_amounts(settings.fiscal)
    amounts = {**city, **{name: np.array([float(amount)]) for name, amount in given.items()}}
    summary = _first_row(fiscal.relative_measures(amounts))
    if indices := fiscal.deficit_indices(amounts, settings.fiscal.public_share):
        ddi = {years_text(years): indices[maximum_name("ddi", years)] for years in settings.return_periods}
        summary.update(funds=given["funds"], ddi=_first_row(ddi))
    return summary
