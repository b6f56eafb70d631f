"""Each setting that bears on a run's numbers, as a sentence beside its key in the study file."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

from ....core.base.messages import Message, join_texts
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
            Message(
                "The earthquake has magnitude {magnitude:g}, and starts {depth_km:g} km under latitude {lat:.10g}°, "
                "longitude {lon:.10g}°.",
                magnitude=scenario.magnitude,
                depth_km=scenario.depth_km,
                lat=scenario.lat,
                lon=scenario.lon,
            ),
            "hazard.scenario",
        )
        yield (
            Message(
                "Its rake is {rake:g}°, where 0° is strike-slip, 90° reverse and −90° normal.", rake=scenario.rake or 0
            ),
            "hazard.scenario.rake",
        )
    elif scenario.is_from_sources:
        yield (
            Message(
                "The earthquake is event {event} of those that {hazard} gives.",
                event=hazard.about["event"],
                hazard=hazard.name,
            ),
            "hazard.scenario",
        )
    elif hazard.mode is Mode.SCENARIO:
        yield (Message("The earthquake's shaking is taken from {hazard}.", hazard=hazard.name),)
    elif hazard.mode is Mode.PUBLISHED:
        yield (Message("How often each level of shaking is exceeded is taken from {hazard}.", hazard=hazard.name),)
        if schema.CURVES.path in inputs:
            yield (Message("Each building takes the curves of the nearest site."),)
    else:
        yield (Message("Earthquakes come independently of each other, at steady rates that the inputs give."),)
        yield (
            Message("Chances are for a span of {horizon_years} years.", horizon_years=exact(settings.horizon_years)),
            "risk.horizon_years",
        )
    if not (subsources := hazard.sources.subsources):
        return
    yield (
        Message(
            "An earthquake does no harm past {max_distance_km} km from its epicentre.",
            max_distance_km=exact(settings.max_distance_km),
        ),
        "hazard.max_distance_km",
    )
    if any(isinstance(subsource.shape, Fault) for subsource in subsources):
        yield (Message("Earthquakes on faults break a part of the fault's plane."),)
    sizeless = {subsource.scaling == POINT for subsource in subsources if not isinstance(subsource.shape, Fault)}
    if True in sizeless:
        yield (
            Message("Away from mapped faults, a rupture is a point, which understates the shaking near a large one."),
            "hazard.rupture",
        )
    if False in sizeless:
        yield (
            Message("Where a source has a scaling law, its ruptures are level circles that grow with the magnitude."),
            "hazard.rupture",
        )
    if settings.z in _DEPTHS and not scenario.is_typed:
        yield _DEPTHS[settings.z], "hazard.z"
    if settings.combine == "add" and not model.is_scenario:
        yield Message("The files of sources are parts of one model, and are added."), "hazard.combine"
    elif len(settings.weights) > 1 and not model.is_scenario:
        yield (
            Message(
                "The models of the sources have the weights {map}.", map=join_texts("; ", map(exact, settings.weights))
            ),
            "hazard.weights",
        )


def _shaking(model: Model, inputs: _Inputs) -> Iterator[Assumption]:
    settings, hazard = model.settings, model.hazard
    if hazard.models:
        names = [hazard.about["gmpe"]] if hazard.about.get("gmpe") else [one.name for one in hazard.models]
        yield (Message("Shaking is predicted by {names}.", names=", ".join(names)),)
        for region, name in settings.gmpes:
            yield Message("Sources in the region “{region}” use {name}.", region=region, name=name), "hazard.gmpes"
        if settings.table_unit != "unknown":
            yield (
                Message("The .atn tables of ground motion are in {table_unit}.", table_unit=settings.table_unit),
                "hazard.table_unit",
            )
    if hazard.mode is not Mode.PUBLISHED:
        yield _scatter(settings.truncation), "hazard.truncation"
        for one in hazard.models:
            if one.truncation is not None:
                yield (
                    Message(
                        "The table {name} cuts its own scatter at {truncation:g} standard deviations.",
                        name=one.name,
                        truncation=one.truncation,
                    ),
                )
    if schema.SHAKEMAP.path in inputs:
        yield (Message("The ShakeMap already holds the effect of the soil."),)
    elif model.grounds.zones:
        yield (Message("Each soil zone multiplies the shaking on rock by its own factors."),)
    elif settings.vs30_field:
        yield (
            Message(
                "Each building's ground has the stiffness (Vs30) in its field “{vs30_field}”.",
                vs30_field=settings.vs30_field,
            ),
            "site.vs30_field",
        )
    elif schema.VS30_RASTER.path in inputs:
        yield (
            Message(
                "Each building's ground has the stiffness (Vs30) that {name} gives.",
                name=inputs[schema.VS30_RASTER.path]["name"],
            ),
        )
    elif hazard.models:
        yield (
            Message(
                "The study has no soil data: every building stands on the reference rock, and soft ground is ignored."
            ),
        )
    else:
        yield (Message("The shaking is used as given, with nothing added for the soil."),)
    if hazard.models:
        yield (
            Message("The reference rock has a stiffness (Vs30) of {vs30} m/s.", vs30=exact(settings.vs30)),
            "hazard.vs30",
        )


def _scatter(truncation: float | None) -> str:
    if truncation is None:
        return Message("The scatter of the shaking about its median is not cut off.")
    if not truncation:
        return Message("Only the median shaking is used, without its scatter.")
    return Message(
        "The scatter of the shaking is cut off at {truncation:g} standard deviations from its median.",
        truncation=truncation,
    )


def _buildings(model: Model) -> Iterator[Assumption]:
    settings, amounts = model.settings, model.buildings.amounts
    if "building_count" in amounts:
        yield (
            Message("Each feature of the layer stands for the number of buildings that it gives, all at its centre."),
        )
    else:
        yield (Message("Each feature of the layer counts as one building, and is shaken as at its centre."),)
    yield (Message("Buildings of one class share one curve of damage against shaking."),)
    if "contents" in amounts:
        yield (Message("The loss is the cost of repairing or replacing the buildings and their contents."),)
    else:
        yield (Message("The loss is the cost of repairing or replacing the buildings, without their contents."),)
    yield (Message("Damage to roads and utilities, and the interruption of business, are not in the loss."),)
    if model.hazard.mode is not Mode.PUBLISHED:
        yield (
            Message(
                "In one earthquake, the losses of any two buildings have a correlation of {correlation:g}, which "
                "bears on the range of the total but not on its mean.",
                correlation=settings.correlation,
            ),
            "risk.correlation",
        )
    if settings.skip_invalid:
        yield (
            Message("Buildings with no class, no shape, or a missing or negative number are left out."),
            "exposure.skip_invalid",
        )


def _people(model: Model, inputs: _Inputs) -> Iterator[Assumption]:
    settings, by_hour, by_use = model.settings, model.buildings.by_hour, schema.OCCUPANCY.path in inputs
    if "aad" in model.loss_types:
        yield (Message("Deaths and injuries are those of people indoors, at the rates given for each class."),)
        if by_hour:
            yield (Message("The people that the buildings' layer gives for each hour are all indoors."),)
        elif by_use:
            yield (Message("The share of the occupants indoors depends on each building's use, and on the hour."),)
        else:
            yield (
                Message(
                    "When the earthquake comes, {percent} of the occupants are indoors.",
                    percent=_percent(settings.occupancy),
                ),
                "exposure.occupancy",
            )
        if (by_hour or by_use) and settings.hour in _HOURS:
            yield _HOURS[settings.hour], "exposure.hour"
        elif by_hour or by_use:
            day, night, transit = (
                exact(hours if by_use or hour in by_hour else 0) for hour, hours in settings.hours.items()
            )
            yield (
                Message(
                    "The people indoors are a mean over {day} hours of day, {night} of night and {transit} of transit, "
                    "which understates an earthquake at the busiest hour.",
                    day=day,
                    night=night,
                    transit=transit,
                ),
                "exposure.hour",
                *(f"exposure.{hour}_hours" for hour in settings.hours),
            )
    if {"homeless", "jobless"} & set(model.loss_types):
        yield (
            Message(
                "A building cannot be used once it has lost {percent} of its value.",
                percent=_percent(settings.unusable_mdr),
            ),
            "vulnerability.unusable_mdr",
        )
    if country := settings.scenario.country:
        yield (
            Message(
                "PAGER's deaths follow its model for the country {country}, and not the buildings' classes.",
                country=country.upper(),
            ),
            "hazard.scenario.country",
        )


def _insurance(model: Model) -> Iterator[Assumption]:
    if not model.insurance:
        return
    terms, currency = model.settings.insurance, model.settings.currency
    share, limit = (1 if term is None else term for term in (terms.share, terms.limit))
    yield (
        Message(
            "The owner bears the first {percent} of each building's value.", percent=_percent(terms.deductible or 0)
        ),
        "insurance.deductible",
    )
    yield (
        Message("Past that, the cover reaches up to {percent} of the value.", percent=_percent(limit)),
        "insurance.limit",
    )
    yield Message("The insurer pays {percent} of what is covered.", percent=_percent(share)), "insurance.share"
    if terms.deductible_field:
        yield (
            Message(
                "A building's own deductible, in its field “{deductible_field}”, comes first.",
                deductible_field=terms.deductible_field,
            ),
            "insurance.deductible_field",
        )
    if terms.limit_field:
        yield (
            Message(
                "A building's own limit, in its field “{limit_field}”, comes first.", limit_field=terms.limit_field
            ),
            "insurance.limit_field",
        )
    if terms.share_field:
        yield (
            Message(
                "A building's own insured share, in its field “{share_field}”, comes first.",
                share_field=terms.share_field,
            ),
            "insurance.share_field",
        )
    if terms.layer_attachment is not None:
        yield (
            Message(
                "The layer starts where one earthquake's insured loss passes {sum}.",
                sum=_sum(terms.layer_attachment, currency),
            ),
            "insurance.layer_attachment",
        )
    if terms.layer_limit is not None:
        yield (
            Message("The layer pays up to {sum} for one earthquake.", sum=_sum(terms.layer_limit, currency)),
            "insurance.layer_limit",
        )
    if model.insurance.exempt is None or model.is_scenario:
        return
    if terms.exempt_below is not None:
        yield (
            Message("Buildings worth under {sum} pay no premium.", sum=_sum(terms.exempt_below, currency)),
            "insurance.exempt_below",
        )
    if terms.exempt_field:
        yield (
            Message("Buildings marked in the field “{exempt_field}” pay no premium.", exempt_field=terms.exempt_field),
            "insurance.exempt_field",
        )
    yield (
        Message("Of the other owners, {percent} join, and pay for the exempt.", percent=_percent(terms.participation)),
        "insurance.participation",
    )


def _life_years(model: Model, summary: Mapping[str, Any]) -> Iterator[Assumption]:
    if "yll" not in summary:
        return
    options, inputs, years = model.settings.life_years, summary["inputs"], summary["life_expectancy"]
    yield (Message("The dead have the same ages as the population."),)
    if schema.LIFE_TABLE.path in inputs:
        yield (
            Message(
                "The years left at each age come from a life table, with a life expectancy at birth of {years:.1f}.",
                years=years,
            ),
        )
    elif options.life_expectancy is not None:
        yield (
            Message(
                "Life expectancy at birth is {life_expectancy} years everywhere.",
                life_expectancy=exact(options.life_expectancy),
            ),
            "life_years.life_expectancy",
        )
    elif options.mean_life_expectancy:
        yield (
            Message("Every area takes the mean life expectancy at birth, {years:.1f} years.", years=years),
            "life_years.mean_life_expectancy",
        )
    else:
        yield (
            Message("Each area has its own life expectancy at birth, whose mean is {years:.1f} years.", years=years),
        )
    if options.female_share is not None:
        yield (
            Message("Women are {percent} of the people.", percent=_percent(options.female_share)),
            "life_years.female_share",
        )
    if options.discount_rate:
        yield (
            Message(
                "Future years of life are discounted at an annual rate of {percent}.",
                percent=_percent(options.discount_rate),
            ),
            "life_years.discount_rate",
        )
    else:
        yield Message("Future years of life are not discounted."), "life_years.discount_rate"
    yield (Message("Lost production is the GDP per capita for each year lost by workers who die aged 15 to 64."),)
    if options.gdp_per_capita is not None:
        yield (
            Message("GDP per capita is {sum} everywhere.", sum=_sum(options.gdp_per_capita, model.settings.currency)),
            "life_years.gdp_per_capita",
        )
    if options.employment_rate is not None:
        yield (
            Message("Of the people of those ages, {percent} work.", percent=_percent(options.employment_rate)),
            "life_years.employment_rate",
        )
    elif "employment_rate" in inputs[schema.POPULATION.path]["fields"]:
        yield (Message("Each area has its own share of the people of those ages who work."),)
    else:
        yield Message("Everyone of those ages counts as a worker."), "life_years.employment_rate"
    if options.other_deaths:
        yield (
            Message(
                "Deaths from other hazards are those in {other_deaths}.", other_deaths=", ".join(options.other_deaths)
            ),
            "life_years.other_deaths",
        )
    if options.join_on:
        yield (
            Message("Districts find their population by their field “{join_on}”.", join_on=options.join_on),
            "life_years.join_on",
        )


def _usri(model: Model, summary: Mapping[str, Any]) -> Iterator[Assumption]:
    if "usri" not in summary:
        return
    options = model.settings.usri
    yield (Message("The index is the physical risk (R_F) times one plus the aggravating coefficient (F)."),)
    yield (
        Message(
            "The ranking is tested by {trials:,} random trials, from the seed {seed}.",
            trials=options.trials,
            seed=options.seed,
        ),
        "usri.trials",
        "usri.seed",
    )
    yield (
        Message(
            "A trial moves each weight by up to {percent}, and each limit by up to {percent2} of its range.",
            percent=_percent(options.spread),
            percent2=_percent(options.spread / 2),
        ),
        "usri.spread",
    )
    yield (
        Message("The trials count how often a district is among the worst {worst}.", worst=options.worst),
        "usri.worst",
    )
    if options.join_on:
        yield (
            Message("Districts find their social data by their field “{join_on}”.", join_on=options.join_on),
            "usri.join_on",
        )


def _finances(model: Model, inputs: _Inputs) -> Iterator[Assumption]:
    if model.is_scenario:
        return
    options, has_pml = model.settings.fiscal, model.hazard.mode is Mode.EVENTS
    keys = ("gdp", "gfcf", "social_spending", *(FUNDS if has_pml else ()))
    given = {key: amount for key in keys if (amount := getattr(options, key)) is not None}
    if has_pml and (set(given) & set(FUNDS) or schema.FINANCES.path in inputs):
        yield (
            Message("Public funds must meet {percent} of the loss.", percent=_percent(options.public_share)),
            "fiscal.public_share",
        )
    for key, amount in given.items():
        yield _means(key, _sum(amount, model.settings.currency)), f"fiscal.{key}"
    if options.join_on:
        yield (
            Message("Districts find their finances by their field “{join_on}”.", join_on=options.join_on),
            "fiscal.join_on",
        )


def _means(key: str, amount: str) -> str:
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


def _sum(amount: float, currency: str) -> str:
    """In full, unless the short form loses nothing."""
    return (
        money(amount, currency)
        if amount >= 1e6 and float(f"{amount:.3g}") == amount
        else f"{amount:,.15g} {currency}".strip()
    )
