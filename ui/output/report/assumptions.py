"""Each setting that bears on a run's numbers, as a sentence beside its key in the study file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ....core.hazard.in_study import Mode
from ....core.hazard.sources.faults import Fault
from ....core.hazard.sources.ruptures import POINT
from ....core.inputs import schema
from ....core.model.risk_model import Model
from ....core.settings.impact import FUNDS
from ..charts.svg import Verbatim, element
from ..figures import exact, money

Assumption = tuple[str, ...]  # a sentence, and then the keys that set it
_Inputs = Mapping[str, Mapping[str, Any]]
_HOURS = {
    "day": "The earthquake comes by day.",
    "night": "The earthquake comes at night.",
    "transit": "The earthquake comes in the hours of transit.",
}
_DEPTHS = {
    "km down": "The Z of the sources' vertices is their depth, in km.",
    "m down": "The Z of the sources' vertices is their depth, in m.",
    "km up": "The Z of the sources' vertices is their height, in km.",
    "m up": "The Z of the sources' vertices is their height, in m.",
}


def assumptions(summary: Mapping[str, Any], model: Model) -> str:
    inputs = summary["inputs"]
    topics = {
        "Earthquakes": _earthquakes(model, inputs),
        "Shaking and soil": _shaking(model, inputs),
        "Buildings": _buildings(model),
        "People": _people(model, inputs),
        "Insurance": _insurance(model),
        "Life-years": _life_years(model, summary),
        "Holistic risk (USRi)": _usri(model, summary),
        "Public finances": _finances(model, inputs),
    }
    lists = {title: "".join(map(_item, listed)) for title, listed in topics.items()}
    return "".join(f'{element("h3", title)}<ul class="assumed">{items}</ul>' for title, items in lists.items() if items)


def _item(assumption: Assumption) -> str:
    words, *keys = assumption
    return f"<li>{element('span', words)}{element('code', Verbatim(', '.join(keys))) if keys else ''}</li>"


def _percent(share: float) -> str:
    """A setting is never rounded."""
    return f"{exact(100 * share)}%"


def _earthquakes(model: Model, inputs: _Inputs) -> Iterator[Assumption]:
    settings, hazard, scenario = model.settings, model.hazard, model.settings.scenario
    if scenario.is_typed:
        yield (
            f"The earthquake has magnitude {scenario.magnitude:g}, and starts {scenario.depth_km:g} km under "
            f"latitude {scenario.lat:.10g}°, longitude {scenario.lon:.10g}°.",
            "hazard.scenario",
        )
        yield (
            f"Its rake is {scenario.rake or 0:g}°, where 0° is strike-slip, 90° reverse and −90° normal.",
            "hazard.scenario.rake",
        )
    elif scenario.is_from_sources:
        yield f"The earthquake is event {hazard.about['event']} of those that {hazard.name} gives.", "hazard.scenario"
    elif hazard.mode is Mode.SCENARIO:
        yield (f"The earthquake's shaking is taken from {hazard.name}.",)
    elif hazard.mode is Mode.PUBLISHED:
        yield (f"How often each level of shaking is exceeded is taken from {hazard.name}.",)
        if schema.CURVES.path in inputs:
            yield ("Each building takes the curves of the nearest site.",)
    else:
        yield ("Earthquakes come independently of each other, at steady rates that the inputs give.",)
        yield f"Chances are for a span of {exact(settings.horizon_years)} years.", "risk.horizon_years"
    if not (subsources := hazard.sources.subsources):
        return
    yield (
        f"An earthquake does no harm past {exact(settings.max_distance_km)} km from its epicentre.",
        "hazard.max_distance_km",
    )
    if any(isinstance(subsource.shape, Fault) for subsource in subsources):
        yield ("Earthquakes on faults break a part of the fault's plane.",)
    sizeless = {subsource.scaling == POINT for subsource in subsources if not isinstance(subsource.shape, Fault)}
    if True in sizeless:
        yield (
            "Away from mapped faults, a rupture is a point, which understates the shaking near a large one.",
            "hazard.rupture",
        )
    if False in sizeless:
        yield (
            "Where a source has a scaling law, its ruptures are level circles that grow with the magnitude.",
            "hazard.rupture",
        )
    if settings.z in _DEPTHS and not scenario.is_typed:
        yield _DEPTHS[settings.z], "hazard.z"
    if settings.combine == "add" and not model.is_scenario:
        yield "The files of sources are parts of one model, and are added.", "hazard.combine"
    elif len(settings.weights) > 1 and not model.is_scenario:
        yield f"The models of the sources have the weights {'; '.join(map(exact, settings.weights))}.", "hazard.weights"


def _shaking(model: Model, inputs: _Inputs) -> Iterator[Assumption]:
    settings, hazard = model.settings, model.hazard
    if hazard.models:
        names = [hazard.about["gmpe"]] if hazard.about.get("gmpe") else [one.name for one in hazard.models]
        yield (f"Shaking is predicted by {', '.join(names)}.",)
        for region, name in settings.gmpes:
            yield f"Sources in the region “{region}” use {name}.", "hazard.gmpes"
        if settings.table_unit != "unknown":
            yield f"The .atn tables of ground motion are in {settings.table_unit}.", "hazard.table_unit"
    if hazard.mode is not Mode.PUBLISHED:
        yield _scatter(settings.truncation), "hazard.truncation"
        for one in hazard.models:
            if one.truncation is not None:
                yield (f"The table {one.name} cuts its own scatter at {one.truncation:g} standard deviations.",)
    if schema.SHAKEMAP.path in inputs:
        yield ("The ShakeMap already holds the effect of the soil.",)
    elif model.grounds.zones:
        yield ("Each soil zone multiplies the shaking on rock by its own factors.",)
    elif settings.vs30_field:
        yield (
            f"Each building's ground has the stiffness (Vs30) in its field “{settings.vs30_field}”.",
            "site.vs30_field",
        )
    elif schema.VS30_RASTER.path in inputs:
        yield (
            f"Each building's ground has the stiffness (Vs30) that {inputs[schema.VS30_RASTER.path]['name']} gives.",
        )
    elif hazard.models:
        yield ("The study has no soil data: every building stands on the reference rock, and soft ground is ignored.",)
    else:
        yield ("The shaking is used as given, with nothing added for the soil.",)
    if hazard.models:
        yield f"The reference rock has a stiffness (Vs30) of {exact(settings.vs30)} m/s.", "hazard.vs30"


def _scatter(truncation: float | None) -> str:
    if truncation is None:
        return "The scatter of the shaking about its median is not cut off."
    if not truncation:
        return "Only the median shaking is used, without its scatter."
    return f"The scatter of the shaking is cut off at {truncation:g} standard deviations from its median."


def _buildings(model: Model) -> Iterator[Assumption]:
    settings, amounts = model.settings, model.buildings.amounts
    if "building_count" in amounts:
        yield ("Each feature of the layer stands for the number of buildings that it gives, all at its centre.",)
    else:
        yield ("Each feature of the layer counts as one building, and is shaken as at its centre.",)
    yield ("Buildings of one class share one curve of damage against shaking.",)
    if "contents" in amounts:
        yield ("The loss is the cost of repairing or replacing the buildings and their contents.",)
    else:
        yield ("The loss is the cost of repairing or replacing the buildings, without their contents.",)
    yield ("Damage to roads and utilities, and the interruption of business, are not in the loss.",)
    if model.hazard.mode is not Mode.PUBLISHED:
        yield (
            f"In one earthquake, the losses of any two buildings have a correlation of {settings.correlation:g}, "
            "which bears on the range of the total but not on its mean.",
            "risk.correlation",
        )
    if settings.skip_invalid:
        yield (
            "Buildings with no class, no shape, or a missing or negative number are left out.",
            "exposure.skip_invalid",
        )


def _people(model: Model, inputs: _Inputs) -> Iterator[Assumption]:
    settings, by_hour, by_use = model.settings, model.buildings.by_hour, schema.OCCUPANCY.path in inputs
    if "aad" in model.loss_types:
        yield ("Deaths and injuries are those of people indoors, at the rates given for each class.",)
        if by_hour:
            yield ("The people that the buildings' layer gives for each hour are all indoors.",)
        elif by_use:
            yield ("The share of the occupants indoors depends on each building's use, and on the hour.",)
        else:
            yield (
                f"When the earthquake comes, {_percent(settings.occupancy)} of the occupants are indoors.",
                "exposure.occupancy",
            )
        if (by_hour or by_use) and settings.hour in _HOURS:
            yield _HOURS[settings.hour], "exposure.hour"
        elif by_hour or by_use:
            day, night, transit = (
                exact(hours if by_use or hour in by_hour else 0) for hour, hours in settings.hours.items()
            )
            yield (
                f"The people indoors are a mean over {day} hours of day, {night} of night and {transit} of transit, "
                "which understates an earthquake at the busiest hour.",
                "exposure.hour",
                *(f"exposure.{hour}_hours" for hour in settings.hours),
            )
    if {"homeless", "jobless"} & set(model.loss_types):
        yield (
            f"A building cannot be used once it has lost {_percent(settings.unusable_mdr)} of its value.",
            "vulnerability.unusable_mdr",
        )
    if country := settings.scenario.country:
        yield (
            f"PAGER's deaths follow its model for the country {country.upper()}, and not the buildings' classes.",
            "hazard.scenario.country",
        )


def _insurance(model: Model) -> Iterator[Assumption]:
    if not model.insurance:
        return
    terms, currency = model.settings.insurance, model.settings.currency
    share, limit = (1 if term is None else term for term in (terms.share, terms.limit))
    yield (
        f"The owner bears the first {_percent(terms.deductible or 0)} of each building's value.",
        "insurance.deductible",
    )
    yield f"Past that, the cover reaches up to {_percent(limit)} of the value.", "insurance.limit"
    yield f"The insurer pays {_percent(share)} of what is covered.", "insurance.share"
    if terms.deductible_field:
        yield (
            f"A building's own deductible, in its field “{terms.deductible_field}”, comes first.",
            "insurance.deductible_field",
        )
    if terms.limit_field:
        yield f"A building's own limit, in its field “{terms.limit_field}”, comes first.", "insurance.limit_field"
    if terms.share_field:
        yield (
            f"A building's own insured share, in its field “{terms.share_field}”, comes first.",
            "insurance.share_field",
        )
    if terms.layer_attachment is not None:
        yield (
            f"The layer starts where one earthquake's insured loss passes {_sum(terms.layer_attachment, currency)}.",
            "insurance.layer_attachment",
        )
    if terms.layer_limit is not None:
        yield f"The layer pays up to {_sum(terms.layer_limit, currency)} for one earthquake.", "insurance.layer_limit"
    if model.insurance.exempt is None or model.is_scenario:
        return
    if terms.exempt_below is not None:
        yield f"Buildings worth under {_sum(terms.exempt_below, currency)} pay no premium.", "insurance.exempt_below"
    if terms.exempt_field:
        yield f"Buildings marked in the field “{terms.exempt_field}” pay no premium.", "insurance.exempt_field"
    yield (
        f"Of the other owners, {_percent(terms.participation)} join, and pay for the exempt.",
        "insurance.participation",
    )


def _life_years(model: Model, summary: Mapping[str, Any]) -> Iterator[Assumption]:
    if "yll" not in summary:
        return
    options, inputs, years = model.settings.life_years, summary["inputs"], summary["life_expectancy"]
    yield ("The dead have the same ages as the population.",)
    if schema.LIFE_TABLE.path in inputs:
        yield (f"The years left at each age come from a life table, with a life expectancy at birth of {years:.1f}.",)
    elif options.life_expectancy is not None:
        yield (
            f"Life expectancy at birth is {exact(options.life_expectancy)} years everywhere.",
            "life_years.life_expectancy",
        )
    elif options.mean_life_expectancy:
        yield (
            f"Every area takes the mean life expectancy at birth, {years:.1f} years.",
            "life_years.mean_life_expectancy",
        )
    else:
        yield (f"Each area has its own life expectancy at birth, whose mean is {years:.1f} years.",)
    if options.female_share is not None:
        yield f"Women are {_percent(options.female_share)} of the people.", "life_years.female_share"
    if options.discount_rate:
        yield (
            f"Future years of life are discounted at an annual rate of {_percent(options.discount_rate)}.",
            "life_years.discount_rate",
        )
    else:
        yield "Future years of life are not discounted.", "life_years.discount_rate"
    yield ("Lost production is the GDP per capita for each year lost by workers who die aged 15 to 64.",)
    if options.gdp_per_capita is not None:
        yield (
            f"GDP per capita is {_sum(options.gdp_per_capita, model.settings.currency)} everywhere.",
            "life_years.gdp_per_capita",
        )
    if options.employment_rate is not None:
        yield f"Of the people of those ages, {_percent(options.employment_rate)} work.", "life_years.employment_rate"
    elif "employment_rate" in inputs[schema.POPULATION.path]["fields"]:
        yield ("Each area has its own share of the people of those ages who work.",)
    else:
        yield "Everyone of those ages counts as a worker.", "life_years.employment_rate"
    if options.other_deaths:
        yield f"Deaths from other hazards are those in {', '.join(options.other_deaths)}.", "life_years.other_deaths"
    if options.join_on:
        yield f"Districts find their population by their field “{options.join_on}”.", "life_years.join_on"


def _usri(model: Model, summary: Mapping[str, Any]) -> Iterator[Assumption]:
    if "usri" not in summary:
        return
    options = model.settings.usri
    yield ("The index is the physical risk (R_F) times one plus the aggravating coefficient (F).",)
    yield (
        f"The ranking is tested by {options.trials:,} random trials, from the seed {options.seed}.",
        "usri.trials",
        "usri.seed",
    )
    yield (
        f"A trial moves each weight by up to {_percent(options.spread)}, "
        f"and each limit by up to {_percent(options.spread / 2)} of its range.",
        "usri.spread",
    )
    yield f"The trials count how often a district is among the worst {options.worst}.", "usri.worst"
    if options.join_on:
        yield f"Districts find their social data by their field “{options.join_on}”.", "usri.join_on"


def _finances(model: Model, inputs: _Inputs) -> Iterator[Assumption]:
    if model.is_scenario:
        return
    options, has_pml = model.settings.fiscal, model.hazard.mode is Mode.EVENTS
    keys = ("gdp", "gfcf", "social_spending", *(FUNDS if has_pml else ()))
    given = {key: amount for key in keys if (amount := getattr(options, key)) is not None}
    if has_pml and (set(given) & set(FUNDS) or schema.FINANCES.path in inputs):
        yield f"Public funds must meet {_percent(options.public_share)} of the loss.", "fiscal.public_share"
    for key, amount in given.items():
        yield _means(key, _sum(amount, model.settings.currency)), f"fiscal.{key}"
    if options.join_on:
        yield f"Districts find their finances by their field “{options.join_on}”.", "fiscal.join_on"


def _means(key: str, amount: str) -> str:
    return {
        "gdp": f"The gross domestic product (GDP) is {amount} a year.",
        "gfcf": f"Capital formation is {amount} a year.",
        "social_spending": f"Social spending is {amount} a year.",
        "insurance": f"Insurers and reinsurers would pay {amount}.",
        "reserves": f"Disaster reserves hold {amount}.",
        "aid": f"Aid and donations would bring {amount}.",
        "new_taxes": f"New taxes could raise {amount}.",
        "reallocation": f"The budget could free {amount}.",
        "external_credit": f"Credit from abroad could bring {amount}.",
        "internal_credit": f"Credit at home could bring {amount}.",
    }[key]


def _sum(amount: float, currency: str) -> str:
    """In full, unless the short form loses nothing."""
    return (
        money(amount, currency)
        if amount >= 1e6 and float(f"{amount:.3g}") == amount
        else f"{amount:,.15g} {currency}".strip()
    )
