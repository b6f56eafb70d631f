"""The settings of each index, inside a study or on its own."""

from __future__ import annotations

from dataclasses import dataclass

from ..base import Message, Template
from .options import Form, Options, Section

LIFE_EXPECTANCY_RANGE = (20, 120)
MOST_MONEY = 1e18
FUNDS = ("insurance", "reserves", "aid", "new_taxes", "reallocation", "external_credit", "internal_credit")
_LIFE_YEARS, _USRI, _FISCAL = Section("life_years"), Section("usri"), Section("fiscal")


def _join_on(section: Section) -> str:
    about = Message("The areas' field that holds the joined table's id, such as the larger district that each lies in.")
    return section.of_form(Form.COLUMN, "", "Join on", about)


def _city_amount(label: Template, meaning: Template) -> float | None:
    return _FISCAL.real(None, (0, MOST_MONEY), label, meaning)


@dataclass(frozen=True)
class LifeYearOptions(Options):
    """The settings of the years of life lost, and of the production that is lost with them."""

    life_expectancy: float | None = _LIFE_YEARS.real(
        None, LIFE_EXPECTANCY_RANGE, "Life expectancy (years)", "At birth, for every area, in place of that field."
    )
    mean_life_expectancy: bool = _LIFE_YEARS.switch(
        "Use the mean life expectancy", "Of all the areas, weighted by population."
    )
    female_share: float | None = _LIFE_YEARS.real(
        None, (0, 1), "Share of women", "For a life table by sex, where the age bands are not by sex."
    )
    gdp_per_capita: float | None = _LIFE_YEARS.real(
        None, (0, MOST_MONEY), "GDP per capita", "Per year, for every area, in place of that field."
    )
    employment_rate: float | None = _LIFE_YEARS.real(
        None, (0, 1), "Employment rate", "The share of those aged 15 to 64 who work. Unset, all of them count."
    )
    discount_rate: float = _LIFE_YEARS.real(
        0, (0, 0.5), "Discount rate", "Per year, on future years of life; 0.03 is 3%."
    )
    other_deaths: tuple[str, ...] = _LIFE_YEARS.of_form(
        Form.COLUMNS, (), "Deaths from other hazards", "Fields of average annual deaths, to add up."
    )
    join_on: str = _join_on(_LIFE_YEARS)


@dataclass(frozen=True)
class UsriOptions(Options):
    """The settings of the Urban Seismic Risk Index (USRi), and of the test of its ranking."""

    trials: int = _USRI.integer(1000, (1, 100_000), "Trials", "Of the sweep that tests the ranking.")
    spread: float = _USRI.real(
        0.25, (0, 0.9), "Spread", "The share by which a trial may change a weight, or the range between limits."
    )
    worst: int = _USRI.integer(3, (1, 100_000), "Worst few", "The chance is of being among this many.")
    seed: int = _USRI.integer(1, (0, 999_999), "Seed", "The same seed gives the same trials.")
    join_on: str = _join_on(_USRI)


@dataclass(frozen=True)
class TableFiscalOptions(Options):
    """The settings of the fiscal indices of a table of areas, outside a study."""

    public_share: float = _FISCAL.real(
        1, (0, 1), "Public share of the loss", "The part of the PML that these funds must meet."
    )
    join_on: str = _join_on(_FISCAL)


@dataclass(frozen=True)
class FiscalOptions(TableFiscalOptions):
    """The settings of a study's fiscal indices, with the whole city's figures in the study's currency."""

    gdp: float | None = _city_amount("GDP", "The city's gross domestic product, per year.")
    gfcf: float | None = _city_amount("Capital formation", "Gross fixed capital formation (GFCF), per year.")
    social_spending: float | None = _city_amount("Social spending", "Per year.")
    insurance: float | None = _city_amount("Insurance", "What insurers and reinsurers would pay.")
    reserves: float | None = _city_amount("Reserves", "Disaster funds.")
    aid: float | None = _city_amount("Aid", "With donations.")
    new_taxes: float | None = _city_amount("New taxes", "That could be raised.")
    reallocation: float | None = _city_amount("Reallocation", "The budget that could be moved.")
    external_credit: float | None = _city_amount("External credit", "That could be had abroad.")
    internal_credit: float | None = _city_amount("Internal credit", "That could be had at home.")
