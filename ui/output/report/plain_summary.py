"""What the run found, in sentences that need no training. They state figures, and give no advice."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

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
        count = f"at {summary['buildings']:,} points, each a building or a group of them"
    return [(label, value, count), loss, deaths]


def _counts_buildings(results: Results) -> bool:
    """A point may stand for a whole neighbourhood."""
    return "building_count" in results.model.buildings.amounts or not are_points(results.shapes[BUILDINGS])


def caveats(summary: Mapping[str, Any]) -> Iterator[str]:
    yield "These figures are a model's estimates, and are no better than the data behind them."
    yield "They count damage from shaking alone, without aftershocks, landslides, liquefaction, tsunami or fire."
    if left_out := summary.get("left_out", {}).get("buildings"):
        yield f"Buildings with faulty data were left out of every figure: {left_out:,} of them."
    if (count := len(summary["warnings"])) == 1:
        yield "The run gave one warning, which should be read before the figures are used."
    elif count:
        yield f"The run gave {count:,} warnings, which should be read before the figures are used."


def _annual_loss(summary: Mapping[str, Any], currency: str) -> Iterator[str]:
    aal, value = summary["aal"], summary["exposed_value"]
    yield f"The property in this study would cost {money(value, currency)} to replace."
    if not aal:
        yield "No earthquake in the model causes any loss, which may mean that an input is wrong."
        return
    yield f"Over the long run, earthquakes cost {money(aal, currency)} a year, or {percent(aal, value)} of that value."
    yield "That is an average of quiet years and bad ones, not a forecast for any one year."


def _large_losses(summary: Mapping[str, Any], currency: str) -> Iterator[str]:
    if "pml" not in summary:
        yield "The hazard data do not say which places shake together, so the loss from one earthquake is not known."
        return
    horizon = summary["settings"]["risk"]["horizon_years"]
    for index, years in enumerate(_periods_told(summary["pml"])):
        loss, chance = money(summary["pml"][years], currency), chance_within(horizon, years)
        if index:
            yield f"The chance of one that costs more than {loss} is {chance}."
        elif horizon == 1:
            yield f"In any one year, the chance of an earthquake that costs more than {loss} is {chance}."
        else:
            yield f"Within {exact(horizon)} years, the chance of an earthquake that costs more than {loss} is {chance}."


def _periods_told(maxima: Mapping[str, float], least: float = 0) -> list[str]:
    """The study's own that are nearest to a common and to a rare one."""
    usable = [years for years, amount in maxima.items() if amount > least]
    nearest = (min(usable, key=lambda years: abs(math.log(float(years) / told))) for told in _PERIODS_TOLD if usable)
    return list(dict.fromkeys(nearest))


def _annual_people(summary: Mapping[str, Any]) -> Iterator[str]:
    if "aad" not in summary:
        yield "Deaths were not computed, because the study has no casualty rates."
        return
    yield f"Deaths average {yearly(summary['aad'])} a year over the long run."
    horizon = summary["settings"]["risk"]["horizon_years"]
    for years in _periods_told(summary.get("pmd", {}), 2)[-1:]:
        deaths, chance = rounded(math.floor(summary["pmd"][years]), 2).removesuffix(".0"), chance_within(horizon, years)
        if horizon == 1:
            yield f"In any one year, the chance of an earthquake that kills more than {deaths} people is {chance}."
        else:
            span = exact(horizon)
            yield f"Within {span} years, the chance of an earthquake that kills more than {deaths} people is {chance}."


def _earthquake(about: Mapping[str, Any]) -> Iterator[str]:
    if all(about.get(key) is not None and math.isfinite(about[key]) for key in ("magnitude", "depth_km", "lon", "lat")):
        magnitude, depth = about["magnitude"], about["depth_km"]
        yield f"This report is about one earthquake of magnitude {magnitude:.1f}, at a depth of {depth:.0f} km."
        yield f"Its epicentre is at latitude {about['lat']:.2f}° and longitude {about['lon']:.2f}°."
    else:
        yield "This report is about one earthquake, whose shaking is given as a map."
    if about.get("name"):
        yield f"The data call it “{about['name']}”."
    if "event" in about:
        yield f"It is event {about['event']} of the study's set, from “{about['source']}”."
    if "return_period" in about:
        years = exact(about["return_period"])
        yield f"It was chosen as the event that best explains the loss with a return period of {years} years."
    yield "The figures say what it would do, not how likely it is."


def _scenario_loss(summary: Mapping[str, Any], currency: str) -> Iterator[str]:
    loss, value = summary["loss"], summary["exposed_value"]
    yield f"The property in this study would cost {money(value, currency)} to replace."
    if not loss:
        yield "In the model, this earthquake causes no loss to it."
        return
    low, high = (money(summary[f"loss_p{end}"], currency) for end in (10, 90))
    yield f"The expected loss is {money(loss, currency)}, or {percent(loss, value)} of that value."
    yield f"The model gives an 80% chance that the loss lies between {low} and {high}."


def _damage(summary: Mapping[str, Any], results: Results) -> Iterator[str]:
    closed, total = (
        summary["forbidden_access"] + summary["demolition_order"],
        summary.get("building_count", summary["buildings"]),
    )
    if closed and _counts_buildings(results):
        yield f"By their expected damage, {percent(closed, total)} of the buildings would be closed or demolished."


def _scenario_people(summary: Mapping[str, Any]) -> Iterator[str]:
    if "deaths" not in summary:
        yield "Deaths were not computed, because the study has no casualty rates."
    elif summary["deaths_p90"] < 0.1:
        yield f"The expected number of deaths is {people(summary['deaths'])}."
    else:
        deaths, low, high = (people(summary[key]) for key in ("deaths", "deaths_p10", "deaths_p90"))
        yield f"The expected number of deaths is {deaths}, with an 80% chance of {low} to {high}."
    if "pager" in summary:
        yield f"A cross-check from the country's past earthquakes (PAGER) gives {people(summary['pager']['deaths'])}."
    if "homeless" in summary:
        yield f"The expected number of people left homeless is {people(summary['homeless'])}."


def _places(summary: Mapping[str, Any], results: Results) -> Iterator[str]:
    if lead := _leader(results, "unit"):
        name, loss, value = lead
        yield f"The district with the greatest loss is “{name}”, with {loss} of the total on {value} of the value."
    if lead := _leader(results, "unit", for_its_value=True):
        yield f"The district that loses the greatest share of its value is “{lead[0]}”."
    if "usri" in summary and summary["usri"]["areas"] > 1:
        first, second = summary["usri"]["highest"][:2]
        if first["usri"] > second["usri"]:
            yield f"When social conditions are weighed in, the district that ranks highest is “{first['id']}”."
            if first["rank_to"] > 1:
                yield "That first place depends on the weights and limits chosen."


def _causes(results: Results) -> Iterator[str]:
    if lead := _leader(results, "class"):
        name, loss, value = lead
        yield f"Buildings of the class “{name}” lose the most, with {loss} of the total on {value} of the value."
    if lead := _leader(results, "source"):
        yield f"The source of earthquakes that causes the most loss is “{lead[0]}”, with {lead[1]} of the total."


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
        yield f"On the terms given, insurance pays {insured} of the expected loss."
    indices = summary.get("ddi", {})
    short = [years for years, index in indices.items() if summary["pml"][years] and (index is None or index > 1)]
    if short:
        funds, years = money(summary["funds"], currency), exact(short[0])
        yield f"Public funds of {funds} fall short of their part of a loss that comes once in {years} years on average."
    elif indices:
        funds, years = money(summary["funds"], currency), exact(list(indices)[-1])
        yield f"Public funds of {funds} cover their part of a loss that comes once in {years} years on average."
