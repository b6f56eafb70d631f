"""What a death or an injury costs in life-years and production (Salgado-Gálvez 2016, equations 5.1 and 5.5-5.8)."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.special import exprel

from ..base.arrays import Floats, Mask
from ..base.messages import Message
from ..base.problems import InputError
from ..inputs.area_data import AreaData
from ..inputs.fields import Fields
from ..inputs.schema import DISABILITIES, LIFE_TABLE, Role
from ..settings.impact import LIFE_EXPECTANCY_RANGE, LifeYearOptions
from .age_bands import FEMALE, MALE, Ages, read_ages
from .disability import read_disabilities
from .life_table import LifeTable, read_life_tables

_PER_DEATH = ("yll", "yll_working", "aalp")


@dataclass(frozen=True)
class Lives:
    """By area."""

    # "yll", "yll_working" and "aalp" per death, and with disabilities, "yld" per injured person.
    cost: dict[str, Floats]
    life_expectancy: Floats

    def lost(self, deaths: Floats, injured: Floats | None) -> dict[str, Floats]:
        lost: dict[str, Floats] = {name: deaths * self.cost[name] for name in _PER_DEATH}
        if "yld" in self.cost and injured is not None:
            lost["yld"] = injured * self.cost["yld"]
            lost["daly"] = lost["yll"] + lost["yld"]
        return lost

    def lost_to_all_hazards(self, deaths: Floats) -> dict[str, Floats]:
        return {f"{name}_all": values for name, values in {"aad": deaths, **self.lost(deaths, None)}.items()}


def read_lives(data: AreaData, tables: Mapping[Role, Fields], options: LifeYearOptions) -> Lives:
    disabilities = read_disabilities(tables[DISABILITIES]) if DISABILITIES in tables else None
    gdp = _option_or_field(
        data, options.gdp_per_capita, "gdp_per_capita", 0, np.inf, Message("Give the yearly GDP per person")
    )
    if options.employment_rate is not None or data.has("employment_rate"):
        gdp = gdp * _option_or_field(
            data, options.employment_rate, "employment_rate", 0, 1, Message("Give a share of 1")
        )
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
    """Expected values, so they simply add."""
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
    """The present value of a run of years, (1 − e^−rt) / r."""
    return years * exprel(-rate * years)


def _option_or_field(data: AreaData, given: float | None, name: str, least: float, most: float, ask: str) -> Floats:
    if given is None:
        return data.numbers(
            name, least, most, remedy=Message("{ask}, for each area or as one setting for all.", ask=ask)
        )
    _warn_unused(data, name, Message("the setting of {given:g}", given=given))
    return np.full(len(data.needed), float(given))


def _warn_unused(data: AreaData, name: str, rival: str) -> None:
    if data.has(name):
        data.findings.warning(
            "{data}: the field '{name}' is not used; {rival} takes its place.", data=data.name, name=name, rival=rival
        )


def _refuse_rival_sources(data: AreaData, options: LifeYearOptions, life_table: bool) -> None:
    sources = {
        "one number": options.life_expectancy is not None,
        "the areas' mean": options.mean_life_expectancy,
        "a life table": life_table,
    }
    chosen = [name for name, given in sources.items() if given]
    if len(chosen) > 1:
        data.findings.error("The life expectancy is asked for as {chosen}. Choose one.", chosen=" and as ".join(chosen))


def _life_expectancy(data: AreaData, ages: Ages, options: LifeYearOptions) -> Floats:
    ask = Message("Give the years that a newborn can expect")
    own = _option_or_field(data, options.life_expectancy, "life_expectancy", *LIFE_EXPECTANCY_RANGE, ask)
    if not options.mean_life_expectancy:
        return own
    people, link = ages.population, ages.link
    if data.has("population") or np.isnan(people[data.needed]).any():
        people = data.numbers("population", remedy="Give each area's population, to weight the mean life expectancy.")
        link = next((one for one in data.links if one.fields.has("population")), link)
    # Areas that share a row share its people.
    rows = link.rows[link.rows >= 0]
    weights = people[link.rows >= 0] / np.bincount(rows)[rows]
    if weights.sum() == 0:
        data.findings.error("{data}: the population is 0, so it cannot weight a mean. Correct it.", data=data.name)
        return own
    return np.full(len(own), weights @ own[link.rows >= 0] / weights.sum())


def _from_life_tables(
    data: AreaData, ages: Ages, tables: Mapping[str, LifeTable], options: LifeYearOptions
) -> tuple[Floats, Floats, Mask, Floats]:
    """The years left, share and working age of each group, then the life expectancy at birth."""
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
    if options.female_share is not None or data.has("female_share"):
        return _option_or_field(data, options.female_share, "female_share", 0, 1, Message("Give a share of 1"))
    data.findings.warning(
        "{data}: the life table is by sex and the age bands are not, so half of each band is taken as women. "
        "Give bands by sex, or the share of women.",
        data=data.name,
    )
    return np.full(len(data.needed), 0.5)
