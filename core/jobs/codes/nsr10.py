"""The elastic design spectrum of Colombia's code NSR-10, beside a site's uniform hazard spectrum."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from ...base import Message, Progress, refusal
from ...base.arrays import Columns, Floats
from ...hazard.given.curve_table import HAZARD_CURVES, Site, read_hazard_curves
from ...settings.options import Form, Options, Section
from ..calculation import Calculation, JobInputs, JobResult
from .sites import Row, as_json, site_index, site_map, warn_of_gaps

CURVES = replace(HAZARD_CURVES, required=False)
_STEP = 0.05  # s, between the table's periods
_SECTION = Section("nsr10")


@dataclass(frozen=True)
class Spectrum:
    """The code's spectrum: Aa and Av in g, the soil factors Fa and Fv, and the importance factor I."""

    aa: float
    av: float
    fa: float = 1.0
    fv: float = 1.0
    importance: float = 1.0

    @property
    def plateau(self) -> float:
        """The spectral acceleration at short periods, in g."""
        return 2.5 * self.aa * self.fa * self.importance

    @property
    def tc(self) -> float:
        """The period at which the plateau ends, in s."""
        return 0.48 * self.av * self.fv / (self.aa * self.fa)

    @property
    def tl(self) -> float:
        """The period from which the spectrum falls with 1/T² rather than 1/T, in s."""
        return 2.4 * self.fv

    def at(self, periods: Floats) -> Floats:
        """Return Sa in g at periods in s. The branches cross at Tc and TL, so the lowest is the one that applies."""
        periods = np.maximum(periods, 1e-9)
        falling = 1.2 * self.av * self.fv * self.importance / periods
        return np.minimum(self.plateau, falling * np.minimum(1, self.tl / periods))


@dataclass(frozen=True)
class SpectrumOptions(Options):
    """The code's coefficients, and the site and return period to compare with."""

    aa: float | None = _SECTION.real(None, (0.01, 1), "Aa", "Effective peak acceleration, in g. Needed.")
    av: float | None = _SECTION.real(None, (0.01, 1), "Av", "Effective peak velocity, in g. Needed.")
    fa: float = _SECTION.real(1, (0.1, 10), "Fa", "Soil factor at short periods; 1 on soil B.")
    fv: float = _SECTION.real(1, (0.1, 10), "Fv", "Soil factor at middle periods; 1 on soil B.")
    importance: float = _SECTION.real(1, (0.5, 3), "Importance factor", "The code's I.")
    site: str = _SECTION.of_form(Form.TEXT, "", "Site", "Of the hazard curves; the first, if none is named.")
    return_period: float = _SECTION.real(475, (1, 1e6), "Return period", "Of the uniform hazard spectrum, in years.")


def _build(inputs: JobInputs, progress: Progress) -> JobResult:
    options, fields = inputs.options, inputs.tables.get(CURVES)
    for name in (name for name in ("aa", "av") if getattr(options, name) is None):
        inputs.findings.error("Give {name}, the code's coefficient for the place, such as 0.25.", name=name)
    if not fields and (named := options.site):
        raise refusal("The site is '{site}', but there are no hazard curves. Give them, or name no site.", site=named)
    sites = read_hazard_curves(fields) if fields else []
    if fields and math.isnan(sites[0].curves[0].period):
        fields.refuse_missing("period")
    inputs.stop_if_refused()
    code = Spectrum(options.aa, options.av, options.fa, options.fv, options.importance)
    totals = {"plateau_g": code.plateau, "tc": code.tc, "tl": code.tl}
    if not fields:
        return JobResult({"out": _table(code, [])}, totals)

    shown, by_site = site_index(sites, options.site, fields), []
    for index, site in enumerate(sites):
        progress(index / len(sites))
        by_site.append(_ordinates(site, code, options.return_period))
    if len(sites) > 1 and not options.site:
        fields.warning(
            "{layer}: has {count:,} sites and none was named, so the table and the plot are for the first, '{site}'.",
            count=len(sites),
            site=sites[0].name,
        )
    every = [row for rows in by_site for row in rows]
    level = Message.plural("the level of {count:,g} year", "the level of {count:,g} years", count=options.return_period)
    warn_of_gaps(fields, every, "uniform_hazard_g", level)
    worst = [max(rows, key=lambda row: -1 if math.isnan(row["ratio"]) else row["ratio"]) for rows in by_site]
    tables, shapes = site_map(sites, worst, inputs.gis)
    totals.update(return_period=options.return_period, **as_json(worst[shown]))
    return JobResult({"out": _table(code, by_site[shown]), **tables}, totals, shapes)


def _ordinates(site: Site, code: Spectrum, years: float) -> list[Row]:
    """Return a row for each of a site's periods, with the code's Sa and the uniform hazard's, in g."""
    periods, levels = [curve.period for curve in site.curves], [curve.level_at(years) for curve in site.curves]
    return [
        {"site": site.name, "period": period, "code_g": design, "uniform_hazard_g": level, "ratio": level / design}
        for period, design, level in zip(periods, code.at(np.array(periods)).tolist(), levels)
    ]


def _table(code: Spectrum, ordinates: list[Row]) -> Columns:
    """Return the spectrum at even steps of period, at its corners, and at the periods of the hazard."""
    steps = np.arange(round(math.ceil(code.tl + 1) / _STEP) + 1) * _STEP
    hazard = {round(row["period"], 9): row["uniform_hazard_g"] for row in ordinates}
    periods = np.array(sorted({round(period, 9) for period in [*steps.tolist(), code.tc, code.tl, *hazard]}))
    columns = {"period": periods, "code_g": code.at(periods)}
    if ordinates:
        columns["uniform_hazard_g"] = np.array([hazard.get(period, np.nan) for period in periods.tolist()])
        columns["ratio"] = columns["uniform_hazard_g"] / columns["code_g"]
    return columns


NSR10 = Calculation((CURVES,), _build, SpectrumOptions)
