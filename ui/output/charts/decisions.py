"""The charts of the building-code tools, and of two results."""

from __future__ import annotations

import numpy as np

from ....core.base.messages import Message
from ....core.jobs.calculation import JobResult
from ....core.jobs.compare.comparison import SIDES
from ..figures import short
from .exceedance import smooth_curve, years_axis
from .line_chart import Axis, Series, bar_chart, line_chart

_COSTS = {
    "total_cost": Message("Total"),
    "initial_cost": Message("Initial cost"),
    "future_losses": Message("Present value of future losses"),
}
_DECADES = (1, 4)


def costs_svg(result: JobResult) -> str:
    costs, best = result.tables["costs"], result.totals
    series = [Series(label, costs["level_g"], costs[name]) for name, label in _COSTS.items()]
    if best["total_cost"] is not None:
        limit = best["limited_by"] and Message(", held by {limited_by}", limited_by=best["limited_by"])
        mark = np.array([best["optimum_g"]]), np.array([best["total_cost"]])
        series.append(
            Series(
                Message("Optimum: {optimum_g} g{limit}", optimum_g=short(best["optimum_g"]), limit=limit),
                *mark,
                dots=True,
            )
        )
    return line_chart(
        Message("Costs at {site}, with c in {unit}", site=best["site"], unit=best["unit"]),
        Axis.up_to(Message("Design acceleration at {period:g} s (g)", period=best["period"]), costs["level_g"][-1]),
        Axis.up_to(Message("Cost, over that of a design for gravity"), 1.5 * (best["total_cost"] or 2)),
        series,
    )


def spectra_svg(result: JobResult) -> str:
    table, totals = result.tables["out"], result.totals
    series = [Series("NSR-10", table["period"], table["code_g"])]
    if "site" in totals:
        label = Message(
            "Uniform hazard, {return_period:,g} years, at {site}",
            return_period=totals["return_period"],
            site=totals["site"],
        )
        series.append(Series(label, table["period"], table["uniform_hazard_g"], dots=True))
    top = max(np.nan_to_num(one.y).max() for one in series)
    axes = (
        Axis.up_to(Message("Period (s)"), table["period"][-1]),
        Axis.up_to(Message("Spectral acceleration (g)"), 1.02 * top),
    )
    return line_chart(Message("Elastic design spectrum"), *axes, series)


def comparison_svg(result: JobResult) -> str:
    totals, curves = result.totals, [result.tables[f"{side}_curve"] for side in SIDES]
    names, decades = [totals["names"][side] for side in SIDES], np.linspace(*_DECADES, 200)
    losses = [np.nan_to_num(curve["loss"]) for curve in curves]
    if not totals["scenarios"]:
        losses = [smooth_curve(loss, curve["rate"], decades) for loss, curve in zip(losses, curves)]
    top = max(one.max() for one in losses)
    unit, scale = ("million ", 1e-6) if top >= 2e6 else ("", 1.0)
    unit, scale = (Message("% of the value"), 100) if totals["shares"] else (unit + totals["currencies"]["base"], scale)
    axis = Axis.up_to(Message("Loss ({unit})", unit=unit.strip()) if unit else Message("Loss"), top * scale)
    if totals["scenarios"]:
        return bar_chart(
            Message("Loss in the earthquake"), axis, {name: one[0] * scale for name, one in zip(names, losses)}
        )
    series = [Series(names[side], decades, losses[side] * scale, dashed=bool(side)) for side in (0, 1)]
    return line_chart(Message("Loss curves"), years_axis(*_DECADES), axis, series)
