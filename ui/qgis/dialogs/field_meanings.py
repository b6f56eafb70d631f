"""The hint beside each field of a study's layers: what it means, with its unit."""

from ....core.base import Message

_MONEY = ("gdp_per_capita", "gdp", "gfcf", "social_spending")
MEANINGS = {
    "id": Message("Names each feature in the results."),
    "class": Message("The name of its vulnerability curve, or a mix such as 60% A + 40% B."),
    "value": Message("The cost of rebuilding the structure, in the study's currency."),
    "occupants": Message("People. Needed for deaths."),
    "use": Message("Picks its row of the occupancy by use."),
    "residents": Message("People. Gives the homeless."),
    "workers": Message("People. Gives the jobless."),
    "floor_area": Message("Of all its floors. Gives the loss per m²."),
    "occupants_day": Message("People who are indoors, in place of the occupants."),
    "contents": Message("In the study's currency. Needs curves for contents."),
    "building_count": Message("Where one feature stands for several."),
    "lambda0": Message("Earthquakes per year, of the least magnitude or more."),
    "beta": Message("Of Gutenberg-Richter, near 2.3."),
    "b": Message("β ÷ ln 10, near 1."),
    **dict.fromkeys(("m0", "mu"), Message("Moment magnitude.")),
    "depth_km": Message("Or shares, such as 60% 5 + 40% 15. Of a fault, its top."),
    "gmpe": Message("Such as zhao2006_crustal, a mix of models, or a region."),
    "rake": Message("90 is reverse, −90 normal, and 0 strike-slip."),
    "mfd": Message("Exponential or characteristic."),
    "mchar": Message("The middle of the characteristic magnitudes."),
    "beta_cv": Message("Its standard deviation over its mean."),
    "mu_sd": Message("Its standard deviation."),
    "dip": Message("Down to the right of the line's direction."),
    "width_km": Message("Down the dip."),
    "aspect": Message("Length over width; 2 if not given."),
    "scaling": Message("Of the size with the magnitude; wc1994 if not given."),
    "k1": Message("The rupture's radius is K1 e^(K2 M)."),
    "cell_deg": Message("The side of the grid's cell that each point stands for."),
    "zone": Message("The name that the transfer functions use."),
    "population": Message("People."),
    "life_expectancy": Message("Years, at birth."),
    **dict.fromkeys(_MONEY, Message("Per year, in the study's currency.")),
}
