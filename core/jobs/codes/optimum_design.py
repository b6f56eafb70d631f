"""The design acceleration of least total cost (Salgado-Gálvez 2016, equations 4.2 to 4.6)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from ...base import Message, Progress, refusal
from ...base.arrays import Columns, Floats
from ...hazard.given.curve_table import HAZARD_CURVES, HazardCurve, read_hazard_curves
from ...settings.options import Form, Options, Section
from ..calculation import Calculation, JobInputs, JobResult
from .nsr10 import Spectrum
from .sites import Row, as_json, columns_of, curves_at, site_index, site_map, warn_of_gaps

_PER_G = {"m/s2": 9.80665, "g": 1.0, "percent_g": 100.0}
_TRIALS = 4000
_SECTION = Section("optimum")


@dataclass(frozen=True)
class OptimumOptions(Options):
    """The cost model, and the limits of the design's return period."""

    period: float = _SECTION.real(0.15, (0, 100), "Period (s)", "Of the buildings; 0 is PGA.")
    unit: str = _SECTION.choice("m/s2", tuple(_PER_G), "Unit of c in the cost", "The one that epsilon was fitted in.")
    epsilon: float = _SECTION.real(0.022, (0, 1000), "Cost factor ε", "Of strength, in 1 + ε (c − c0)^α.")
    alpha: float = _SECTION.real(1.32, (0.1, 5), "Cost exponent α", "Of strength.")
    free_strength: float = _SECTION.real(
        0.03, (0, 5), "Free strength c0 (g)", "Of a design for gravity alone. Always in g."
    )
    secondary_loss: float = _SECTION.real(
        12, (0, 10_000), "Secondary losses", "Of a failure, as a multiple of the building's cost."
    )
    discount_rate: float = _SECTION.real(0.04, (0.0001, 0.5), "Discount rate", "A year; 0.04 is 4%.")
    min_years: float = _SECTION.real(250, (1, 1e6), "Shortest return period", "Of the design, in years.")
    max_years: float = _SECTION.real(2500, (1, 1e6), "Longest return period", "Of the design, in years.")
    site: str = _SECTION.of_form(Form.TEXT, "", "Site to plot", "The first, if none is named.")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.min_years > self.max_years:
            given, most = f"{self.min_years:g}", f"{self.max_years:g}"
            raise refusal("min_years is {given}. Give at most max_years, which is {most}.", given=given, most=most)


def initial_cost(levels: Floats, options: OptimumOptions) -> Floats:
    """Return the cost of a design for each level in g, over that of one for gravity alone (equation 4.5)."""
    paid_for = np.maximum(levels - options.free_strength, 0) * _PER_G[options.unit]
    return 1 + options.epsilon * paid_for**options.alpha


def costs(curve: HazardCurve, levels: Floats, options: OptimumOptions) -> Columns:
    """Return the initial cost, the present value of future losses, and their sum, at each design level in g.

    All are in units of the cost of a design for gravity alone.
    """
    initial = initial_cost(levels, options)
    future = initial * (1 + options.secondary_loss) * curve.rates_at(levels) / options.discount_rate
    return {"initial_cost": initial, "future_losses": future, "total_cost": initial + future}


def optimum(curve: HazardCurve, options: OptimumOptions) -> tuple[float, str]:
    """Return the design level of least total cost in g, and the setting that holds it there, if one does.

    The level is NaN if it may lie off the curve.
    """
    free, known = options.free_strength, curve.levels[curve.rates > 0]
    if (curve.rates[curve.levels <= free] <= 1 / options.max_years).any():
        return free, "free_strength"
    if not len(known):
        return math.nan, ""
    shortest, longest = curve.level_at(options.min_years), curve.level_at(options.max_years)
    if longest <= free:
        return free, "free_strength"
    most_frequent, rarest = curve.rates[0], curve.rates[len(known) - 1]
    if known[-1] < free or most_frequent < 1 / options.max_years or rarest > 1 / options.min_years:
        return math.nan, ""
    floors = [(shortest, "min_years"), (free, "free_strength"), (float(known[0]), "")]
    low, floor = max((bound for bound in floors if not math.isnan(bound[0])), key=lambda bound: bound[0])
    high, ceiling = (float(known[-1]), "") if math.isnan(longest) else (longest, "max_years")
    # The cost has a kink at each of the curve's levels, and may have several dips, so all the range is tried.
    trials = np.union1d(np.geomspace(low, high, _TRIALS).clip(low, high), known[(known > low) & (known < high)])
    best = int(np.argmin(costs(curve, trials, options)["total_cost"]))
    if 0 < best < len(trials) - 1:
        return float(trials[best]), ""
    limit = ceiling if best else floor
    return (float(trials[best]) if limit else math.nan), limit


def _row(site: str, curve: HazardCurve, options: OptimumOptions) -> Row:
    level, limit = optimum(curve, options)
    # On soil B with Aa = Av, as in the thesis, where this is 2.5.
    amplification = Spectrum(1, 1).at(np.array([options.period]))[0] if options.period else 1.0
    return {
        "site": site,
        "period": options.period,
        "optimum_g": level,
        "aa": level / amplification,
        "return_period": curve.return_period_at(level),
        "limited_by": limit,
        **{name: cost[0] for name, cost in costs(curve, np.array([level]), options).items()},
    }


def _build(inputs: JobInputs, progress: Progress) -> JobResult:
    fields, options = inputs.tables[HAZARD_CURVES], inputs.options
    sites, rows = read_hazard_curves(fields), []
    shown, curves = site_index(sites, options.site, fields), curves_at(sites, options.period, fields)
    for index, (site, curve) in enumerate(curves):
        progress(index / len(curves))
        rows.append(_row(site.name, curve, options))
    warn_of_gaps(fields, rows, "optimum_g", Message("the least cost"))
    curve, best = curves[shown][1], rows[shown]["optimum_g"]
    levels = np.linspace(0, 2.5 * best if best > 0 else curve.levels[-1], 301)[1:]
    tables, shapes = site_map(sites, rows, inputs.gis)
    tables.update(out=columns_of(rows), costs={"level_g": levels, **costs(curve, levels, options)})
    return JobResult(tables, {"sites": len(sites), "unit": options.unit, **as_json(rows[shown])}, shapes)


OPTIMUM_DESIGN = Calculation((HAZARD_CURVES,), _build, OptimumOptions)
