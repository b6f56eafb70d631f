"""quakeloss:fiscal"""

from __future__ import annotations

from ....core.jobs.indices import FISCAL
from ....core.settings.impact import FUNDS
from .by_area import ByArea


class Fiscal(ByArea):
    ID = "fiscal"
    TITLE = "Fiscal indices"
    HELP = (
        "Adds the disaster deficit index (DDI) and the annual loss against GDP, capital formation and social "
        "spending to areas, with their ranks.\n"
        f"The DDI is each PML (fields such as pml_500) over the funds at hand: the sum of {', '.join(FUNDS)}, or one "
        "field called funds. Above 1 they fall short. The ratios need aal, and any of gdp, gfcf and social_spending.\n"
        "All sums must be in one currency and one unit. They may come from a table that is joined to the areas."
    )
    INDEX = FISCAL
