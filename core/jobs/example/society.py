"""The example town's people. Every figure here is made up."""

from __future__ import annotations

import math
from random import Random
from typing import Any

from .town import QUARTERS

Rows = list[dict[str, Any]]
_HARDSHIP = {
    **{"Old Town": 0.45, "Market": 0.3, "Castle Hill": 0.8, "Riverside": 0.9, "Station": 0.55, "Potteries": 1.0},
    **{"North End": 0.25, "Mills": 0.7, "Orchards": 0.1, "Fairground": 0.6, "South Gate": 0.35, "Vineyards": 0.0},
    "Meadows": 0.2,
}


def people_in(number: int, building_class: str, floor_area: float) -> dict[str, Any]:
    """Return a building's use and its people, from its number, its class and its floor area in m²."""
    use = "workshop" if building_class == "steel frame" else "home" if number % 7 else "shop or office"
    people = round(floor_area / (110 if use == "home" else 60), 1)
    residents = people if use == "home" else 0.0
    return {"use": use, "occupants": people, "residents": residents, "workers": people - residents}


def tables() -> dict[str, Rows]:
    """Return the rows of the tables on each quarter's people, by the name of their file."""
    dice = Random(2011)  # nosec B311 # noqa: S311 (seeded, so that everyone gets the same town)
    return {
        "population": [_population(name, _HARDSHIP[name]) for name in QUARTERS],
        "social": [_social(name, _HARDSHIP[name], dice) for name in QUARTERS],
    }


def _population(name: str, hardship: float) -> dict[str, Any]:
    """Return a quarter's life expectancy, GDP per capita and percent in each band of age. Poorer ones are younger."""
    bands = {f"{age}-{age + 9}" if age < 80 else "80+": age + 5 for age in range(0, 90, 10)}
    people = {band: math.exp(-(((age - 42 + 12 * hardship) / 42) ** 2)) for band, age in bands.items()}
    return {
        "id": name,
        "life_expectancy": round(84.5 - 4 * hardship, 1),
        "gdp_per_capita": round(26_000 - 9_000 * hardship, -2),
        **{band: round(100 * count / sum(people.values()), 2) for band, count in people.items()},
    }


def _social(name: str, hardship: float, dice: Random) -> dict[str, Any]:
    return {
        "id": name,
        "poverty_percent": round(8 + 30 * hardship + dice.uniform(-2, 2), 1),
        "overcrowding_percent": round(3 + 12 * hardship + dice.uniform(-2, 2), 1),
        "beds_per_1000": round(dice.uniform(0.5, 3) + 2.5 * (1 - hardship), 1),
        "open_space_m2": round(2 + abs(QUARTERS[name]) / 110 + dice.uniform(0, 3), 1),
    }
