"""The design acceleration that gives a chosen chance of collapse (Salgado-Gálvez 2016, equation 4.8)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from ...base import Message, Progress
from ...base.arrays import Floats
from ...hazard.given.curve_table import HAZARD_CURVES, HazardCurve, read_hazard_curves
from ...settings.options import Options, Section
from ..calculation import Calculation, JobInputs, JobResult
from .sites import Row, as_json, columns_of, curves_at, site_map, warn_of_gaps

_STEPS = 1500
_REACH = 8  # how far past the curve's ends to look, in dispersions
_DOUBT = 0.01  # the most by which what lies past them may change the answer
_SECTION = Section("target")


@dataclass(frozen=True)
class TargetOptions(Options):
    """The target chance of collapse, and the lognormal collapse capacity."""

    collapse_chance: float = _SECTION.real(
        0.01, (1e-6, 0.5), "Target chance of collapse", "Within the years; 0.01 is 1%."
    )
    years: float = _SECTION.real(50, (1, 1000), "Years", "To which the chances refer.")
    collapse_at_design: float = _SECTION.real(0.1, (1e-6, 0.9), "Chance of collapse at the design level", "0.1 is 10%.")
    dispersion: float = _SECTION.real(0.8, (0.1, 2), "Dispersion", "Of the collapse capacity, in natural logarithms.")
    hazard_chance: float = _SECTION.real(
        0.02, (1e-6, 0.9), "Chance of the uniform hazard level", "Within the years, to compare."
    )
    period: float | None = _SECTION.real(
        None, (0, 100), "Period (s)", "If unset, the table has all and the map the shortest."
    )

    def rate_of(self, chance: float) -> float:
        """Return the yearly rate of a Poisson process that has this chance of an event within `years`."""
        return -math.log1p(-chance) / self.years


def risk_targeted(curve: HazardCurve, options: TargetOptions) -> float:
    """Return the design level in g that gives the target chance of collapse, or NaN if the curve is too short."""
    positive = curve.rates > 0
    if positive.sum() < 2:
        return math.nan
    x, y, reach = np.log(curve.levels[positive]), np.log(curve.rates[positive]), _REACH * options.dispersion
    # The least that the hazard can be: no more frequent below the curve, and nil above it.
    least = _design_level(np.append(x[0] - reach, x), np.append(y[0], y), options)
    # Hazard curves bend down, so their end slopes give about the most.
    above = reach if positive.all() else math.log(curve.levels[len(x)]) - x[-1]
    first, last = (np.diff(y) / np.maximum(np.diff(x), 1e-12))[[0, -1]]
    extended = np.hstack([y[0] + min(-first * reach, 100), y, y[-1] + last * above])
    most = _design_level(np.hstack([x[0] - reach, x, x[-1] + above]), extended, options)
    return least if most <= least * (1 + _DOUBT) else math.nan


def _design_level(log_levels: Floats, log_rates: Floats, options: TargetOptions) -> float:
    """Return the design level in g under a hazard curve in ln g and ln yearly rate, or NaN if none meets the target."""
    from scipy.optimize import brentq  # slow to import

    edges = np.linspace(log_levels[0], log_levels[-1], _STEPS)
    rates = np.exp(np.interp((edges[1:] + edges[:-1]) / 2, log_levels, log_rates))
    target = options.rate_of(options.collapse_chance)

    def excess(log_median: float) -> float:
        return float((rates * np.diff(ndtr((edges - log_median) / options.dispersion))).sum()) - target

    low, high = edges[0] + _REACH / 2 * options.dispersion, edges[-1] + _REACH * options.dispersion
    if not excess(low) > 0 > excess(high):
        return math.nan
    return math.exp(brentq(excess, low, high, xtol=1e-7) + options.dispersion * ndtri(options.collapse_at_design))


def _row(site: str, curve: HazardCurve, options: TargetOptions) -> Row:
    level, uniform = risk_targeted(curve, options), curve.level_at(1 / options.rate_of(options.hazard_chance))
    return {
        "site": site,
        "period": curve.period if options.period is None else options.period,
        "risk_targeted_g": level,
        "uniform_hazard_g": uniform,
        "risk_coefficient": level / uniform,
        "return_period": curve.return_period_at(level),
    }


def _build(inputs: JobInputs, progress: Progress) -> JobResult:
    fields, options = inputs.tables[HAZARD_CURVES], inputs.options
    sites, rows = read_hazard_curves(fields), []
    curves = [(site, curve) for site in sites for curve in site.curves]
    if options.period is not None:
        curves = curves_at(sites, options.period, fields)
    for index, (site, curve) in enumerate(curves):
        progress(index / len(curves))
        rows.append(_row(site.name, curve, options))
    warn_of_gaps(fields, rows, "risk_targeted_g", Message("the design level within {doubt:.0%}", doubt=_DOUBT))
    warn_of_gaps(fields, rows, "uniform_hazard_g", Message("the uniform hazard level"))
    shortest = min(row["period"] for row in rows)
    mapped = [index for index, row in enumerate(rows) if not row["period"] > shortest]
    tables, shapes = site_map([curves[index][0] for index in mapped], [rows[index] for index in mapped], inputs.gis)
    if shapes and len(mapped) < len(sites):
        fault = Message.plural(
            "{count:,} of the sites has no curve at {period:g} s, and is not on the map",
            "{count:,} of the sites have no curve at {period:g} s, and are not on the map",
            count=len(sites) - len(mapped),
            period=shortest,
        )
        fields.warning("{layer}: {fault}. Set a period that all of them have.", fault=fault)
    return JobResult({"out": columns_of(rows), **tables}, {"sites": len(sites), **as_json(rows[0])}, shapes)


RISK_TARGETED = Calculation((HAZARD_CURVES,), _build, TargetOptions)
