"""quakeloss:lifeyears"""

from __future__ import annotations

from ....core.jobs.indices import LIFE_YEARS
from .by_area import ByArea


class LifeYears(ByArea):
    ID = "lifeyears"
    TITLE = "Life-years and lost production"
    HELP = (
        "Adds the years of life lost (yll), those lost by people of working age (yll_working) and the lost "
        "production (aalp), all per year, to areas whose average annual deaths (aad) are known.\n"
        "The areas, or a population table that is joined to them, need life_expectancy, gdp_per_capita, and one "
        "field per age band, named like 0-4, 5-9 … 80+. The bands hold shares or numbers of people.\n"
        "A life table (age, sex, and ex or mx) replaces the life expectancy. Disabilities (share, weight, years) "
        "and a field of annual injured (aai) add DALYs. Fields aal and gfcf add the ratios to them.\n"
        "A field that is left empty is looked for under its default name."
    )
    INDEX = LIFE_YEARS
    TOTALS = (("yll", "Years of life lost"), ("yll_working", "At working age"), ("aalp", "Lost production"))
