"""Each setting that bears on a run's numbers, as a sentence beside its key in the study file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ....core.base.messages import Message, Template, join_texts, numeral
from ....core.hazard.in_study import Mode
from ....core.hazard.sources.faults import Fault
from ....core.hazard.sources.ruptures import POINT
from ....core.inputs import schema
from ....core.model.risk_model import Model
from ....core.settings.impact import FUNDS
from ..charts.svg import element
from ..figures import Summary, exact, in_years, money

_Inputs = Mapping[str, Mapping[str, Any]]  # a summary's record of each input, by its key in the study file
_HOURS = {
    "day": Message("The earthquake comes by day."),
    "night": Message("The earthquake comes at night."),
    "transit": Message("The earthquake comes in the hours of transit."),
}
_DEPTHS = {
    "km down": Message("The Z of the sources' vertices is their depth, in km."),
    "m down": Message("The Z of the sources' vertices is their depth, in m."),
    "km up": Message("The Z of the sources' vertices is their height, in km."),
    "m up": Message("The Z of the sources' vertices is their height, in m."),
}


def assumptions(summary: Summary, model: Model) -> str:
    """Return the assumptions of a run as HTML, in a list for each topic that has any."""
    inputs = summary["inputs"]
    topics = {
        Message("Earthquakes"): [*_earthquakes(model, inputs), *_sources(model)],
        Message("Shaking and soil"): [*_shaking(model), *_soil(model, inputs)],
        Message("Buildings"): _buildings(model),
        Message("People"): _people(model, inputs),
        Message("Insurance"): _insurance(model),
        Message("Life-years"): _life_years(model, summary),
        Message("Holistic risk (USRi)"): _usri(model, summary),
        Message("Public finances"): _finances(model, inputs),
    }
    lists = {title: "".join(items) for title, items in topics.items()}
    return "".join(f'{element("h3", title)}<ul class="assumed">{items}</ul>' for title, items in lists.items() if items)


def _assumed(sentence: Template, /, *keys: str, **values: Any) -> str:
    """Return an item of a list: a message with its values, beside the keys of the study file that set it."""
    return f"<li>{element('span', Message(sentence, **values))}{element('code', ', '.join(keys)) if keys else ''}</li>"


def _percent(share: float) -> str:
    """Return a fraction as a percentage in full, because a setting is never rounded."""
    return exact(100 * share) + "%"


def _sum(amount: float, model: Model) -> str:
    """Return a sum of money in full, unless the short form loses nothing."""
    if amount >= 1e6 and float(f"{amount:.3g}") == amount:
        return money(amount, model.settings.currency)
    return join_texts(" ", (numeral(amount, ",.15g"), model.settings.currency))


def _earthquakes(model: Model, inputs: _Inputs) -> Iterator[str]:
    settings, hazard, scenario = model.settings, model.hazard, model.settings.scenario
    if scenario.is_typed:
        yield _assumed(
            "The earthquake has magnitude {magnitude:g}, and starts {depth_km:g} km under latitude {lat:.10g}°, "
            "longitude {lon:.10g}°.",
            "hazard.scenario",
            magnitude=scenario.magnitude,
            depth_km=scenario.depth_km,
            lat=scenario.lat,
            lon=scenario.lon,
        )
        yield _assumed(
            "Its rake is {rake:g}°, where 0° is strike-slip, 90° reverse and −90° normal.",
            "hazard.scenario.rake",
            rake=scenario.rake or 0,
        )
    elif scenario.is_from_sources:
        values = {"event": hazard.about["event"], "hazard": hazard.name}
        yield _assumed("The earthquake is event {event} of those that {hazard} gives.", "hazard.scenario", **values)
    elif hazard.mode is Mode.SCENARIO:
        yield _assumed("The earthquake's shaking is taken from {hazard}.", hazard=hazard.name)
    elif hazard.mode is Mode.PUBLISHED:
        yield _assumed("How often each level of shaking is exceeded is taken from {hazard}.", hazard=hazard.name)
        if schema.CURVES.path in inputs:
            yield _assumed("Each building takes the curves of the nearest site.")
    else:
        yield _assumed("Earthquakes come independently of each other, at steady rates that the inputs give.")
        yield _assumed("Chances are for a span of {span}.", "risk.horizon_years", span=in_years(settings.horizon_years))


def _sources(model: Model) -> Iterator[str]:
    settings, subsources = model.settings, model.hazard.sources.subsources
    if not subsources:
        return
    km = exact(settings.max_distance_km)
    yield _assumed("An earthquake does no harm past {km} km from its epicentre.", "hazard.max_distance_km", km=km)
    if any(isinstance(subsource.shape, Fault) for subsource in subsources):
        yield _assumed("Earthquakes on faults break a part of the fault's plane.")
    sizeless = {subsource.scaling == POINT for subsource in subsources if not isinstance(subsource.shape, Fault)}
    if True in sizeless:
        yield _assumed(
            "Away from mapped faults, a rupture is a point, which understates the shaking near a large one.",
            "hazard.rupture",
        )
    if False in sizeless:
        yield _assumed(
            "Where a source has a scaling law, its ruptures are level circles that grow with the magnitude.",
            "hazard.rupture",
        )
    if settings.z in _DEPTHS and not settings.scenario.is_typed:
        yield _assumed(_DEPTHS[settings.z], "hazard.z")
    if settings.combine == "add" and not model.is_scenario:
        yield _assumed("The files of sources are parts of one model, and are added.", "hazard.combine")
    elif len(settings.weights) > 1 and not model.is_scenario:
        weights = join_texts("; ", map(exact, settings.weights))
        yield _assumed("The models of the sources have the weights {weights}.", "hazard.weights", weights=weights)


def _shaking(model: Model) -> Iterator[str]:
    settings, hazard = model.settings, model.hazard
    if hazard.models:
        names = hazard.about.get("gmpe") or ", ".join(gmpe.name for gmpe in hazard.models)
        yield _assumed("Shaking is predicted by {names}.", names=names)
        for region, name in settings.gmpes:
            yield _assumed("Sources in the region “{region}” use {name}.", "hazard.gmpes", region=region, name=name)
        if (unit := settings.table_unit) != "unknown":
            yield _assumed("The .atn tables of ground motion are in {unit}.", "hazard.table_unit", unit=unit)
    if hazard.mode is Mode.PUBLISHED:
        return
    yield _assumed(_scatter(settings.truncation), "hazard.truncation")
    for gmpe in hazard.models:
        if (sd := gmpe.truncation) is not None:
            yield _assumed(
                "The table {name} cuts its own scatter at {sd:g} standard deviations.", name=gmpe.name, sd=sd
            )


def _scatter(truncation: float | None) -> str:
    if truncation is None:
        return Message("The scatter of the shaking about its median is not cut off.")
    if not truncation:
        return Message("Only the median shaking is used, without its scatter.")
    return Message.plural(
        "The scatter of the shaking is cut off at {count:g} standard deviation from its median.",
        "The scatter of the shaking is cut off at {count:g} standard deviations from its median.",
        truncation,
    )


def _soil(model: Model, inputs: _Inputs) -> Iterator[str]:
    if schema.SHAKEMAP.path in inputs:
        yield _assumed("The ShakeMap already holds the effect of the soil.")
    elif model.grounds.zones:
        yield _assumed("Each soil zone multiplies the shaking on rock by its own factors.")
    elif field := model.settings.vs30_field:
        yield _assumed(
            "Each building's ground has the stiffness (Vs30) in its field “{field}”.", "site.vs30_field", field=field
        )
    elif raster := inputs.get(schema.VS30_RASTER.path):
        yield _assumed("Each building's ground has the stiffness (Vs30) that {name} gives.", name=raster["name"])
    elif model.hazard.models:
        yield _assumed(
            "The study has no soil data: every building stands on the reference rock, and soft ground is ignored."
        )
    else:
        yield _assumed("The shaking is used as given, with nothing added for the soil.")
    if model.hazard.models:
        vs30 = exact(model.settings.vs30)
        yield _assumed("The reference rock has a stiffness (Vs30) of {vs30} m/s.", "hazard.vs30", vs30=vs30)


def _buildings(model: Model) -> Iterator[str]:
    settings, amounts = model.settings, model.buildings.amounts
    if "building_count" in amounts:
        yield _assumed("Each feature of the layer stands for the number of buildings that it gives, all at its centre.")
    else:
        yield _assumed("Each feature of the layer counts as one building, and is shaken as at its centre.")
    yield _assumed("Buildings of one class share one curve of damage against shaking.")
    if "contents" in amounts:
        yield _assumed("The loss is the cost of repairing or replacing the buildings and their contents.")
    else:
        yield _assumed("The loss is the cost of repairing or replacing the buildings, without their contents.")
    yield _assumed("Damage to roads and utilities, and the interruption of business, are not in the loss.")
    if model.hazard.mode is not Mode.PUBLISHED:
        yield _assumed(
            "In one earthquake, the losses of any two buildings have a correlation of {correlation:g}, which "
            "bears on the range of the total but not on its mean.",
            "risk.correlation",
            correlation=settings.correlation,
        )
    if settings.skip_invalid:
        yield _assumed(
            "Buildings with no class, no shape, or a missing or negative number are left out.", "exposure.skip_invalid"
        )


def _people(model: Model, inputs: _Inputs) -> Iterator[str]:
    settings, by_hour, by_use = model.settings, model.buildings.by_hour, schema.OCCUPANCY.path in inputs
    if "aad" in model.loss_types:
        yield _assumed("Deaths and injuries are those of people indoors, at the rates given for each class.")
        if by_hour:
            yield _assumed("The people that the buildings' layer gives for each hour are all indoors.")
        elif by_use:
            yield _assumed("The share of the occupants indoors depends on each building's use, and on the hour.")
        else:
            share = _percent(settings.occupancy)
            yield _assumed(
                "When the earthquake comes, {share} of the occupants are indoors.", "exposure.occupancy", share=share
            )
        if (by_hour or by_use) and settings.hour in _HOURS:
            yield _assumed(_HOURS[settings.hour], "exposure.hour")
        elif by_hour or by_use:
            yield _assumed(
                "The people indoors are a mean over {day} hours of day, {night} of night and {transit} of transit, "
                "which understates an earthquake at the busiest hour.",
                "exposure.hour",
                *(f"exposure.{hour}_hours" for hour in settings.hours),
                **{hour: exact(hours if by_use or hour in by_hour else 0) for hour, hours in settings.hours.items()},
            )
    if {"homeless", "jobless"} & set(model.loss_types):
        share = _percent(settings.unusable_mdr)
        yield _assumed(
            "A building cannot be used once it has lost {share} of its value.",
            "vulnerability.unusable_mdr",
            share=share,
        )
    if country := settings.scenario.country:
        yield _assumed(
            "PAGER's deaths follow its model for the country {country}, and not the buildings' classes.",
            "hazard.scenario.country",
            country=country.upper(),
        )


def _insurance(model: Model) -> Iterator[str]:
    if not model.insurance:
        return
    terms = model.settings.insurance
    share, limit = (_percent(1 if term is None else term) for term in (terms.share, terms.limit))
    first = _percent(terms.deductible or 0)
    yield _assumed("The owner bears the first {share} of each building's value.", "insurance.deductible", share=first)
    yield _assumed("Past that, the cover reaches up to {share} of the value.", "insurance.limit", share=limit)
    yield _assumed("The insurer pays {share} of what is covered.", "insurance.share", share=share)
    if field := terms.deductible_field:
        yield _assumed(
            "A building's own deductible, in its field “{field}”, comes first.",
            "insurance.deductible_field",
            field=field,
        )
    if field := terms.limit_field:
        yield _assumed(
            "A building's own limit, in its field “{field}”, comes first.", "insurance.limit_field", field=field
        )
    if field := terms.share_field:
        yield _assumed(
            "A building's own insured share, in its field “{field}”, comes first.", "insurance.share_field", field=field
        )
    if terms.layer_attachment is not None:
        yield _assumed(
            "The layer starts where one earthquake's insured loss passes {amount}.",
            "insurance.layer_attachment",
            amount=_sum(terms.layer_attachment, model),
        )
    if terms.layer_limit is not None:
        amount = _sum(terms.layer_limit, model)
        yield _assumed("The layer pays up to {amount} for one earthquake.", "insurance.layer_limit", amount=amount)
    if model.insurance.exempt is None or model.is_scenario:
        return
    if terms.exempt_below is not None:
        amount = _sum(terms.exempt_below, model)
        yield _assumed("Buildings worth under {amount} pay no premium.", "insurance.exempt_below", amount=amount)
    if field := terms.exempt_field:
        yield _assumed("Buildings marked in the field “{field}” pay no premium.", "insurance.exempt_field", field=field)
    share = _percent(terms.participation)
    yield _assumed("Of the other owners, {share} join, and pay for the exempt.", "insurance.participation", share=share)


def _life_years(model: Model, summary: Summary) -> Iterator[str]:
    if "yll" not in summary:
        return
    options, inputs = model.settings.life_years, summary["inputs"]
    yield _assumed("The dead have the same ages as the population.")
    yield _life_expectancy(model, inputs, summary["life_expectancy"])
    if options.female_share is not None:
        share = _percent(options.female_share)
        yield _assumed("Women are {share} of the people.", "life_years.female_share", share=share)
    if options.discount_rate:
        rate = _percent(options.discount_rate)
        yield _assumed(
            "Future years of life are discounted at an annual rate of {rate}.", "life_years.discount_rate", rate=rate
        )
    else:
        yield _assumed("Future years of life are not discounted.", "life_years.discount_rate")
    yield _assumed("Lost production is the GDP per capita for each year lost by workers who die aged 15 to 64.")
    if options.gdp_per_capita is not None:
        amount = _sum(options.gdp_per_capita, model)
        yield _assumed("GDP per capita is {amount} everywhere.", "life_years.gdp_per_capita", amount=amount)
    if options.employment_rate is not None:
        share = _percent(options.employment_rate)
        yield _assumed("Of the people of those ages, {share} work.", "life_years.employment_rate", share=share)
    elif "employment_rate" in inputs[schema.POPULATION.path]["fields"]:
        yield _assumed("Each area has its own share of the people of those ages who work.")
    else:
        yield _assumed("Everyone of those ages counts as a worker.", "life_years.employment_rate")
    if files := ", ".join(options.other_deaths):
        yield _assumed("Deaths from other hazards are those in {files}.", "life_years.other_deaths", files=files)
    if field := options.join_on:
        yield _assumed("Districts find their population by their field “{field}”.", "life_years.join_on", field=field)


def _life_expectancy(model: Model, inputs: _Inputs, mean: float) -> str:
    """Return the item on where life expectancy comes from. `mean` is the one at birth, in years."""
    options = model.settings.life_years
    if schema.LIFE_TABLE.path in inputs:
        return _assumed(
            "The years left at each age come from a life table, with a life expectancy at birth of {mean:.1f}.",
            mean=mean,
        )
    if options.life_expectancy is not None:
        span = in_years(options.life_expectancy)
        return _assumed("Life expectancy at birth is {span} everywhere.", "life_years.life_expectancy", span=span)
    if options.mean_life_expectancy:
        key = "life_years.mean_life_expectancy"
        return _assumed("Every area takes the mean life expectancy at birth, {mean:.1f} years.", key, mean=mean)
    return _assumed("Each area has its own life expectancy at birth, whose mean is {mean:.1f} years.", mean=mean)


def _usri(model: Model, summary: Summary) -> Iterator[str]:
    if "usri" not in summary:
        return
    options = model.settings.usri
    yield _assumed("The index is the physical risk (R_F) times one plus the aggravating coefficient (F).")
    trials = Message.plural(
        "The ranking is tested by {count:,} random trial, from the seed {seed}.",
        "The ranking is tested by {count:,} random trials, from the seed {seed}.",
        options.trials,
        seed=options.seed,
    )
    yield _assumed(trials, "usri.trials", "usri.seed")
    yield _assumed(
        "A trial moves each weight by up to {weight}, and each limit by up to {limit} of its range.",
        "usri.spread",
        weight=_percent(options.spread),
        limit=_percent(options.spread / 2),
    )
    worst = options.worst
    yield _assumed("The trials count how often a district is among the worst {worst}.", "usri.worst", worst=worst)
    if field := options.join_on:
        yield _assumed("Districts find their social data by their field “{field}”.", "usri.join_on", field=field)


def _finances(model: Model, inputs: _Inputs) -> Iterator[str]:
    if model.is_scenario:
        return
    options, has_pml = model.settings.fiscal, model.hazard.mode is Mode.EVENTS
    keys = ("gdp", "gfcf", "social_spending", *(FUNDS if has_pml else ()))
    given = {key: amount for key in keys if (amount := getattr(options, key)) is not None}
    if has_pml and (set(given) & set(FUNDS) or schema.FINANCES.path in inputs):
        share = _percent(options.public_share)
        yield _assumed("Public funds must meet {share} of the loss.", "fiscal.public_share", share=share)
    for key, amount in given.items():
        yield _assumed(_means(key, _sum(amount, model)), f"fiscal.{key}")
    if field := options.join_on:
        yield _assumed("Districts find their finances by their field “{field}”.", "fiscal.join_on", field=field)


def _means(key: str, amount: str) -> str:
    """Return the sentence for one of the sums under [fiscal]."""
    return {
        "gdp": Message("The gross domestic product (GDP) is {amount} a year.", amount=amount),
        "gfcf": Message("Capital formation is {amount} a year.", amount=amount),
        "social_spending": Message("Social spending is {amount} a year.", amount=amount),
        "insurance": Message("Insurers and reinsurers would pay {amount}.", amount=amount),
        "reserves": Message("Disaster reserves hold {amount}.", amount=amount),
        "aid": Message("Aid and donations would bring {amount}.", amount=amount),
        "new_taxes": Message("New taxes could raise {amount}.", amount=amount),
        "reallocation": Message("The budget could free {amount}.", amount=amount),
        "external_credit": Message("Credit from abroad could bring {amount}.", amount=amount),
        "internal_credit": Message("Credit at home could bring {amount}.", amount=amount),
    }[key]
