"""What the run found, in sentences that need no training. They state figures, and give no advice."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ....core.base.messages import Message
from ....core.inputs.schema import BUILDINGS
from ....core.results.run import Results
from ..figures import Figure, exact, headline, is_scenario, money, people, rounded
from ..styles.layers import are_points
from .rankings import CLEAR_LEAD, named_rows
from .words import chance_within, percent, yearly

_PERIODS_TOLD = (100, 500)


def findings(summary: Mapping[str, Any], results: Results) -> list[list[str]]:
    """Each is a few sentences."""
    currency, once = summary["settings"]["study"]["currency"], is_scenario(summary)
    told = (
        [_earthquake(summary["scenario"]), _scenario_loss(summary, currency)]
        if once
        else [_annual_loss(summary, currency)]
    )
    if summary["loss" if once else "aal"]:
        told += (
            [_damage(summary, results), _scenario_people(summary)]
            if once
            else [_large_losses(summary, currency), _annual_people(summary)]
        )
        told += [_places(summary, results), _causes(results), _payers(summary, currency)]
    return [point for point in map(list, told) if point]


def key_figures(summary: Mapping[str, Any], results: Results) -> list[Figure]:
    """The value, the loss and the deaths."""
    (label, value, count), loss, deaths = headline(summary)[:3]
    if not _counts_buildings(results):
        count = Message("at {buildings:,} points, each a building or a group of them", buildings=summary["buildings"])
    return [(label, value, count), loss, deaths]


def _counts_buildings(results: Results) -> bool:
    """A point may stand for a whole neighbourhood."""
    return "building_count" in results.model.buildings.amounts or not are_points(results.shapes[BUILDINGS])


def caveats(summary: Mapping[str, Any]) -> Iterator[str]:
    yield Message("These figures are a model's estimates, and are no better than the data behind them.")
    yield Message(
        "They count damage from shaking alone, without aftershocks, landslides, liquefaction, tsunami or fire."
    )
    if left_out := summary.get("left_out", {}).get("buildings"):
        yield Message(
            "Buildings with faulty data were left out of every figure: {left_out:,} of them.", left_out=left_out
        )
    if (count := len(summary["warnings"])) == 1:
        yield Message("The run gave one warning, which should be read before the figures are used.")
    elif count:
        yield Message("The run gave {count:,} warnings, which should be read before the figures are used.", count=count)


def _annual_loss(summary: Mapping[str, Any], currency: str) -> Iterator[str]:
    aal, value = summary["aal"], summary["exposed_value"]
    yield Message("The property in this study would cost {value} to replace.", value=money(value, currency))
    if not aal:
        yield Message("No earthquake in the model causes any loss, which may mean that an input is wrong.")
        return
    yield Message(
        "Over the long run, earthquakes cost {aal} a year, or {percent} of that value.",
        aal=money(aal, currency),
        percent=percent(aal, value),
    )
    yield Message("That is an average of quiet years and bad ones, not a forecast for any one year.")


def _large_losses(summary: Mapping[str, Any], currency: str) -> Iterator[str]:
    if "pml" not in summary:
        yield Message(
            "The hazard data do not say which places shake together, so the loss from one earthquake is not known."
        )
        return
    horizon = summary["settings"]["risk"]["horizon_years"]
    for index, years in enumerate(_periods_told(summary["pml"])):
        loss, chance = money(summary["pml"][years], currency), chance_within(horizon, years)
        if index:
            yield Message("The chance of one that costs more than {loss} is {chance}.", loss=loss, chance=chance)
        elif horizon == 1:
            yield Message(
                "In any one year, the chance of an earthquake that costs more than {loss} is {chance}.",
                loss=loss,
                chance=chance,
            )
        else:
            yield Message(
                "Within {horizon} years, the chance of an earthquake that costs more than {loss} is {chance}.",
                horizon=exact(horizon),
                loss=loss,
                chance=chance,
            )


def _periods_told(maxima: Mapping[str, float], least: float = 0) -> list[str]:
    """The study's own that are nearest to a common and to a rare one."""
    usable = [years for years, amount in maxima.items() if amount > least]
    nearest = (min(usable, key=lambda years: abs(math.log(float(years) / told))) for told in _PERIODS_TOLD if usable)
    return list(dict.fromkeys(nearest))


def _annual_people(summary: Mapping[str, Any]) -> Iterator[str]:
    if "aad" not in summary:
        yield Message("Deaths were not computed, because the study has no casualty rates.")
        return
    yield Message("Deaths average {yearly} a year over the long run.", yearly=yearly(summary["aad"]))
    horizon = summary["settings"]["risk"]["horizon_years"]
    for years in _periods_told(summary.get("pmd", {}), 2)[-1:]:
        deaths, chance = rounded(math.floor(summary["pmd"][years]), 2).removesuffix(".0"), chance_within(horizon, years)
        if horizon == 1:
            yield Message(
                "In any one year, the chance of an earthquake that kills more than {deaths} people is {chance}.",
                deaths=deaths,
                chance=chance,
            )
        else:
            span = exact(horizon)
            yield Message(
                "Within {span} years, the chance of an earthquake that kills more than {deaths} people is {chance}.",
                span=span,
                deaths=deaths,
                chance=chance,
            )


def _earthquake(about: Mapping[str, Any]) -> Iterator[str]:
    if all(about.get(key) is not None and math.isfinite(about[key]) for key in ("magnitude", "depth_km", "lon", "lat")):
        magnitude, depth = about["magnitude"], about["depth_km"]
        yield Message(
            "This report is about one earthquake of magnitude {magnitude:.1f}, at a depth of {depth:.0f} km.",
            magnitude=magnitude,
            depth=depth,
        )
        yield Message(
            "Its epicentre is at latitude {lat:.2f}° and longitude {lon:.2f}°.", lat=about["lat"], lon=about["lon"]
        )
    else:
        yield Message("This report is about one earthquake, whose shaking is given as a map.")
    if about.get("name"):
        yield Message("The data call it “{name}”.", name=about["name"])
    if "event" in about:
        yield Message(
            "It is event {event} of the study's set, from “{source}”.", event=about["event"], source=about["source"]
        )
    if "return_period" in about:
        years = exact(about["return_period"])
        yield Message(
            "It was chosen as the event that best explains the loss with a return period of {years} years.", years=years
        )
    yield Message("The figures say what it would do, not how likely it is.")


def _scenario_loss(summary: Mapping[str, Any], currency: str) -> Iterator[str]:
    loss, value = summary["loss"], summary["exposed_value"]
    yield Message("The property in this study would cost {value} to replace.", value=money(value, currency))
    if not loss:
        yield Message("In the model, this earthquake causes no loss to it.")
        return
    low, high = (money(summary[f"loss_p{end}"], currency) for end in (10, 90))
    yield Message(
        "The expected loss is {loss}, or {percent} of that value.",
        loss=money(loss, currency),
        percent=percent(loss, value),
    )
    yield Message("The model gives an 80% chance that the loss lies between {low} and {high}.", low=low, high=high)


def _damage(summary: Mapping[str, Any], results: Results) -> Iterator[str]:
    closed, total = (
        summary["forbidden_access"] + summary["demolition_order"],
        summary.get("building_count", summary["buildings"]),
    )
    if closed and _counts_buildings(results):
        yield Message(
            "By their expected damage, {percent} of the buildings would be closed or demolished.",
            percent=percent(closed, total),
        )


def _scenario_people(summary: Mapping[str, Any]) -> Iterator[str]:
    if "deaths" not in summary:
        yield Message("Deaths were not computed, because the study has no casualty rates.")
    elif summary["deaths_p90"] < 0.1:
        yield Message("The expected number of deaths is {deaths}.", deaths=people(summary["deaths"]))
    else:
        deaths, low, high = (people(summary[key]) for key in ("deaths", "deaths_p10", "deaths_p90"))
        yield Message(
            "The expected number of deaths is {deaths}, with an 80% chance of {low} to {high}.",
            deaths=deaths,
            low=low,
            high=high,
        )
    if "pager" in summary:
        yield Message(
            "A cross-check from the country's past earthquakes (PAGER) gives {deaths}.",
            deaths=people(summary["pager"]["deaths"]),
        )
    if "homeless" in summary:
        yield Message(
            "The expected number of people left homeless is {homeless}.", homeless=people(summary["homeless"])
        )


def _places(summary: Mapping[str, Any], results: Results) -> Iterator[str]:
    if lead := _leader(results, "unit"):
        name, loss, value = lead
        yield Message(
            "The district with the greatest loss is “{name}”, with {loss} of the total on {value} of the value.",
            name=name,
            loss=loss,
            value=value,
        )
    if lead := _leader(results, "unit", for_its_value=True):
        yield Message("The district that loses the greatest share of its value is “{lead}”.", lead=lead[0])
    if "usri" in summary and summary["usri"]["areas"] > 1:
        first, second = summary["usri"]["highest"][:2]
        if first["usri"] > second["usri"]:
            yield Message(
                "When social conditions are weighed in, the district that ranks highest is “{id}”.", id=first["id"]
            )
            if first["rank_to"] > 1:
                yield Message("That first place depends on the weights and limits chosen.")


def _causes(results: Results) -> Iterator[str]:
    if lead := _leader(results, "class"):
        name, loss, value = lead
        yield Message(
            "Buildings of the class “{name}” lose the most, with {loss} of the total on {value} of the value.",
            name=name,
            loss=loss,
            value=value,
        )
    if lead := _leader(results, "source"):
        yield Message(
            "The source of earthquakes that causes the most loss is “{lead}”, with {lead2} of the total.",
            lead=lead[0],
            lead2=lead[1],
        )


def _leader(results: Results, key: str, for_its_value: bool = False) -> tuple[str, str, str] | None:
    """Its name, and its shares of the loss and of the value. None where nothing stands out."""
    if key not in results.risk.by:
        return None
    rows = results.risk.by[key]
    loss, value = rows.annual["aal"], rows.total(results.model.parts.amounts["value"])
    measure = (loss / np.where(value > 0, value, np.inf) if for_its_value else loss)[: named_rows(results, key)]
    order = np.argsort(-measure, kind="stable")
    if len(order) < 2 or measure[order[0]] <= CLEAR_LEAD * measure[order[1]]:
        return None
    return rows.names[order[0]], percent(loss[order[0]], loss.sum()), percent(value[order[0]], value.sum())


def _payers(summary: Mapping[str, Any], currency: str) -> Iterator[str]:
    loss = "loss" if is_scenario(summary) else "aal"
    if f"{loss}_net" in summary:
        insured = percent(summary[f"{loss}_net"], summary[loss])
        yield Message("On the terms given, insurance pays {insured} of the expected loss.", insured=insured)
    indices = summary.get("ddi", {})
    short = [years for years, index in indices.items() if summary["pml"][years] and (index is None or index > 1)]
    if short:
        funds, years = money(summary["funds"], currency), exact(short[0])
        yield Message(
            "Public funds of {funds} fall short of their part of a loss that comes once in {years} years on average.",
            funds=funds,
            years=years,
        )
    elif indices:
        funds, years = money(summary["funds"], currency), exact(list(indices)[-1])
        yield Message(
            "Public funds of {funds} cover their part of a loss that comes once in {years} years on average.",
            funds=funds,
            years=years,
        )
