"""The settings of each index, inside a study or on its own."""

from __future__ import annotations

from dataclasses import dataclass

from ..base.messages import Message
from .options import Form, Options, option

LIFE_EXPECTANCY_RANGE = (20, 120)
MOST_MONEY = 1e18
FUNDS = ("insurance", "reserves", "aid", "new_taxes", "reallocation", "external_credit", "internal_credit")


def _join_on(section: str) -> str:
    meaning = Message(
        "The areas' field that holds the joined table's id, such as the larger district that each lies in."
    )
    return option(Form.COLUMN, section, "", "Join on", meaning)


def _for_all_areas(label: str, meaning: str, least: float, most: float) -> float | None:
    return option(Form.NUMBER, "life_years", None, label, meaning, least, most)


def _money(label: str, meaning: str) -> float | None:
    return option(Form.NUMBER, "fiscal", None, label, meaning, 0, MOST_MONEY)


@dataclass(frozen=True)
class LifeYearOptions(Options):
    life_expectancy: float | None = _for_all_areas(
        Message("Life expectancy (years)"),
        Message("At birth, for every area, in place of that field."),
        *LIFE_EXPECTANCY_RANGE,
    )
    mean_life_expectancy: bool = option(
        Form.SWITCH, "life_years", False, "Use the mean life expectancy", "Of all the areas, weighted by population."
    )
    female_share: float | None = _for_all_areas(
        Message("Share of women"), Message("For a life table by sex, where the age bands are not by sex."), 0, 1
    )
    gdp_per_capita: float | None = _for_all_areas(
        Message("GDP per capita"), Message("Per year, for every area, in place of that field."), 0, MOST_MONEY
    )
    employment_rate: float | None = _for_all_areas(
        Message("Employment rate"),
        Message("The share of those aged 15 to 64 who work. Unset, all of them count."),
        0,
        1,
    )
    discount_rate: float = option(
        Form.NUMBER, "life_years", 0, "Discount rate", "Per year, on future years of life; 0.03 is 3%.", 0, 0.5
    )
    other_deaths: tuple[str, ...] = option(
        Form.COLUMNS, "life_years", (), "Deaths from other hazards", "Fields of average annual deaths, to add up."
    )
    join_on: str = _join_on("life_years")


@dataclass(frozen=True)
class UsriOptions(Options):
    trials: int = option(Form.WHOLE, "usri", 1000, "Trials", "Of the sweep that tests the ranking.", 1, 100_000)
    spread: float = option(
        Form.NUMBER,
        "usri",
        0.25,
        "Spread",
        "The share by which a trial may change a weight, or the range between limits.",
        0,
        0.9,
    )
    worst: int = option(Form.WHOLE, "usri", 3, "Worst few", "The chance is of being among this many.", 1, 100_000)
    seed: int = option(Form.WHOLE, "usri", 1, "Seed", "The same seed gives the same trials.", 0, 999_999)
    join_on: str = _join_on("usri")


@dataclass(frozen=True)
class TableFiscalOptions(Options):
    public_share: float = option(
        Form.NUMBER, "fiscal", 1, "Public share of the loss", "The part of the PML that these funds must meet.", 0, 1
    )
    join_on: str = _join_on("fiscal")


@dataclass(frozen=True)
class FiscalOptions(TableFiscalOptions):
    """With the whole city's figures, in the study's currency."""

    gdp: float | None = _money("GDP", Message("The city's gross domestic product, per year."))
    gfcf: float | None = _money(
        Message("Capital formation"), Message("Gross fixed capital formation (GFCF), per year.")
    )
    social_spending: float | None = _money(Message("Social spending"), Message("Per year."))
    insurance: float | None = _money(Message("Insurance"), Message("What insurers and reinsurers would pay."))
    reserves: float | None = _money(Message("Reserves"), Message("Disaster funds."))
    aid: float | None = _money(Message("Aid"), Message("With donations."))
    new_taxes: float | None = _money(Message("New taxes"), Message("That could be raised."))
    reallocation: float | None = _money(Message("Reallocation"), Message("The budget that could be moved."))
    external_credit: float | None = _money(Message("External credit"), Message("That could be had abroad."))
    internal_credit: float | None = _money(Message("Internal credit"), Message("That could be had at home."))
