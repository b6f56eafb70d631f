"""Every column of the layers and `by_` tables of a result, which are also the keys of its summary.

A layer's maps and its ratios come in this order. To add a column that is a ratio of two others, add its entry here.
"""

from __future__ import annotations

from ..base.messages import Template
from .column import MONEY, NO_MAP, NUMBER, TEXT, WHOLE, Column, InScenario, MapStyle, Quantity, Ratio, Unit

# ColorBrewer's sequential schemes (Cynthia Brewer, Apache licence 2.0), less their palest shades.
# They darken steadily, so they read under any colour blindness and in grey.
REDS = "#fed976 #feb24c #fd8d3c #fc4e2a #e31a1c #bd0026 #800026"  # YlOrRd
BROWNS = "#fee391 #fec44f #fe9929 #ec7014 #cc4c02 #993404 #662506"  # YlOrBr
PINKS = "#fcc5c0 #fa9fb5 #f768a1 #dd3497 #ae017e #7a0177 #49006a"  # RdPu
PURPLES = "#bfd3e6 #9ebcda #8c96c6 #8c6bb1 #88419d #810f7c #4d004b"  # BuPu
BLUES = "#c7e9b4 #7fcdbb #41b6c4 #1d91c0 #225ea8 #253494 #081d58"  # YlGnBu
DAMAGE = "#c7d4dc #fed976 #fd8d3c #e31a1c #67001f"  # one for each damage category

_PERMILLE = Unit("‰ of value per year", "‰ of value")
_PER_100K = Unit("per 100,000 a year", "per 100,000")


def _count_of(noun: Template) -> Unit:
    return Unit(noun, quantity=Quantity.YEARLY_COUNT)


def _district_map(colours: str, title: Template = "") -> MapStyle:
    return MapStyle(colours, title, districts_only=True)


def _of_scenario(name: str, label: Template, unit: Unit = WHOLE, style: MapStyle = NO_MAP) -> Column:
    return Column(name, "", unit, scenario=InScenario(label, style))


def _group_rate(name: str, label: Template, scenario_label: Template, top: str, bottom: str, scale: float) -> Column:
    return Column(name, label, scenario=InScenario(scenario_label), ratio=Ratio(top, bottom, scale, groups_only=True))


COLUMNS = (
    # What is exposed.
    Column("id", "Id", TEXT),
    Column("class", "Class", TEXT),
    Column("zone", "Soil zone", TEXT),
    Column("unit", "District", TEXT),
    Column("units_{number}", "District in layer {number}", TEXT),
    Column("buildings", "Buildings", WHOLE),
    Column("building_count", "Buildings represented"),
    Column("value", "Exposed value", MONEY),
    Column("exposed_value", "Exposed value", MONEY),
    Column("contents", "Value of contents", MONEY),
    Column("occupants", "Occupants"),
    Column("residents", "Residents"),
    Column("workers", "Workers"),
    Column("floor_area", "Floor area (m²)"),
    # Damage and loss.
    _of_scenario("damage", "Damage category", TEXT, MapStyle(DAMAGE, "damage")),
    _of_scenario("loss_ratio", "Loss ratio of the structure", NUMBER),
    _of_scenario("no_damage", "Buildings with no damage"),
    _of_scenario("habitable", "Buildings damaged but habitable"),
    _of_scenario("restricted_access", "Buildings with restricted access"),
    _of_scenario("forbidden_access", "Buildings with forbidden access"),
    _of_scenario("demolition_order", "Buildings needing demolition"),
    Column(
        "rate_ds{number}",
        "Buildings reaching damage state {number} per year",
        scenario=InScenario("Buildings reaching damage state {number}", name="buildings_ds{number}"),
    ),
    Column("collapse_rate", "Collapses per year", scenario=InScenario("Chance of collapse", name="collapse_chance")),
    Column("aal", "Average annual loss", MONEY, MapStyle(REDS), InScenario("Loss", MapStyle(REDS))),
    Column(
        "aal_permille",
        "Loss cost (‰ of value per year)",
        _PERMILLE,
        MapStyle(BROWNS, "loss cost"),
        InScenario("Loss (‰ of value)", _district_map(BROWNS, "loss against value")),
        Ratio("aal", "value", 1e3),
    ),
    Column("aal_contents", "Annual loss of contents", MONEY, scenario=InScenario("Loss of contents")),
    Column("pml_{years}", "Probable maximum loss, {years} years", MONEY),
    Column("pml_year_{years}", "Probable maximum loss of a whole year, {years} years", MONEY),
    Column("tail_mean_{years}", "Mean loss in the tail, {years} years", MONEY),
    # People.
    Column(
        "aad",
        "Average annual deaths",
        _count_of("deaths"),
        MapStyle(PINKS),
        InScenario("Deaths", MapStyle(PINKS), "deaths"),
    ),
    Column(
        "deaths_100k",
        "Deaths per 100,000 occupants a year",
        _PER_100K,
        _district_map(PINKS, "deaths per 100,000"),
        InScenario("Deaths per 100,000 occupants", _district_map(PINKS, "deaths per 100,000")),
        Ratio("aad", "occupants", 1e5),
    ),
    Column(
        "aai",
        "Average annual injured",
        _count_of("injured"),
        MapStyle(PINKS),
        InScenario("Injured", _district_map(PINKS), "injured"),
    ),
    Column(
        "injured_100k",
        "Injured per 100,000 occupants a year",
        scenario=InScenario("Injured per 100,000 occupants"),
        ratio=Ratio("aai", "occupants", 1e5),
    ),
    Column("pmd_{years}", "Probable maximum deaths, {years} years"),
    Column("pmi_{years}", "Probable maximum injured, {years} years"),
    Column("collapse_deaths", "Deaths if it collapses"),
    Column("collapse_injured", "Injured if it collapses"),
    Column("deaths_day", "Deaths per year, with daytime occupancy", scenario=InScenario("Deaths by day")),
    Column("deaths_night", "Deaths per year, with night occupancy", scenario=InScenario("Deaths at night")),
    Column("deaths_transit", "Deaths per year, with transit occupancy", scenario=InScenario("Deaths in transit hours")),
    Column("injured_day", "Injured per year, with daytime occupancy", scenario=InScenario("Injured by day")),
    Column("injured_night", "Injured per year, with night occupancy", scenario=InScenario("Injured at night")),
    Column(
        "injured_transit", "Injured per year, with transit occupancy", scenario=InScenario("Injured in transit hours")
    ),
    Column(
        "homeless",
        "Homeless per year",
        _count_of("homeless"),
        _district_map(BLUES),
        InScenario("Homeless", _district_map(BLUES)),
    ),
    _group_rate(
        "homeless_100k",
        "Homeless per 100,000 residents a year",
        "Homeless per 100,000 residents",
        "homeless",
        "residents",
        1e5,
    ),
    Column(
        "jobless",
        "Jobless per year",
        _count_of("jobless"),
        _district_map(BLUES),
        InScenario("Jobless", _district_map(BLUES)),
    ),
    _group_rate(
        "jobless_100k", "Jobless per 100,000 workers a year", "Jobless per 100,000 workers", "jobless", "workers", 1e5
    ),
    Column("damaged_area", "Damaged area (m² per year)", scenario=InScenario("Damaged area (m²)")),
    _group_rate(
        "damaged_permille",
        "Damaged area (‰ of floor per year)",
        "Damaged area (‰ of floor)",
        "damaged_area",
        "floor_area",
        1e3,
    ),
    # Life-years.
    Column("life_expectancy", "Life expectancy (years)"),
    Column(
        "yll",
        "Years of life lost per year (YLL)",
        _count_of("life-years"),
        MapStyle(PURPLES, "years of life lost (YLL)"),
        InScenario("Years of life lost (YLL)", MapStyle(PURPLES)),
    ),
    Column("yll_working", "YLL at working age per year", scenario=InScenario("YLL at working age")),
    _group_rate("yll_100k", "YLL per 100,000 occupants a year", "YLL per 100,000 occupants", "yll", "occupants", 1e5),
    Column(
        "yld", "Years lived with disability per year (YLD)", scenario=InScenario("Years lived with disability (YLD)")
    ),
    Column(
        "daly",
        "Disability-adjusted life-years per year (DALY)",
        _count_of("DALYs"),
        _district_map(PURPLES, "disability-adjusted life-years (DALY)"),
        InScenario("Disability-adjusted life-years (DALY)"),
    ),
    _group_rate(
        "daly_100k", "DALYs per 100,000 occupants a year", "DALYs per 100,000 occupants", "daly", "occupants", 1e5
    ),
    Column(
        "aalp",
        "Lost production per year",
        MONEY,
        _district_map(BROWNS, "lost production (AALP)"),
        InScenario("Lost production", name="lost_production"),
    ),
    Column("aad_all", "Deaths per year, all hazards"),
    Column("yll_all", "YLL per year, all hazards"),
    Column("yll_working_all", "YLL at working age per year, all hazards"),
    Column("aalp_all", "Lost production per year, all hazards", MONEY),
    # Insurance, and the last ratio.
    Column("premium", "Pure premium per year", MONEY, scenario=InScenario("Pure premium for this earthquake")),
    Column(
        "premium_permille",
        "Pure premium (‰ of value per year)",
        _PERMILLE,
        MapStyle(BLUES, "pure premium"),
        InScenario("Pure premium for this earthquake (‰ of value)"),
        Ratio("premium", "value", 1e3),
    ),
    Column(
        "aal_net", "Insured annual loss", MONEY, _district_map(BLUES), InScenario("Insured loss", _district_map(BLUES))
    ),
    Column("aal_retained", "Retained annual loss", MONEY, scenario=InScenario("Retained loss")),
    Column("pml_net_{years}", "Insured probable maximum loss, {years} years", MONEY),
    Column("pml_retained_{years}", "Retained probable maximum loss, {years} years", MONEY),
    Column(
        "aal_m2",
        "Annual loss per m²",
        Unit("per m² a year", quantity=Quantity.MONEY),
        MapStyle(BROWNS),
        InScenario("Loss per m²"),
        Ratio("aal", "floor_area"),
    ),
    # A retrofit.
    Column("status", "Status", TEXT),
    Column("treated", "Buildings treated"),
    Column("rank", "Rank"),
    Column("cost", "Cost", MONEY),
    Column("benefit", "Benefit today", MONEY),
    Column("npv", "Net present value", MONEY),
    Column("bcr", "Benefit-cost ratio", Unit("times the cost"), MapStyle(BLUES)),
    Column("aal_avoided", "Annual loss avoided", MONEY, MapStyle(BLUES)),
    Column("aad_avoided", "Deaths avoided per year"),
    Column("yll_avoided", "Life-years saved per year", _count_of("life-years"), MapStyle(PURPLES, "life-years saved")),
    Column("aalp_avoided", "Lost production avoided per year", MONEY),
    # USRi.
    Column("usri", "Total risk (USRi)", map=MapStyle(REDS)),
    Column("rf", "Physical risk (R_F)", map=MapStyle(BROWNS)),
    Column("f", "Aggravating coefficient (F)", map=MapStyle(PURPLES)),
    Column("usri_rank", "Rank by total risk", WHOLE),
    Column("rf_rank", "Rank by physical risk"),
    Column("f_rank", "Rank by aggravating coefficient"),
    Column("rank_from", "Highest rank in the sweep"),
    Column("rank_to", "Lowest rank in the sweep"),
    Column("worst_chance", "Chance of being among the worst"),
    Column("rf_driver", "Main driver of physical risk", TEXT),
    Column("f_driver", "Main aggravating factor", TEXT),
    Column("part_{name}", "Part of USRi from {name}"),
    Column("limits", "Origin of the descriptors' limits", TEXT),
    # The fiscal indices.
    Column(
        "aal_gdp_permille",
        "Annual loss (‰ of GDP)",
        Unit("‰ of GDP"),
        MapStyle(BLUES, "annual loss against GDP"),
        InScenario("Loss (‰ of GDP)"),
    ),
    Column(
        "aal_gfcf_permille",
        "Annual loss (‰ of capital formation)",
        Unit("‰ of capital formation"),
        MapStyle(BLUES, "annual loss against capital formation"),
        InScenario("Loss (‰ of capital formation)"),
    ),
    Column(
        "aal_social_permille",
        "Annual loss (‰ of social spending)",
        Unit("‰ of social spending"),
        MapStyle(BLUES, "annual loss against social spending"),
        InScenario("Loss (‰ of social spending)"),
    ),
    Column("aal_gdp_rank", "Rank by loss against GDP"),
    Column("aal_gfcf_rank", "Rank by loss against capital formation"),
    Column("aal_social_rank", "Rank by loss against social spending"),
    Column("aalp_aal_percent", "Lost production (% of the loss)"),
    Column("aalp_aal_rank", "Rank by lost production against loss"),
    Column("aalp_gfcf_permille", "Lost production (‰ of capital formation)"),
    Column("aalp_gfcf_rank", "Rank by lost production against capital formation"),
    Column("funds", "Funds at hand", MONEY),
    Column("ddi_{years}", "Deficit index (DDI), {years} years", map=MapStyle(BLUES)),
    Column("ddi_{years}_rank", "Rank by deficit index, {years} years"),
    # The spread of any other column, in a scenario.
    Column("{column}_sd", "{column}, standard deviation"),
    Column("{column}_p{percentile}", "{column}, percentile {percentile}"),
)
# The maps that come before the rest, in this order. The first that a layer has is its default style.
FIRST_MAPS = ("damage", "aal", "aal_permille", "aal_m2", "loss", "loss_permille", "loss_net")
