"""Losses against the means to bear them: the disaster deficit index, and shares of GDP and of spending."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np

from ..base import Message
from ..base.arrays import Columns, Floats, ratio
from ..inputs.area_data import AreaData
from ..settings.impact import FUNDS
from .ranks import ranks

FLOWS = ("gdp", "gfcf", "social_spending")
# Each ratio's column, with its numerator, denominator and scale.
_RATIOS = {
    "aal_gdp_permille": ("aal", "gdp", 1000),
    "aal_gfcf_permille": ("aal", "gfcf", 1000),
    "aal_social_permille": ("aal", "social_spending", 1000),
    "aalp_aal_percent": ("aalp", "aal", 100),
    "aalp_gfcf_permille": ("aalp", "gfcf", 1000),
}


def read_finances(data: AreaData) -> dict[str, Floats]:
    """Return whichever yearly flows the table has, and the sum of its funds, in money with shape (areas,)."""
    finances = {name: read_amount(data, name) for name in FLOWS if data.has(name)}
    funds = [name for name in FUNDS if data.has(name)]
    if data.has("funds"):
        if funds:
            data.findings.error(
                "{data}: has both 'funds' and '{fund}'. Keep the total or its parts.", data=data.name, fund=funds[0]
            )
        funds = ["funds"]
    if funds:
        remedy = Message("Give the amount at hand, or 0 if there is none.")
        finances["funds"] = np.sum([data.numbers(name, remedy=remedy, total=True) for name in funds], axis=0)
        if names := ", ".join(name for name in FUNDS if name not in funds and funds != ["funds"]):
            data.findings.warning(
                "{data}: has no {names}, so the funds do not include them.", data=data.name, names=names
            )
        link = next(link for link in data.links if link.fields.has(funds[0]))
        link.fields.warn(link.rows[finances["funds"] == 0], "there are no funds", "The DDI has no bound: it is empty.")
    if not finances:
        names = ", ".join((*FLOWS, "funds", *FUNDS))
        data.findings.error("{data}: has none of the fields {names}. Add at least one.", data=data.name, names=names)
    return finances


def read_amount(data: AreaData, name: str) -> Floats:
    """Return a yearly sum of money for each area, with NaN where it is unknown."""
    return data.numbers(name, remedy="Give the amount per year.", total=True, may_be_empty=True)


def relative_measures(amounts: Mapping[str, Floats]) -> Columns:
    """Return each loss as a share of GDP, of spending or of another loss, wherever both are among the amounts."""
    return {
        name: ratio(scale * amounts[top], amounts[bottom])
        for name, (top, bottom, scale) in _RATIOS.items()
        if top in amounts and bottom in amounts
    }


def deficit_indices(amounts: Mapping[str, Floats], public_share: float) -> Columns:
    """Return the disaster deficit index for each `pml_` among the amounts: the PML's public share over the funds.

    Above 1, the funds fall short; with no funds at all the index is infinite.
    """
    indices = {}
    for name in (name for name in amounts if name.startswith("pml_") and "funds" in amounts):
        owed, funds = public_share * amounts[name], amounts["funds"]
        index = np.where((owed > 0) & (funds == 0), np.inf, ratio(owed, funds))
        indices[f"ddi_{name[4:]}"] = np.where(owed == 0, 0, index)
    return indices


def with_ranks(measures: Mapping[str, Floats]) -> Columns:
    """Return the measures, and then the areas' ranks in each. An infinite index ranks first, but becomes NaN."""
    ranked = {re.sub(r"_(permille|percent)$", "", name) + "_rank": ranks(values) for name, values in measures.items()}
    return {**{name: np.where(np.isinf(values), np.nan, values) for name, values in measures.items()}, **ranked}
