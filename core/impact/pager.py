"""The empirical fatality model of the USGS's PAGER (Jaiswal and others, 2009), by country."""

from __future__ import annotations

import csv
import difflib
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from ..arrays import Floats
from ..problems import InputError
from ..vulnerability.curves import RESOURCES

_LEAST_MMI, _GREATEST_MMI = 5, 9
_GREATEST_SPREAD = 2.5


class Country(NamedTuple):
    code: str
    name: str
    theta: float
    beta: float
    spread: float  # the standard deviation of ln deaths


class PagerDeaths(NamedTuple):
    expected: float  # PAGER's word; it stands at the median of the lognormal
    low: float  # with a chance of 10% of fewer
    high: float  # and of 90%


def pager_country(code: str) -> Country:
    countries, key = _countries(), code.strip().upper()
    if key in countries:
        return countries[key]
    # Two letters are too few to compare, so the names are.
    by_name = {country.name.upper(): country for country in countries.values()}
    begun = [name for name in by_name if len(key) > 2 and name.startswith(key)]
    near = [by_name[name] for name in begun[:3] or difflib.get_close_matches(key, by_name, n=1)]
    offer = " or ".join(f"'{country.code}' ({country.name})" for country in near)
    raise InputError(
        f"PAGER has no country '{code}'. Give its two-letter ISO code, such as CO or GB."
        + (f" Did you mean {offer}?" if offer else "")
    )


def pager_rates(country: str, mmi: Floats) -> Floats:
    """The share of people killed at each MMI. PAGER rounds it, counts none below V, and takes IX for all above."""
    model = pager_country(country)
    whole = np.clip(np.floor(np.asarray(mmi) + 0.5), 1, _GREATEST_MMI)
    rates: Floats = ndtr(np.log(whole / model.theta) / model.beta) * (whole >= _LEAST_MMI)
    return rates


def pager_deaths(country: str, mmi: Floats, people: Floats) -> PagerDeaths:
    """`people` is the whole population at each MMI, indoors or not. Leave out, and report, those with no MMI."""
    expected = float(np.sum(pager_rates(country, mmi) * people))
    if np.isnan(expected):
        raise ValueError("some of the intensities or populations are NaN")
    factor = float(np.exp(ndtri(0.9) * min(pager_country(country).spread, _GREATEST_SPREAD)))
    return PagerDeaths(expected, expected / factor, expected * factor)


@cache
def _countries() -> dict[str, Country]:
    with (RESOURCES / "library" / "pager_fatality.csv").open(encoding="utf-8") as file:
        _, *rows = csv.reader(file)
    return {code: Country(code, name, *map(float, numbers)) for code, name, *numbers in rows}
