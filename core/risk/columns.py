"""The columns of the buildings and of each group of them, as far as the engine gives them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..base.arrays import Columns, Floats, Ints, ratio
from ..model.risk_model import SCENARIO_PERCENTILES, Model
from ..settings.options import years_text
from .metrics import Breakdown, Curves
from .scenario import in_own_words

# What the probable maxima of each loss type are called.
MAXIMA = {"aal": "pml", "aad": "pmd", "aai": "pmi", "aal_net": "pml_net", "aal_retained": "pml_retained"}
# Each rate's column, with its annual figure, what that is a share of, and its scale.
RATES = {
    "aal_permille": ("aal", "value", 1e3),
    "deaths_100k": ("aad", "occupants", 1e5),
    "injured_100k": ("aai", "occupants", 1e5),
    "homeless_100k": ("homeless", "residents", 1e5),
    "jobless_100k": ("jobless", "workers", 1e5),
    "damaged_permille": ("damaged_area", "floor_area", 1e3),
    "yll_100k": ("yll", "occupants", 1e5),
    "daly_100k": ("daly", "occupants", 1e5),
    "premium_permille": ("premium", "value", 1e3),
    "aal_m2": ("aal", "floor_area", 1),
}
# These lead in this order, for programs that read columns by position.
_LEADING = ("value", "occupants", "aal", "aal_permille", "aad")


def with_rates(amounts: Mapping[str, Floats]) -> Columns:
    columns = dict(amounts)
    for name, (top, bottom, scale) in RATES.items():
        if top in amounts and bottom in amounts:
            columns[name] = ratio(scale * amounts[top], amounts[bottom])
    return {**{name: columns[name] for name in _LEADING if name in columns}, **columns}


def annual_columns(model: Model, breakdown: Breakdown, by_part: Mapping[str, Floats]) -> Columns:
    """`by_part` holds further annual figures, which can be summed for anything but the sources."""
    amounts = {name: breakdown.total(amount) for name, amount in model.parts.amounts.items()}
    further = {} if breakdown.codes is None else {name: breakdown.total(one) for name, one in by_part.items()}
    buildings: Ints = np.full(len(breakdown.names), model.parts.building_total, dtype=np.int64)
    if breakdown.codes is not None:
        buildings = model.parts.buildings_in(breakdown.codes, len(breakdown.names))
    return {"buildings": buildings, **with_rates({**amounts, **breakdown.annual, **further})}


def group_columns(model: Model, breakdown: Breakdown, by_part: Mapping[str, Floats]) -> Columns:
    annual = annual_columns(model, breakdown, by_part)
    maxima = (
        spread_columns(model, breakdown)
        if model.is_scenario
        else {
            maximum_name(MAXIMA[loss_type], years): column
            for loss_type, curves in breakdown.curves.items()
            for years, column in zip(model.settings.return_periods, curves.maximum.T)
        }
    )
    leading = [name for name in ("buildings", *_LEADING) if name in annual]
    leading += [name for name in maxima if re.fullmatch(r"pml[_\d]+", name)]
    columns = {**annual, **maxima}
    return {**{name: columns[name] for name in leading}, **columns}


def spread_columns(model: Model, breakdown: Breakdown) -> Columns:
    """Of a scenario: each loss type's standard deviation and percentiles."""
    suffixes = ("sd", *(f"p{one}" for one in SCENARIO_PERCENTILES))
    return {
        f"{name}_{suffix}": column
        for name, curves in in_own_words(model, breakdown.curves).items()
        for suffix, column in zip(suffixes, (curves.sd, *curves.maximum.T))
    }


def group_column_names(model: Model, further: Sequence[str]) -> list[str]:
    """What `group_columns` will give, before anything is computed."""
    one, maxima = np.ones(1), np.ones((1, len(model.return_periods)))
    curves = {
        name: Curves(one, one, one, maxima, one)
        for name, loss_type in model.loss_types.items()
        if loss_type.exposed is not None
    }
    city = Breakdown(("",), np.zeros_like(model.kind), dict.fromkeys(model.loss_types, one), curves)
    columns = group_columns(model, city, dict.fromkeys(further, model.parts.share))
    return list({**columns, **in_own_words(model, columns)})


def maximum_name(prefix: str, years: float) -> str:
    return f"{prefix}_{years_text(years)}".replace(".", "_")
