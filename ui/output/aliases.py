"""The result columns in words, with their units, for attribute tables, map tips, layouts and workbooks."""

from __future__ import annotations

import re
from collections.abc import Collection

from .figures import exact

_ALWAYS = {
    "id": "Id",
    "class": "Class",
    "zone": "Soil zone",
    "unit": "District",
    "buildings": "Buildings",
    "building_count": "Buildings represented",
    "value": "Exposed value ({currency})",
    "exposed_value": "Exposed value ({currency})",
    "contents": "Value of contents ({currency})",
    "occupants": "Occupants",
    "residents": "Residents",
    "workers": "Workers",
    "floor_area": "Floor area (m²)",
    "collapse_deaths": "Deaths if it collapses",
    "collapse_injured": "Injured if it collapses",
    "life_expectancy": "Life expectancy (years)",
    "funds": "Funds at hand ({currency})",
    "rf": "Physical risk (R_F)",
    "f": "Aggravating coefficient (F)",
    "usri": "Total risk (USRi)",
    "rf_rank": "Rank by physical risk",
    "f_rank": "Rank by aggravating coefficient",
    "usri_rank": "Rank by total risk",
    "rank_from": "Highest rank in the sweep",
    "rank_to": "Lowest rank in the sweep",
    "worst_chance": "Chance of being among the worst",
    "rf_driver": "Main driver of physical risk",
    "f_driver": "Main aggravating factor",
    "limits": "Origin of the descriptors' limits",
    "aalp_aal_percent": "Lost production (% of the loss)",
    "aalp_aal_rank": "Rank by lost production against loss",
    "aalp_gfcf_permille": "Lost production (‰ of capital formation)",
    "aalp_gfcf_rank": "Rank by lost production against capital formation",
    "aal_gdp_rank": "Rank by loss against GDP",
    "aal_gfcf_rank": "Rank by loss against capital formation",
    "aal_social_rank": "Rank by loss against social spending",
}
_YEARLY = {
    "aal": "Average annual loss ({currency})",
    "aal_permille": "Loss cost (‰ of value per year)",
    "aal_m2": "Annual loss per m² ({currency})",
    "aal_contents": "Annual loss of contents ({currency})",
    "aal_net": "Insured annual loss ({currency})",
    "aal_retained": "Retained annual loss ({currency})",
    "premium": "Pure premium per year ({currency})",
    "premium_permille": "Pure premium (‰ of value per year)",
    "aad": "Average annual deaths",
    "aai": "Average annual injured",
    "deaths_100k": "Deaths per 100,000 occupants a year",
    "injured_100k": "Injured per 100,000 occupants a year",
    "deaths_day": "Deaths per year, with daytime occupancy",
    "deaths_night": "Deaths per year, with night occupancy",
    "deaths_transit": "Deaths per year, with transit occupancy",
    "injured_day": "Injured per year, with daytime occupancy",
    "injured_night": "Injured per year, with night occupancy",
    "injured_transit": "Injured per year, with transit occupancy",
    "homeless": "Homeless per year",
    "jobless": "Jobless per year",
    "homeless_100k": "Homeless per 100,000 residents a year",
    "jobless_100k": "Jobless per 100,000 workers a year",
    "damaged_area": "Damaged area (m² per year)",
    "damaged_permille": "Damaged area (‰ of floor per year)",
    "collapse_rate": "Collapses per year",
    "yll": "Years of life lost per year (YLL)",
    "yll_working": "YLL at working age per year",
    "yll_100k": "YLL per 100,000 occupants a year",
    "yld": "Years lived with disability per year (YLD)",
    "daly": "Disability-adjusted life-years per year (DALY)",
    "daly_100k": "DALYs per 100,000 occupants a year",
    "aalp": "Lost production per year ({currency})",
    "aad_all": "Deaths per year, all hazards",
    "yll_all": "YLL per year, all hazards",
    "yll_working_all": "YLL at working age per year, all hazards",
    "aalp_all": "Lost production per year, all hazards ({currency})",
    "aal_gdp_permille": "Annual loss (‰ of GDP)",
    "aal_gfcf_permille": "Annual loss (‰ of capital formation)",
    "aal_social_permille": "Annual loss (‰ of social spending)",
    # Of a retrofit.
    "status": "Status",
    "treated": "Buildings treated",
    "rank": "Rank",
    "cost": "Cost ({currency})",
    "benefit": "Benefit today ({currency})",
    "npv": "Net present value ({currency})",
    "bcr": "Benefit-cost ratio",
    "aal_avoided": "Annual loss avoided ({currency})",
    "aad_avoided": "Deaths avoided per year",
    "yll_avoided": "Life-years saved per year",
    "aalp_avoided": "Lost production avoided per year ({currency})",
}
_OF_ONE_EARTHQUAKE = {
    "loss": "Loss ({currency})",
    "loss_permille": "Loss (‰ of value)",
    "loss_ratio": "Loss ratio of the structure",
    "loss_m2": "Loss per m² ({currency})",
    "loss_contents": "Loss of contents ({currency})",
    "loss_net": "Insured loss ({currency})",
    "loss_retained": "Retained loss ({currency})",
    "premium": "Pure premium for this earthquake ({currency})",
    "premium_permille": "Pure premium for this earthquake (‰ of value)",
    "damage": "Damage category",
    "no_damage": "Buildings with no damage",
    "habitable": "Buildings damaged but habitable",
    "restricted_access": "Buildings with restricted access",
    "forbidden_access": "Buildings with forbidden access",
    "demolition_order": "Buildings needing demolition",
    "deaths": "Deaths",
    "injured": "Injured",
    "deaths_100k": "Deaths per 100,000 occupants",
    "injured_100k": "Injured per 100,000 occupants",
    "deaths_day": "Deaths by day",
    "deaths_night": "Deaths at night",
    "deaths_transit": "Deaths in transit hours",
    "injured_day": "Injured by day",
    "injured_night": "Injured at night",
    "injured_transit": "Injured in transit hours",
    "homeless": "Homeless",
    "jobless": "Jobless",
    "homeless_100k": "Homeless per 100,000 residents",
    "jobless_100k": "Jobless per 100,000 workers",
    "damaged_area": "Damaged area (m²)",
    "damaged_permille": "Damaged area (‰ of floor)",
    "collapse_chance": "Chance of collapse",
    "yll": "Years of life lost (YLL)",
    "yll_working": "YLL at working age",
    "yll_100k": "YLL per 100,000 occupants",
    "yld": "Years lived with disability (YLD)",
    "daly": "Disability-adjusted life-years (DALY)",
    "daly_100k": "DALYs per 100,000 occupants",
    "lost_production": "Lost production ({currency})",
    "loss_gdp_permille": "Loss (‰ of GDP)",
    "loss_gfcf_permille": "Loss (‰ of capital formation)",
    "loss_social_permille": "Loss (‰ of social spending)",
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
