"""Annual figures, exceedance curves and probable maxima of the city and of its parts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..inputs.cells import Labels
from ..model import Model
from ..progress import Progress
from ..resolution import Resolution
from ..tolls import COLLAPSE
from .engine import Losses, compute_losses
from .loss_curve import CURVE_RATIOS, PEOPLE_RATIOS, curve_and_pml
from .pooling import Pools

_UNNAMED = {"unit": "(outside the districts)", "zone": "(reference rock)"}
_EXTRAPOLATED_SHARE_TO_WARN = 0.1


@dataclass(frozen=True)
class Curves:
    """One toll's exceedance curve for each portfolio."""

    exposed: Floats
    ratios: Floats  # of what is exposed
    rate: Floats  # by portfolio and ratio
    maximum: Floats  # probable, by portfolio and return period

    @property
    def amount(self) -> Floats:
        return np.outer(self.exposed, self.ratios)


@dataclass(frozen=True)
class Breakdown:
    """One row per portfolio. Annual figures and curves are by the name of the toll."""

    names: tuple[str, ...]
    codes: Ints | None  # each building's row; None where every row acts on the whole city, as sources do
    annual: dict[str, Floats]
    curves: dict[str, Curves]

    def total(self, amounts: Floats) -> Floats:
        """Of the buildings' amounts, by row."""
        if self.codes is None:
            return np.full(len(self.names), amounts.sum())
        return np.bincount(self.codes, amounts, len(self.names)).astype(float)


@dataclass(frozen=True)
class Risk:
    annual: dict[str, Floats]  # each toll, by building
    collapse_rate: Floats
    city: Breakdown
    by: dict[str, Breakdown]  # "class", "source", and where the study has them, "zone" and "unit"
    numerical_error: dict[str, float]
    warnings: list[str]


def assess(model: Model, progress: Progress, resolution: Resolution | None = None) -> Risk:
    resolution = resolution or Resolution()
    given = {"unit": model.units, "class": model.buildings.classes, "zone": model.zones}
    partitions = {key: _all_named(labels, key) for key, labels in given.items() if labels}
    losses = compute_losses(model, list(partitions.values()), resolution, progress.part(0, 0.65, "Computing losses"))
    annual = _annual(model, losses)

    curves = progress.part(0.65, 0.9, "Computing loss curves")
    count = sum(len(labels.names) for labels in partitions.values())
    by, first = {}, 0
    for key, labels in partitions.items():
        rows = range(first, first + len(labels.names))
        events = {name: [pools.events(row) for row in rows] for name, pools in losses.portfolio_pools.items()}
        step = curves.part(rows.start / count, rows.stop / count)
        by[key] = _with_curves(_summed(labels, annual), model, events, step)
        first = rows.stop
    city = _city(model, losses, annual)
    sources = Breakdown(tuple(source.id for source in model.sources), None, losses.by_source, {})
    events = {name: [one.events(0) for one in pools] for name, pools in losses.source_pools.items()}
    by["source"] = _with_curves(sources, model, events, progress.part(0.9, 0.95))

    error = _numerical_error(model, city, resolution, progress.part(0.95, 1, "Estimating the numerical error"))
    warnings = _warnings(model, losses, city.annual["aal"][0])
    return Risk(annual, losses.outcome_rates[COLLAPSE], city, by, error, warnings)


def _all_named(labels: Labels, key: str) -> Labels:
    if (labels.codes >= 0).all():
        return labels
    return Labels(labels.codes % (len(labels.names) + 1), (*labels.names, _UNNAMED[key]))


def _annual(model: Model, losses: Losses) -> dict[str, Floats]:
    return {name: toll.stake * losses.outcome_rates[toll.outcome] for name, toll in model.tolls.items()}


def _summed(labels: Labels, annual: Mapping[str, Floats]) -> Breakdown:
    rows = Breakdown(labels.names, labels.codes, {}, {})
    return replace(rows, annual={name: rows.total(amounts) for name, amounts in annual.items()})


def _with_curves(
    breakdown: Breakdown,
    model: Model,
    events: Mapping[str, Sequence[tuple[Floats, Floats, Floats]]],
    progress: Progress,
) -> Breakdown:
    curves = {}
    for index, (name, portfolios) in enumerate(events.items()):
        ratios = CURVE_RATIOS if name == "aal" else PEOPLE_RATIOS
        rows: list[tuple[Floats, Floats]] = []
        for rate, mean, variance in portfolios:
            progress((index + len(rows) / len(portfolios)) / len(events))
            rows.append(curve_and_pml(rate, mean, variance, model.settings.return_periods, ratios))
        rates, maxima = map(np.array, zip(*rows))
        exposed = breakdown.total(np.asarray(model.tolls[name].exposed))
        curves[name] = Curves(exposed, ratios, rates, maxima * exposed[:, None])
    return replace(breakdown, curves=curves)


def _city(model: Model, losses: Losses, annual: Mapping[str, Floats]) -> Breakdown:
    everything = Labels(np.zeros_like(model.kind), (model.settings.name,))
    events = {name: [Pools.merged(pools).events(0)] for name, pools in losses.source_pools.items()}
    return _with_curves(_summed(everything, annual), model, events, Progress())


def _numerical_error(model: Model, city: Breakdown, resolution: Resolution, progress: Progress) -> dict[str, float]:
    money = replace(model, tolls={"aal": model.tolls["aal"]})
    losses = compute_losses(money, [], resolution.scaled(2), progress)
    coarse = _city(money, losses, _annual(money, losses))
    return {
        "aal": _greatest_change(city.annual["aal"], coarse.annual["aal"]),
        "pml": _greatest_change(city.curves["aal"].maximum, coarse.curves["aal"].maximum),
    }


def _greatest_change(fine: Floats, coarse: Floats) -> float:
    scale = np.maximum(fine, coarse)
    return float((np.abs(fine - coarse) / np.where(scale > 0, scale, 1)).max())


def _warnings(model: Model, losses: Losses, aal: float) -> list[str]:
    if not aal:
        return ["No earthquake causes any loss. Check the sources' rates, and that the curves are in g."]
    warnings = []
    for name, amount in losses.extrapolated_aal.items():
        if amount > _EXTRAPOLATED_SHARE_TO_WARN * aal:
            used = next(source.model for source in model.sources if source.model.name == name)
            least, greatest = used.magnitude_range
            warnings.append(
                f"{amount / aal:.0%} of the AAL comes from earthquakes well outside the data behind {name} "
                f"(magnitude {least:g} to {greatest:g}, up to {used.greatest_distance_km:g} km). "
                "The model is extrapolated there."
            )
    return warnings
