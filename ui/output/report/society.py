"""The report's sections on people, life-years, USRi and public finances."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ....core.base.messages import Message
from ....core.impact.descriptors import FROM_AHP, FROM_DATA
from ....core.results.run import Results
from .. import figures
from ..charts.drivers import GROUP_TITLES, drivers_svg
from ..charts.exceedance import loss_curve_svg
from ..charts.svg import Verbatim
from ..figures import exact, is_scenario, money, rounded, short
from ..measures import measures_among
from .markup import block, cards, note, table, titled, together
from .rankings import named_rows
from .words import known, period

_DISTRICTS_RANKED = 5
_AGAINST = {
    "aal_gdp_permille": Message("AAL against GDP"),
    "aal_gfcf_permille": Message("AAL against capital formation"),
    "aal_social_permille": Message("AAL against social spending"),
}


def people(summary: Mapping[str, Any], results: Results) -> str:
    body = cards(list(figures.people_figures(summary)))
    if "pmd" not in summary:
        return body
    curves = results.risk.city.curves["aad"]
    maxima = {
        title: summary[key]
        for key, title in (("pmd", Message("Deaths")), ("pmi", Message("Injured")))
        if key in summary
    }
    rows = [(period(years), *(figures.people(one[years]) for one in maxima.values())) for years in summary["pmd"]]
    gloss = note(Message("One earthquake exceeds these numbers, on average, once in the return period."))
    chart = loss_curve_svg(curves.amount[0], curves.rate[0], summary["pmd"], "", Message("Deaths"))
    return body + block("map", chart, block("key", table((Message("Return period"), *maxima), rows), gloss))


def life_years(summary: Mapping[str, Any], results: Results) -> str:
    if "yll" not in summary:
        return ""
    currency, districts = summary["settings"]["study"]["currency"], results.groups.get("unit", {})
    gloss = note(
        Message("The years of life lost (YLL) are those that the dead would otherwise have lived."),
        Message(
            "Lost production is what those of working age would have produced in them, and is not a price on life."
        ),
        Message("Disability-adjusted life-years (DALYs) add the years that the injured live with a disability.")
        * ("daly" in summary),
    )
    body = together(cards(figures.life_year_figures(summary, currency)), gloss)
    if not districts:
        return body
    names, header = (
        ("aad", "aalp"),
        (
            Message("Deaths a year"),
            Message("YLL a year"),
            Message("YLL per 100,000"),
            Message("Lost production a year"),
        ),
    )
    if is_scenario(summary):
        names, header = (
            ("deaths", "lost_production"),
            (Message("Deaths"), "YLL", Message("YLL per 100,000"), Message("Lost production")),
        )
    rows = [
        (
            name,
            (figures.people if is_scenario(summary) else rounded)(deaths),
            rounded(years),
            known(rate),
            money(production, currency),
        )
        for name, years, rate, deaths, production in _highest(results, "yll", "yll_100k", *names)
    ]
    return body + titled(Message("The districts that lose the most years"), table((Message("District"), *header), rows))


def usri(summary: Mapping[str, Any]) -> str:
    if "usri" not in summary:
        return ""
    index, options = summary["usri"], summary["settings"]["usri"]
    shown, areas = len(index["highest"]), index["areas"]
    meaning = note(
        Message("This index raises a district's physical risk by its social fragility and its lack of resilience."),
        Message("It serves to rank the districts, and has no unit."),
        Message("The chart shows the {shown} highest of {areas:,} districts.", shown=shown, areas=areas)
        if areas > shown
        else "",
    )
    sweep = note(
        Message("Each bar is split into what each descriptor adds to it."),
        Message("The ranks are the range that a district takes when the weights and limits are varied."),
        Message("The last column is how often it is then among the worst {worst}.", worst=options["worst"]),
    )
    rows = [
        (Verbatim(one["name"]), GROUP_TITLES[one["group"]], *(_chosen(one, key) for key in ("min", "max", "weight")))
        for one in index["descriptors"]
    ]
    ratios = (
        Message(
            "The comparisons (AHP) of the physical descriptors have a consistency ratio of {ratio:.3f}.", ratio=ratio
        )
        if family == "physical"
        else Message(
            "The comparisons (AHP) of the social descriptors have a consistency ratio of {ratio:.3f}.", ratio=ratio
        )
        for family, ratio in index["consistency_ratio"].items()
    )
    return together(meaning, drivers_svg(index, options["worst"]), sweep) + titled(
        Message("The descriptors"),
        table(
            (
                Message("Descriptor"),
                Message("Group"),
                Message("Lower limit"),
                Message("Upper limit"),
                Message("Weight"),
            ),
            rows,
        ),
        note(Message("Limits and weights are the analyst's choice, and typed unless marked."), *ratios),
    )


def _chosen(descriptor: Mapping[str, Any], key: str) -> str:
    number = short(descriptor[key])
    return {FROM_DATA: Message("{number} (from the data)", number=number), FROM_AHP: f"{number} (AHP)"}.get(
        descriptor[f"{key}_from"], number
    )


def finances(summary: Mapping[str, Any], results: Results) -> str:
    listed, districts = figures.fiscal_figures({**summary, "ddi": {}}), results.groups.get("unit", {})
    body = together(cards(listed), _deficits(summary))
    titles = dict(_AGAINST)
    for one in measures_among(districts, True):
        if one.column.startswith("ddi_"):
            titles[one.column] = Message("DDI, {replace} years", replace=exact(one.column[4:].replace("_", ".")))
    rankings = (
        table(
            (Message("District"), title),
            [(name, known(value, "‰" * (key in _AGAINST))) for name, value in _highest(results, key)],
        )
        for key, title in titles.items()
        if key in districts
    )
    return body + titled(Message("The districts whose means are most strained"), block("pair", *rankings))


def _deficits(summary: Mapping[str, Any]) -> str:
    if "ddi" not in summary:
        return ""
    currency, share = summary["settings"]["study"]["currency"], summary["settings"]["fiscal"]["public_share"]
    rows = [
        (
            period(years),
            money(loss, currency),
            money(summary["funds"], currency),
            Message("no funds") if index is None else f"{index:.2f}",
            Message("the funds suffice") if loss <= summary["funds"] else Message("the funds fall short"),
        )
        for years, index in summary["ddi"].items()
        for loss in [share * summary["pml"][years]]
    ]
    return together(
        table((Message("Return period"), Message("Public part of the PML"), Message("Funds at hand"), "DDI", ""), rows),
        note(Message("The disaster deficit index (DDI) is the public part of the PML, divided by the funds at hand.")),
    )


def _highest(results: Results, *names: str) -> list[tuple[Any, ...]]:
    """The id and those columns, by the first of them."""
    districts, named = results.groups["unit"], named_rows(results, "unit")
    key = districts[names[0]]
    rows = [row for row in np.argsort(-key, kind="stable")[:_DISTRICTS_RANKED] if key[row] > 0]
    return [
        ((Verbatim if row < named else str)(districts["id"][row]), *(districts[name][row] for name in names))
        for row in rows
    ]
