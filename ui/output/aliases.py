"""The result columns in words, with their units, for attribute tables, map tips, layouts and workbooks."""

from __future__ import annotations

import re
from collections.abc import Collection

from ...core.base.messages import Message
from .figures import exact

_ALWAYS = {
    "id": Message("Id"),
    "class": Message("Class"),
    "zone": Message("Soil zone"),
    "unit": Message("District"),
    "buildings": Message("Buildings"),
    "building_count": Message("Buildings represented"),
    "value": "Exposed value ({currency})",
    "exposed_value": "Exposed value ({currency})",
    "contents": "Value of contents ({currency})",
    "occupants": Message("Occupants"),
    "residents": Message("Residents"),
    "workers": Message("Workers"),
    "floor_area": Message("Floor area (m²)"),
    "collapse_deaths": Message("Deaths if it collapses"),
    "collapse_injured": Message("Injured if it collapses"),
    "life_expectancy": Message("Life expectancy (years)"),
    "funds": "Funds at hand ({currency})",
    "rf": Message("Physical risk (R_F)"),
    "f": Message("Aggravating coefficient (F)"),
    "usri": Message("Total risk (USRi)"),
    "rf_rank": Message("Rank by physical risk"),
    "f_rank": Message("Rank by aggravating coefficient"),
    "usri_rank": Message("Rank by total risk"),
    "rank_from": Message("Highest rank in the sweep"),
    "rank_to": Message("Lowest rank in the sweep"),
    "worst_chance": Message("Chance of being among the worst"),
    "rf_driver": Message("Main driver of physical risk"),
    "f_driver": Message("Main aggravating factor"),
    "limits": Message("Origin of the descriptors' limits"),
    "aalp_aal_percent": Message("Lost production (% of the loss)"),
    "aalp_aal_rank": Message("Rank by lost production against loss"),
    "aalp_gfcf_permille": Message("Lost production (‰ of capital formation)"),
    "aalp_gfcf_rank": Message("Rank by lost production against capital formation"),
    "aal_gdp_rank": Message("Rank by loss against GDP"),
    "aal_gfcf_rank": Message("Rank by loss against capital formation"),
    "aal_social_rank": Message("Rank by loss against social spending"),
}
_YEARLY = {
    "aal": "Average annual loss ({currency})",
    "aal_permille": Message("Loss cost (‰ of value per year)"),
    "aal_m2": "Annual loss per m² ({currency})",
    "aal_contents": "Annual loss of contents ({currency})",
    "aal_net": "Insured annual loss ({currency})",
    "aal_retained": "Retained annual loss ({currency})",
    "premium": "Pure premium per year ({currency})",
    "premium_permille": Message("Pure premium (‰ of value per year)"),
    "aad": Message("Average annual deaths"),
    "aai": Message("Average annual injured"),
    "deaths_100k": Message("Deaths per 100,000 occupants a year"),
    "injured_100k": Message("Injured per 100,000 occupants a year"),
    "deaths_day": Message("Deaths per year, with daytime occupancy"),
    "deaths_night": Message("Deaths per year, with night occupancy"),
    "deaths_transit": Message("Deaths per year, with transit occupancy"),
    "injured_day": Message("Injured per year, with daytime occupancy"),
    "injured_night": Message("Injured per year, with night occupancy"),
    "injured_transit": Message("Injured per year, with transit occupancy"),
    "homeless": Message("Homeless per year"),
    "jobless": Message("Jobless per year"),
    "homeless_100k": Message("Homeless per 100,000 residents a year"),
    "jobless_100k": Message("Jobless per 100,000 workers a year"),
    "damaged_area": Message("Damaged area (m² per year)"),
    "damaged_permille": Message("Damaged area (‰ of floor per year)"),
    "collapse_rate": Message("Collapses per year"),
    "yll": Message("Years of life lost per year (YLL)"),
    "yll_working": Message("YLL at working age per year"),
    "yll_100k": Message("YLL per 100,000 occupants a year"),
    "yld": Message("Years lived with disability per year (YLD)"),
    "daly": Message("Disability-adjusted life-years per year (DALY)"),
    "daly_100k": Message("DALYs per 100,000 occupants a year"),
    "aalp": "Lost production per year ({currency})",
    "aad_all": Message("Deaths per year, all hazards"),
    "yll_all": Message("YLL per year, all hazards"),
    "yll_working_all": Message("YLL at working age per year, all hazards"),
    "aalp_all": "Lost production per year, all hazards ({currency})",
    "aal_gdp_permille": Message("Annual loss (‰ of GDP)"),
    "aal_gfcf_permille": Message("Annual loss (‰ of capital formation)"),
    "aal_social_permille": Message("Annual loss (‰ of social spending)"),
    # Of a retrofit.
    "status": Message("Status"),
    "treated": Message("Buildings treated"),
    "rank": Message("Rank"),
    "cost": "Cost ({currency})",
    "benefit": "Benefit today ({currency})",
    "npv": "Net present value ({currency})",
    "bcr": Message("Benefit-cost ratio"),
    "aal_avoided": "Annual loss avoided ({currency})",
    "aad_avoided": Message("Deaths avoided per year"),
    "yll_avoided": Message("Life-years saved per year"),
    "aalp_avoided": "Lost production avoided per year ({currency})",
}
_OF_ONE_EARTHQUAKE = {
    "loss": "Loss ({currency})",
    "loss_permille": Message("Loss (‰ of value)"),
    "loss_ratio": Message("Loss ratio of the structure"),
    "loss_m2": "Loss per m² ({currency})",
    "loss_contents": "Loss of contents ({currency})",
    "loss_net": "Insured loss ({currency})",
    "loss_retained": "Retained loss ({currency})",
    "premium": "Pure premium for this earthquake ({currency})",
    "premium_permille": Message("Pure premium for this earthquake (‰ of value)"),
    "damage": Message("Damage category"),
    "no_damage": Message("Buildings with no damage"),
    "habitable": Message("Buildings damaged but habitable"),
    "restricted_access": Message("Buildings with restricted access"),
    "forbidden_access": Message("Buildings with forbidden access"),
    "demolition_order": Message("Buildings needing demolition"),
    "deaths": Message("Deaths"),
    "injured": Message("Injured"),
    "deaths_100k": Message("Deaths per 100,000 occupants"),
    "injured_100k": Message("Injured per 100,000 occupants"),
    "deaths_day": Message("Deaths by day"),
    "deaths_night": Message("Deaths at night"),
    "deaths_transit": Message("Deaths in transit hours"),
    "injured_day": Message("Injured by day"),
    "injured_night": Message("Injured at night"),
    "injured_transit": Message("Injured in transit hours"),
    "homeless": Message("Homeless"),
    "jobless": Message("Jobless"),
    "homeless_100k": Message("Homeless per 100,000 residents"),
    "jobless_100k": Message("Jobless per 100,000 workers"),
    "damaged_area": Message("Damaged area (m²)"),
    "damaged_permille": Message("Damaged area (‰ of floor)"),
    "collapse_chance": Message("Chance of collapse"),
    "yll": Message("Years of life lost (YLL)"),
    "yll_working": Message("YLL at working age"),
    "yll_100k": Message("YLL per 100,000 occupants"),
    "yld": Message("Years lived with disability (YLD)"),
    "daly": Message("Disability-adjusted life-years (DALY)"),
    "daly_100k": Message("DALYs per 100,000 occupants"),
    "lost_production": "Lost production ({currency})",
    "loss_gdp_permille": Message("Loss (‰ of GDP)"),
    "loss_gfcf_permille": Message("Loss (‰ of capital formation)"),
    "loss_social_permille": Message("Loss (‰ of social spending)"),
}
_YEARS = r"(?P<years>\d+(?:_\d+)?)"
_FAMILIES = {
    f"pml_{_YEARS}": "Probable maximum loss, {years} years ({currency})",
    f"pml_net_{_YEARS}": "Insured probable maximum loss, {years} years ({currency})",
    f"pml_retained_{_YEARS}": "Retained probable maximum loss, {years} years ({currency})",
    f"pml_year_{_YEARS}": "Probable maximum loss of a whole year, {years} years ({currency})",
    f"tail_mean_{_YEARS}": "Mean loss in the tail, {years} years ({currency})",
    f"pmd_{_YEARS}": "Probable maximum deaths, {years} years",
    f"pmi_{_YEARS}": "Probable maximum injured, {years} years",
    f"ddi_{_YEARS}": "Deficit index (DDI), {years} years",
    f"ddi_{_YEARS}_rank": "Rank by deficit index, {years} years",
    r"rate_ds(?P<name>\d+)": "Buildings reaching damage state {name} per year",
    r"buildings_ds(?P<name>\d+)": "Buildings reaching damage state {name}",
    r"units_(?P<name>\d+)": "District in layer {name}",
    r"part_(?P<name>.+)": "Part of USRi from {name}",
    r"(?P<of>.+)_sd": "{of}, standard deviation",
    r"(?P<of>.+)_p(?P<name>\d\d)": "{of}, percentile {name}",
}


def of_one_earthquake(columns: Collection[str]) -> bool:
    return "loss" in columns and "aal" not in columns


def aliases_of(columns: Collection[str], currency: str) -> dict[str, str]:
    """Of the columns that are results."""
    once = of_one_earthquake(columns)
    return {column: words for column in columns if (words := alias(column, currency, once))}


def alias(column: str, currency: str, once: bool) -> str:
    """Empty for a column that is not a result. `once` is for a scenario, whose figures are not per year."""
    phrase, slots = _ALWAYS.get(column) or (_OF_ONE_EARTHQUAKE if once else _YEARLY).get(column, ""), {}
    for pattern, family in () if phrase else _FAMILIES.items():
        if match := re.fullmatch(pattern, column):
            phrase, slots = family, match.groupdict()
            break
    if "years" in slots:
        slots["years"] = exact(slots["years"].replace("_", "."))
    if "of" in slots:
        slots["of"] = alias(slots["of"], currency, once)
    if not phrase or not all(slots.values()):
        return ""
    return phrase.format(currency=currency, **slots).replace(" ()", "")
