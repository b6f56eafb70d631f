"""AAL, AAD, the loss curve and the PML of the city and of its parts."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..arrays import Floats, Ints
from ..inputs.cells import Labels
from ..model import Model
from ..progress import Progress
from ..resolution import Resolution
from .engine import Losses, compute_losses
from .loss_curve import curve_and_pml
from .pooling import Pools

_UNNAMED = {"unit": "(outside the districts)", "zone": "(reference rock)"}
_EXTRAPOLATED_SHARE_TO_WARN = 0.1


@dataclass(frozen=True)
class Breakdown:
    """One row per portfolio. Deaths and occupants are None in a study without casualty rates."""

    names: tuple[str, ...]
    buildings: Ints
    value: Floats
    occupants: Floats | None
    aal: Floats
    aad: Floats | None
    curve: Floats  # exceedance rates at CURVE_RATIOS of the value
    pml: Floats  # by return period


@dataclass(frozen=True)
class Risk:
    building_aal: Floats
    building_aad: Floats | None
    city: Breakdown
    by: dict[str, Breakdown]  # "class", "source", and where the study has them, "zone" and "unit"
    numerical_error: dict[str, float]
    warnings: list[str]


def assess(model: Model, progress: Progress, resolution: Resolution | None = None) -> Risk:
    resolution = resolution or Resolution()
    given = {"unit": model.units, "class": model.buildings.classes, "zone": model.zones}
    partitions = {key: _all_named(labels, key) for key, labels in given.items() if labels}
    losses = compute_losses(model, list(partitions.values()), resolution, progress.part(0, 0.65, "Computing losses"))

    curves = progress.part(0.65, 0.9, "Computing loss curves")
    count = sum(len(labels.names) for labels in partitions.values())
    by, first = {}, 0
    for key, labels in partitions.items():
        rows = range(first, first + len(labels.names))
        events = [losses.portfolio_pools.events(row) for row in rows]
        by[key] = _breakdown(model, losses, labels, events, curves.part(rows.start / count, rows.stop / count))
        first = rows.stop
    city = _city(model, losses)
    by["source"] = _by_source(model, losses, city, progress.part(0.9, 0.95))

    check = progress.part(0.95, 1, "Estimating the numerical error")
    coarse = _city(model, compute_losses(model, [], resolution.scaled(2), check))
    error = {"aal": _greatest_change(city.aal, coarse.aal), "pml": _greatest_change(city.pml, coarse.pml)}
    aal, aad = losses.by_building
    return Risk(aal, None if city.aad is None else aad, city, by, error, _warnings(model, losses, city.aal[0]))


def _all_named(labels: Labels, key: str) -> Labels:
    if (labels.codes >= 0).all():
        return labels
    return Labels(labels.codes % (len(labels.names) + 1), (*labels.names, _UNNAMED[key]))


def _breakdown(
    model: Model, losses: Losses, labels: Labels, events: Sequence[tuple[Floats, Floats, Floats]], progress: Progress
) -> Breakdown:
    def total(amounts: Floats) -> Floats:
        return np.bincount(labels.codes, amounts, len(labels.names)).astype(float)

    occupants, value = model.buildings.occupants, total(model.buildings.value)
    curve, pml = _curves(model, events, progress)
    return Breakdown(
        labels.names,
        np.bincount(labels.codes, minlength=len(labels.names)),
        value,
        None if occupants is None else total(occupants),
        total(losses.by_building[0]),
        None if occupants is None else total(losses.by_building[1]),
        curve,
        pml * value[:, None],
    )


def _curves(model: Model, events: Sequence[tuple[Floats, Floats, Floats]], progress: Progress) -> tuple[Floats, Floats]:
    rows: list[tuple[Floats, Floats]] = []
    for rate, mean, variance in events:
        progress(len(rows) / len(events))
        rows.append(curve_and_pml(rate, mean, variance, model.settings.return_periods))
    return np.array([curve for curve, _ in rows]), np.array([pml for _, pml in rows])


def _city(model: Model, losses: Losses) -> Breakdown:
    everything = Labels(np.zeros_like(model.kind), (model.settings.name,))
    return _breakdown(model, losses, everything, [Pools.merged(losses.source_pools).events(0)], Progress())


def _by_source(model: Model, losses: Losses, city: Breakdown, progress: Progress) -> Breakdown:
    """Each source acts on the whole city."""
    count = len(model.sources)
    curve, pml = _curves(model, [pools.events(0) for pools in losses.source_pools], progress)
    return replace(
        city,
        names=tuple(source.id for source in model.sources),
        buildings=city.buildings.repeat(count),
        value=city.value.repeat(count),
        occupants=None if city.occupants is None else city.occupants.repeat(count),
        aal=losses.by_source[0],
        aad=None if city.aad is None else losses.by_source[1],
        curve=curve,
        pml=pml * city.value[0],
    )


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
