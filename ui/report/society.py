"""The report's sections on people, life-years, USRi and public finances."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ...core.arrays import Columns
from ...core.impact.descriptors import FROM_AHP, FROM_DATA
from ...core.impact.options import FUNDS
from ...core.inputs.schema import LIFE_TABLE, OCCUPANCY, POPULATION
from ...core.results import Results
from .. import figures
from ..figures import exact, money, rounded, short
from ..measures import measures_among
from .chart import loss_curve_svg
from .drivers_chart import drivers_svg
from .markup import cards, note, table

_DISTRICTS_RANKED = 5


def society_sections(summary: Mapping[str, Any], results: Results) -> str:
    districts = results.groups.get("unit", {})
    sections = {
        "People": _people(summary, results),
        "Life-years and lost production": _life_years(summary, districts),
        "Holistic risk (USRi)": _usri(summary),
        "Public finances": _finances(summary, districts),
    }
    return "".join(f"<section><h2>{title}</h2>{body}</section>" for title, body in sections.items() if body)


def _people(summary: Mapping[str, Any], results: Results) -> str:
    settings, body = results.model.settings, cards(figures.people_figures(summary))
    if "homeless" in summary or "jobless" in summary:
        body += note(f"A building is taken as unusable from a loss of {settings.unusable_mdr:.0%} of its value.")
    if "pmd" not in summary:
        return body
    curves = results.risk.city.curves["aad"]
    maxima = {title: summary[key] for key, title in (("pmd", "Deaths"), ("pmi", "Injured")) if key in summary}
    rows = [
        (f"{exact(years)} years", *(figures.people(one[years]) for one in maxima.values())) for years in summary["pmd"]
    ]
    indoors = f"{settings.occupancy:.0%} of the occupants indoors"
    if OCCUPANCY.path in summary["inputs"]:
        hours = ", ".join(f"{hours:g} h of {hour}" for hour, hours in settings.hours.items())
        indoors = f"each use's {settings.hour} occupancy" + (f" ({hours})" if settings.hour == "mean" else "")
    gloss = note(f"What one earthquake exceeds, on average, once in the return period, with {indoors}.")
    chart = loss_curve_svg(curves.amount[0], curves.rate[0], summary["pmd"], "", "Deaths")
    return f'{body}<div class="pair">{chart}<div>{table(("Period", *maxima), rows)}{gloss}</div></div>'


def _life_years(summary: Mapping[str, Any], districts: Columns) -> str:
    if "yll" not in summary:
        return ""
    currency, options = summary["settings"]["study"]["currency"], summary["settings"]["life_years"]
    source = "a life table, with a mean" if LIFE_TABLE.path in summary["inputs"] else "a mean"
    discount = (
        f"discounted at {short(100 * options['discount_rate'])}% a year"
        if options["discount_rate"]
        else "not discounted"
    )
    employed = (
        options["employment_rate"] is not None or "employment_rate" in summary["inputs"][POPULATION.path]["fields"]
    )
    workers = "the employed" if employed else "all those"
    body = cards(figures.life_year_figures(summary, currency)) + note(
        f"Years are counted from {source} life expectancy at birth of {summary['life_expectancy']:.1f}, and "
        f"{discount}. Lost production is GDP per capita for each year lost by {workers} who die aged 15 to 64. "
        "It is not a price on life."
    )
    if "aad" not in districts:
        return body
    rows = [
        (name, rounded(deaths), rounded(years), _known(rate), money(production, currency))
        for name, years, deaths, rate, production in _highest(districts, "yll", "aad", "yll_100k", "aalp")
    ]
    return body + table(("District", "Deaths a year", "YLL", "YLL per 100,000", "AALP"), rows)


def _usri(summary: Mapping[str, Any]) -> str:
    if "usri" not in summary:
        return ""
    usri, options = summary["usri"], summary["settings"]["usri"]
    marks = {FROM_DATA: " (from the data)", FROM_AHP: " (AHP)"}
    rows = [
        (
            one["name"],
            one["group"],
            *(short(one[key]) + marks.get(one[f"{key}_from"], "") for key in ("min", "max", "weight")),
        )
        for one in usri["descriptors"]
    ]
    shown = f"The {len(usri['highest'])} highest of {usri['areas']:,} districts. " * (
        usri["areas"] > len(usri["highest"])
    )
    ratios = "".join(
        f" The {key} matrix has a consistency ratio of {one:.3f}." for key, one in usri["consistency_ratio"].items()
    )
    return (
        drivers_svg(usri, options["worst"])
        + note(
            f"{shown}USRi = R_F (1 + F): the physical risk, aggravated by social fragility and lack of resilience. "
            f"The ranks and the chance of being among the worst {options['worst']} come from {options['trials']:,} "
            f"trials that move each weight by up to {options['spread']:.0%}, and each limit by up to "
            f"{short(50 * options['spread'])}% of its range."
        )
        + table(("Descriptor", "Group", "Lower limit", "Upper limit", "Weight"), rows)
        + note(f"Limits and weights are the analyst's choice, and typed unless marked.{ratios}")
    )


def _finances(summary: Mapping[str, Any], districts: Columns) -> str:
    listed = figures.fiscal_figures(summary)
    body = cards([one for one in listed if not one[2]])
    if "ddi" in summary:
        options = summary["settings"]["fiscal"]
        counted = ", ".join(name.replace("_", " ") for name in FUNDS if options[name] is not None)
        gloss = note(
            f"The disaster deficit index (DDI) is {options['public_share']:.0%} of the PML over the funds at hand: "
            f"{money(summary['funds'], summary['settings']['study']['currency'])} from {counted}."
        )
        rows = [(label.removeprefix("DDI, "), index, verdict) for label, index, verdict in listed if verdict]
        body += f'<div class="pair">{table(("Period", "DDI", ""), rows)}{gloss}</div>'
    rankings = "".join(
        table(
            ("District", one.unit or one.title.removeprefix("deficit index ").replace("(DDI)", "DDI")),
            [(name, rounded(value)) for name, value in _highest(districts, one.column)],
        )
        for one in measures_among(districts, True)
        if one.column.startswith(("ddi_", "aal_g", "aal_social"))
    )
    return body + (f'<div class="pair">{rankings}</div>' if rankings else "")


def _highest(districts: Columns, *names: str) -> list[tuple[Any, ...]]:
    """The id and those columns, by the first of them."""
    key = districts[names[0]]
    rows = [row for row in np.argsort(-key, kind="stable")[:_DISTRICTS_RANKED] if key[row] > 0]
    return [tuple(districts[name][row] for name in ("id", *names)) for row in rows]


def _known(value: float) -> str:
    return rounded(value) if np.isfinite(value) else "-"
