"""The report's sections on the size of the losses, and on who pays them."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import Any, Callable

from ....core.base.messages import Message
from ....core.risk.damage_categories import BREAKS, NAMES
from ..figures import exact, insurance_figures, is_scenario, money, people, rounded
from .markup import block, cards, note, table, titled, together, wide_table
from .words import chance_within, percent, period

_CATEGORIES = dict(
    zip(
        NAMES,
        (
            Message("No damage"),
            Message("Habitable"),
            Message("Restricted access"),
            Message("Forbidden access"),
            Message("Demolition order"),
        ),
    )
)
_HOURS = {
    "deaths_day": Message("Deaths by day"),
    "deaths_night": Message("Deaths at night"),
    "deaths_transit": Message("Deaths in transit hours"),
}


def probable_losses(summary: Mapping[str, Any], chart_svg: str) -> str:
    if "pml" not in summary:
        return ""
    amount, horizon = _money_of(summary), summary["settings"]["risk"]["horizon_years"]
    chance = (
        Message("Chance in one year") if horizon == 1 else Message("Chance in {horizon} years", horizon=exact(horizon))
    )
    rows = [
        (
            period(years),
            chance_within(horizon, years) if loss else "-",
            amount(loss),
            percent(loss, summary["exposed_value"]),
            money(summary["pml_year"][years], ""),
            money(summary["tail_mean"][years], "") if loss else "-",
        )
        for years, loss in summary["pml"].items()
    ]
    glosses = [
        note(
            Message(
                "The probable maximum loss (PML) is what one earthquake exceeds once in the return period, on average."
            ),
            Message("It is not the worst case, and it can be exceeded in any year."),
        ),
        note(
            Message(
                "The whole year's loss adds up all the earthquakes of a year, and is exceeded with the same chance."
            )
        ),
        note(Message("The mean of the worst is the average loss of the earthquakes that exceed the PML.")),
    ]
    if not all(summary["pml"].values()):
        glosses.append(note(Message("A PML of 0 means that no loss comes that often.")))
    header = (
        Message("Return period"),
        chance,
        "PML",
        Message("Share of the value"),
        Message("Whole year's loss"),
        Message("Mean of the worst"),
    )
    return together(
        block("map", chart_svg, block("key", *glosses)), table(header, rows, "figures maxima")
    ) + _fractiles(summary)


def _fractiles(summary: Mapping[str, Any]) -> str:
    if not summary.get("fractiles"):
        return ""
    amount, columns = _money_of(summary), [summary, *summary["fractiles"].values()]
    rows = [[Message("Average annual loss (AAL)"), *(amount(one["aal"]) for one in columns)]]
    if "aad" in summary:
        rows.append([Message("Average annual deaths (AAD)"), *(rounded(one["aad"]) for one in columns)])
    rows += [
        [Message("PML, {years} years", years=exact(years)), *(amount(one["pml"][years]) for one in columns)]
        for years in summary["pml"]
    ]
    return titled(
        Message("How far the alternative models differ"),
        wide_table(
            [
                "",
                Message("All together"),
                *(Message("Fractile {key:g}%", key=100 * float(key)) for key in summary["fractiles"]),
            ],
            rows,
        ),
        note(
            Message("The study weighs alternative models of the sources or of the shaking."),
            Message("A fractile is the figure that this share of their weight does not exceed."),
            Message("It says nothing of the uncertainty in the buildings' values or curves."),
        ),
    )


def one_earthquake(summary: Mapping[str, Any]) -> str:
    return _ranges(summary) + _damage(summary) if is_scenario(summary) else ""


def _ranges(summary: Mapping[str, Any]) -> str:
    amount = _money_of(summary)
    loss_types: dict[str, tuple[str, Callable[[float], str]]] = {
        "loss": (Message("Loss"), amount),
        "loss_net": (Message("Insured loss"), amount),
        "loss_retained": (Message("Retained loss"), amount),
        "deaths": (Message("Deaths"), people),
        "injured": (Message("Injured"), people),
    }
    rows = [
        (label, *(written(summary[key + end]) for end in ("", "_p10", "_p50", "_p90")))
        for key, (label, written) in loss_types.items()
        if key in summary
    ]
    further = [(label, people(summary[key]), "") for key, label in _HOURS.items() if key in summary]
    if pager := summary.get("pager"):
        gloss = Message(
            "a cross-check, with an 80% chance of {deaths_p10} to {deaths_p90}",
            deaths_p10=people(pager["deaths_p10"]),
            deaths_p90=people(pager["deaths_p90"]),
        )
        further.append((Message("Deaths by PAGER"), people(pager["deaths"]), gloss))
    return together(
        table(("", Message("Expected"), Message("Low (10%)"), Message("Middle (50%)"), Message("High (90%)")), rows),
        note(
            Message("The same earthquake can shake more or less, and similar buildings fare differently."),
            Message(
                "There is one chance in ten of less than the low figure, and one in ten of more than the high one."
            ),
            Message("The expected figure is the mean of all outcomes."),
        ),
        cards(further),
    )


def _damage(summary: Mapping[str, Any]) -> str:
    total = summary.get("building_count", summary["buildings"])
    between = (Message("{low:.0%} to {high:.0%}", low=low, high=high) for low, high in zip(BREAKS, BREAKS[1:]))
    spans = (Message("under {name:.0%}", name=BREAKS[0]), *between, Message("{name:.0%} or more", name=BREAKS[-1]))
    rows = [
        (label, span, f"{count:,.0f}", percent(count, total))
        for (name, label), span in zip(_CATEGORIES.items(), spans)
        for count in [summary[name.replace(" ", "_")]]
    ]
    return titled(
        Message("Buildings by expected damage"),
        table(
            (
                Message("Category"),
                Message("Loss against value"),
                Message("Buildings"),
                Message("Share of the buildings"),
            ),
            rows,
        ),
        note(
            Message(
                "Each building is classed by its mean loss, so a real earthquake would leave some better and some "
                "worse."
            )
        ),
    )


def insurance(summary: Mapping[str, Any]) -> str:
    if not (figures := list(insurance_figures({**summary, "pml_net": {}}))):
        return ""
    amount, layer = _money_of(summary), summary.get("layer", {})
    given = {
        "Insured PML": summary.get("pml_net"),
        "Retained PML": summary.get("pml_retained"),
        "The layer's PML": layer.get("pml"),
    }
    maxima = {title: one for title, one in given.items() if one}
    rows = [(period(years), *(amount(one[years]) for one in maxima.values())) for years in summary.get("pml_net", {})]
    gloss = note(
        Message("The insured loss is what the insurer pays, and the retained loss is what is left to the owners."),
        Message("Their PMLs need not add up to the whole PML, because each has its own worst earthquakes.")
        if rows
        else "",
    )
    return together(cards(figures), table((Message("Return period"), *maxima), rows), gloss)


def _money_of(summary: Mapping[str, Any]) -> Callable[[float], str]:
    return partial(money, currency=summary["settings"]["study"]["currency"])
