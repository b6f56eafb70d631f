"""The results that get a map, with their titles, units and colours."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, replace

from ...core.base.messages import Message
from .aliases import of_one_earthquake

# ColorBrewer's sequential schemes (Cynthia Brewer, Apache licence 2.0), less their palest shades.
# They darken steadily, so they read under any colour blindness and in grey.
_YL_OR_RD = "#fed976 #feb24c #fd8d3c #fc4e2a #e31a1c #bd0026 #800026"
_YL_OR_BR = "#fee391 #fec44f #fe9929 #ec7014 #cc4c02 #993404 #662506"
_RD_PU = "#fcc5c0 #fa9fb5 #f768a1 #dd3497 #ae017e #7a0177 #49006a"
_BU_PU = "#bfd3e6 #9ebcda #8c96c6 #8c6bb1 #88419d #810f7c #4d004b"
_YL_GN_BU = "#c7e9b4 #7fcdbb #41b6c4 #1d91c0 #225ea8 #253494 #081d58"

MONEY = "{currency}"


@dataclass(frozen=True)
class Measure:
    column: str
    title: str
    colours: str
    unit: str = ""  # none for an index
    yearly: bool = False  # a count, which the legend may give per 1,000 years or more
    districts_only: bool = False
    once: bool = False  # of one earthquake, and not per year


MEASURES = (
    Measure("aal", Message("average annual loss"), _YL_OR_RD, MONEY),
    Measure("aal_permille", Message("loss cost"), _YL_OR_BR, Message("‰ of value per year")),
    Measure("aal_m2", Message("annual loss per m²"), _YL_OR_BR, "{currency} per m² a year"),
    Measure("aad", Message("average annual deaths"), _RD_PU, "deaths", yearly=True),
    Measure("deaths_100k", Message("deaths per 100,000"), _RD_PU, Message("per 100,000 a year"), districts_only=True),
    Measure("aai", Message("average annual injured"), _RD_PU, "injured", yearly=True),
    Measure("homeless", Message("homeless per year"), _YL_GN_BU, "homeless", yearly=True, districts_only=True),
    Measure("jobless", Message("jobless per year"), _YL_GN_BU, "jobless", yearly=True, districts_only=True),
    Measure("yll", Message("years of life lost (YLL)"), _BU_PU, "life-years", yearly=True),
    Measure(
        "daly",
        Message("disability-adjusted life-years (DALY)"),
        _BU_PU,
        Message("DALYs"),
        yearly=True,
        districts_only=True,
    ),
    Measure("aalp", Message("lost production (AALP)"), _YL_OR_BR, MONEY, districts_only=True),
    Measure("premium_permille", Message("pure premium"), _YL_GN_BU, Message("‰ of value per year")),
    Measure("aal_net", Message("insured annual loss"), _YL_GN_BU, MONEY, districts_only=True),
    Measure("bcr", Message("benefit-cost ratio"), _YL_GN_BU, Message("times the cost")),
    Measure("aal_avoided", Message("annual loss avoided"), _YL_GN_BU, MONEY),
    Measure("yll_avoided", Message("life-years saved"), _BU_PU, "life-years", yearly=True),
    Measure("usri", Message("total risk (USRi)"), _YL_OR_RD),
    Measure("rf", Message("physical risk (R_F)"), _YL_OR_BR),
    Measure("f", Message("aggravating coefficient (F)"), _BU_PU),
    Measure("aal_gdp_permille", Message("annual loss against GDP"), _YL_GN_BU, Message("‰ of GDP")),
    Measure(
        "aal_gfcf_permille",
        Message("annual loss against capital formation"),
        _YL_GN_BU,
        Message("‰ of capital formation"),
    ),
    Measure(
        "aal_social_permille",
        Message("annual loss against social spending"),
        _YL_GN_BU,
        Message("‰ of social spending"),
    ),
)

_OF_A_SCENARIO = tuple(
    replace(one, once=True)
    for one in (
        Measure("loss", "loss", _YL_OR_RD, MONEY),
        Measure("loss_permille", Message("loss against value"), _YL_OR_BR, Message("‰ of value"), districts_only=True),
        Measure("loss_net", Message("insured loss"), _YL_GN_BU, MONEY, districts_only=True),
        Measure("deaths", "deaths", _RD_PU, "deaths"),
        Measure("deaths_100k", Message("deaths per 100,000"), _RD_PU, Message("per 100,000"), districts_only=True),
        Measure("injured", "injured", _RD_PU, "injured", districts_only=True),
        Measure("homeless", "homeless", _YL_GN_BU, "homeless", districts_only=True),
        Measure("jobless", "jobless", _YL_GN_BU, "jobless", districts_only=True),
        *(one for one in MEASURES if one.column in ("yll", "usri", "rf", "f")),
    )
)


def measures_among(columns: Collection[str], districts: bool) -> list[Measure]:
    """Of the deficit indices, the one nearest to 500 years."""
    known = _OF_A_SCENARIO if of_one_earthquake(columns) else MEASURES
    found = [one for one in known if one.column in columns and (districts or not one.districts_only)]
    deficits = {float(name[4:].replace("_", ".")): name for name in columns if re.fullmatch(r"ddi_[\d_]+", name)}
    if deficits:
        years = min(deficits, key=lambda period: abs(period - 500))
        found.append(
            Measure(deficits[years], Message("deficit index (DDI), {years:,.10g} years", years=years), _YL_GN_BU)
        )
    return found
