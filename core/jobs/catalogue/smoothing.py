"""Smoothed seismicity: each region's fitted rate, spread over a grid around its events."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...base import Findings, Progress
from ...base.arrays import Floats, ratio
from ...inputs import points_in_degrees
from ...settings.options import Section
from ..calculation import Calculation, JobInputs, JobResult
from .completeness import COMPLETENESS
from .events import EVENTS
from .fitting import Fit, FitOptions
from .kernel import Kernel
from .recurrence import BETA_LIMITS
from .regions import REGIONS, Regions

# The thesis's ranges of depth, and the depths that stand for the first two.
_RANGES = ((0.0, 30.0), (30.0, 60.0), (60.0, np.inf))
_SHALLOW_DEPTHS_KM = (15.0, 45.0)
# Its 75 km for all the rest would bring a slab's earthquakes far too near, so they go in layers of their own.
_LAYER_BASES_KM = (30, 60, 90, 120, 150, 180, 240, 300, 400, 500)
_MOST_CELLS_IN_REACH = 50
_SECTION = Section("smoothing")


@dataclass(frozen=True)
class SmoothingOptions(FitOptions):
    """The settings of the fit, with those of the grid and the kernel."""

    spacing: float = _SECTION.real(0.3, (0.01, 5), "Grid spacing (°)", "In longitude and latitude.")
    r_min: float = _SECTION.real(0.3, (0.001, 10), "Inner radius (°)", "The weight is even within it.")
    r_max: float = _SECTION.real(1.2, (0.01, 10), "Outer radius (°)", "The weight is 0 beyond it.")
    beta_min: float = _SECTION.real(1.8, BETA_LIMITS, "Least β", "A lower fit is raised to it.")
    beta_max: float = _SECTION.real(3.0, BETA_LIMITS, "Greatest β", "A higher fit is cut to it.")

    def __post_init__(self) -> None:
        super().__post_init__()
        cells, most, findings = self.r_max / self.spacing, _MOST_CELLS_IN_REACH, Findings()
        if self.r_max < self.r_min:
            findings.error("r_max is less than r_min. Swap them.")
        if self.beta_max < self.beta_min:
            findings.error("beta_max is less than beta_min. Swap them.")
        if not 1 <= cells <= most:
            findings.error("r_max is {cells:.3g} times the spacing. Make it 1 to {most} times.", cells=cells, most=most)
        if findings.errors:
            raise findings.refusal()


def _build(inputs: JobInputs, progress: Progress) -> JobResult:
    options, polygons = inputs.options, inputs.tables.get(REGIONS)
    regions = Regions.read(polygons) if polygons else Regions.by_depth(_RANGES)
    if polygons and polygons.has("id"):
        polygons.row_of_each("id")  # points that share an id are one source
    fit = Fit(inputs, regions, progress.part(0, 0.2))
    fit.warn(fit.sizes == 0, "there is no event to smooth, so there are no points and no rate.")
    _limit_slopes(fit, options.beta_min, options.beta_max)
    fixed = _fixed_depths(fit, options.depth_km)
    sources = fit.columns(np.where(np.isnan(fixed), fit.depths(), fixed))
    kernel, parts = Kernel(options.spacing, options.r_min, options.r_max), []
    for row in np.flatnonzero(fit.sizes).tolist():
        step = progress.part(0.2 + 0.8 * row / len(fixed), 0.2 + 0.8 * (row + 1) / len(fixed), "Smoothing")
        events, weights = fit.fitted[row], fit.samples[row].weights(fit.slopes[row].beta)
        rates = sources["lambda0"][row] * weights / weights.sum()
        depths = _layered(events.depth_km, weights) if np.isnan(fixed[row]) else np.full(len(rates), fixed[row])
        for depth in np.unique(depths):
            nodes, totals = kernel.spread(events.lonlat[depths == depth], rates[depths == depth], step.part(0, 0))
            parts.append((np.full(len(totals), row), nodes, totals, np.full(len(totals), depth)))
    source, lonlat, lambda0, depth_km = map(np.concatenate, zip(*parts))
    # The uncertainty of a region's whole rate is not that of a point's.
    columns = {name: column[source] for name, column in sources.items() if name not in ("lambda0_cv", "events")}
    gmpe, cells = fit.models_at(source, depth_km), np.full(len(source), kernel.cell_deg)
    rates_table = fit.rates()
    plotted = fit.sizes[rates_table["source"].astype(int)] > 0
    points = {**columns, "lambda0": lambda0, "depth_km": depth_km, "gmpe": gmpe, "cell_deg": cells}
    plot = {name: column[plotted] for name, column in rates_table.items()}
    counts = {"sources": int((fit.sizes > 0).sum()), "events": int(fit.sizes.sum()), "points": len(source)}
    shapes = {"out": points_in_degrees(lonlat, inputs.gis)}
    return JobResult({"out": points, "sources": sources, "rates": plot}, counts, shapes)


def _limit_slopes(fit: Fit, least: float, most: float) -> None:
    beta = np.array([slope.beta for slope in fit.slopes])
    outside = ((beta < least) | (beta > most)) & (fit.sizes > 0)
    fit.warn(
        outside,
        "the fitted beta (such as {beta:.2f}) is outside beta_min and beta_max, {least:g} to {most:g}. The "
        "nearer limit is taken, and lambda0 is fitted with it.",
        beta=beta[outside.argmax()],
        least=least,
        most=most,
    )
    fit.slopes = [replace(slope, beta=min(max(slope.beta, least), most)) for slope in fit.slopes]


def _fixed_depths(fit: Fit, setting: float | None) -> Floats:
    """Return each region's one depth in km, or NaN where its events keep to their layers of depth."""
    if setting is not None:
        return fit.source_depths()
    given = fit.regions.numbers["depth_km"]
    layered = np.isnan(given) & (fit.sizes > 0)
    fit.warn(
        layered,
        "depth_km is not given by a field, so events down to 30 and 60 km go to 15 and 45 km, and deeper ones "
        "to the mean depth of their layer.",
    )
    fit.warn_of_moved_events(given)
    return given


def _layered(depth_km: Floats, weights: Floats) -> Floats:
    """Return the depth, in km, that stands for each event's layer. An event without a depth is shallow."""
    depth_km = np.nan_to_num(depth_km)
    layer = np.searchsorted(_LAYER_BASES_KM, depth_km, side="right")
    size = len(_LAYER_BASES_KM) + 1
    means = ratio(*(np.bincount(layer, amounts, size).astype(float) for amounts in (weights * depth_km, weights)))
    means[: len(_SHALLOW_DEPTHS_KM)] = _SHALLOW_DEPTHS_KM
    return np.where(np.isnan(means[layer]), depth_km, means[layer]).round()


SMOOTH = Calculation((EVENTS, REGIONS, COMPLETENESS), _build, SmoothingOptions)
