"""What a death or an injury costs in life-years and production (Salgado-Gálvez 2016, equations 5.1 and 5.5-5.8)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from ..base import AND, InputError, Message, join_texts
from ..base.arrays import Columns, Floats, Ints, Mask
from ..inputs import Fields, Role
from ..inputs.area_data import AreaData
from ..inputs.schema import DISABILITIES, LIFE_TABLE
from ..settings.impact import LIFE_EXPECTANCY_RANGE, LifeYearOptions
from ..settings.options import Limits
from .age_bands import FEMALE, MALE, Ages, read_ages
from .disability import read_disabilities
from .life_table import LifeTable, read_life_tables


@dataclass(frozen=True)
class Lives:
    """What one death or injury costs in each area. Each array has shape (areas,)."""

    # Per death: "yll" and "yll_working" in years, and "aalp" in money. With disabilities, "yld" per injured person.
    cost: Columns
    life_expectancy: Floats  # at birth, in years

    def lost(self, deaths: Floats, injured: Floats | None, area: Ints | slice = slice(None)) -> Columns:
        """Return the life-years and production that are lost to deaths and injuries, over the same time.

        `deaths` and `injured` have an item for each area, unless `area` says which area each item is in.
        """
        lost = {name: deaths * self.cost[name][area] for name in ("yll", "yll_working", "aalp")}
        if "yld" in self.cost and injured is not None:
            lost["yld"] = injured * self.cost["yld"][area]
            lost["daly"] = lost["yll"] + lost["yld"]
        return lost

    def lost_to_all_hazards(self, deaths: Floats) -> Columns:
        """Return the deaths from all hazards, and what is lost to them, under names that end in `_all`."""
        return {f"{name}_all": values for name, values in {"aad": deaths, **self.lost(deaths, None)}.items()}


def read_lives(data: AreaData, tables: Mapping[Role, Fields], options: LifeYearOptions) -> Lives:
    """Read each area's ages, life expectancy and GDP, and return what a death or an injury costs there."""
    disabilities = read_disabilities(tables[DISABILITIES]) if DISABILITIES in tables else None
    remedy = Message("Give the yearly GDP per person, for each area or as one setting for all.")
    gdp = _option_or_field(data, options, "gdp_per_capita", (0, np.inf), remedy)
    if (employed := _share(data, options, "employment_rate")) is not None:
        gdp = gdp * employed
    life_tables = None
    with data.findings.collecting():
        life_tables = read_life_tables(tables[LIFE_TABLE]) if LIFE_TABLE in tables else None
    _refuse_rival_sources(data, options, LIFE_TABLE in tables)
    ages = read_ages(data)
    if LIFE_TABLE not in tables:
        at_birth = _life_expectancy(data, ages, options)
        years_left, share, working = np.maximum(at_birth[:, None] - ages.age, 0), ages.share, ages.working
    elif life_tables:
        years_left, share, working, at_birth = _from_life_tables(data, ages, life_tables, options)
    else:
        raise InputError()
    lost = share * _discounted(years_left, options.discount_rate)
    cost = {"yll": lost.sum(axis=1), "yll_working": lost[:, working].sum(axis=1)}
    cost["aalp"] = cost["yll_working"] * gdp
    if disabilities:
        lasting = _discounted(disabilities.years, options.discount_rate)
        years = np.where(disabilities.lifelong, cost["yll"][:, None], lasting)
        cost["yld"] = years @ (disabilities.share * disabilities.weight)
    return Lives(cost, at_birth)


def read_other_deaths(data: AreaData, options: LifeYearOptions, total: bool = True) -> Floats | None:
    """Return each area's yearly deaths from the other hazards that the settings name, or None if they name none.

    They are expected values, so they simply add. With `total`, areas that share a row are refused.
    """
    named = {name.casefold(): name for name in options.other_deaths}
    for column in data.columns:
        if column.casefold().startswith("aad_") and column.casefold() not in {*named, "aad_all"}:
            data.findings.warning(
                "{data}: '{column}' is not counted. To add it, name it among the deaths from other hazards.",
                data=data.name,
                column=column,
            )
    remedy = Message("Give that hazard's average annual deaths, or 0.")
    hazards = [data.numbers(name, remedy=remedy, total=total) for name in named.values()]
    return np.sum(hazards, axis=0) if hazards else None


def _discounted(years: Floats, rate: float) -> Floats:
    """Return the present value of a run of years, (1 − e^−rt) / r."""
    return years * exprel(-rate * years)


def _option_or_field(data: AreaData, options: LifeYearOptions, name: str, limits: Limits, remedy: str) -> Floats:
    """Return a figure for each area: the setting of that name if it is given, or else the field."""
    if (given := getattr(options, name)) is None:
        return data.numbers(name, *limits, remedy=remedy)
    _warn_unused(data, name, Message("the setting of {given:g}", given=given))
    return np.full(len(data.needed), float(given))


def _share(data: AreaData, options: LifeYearOptions, name: str) -> Floats | None:
    """Return each area's share from the setting or the field of a name, or None if neither is given."""
    remedy = Message("Give a share of 1, for each area or as one setting for all.")
    given = getattr(options, name) is not None or data.has(name)
    return _option_or_field(data, options, name, (0, 1), remedy) if given else None


def _warn_unused(data: AreaData, name: str, rival: str) -> None:
    if data.has(name):
        data.findings.warning(
            "{data}: the field '{name}' is not used; {rival} takes its place.", data=data.name, name=name, rival=rival
        )


def _refuse_rival_sources(data: AreaData, options: LifeYearOptions, life_table: bool) -> None:
    """Note an error if the life expectancy is given in more than one way."""
    ways = {
        Message("as one number"): options.life_expectancy is not None,
        Message("as the areas' mean"): options.mean_life_expectancy,
        Message("as a life table"): life_table,
    }
    chosen = [way for way, given in ways.items() if given]
    if len(chosen) > 1:
        data.findings.error("The life expectancy is asked for {ways}. Choose one.", ways=join_texts(AND, chosen))


def _life_expectancy(data: AreaData, ages: Ages, options: LifeYearOptions) -> Floats:
    """Return each area's life expectancy at birth in years, or their mean by population if that is asked for."""
    remedy = Message("Give the years that a newborn can expect, for each area or as one setting for all.")
    by_area = _option_or_field(data, options, "life_expectancy", LIFE_EXPECTANCY_RANGE, remedy)
    if not options.mean_life_expectancy:
        return by_area
    people, link = ages.population, ages.link
    if data.has("population") or np.isnan(people[data.needed]).any():
        people = data.numbers("population", remedy="Give each area's population, to weight the mean life expectancy.")
        link = next((other for other in data.links if other.fields.has("population")), link)
    # Areas that share a row share its people.
    rows = link.rows[link.rows >= 0]
    weights = people[link.rows >= 0] / np.bincount(rows)[rows]
    if weights.sum() == 0:
        data.findings.error("{data}: the population is 0, so it cannot weight a mean. Correct it.", data=data.name)
        return by_area
    return np.full(len(by_area), weights @ by_area[link.rows >= 0] / weights.sum())


def _from_life_tables(
    data: AreaData, ages: Ages, tables: Mapping[str, LifeTable], options: LifeYearOptions
) -> tuple[Floats, Floats, Mask, Floats]:
    """Return each group's years left, its share (areas, groups), whether it works, and each area's life expectancy.

    If the tables are by sex and the bands are not, each group is split in two.
    """
    _warn_unused(data, "life_expectancy", Message("the life table"))
    if "" in tables:
        return tables[""].at(ages.age), ages.share, ages.working, np.full(len(ages.share), tables[""].years_left[0])
    if ages.sex[0]:
        female = np.array(ages.sex) == FEMALE
        age, share, working = ages.age, ages.share, ages.working
    else:
        women = _female_share(data, options)[:, None]
        female = np.repeat([True, False], len(ages.age))
        age, working = np.tile(ages.age, 2), np.tile(ages.working, 2)
        share = np.hstack([ages.share * women, ages.share * (1 - women)])
    at_birth = share @ np.where(female, tables[FEMALE].years_left[0], tables[MALE].years_left[0])
    return np.where(female, tables[FEMALE].at(age), tables[MALE].at(age)), share, working, at_birth


def _female_share(data: AreaData, options: LifeYearOptions) -> Floats:
    """Return each area's share of women, which is a half unless it is given."""
    if (women := _share(data, options, "female_share")) is not None:
        return women
    data.findings.warning(
        "{data}: the life table is by sex and the age bands are not, so half of each band is taken as women. "
        "Give bands by sex, or the share of women.",
        data=data.name,
    )
    return np.full(len(data.needed), 0.5)
