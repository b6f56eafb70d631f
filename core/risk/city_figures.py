"""The figures that only the whole city gets: its alternatives, its whole-year curve, and its layer of insurance."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base import beta
from ..base.arrays import Columns, Floats, object_array
from ..hazard.curves.fractiles import fractiles_of
from ..model.risk_model import Model
from ..settings.options import years_text
from .engine import Losses
from .loss_curve import curve_and_pml
from .pooling import Pools
from .whole_year import EventCurve


def alternatives(model: Model, losses: Losses) -> tuple[dict[str, Any], Columns]:
    """The fractiles, and a row for each branch. The run's own figures are those of the mean curve."""
    sources, settings = model.hazard.sources, model.settings
    branches = [] if model.hazard.given else sources.branches()
    if not branches:
        return {}, {}
    rows = {
        choice: [row for row, one in enumerate(sources.subsources) if one.choice == choice]
        for choice in sources.choices
    }
    pools = {
        choice: Pools.merged([losses.subsource_pools["aal"][row] for row in own]).scaled(1 / choice.weight)
        for choice, own in rows.items()
    }
    annual = [name for name in ("aal", "aad") if name in model.loss_types]
    figures = np.array(
        [
            [
                *(
                    sum(losses.by_subsource[name][rows[one]].sum() / one.weight for one in branch.choices)
                    for name in annual
                ),
                *curve_and_pml(
                    *Pools.merged([pools[one] for one in branch.choices]).events(0), settings.return_periods
                )[1]
                * model.buildings.value.sum(),
            ]
            for branch in branches
        ]
    )
    weights, years = [branch.weight for branch in branches], list(map(years_text, settings.return_periods))
    summary = {
        f"{fractile:g}": {**dict(zip(annual, row)), "pml": dict(zip(years, row[len(annual) :]))}
        for fractile, row in zip(settings.fractiles, fractiles_of(figures, weights, settings.fractiles).tolist())
    }
    names = [*annual, *(f"pml_{one}".replace(".", "_") for one in years)]
    table = {
        "branch": object_array([branch.name for branch in branches]),
        "weight": np.array(weights),
        **dict(zip(names, figures.T)),
    }
    return {"fractiles": summary}, table


def whole_year(
    model: Model, ratios: Floats, rates: Floats, aal: float, pml: Sequence[float]
) -> tuple[dict[str, Any], Columns]:
    """For the summary, and further columns of the loss curve."""
    settings, value = model.settings, float(model.buildings.value.sum())
    curve, pairs = EventCurve(ratios, rates, aal / value), list(zip(settings.return_periods, pml))
    summary = {
        name: {years_text(years): value * figure(loss / value, years) for years, loss in pairs}
        for name, figure in (("pml_year", curve.yearly_maximum), ("tail_mean", curve.tail_mean))
    }
    return summary, {
        "oep": -np.expm1(-rates),
        "aep": curve.yearly_chances(ratios),
        "chance_in_horizon": -np.expm1(-settings.horizon_years * rates),
    }


def insurance_layer(model: Model, losses: Losses, pml_net: Sequence[float]) -> dict[str, Any]:
    options = model.settings.insurance
    if (options.layer_attachment is None and options.layer_limit is None) or "aal_net" not in losses.subsource_pools:
        return {}
    insured = float(np.sum(np.asarray(model.loss_types["aal_net"].exposed))) or 1.0
    start, width = options.layer_attachment or 0.0, insured if options.layer_limit is None else options.layer_limit
    rate, mean, variance = Pools.merged(losses.subsource_pools["aal_net"]).events(0)
    past_start, past_end = (beta.excess(mean, variance, one / insured)[0] for one in (start, start + width))
    layer: dict[str, Any] = {
        "loss" if model.is_scenario else "aal": insured * float(rate @ np.maximum(past_start - past_end, 0))
    }
    if not model.is_scenario:
        paid = np.clip(np.asarray(pml_net) - start, 0, width).tolist()
        layer["pml"] = dict(zip(map(years_text, model.settings.return_periods), paid))
    return {"layer": layer}


def premiums(model: Model, aal_net: Floats) -> tuple[dict[str, Any], dict[str, Floats]]:
    """Each part's pure premium, which for those who pay also covers the exempt buildings."""
    exempt = model.insurance.exempt if model.insurance else None
    if exempt is None:
        return {}, {"premium": aal_net}
    free, joining = exempt[model.parts.building], model.settings.insurance.participation
    covered, paying = float(aal_net[free].sum()), float(aal_net[~free].sum())
    surcharge = covered / (joining * paying) if paying else 0.0
    summary = {"buildings": int(exempt.sum()), "premium": covered, "surcharge": surcharge}
    return {"subsidy": summary}, {"premium": np.where(free, 0, aal_net * (1 + surcharge))}
