"""What each field of a layer means, with its unit."""

from __future__ import annotations

from ....core.inputs.schema import Field, Role

_MEANINGS = {
    "id": "Names each feature in the results.",
    "class": "The name of its vulnerability curve, or a mix such as 60% A + 40% B.",
    "value": "The cost of rebuilding the structure, in the study's currency.",
    "occupants": "People. Needed for deaths.",
    "use": "Picks its row of the occupancy by use.",
    "residents": "People. Gives the homeless.",
    "workers": "People. Gives the jobless.",
    "floor_area": "Of all its floors. Gives the loss per m².",
    "occupants_day": "People who are indoors, in place of the occupants.",
    "contents": "In the study's currency. Needs curves for contents.",
    "building_count": "Where one feature stands for several.",
    "lambda0": "Earthquakes per year, of the least magnitude or more.",
    "beta": "Of Gutenberg-Richter, near 2.3.",
    "b": "β ÷ ln 10, near 1.",
    "m0": "Moment magnitude.",
    "mu": "Moment magnitude.",
    "depth_km": "Or shares, such as 60% 5 + 40% 15. Of a fault, its top.",
    "gmpe": "Such as zhao2006_crustal, a mix of models, or a region.",
    "rake": "90 is reverse, −90 normal, and 0 strike-slip.",
    "mfd": "Exponential or characteristic.",
    "mchar": "The middle of the characteristic magnitudes.",
    "beta_cv": "Its standard deviation over its mean.",
    "mu_sd": "Its standard deviation.",
    "dip": "Down to the right of the line's direction.",
    "width_km": "Down the dip.",
    "aspect": "Length over width; 2 if not given.",
    "scaling": "Of the size with the magnitude; wc1994 if not given.",
    "k1": "The rupture's radius is K1 e^(K2 M).",
    "cell_deg": "The side of the grid's cell that each point stands for.",
    "zone": "The name that the transfer functions use.",
    "population": "People.",
    "life_expectancy": "Years, at birth.",
    "gdp_per_capita": "Per year, in the study's currency.",
    "gdp": "Per year, in the study's currency.",
    "gfcf": "Per year, in the study's currency.",
    "social_spending": "Per year, in the study's currency.",
}


def meaning_of(role: Role, field: Field) -> str:
    return _MEANINGS.get(field.name, "") if role.section else ""
