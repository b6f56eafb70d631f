"""Shaking that the user brings: a ShakeMap, or events as rasters."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ...base.arrays import Floats, Ints, batches
from ...base.messages import Message
from ...base.problems import InputError
from ...base.progress import Progress
from ...exposure.areas import Places
from ...formats.rasters import one_band_raster, sample
from ...inputs.cells import Labels
from ...inputs.fields import Fields
from ...inputs.table import Gis
from ...seismology.periods import period_weights
from ...seismology.shakemap import ShakeMap
from ..events.direct_events import Shaking
from .motion_rasters import UNITS, in_g, unit_called


@dataclass(frozen=True)
class Layer:
    """One raster at the buildings, which share its cells."""

    ln_g: Floats  # by cell; NaN where there is none
    cell: Ints  # of each building
    sigma: float = 0.0


@dataclass(frozen=True)
class Footprints:
    """Events whose shaking is given as rasters, each with a yearly rate, as `DirectEvents`."""

    names: tuple[str, ...]
    rate: Floats
    layers: tuple[Mapping[float, Layer], ...]  # of each event, by ascending period
    source: None = None

    @property
    def periods(self) -> tuple[float, float]:
        """The shortest and longest period, in s, of the range that every event has."""
        return max(min(event) for event in self.layers), min(max(event) for event in self.layers)

    @property
    def is_certain(self) -> bool:
        """Whether no raster has any scatter."""
        return not any(layer.sigma for event in self.layers for layer in event.values())

    def blocks(self, most: int) -> list[Footprints]:
        """Split the events into sets of at most `most` each."""
        return [
            Footprints(self.names[rows], self.rate[rows], self.layers[rows]) for rows in batches(len(self.names), most)
        ]

    def alone(self, row: int) -> Footprints:
        """Return one event as a scenario, with a rate of 1."""
        return Footprints(self.names[row : row + 1], np.ones(1), self.layers[row : row + 1])

    def shaking(self, nodes: Ints, places: Floats, max_distance_km: float) -> Shaking:
        """Return the shaking at the buildings whose rows are `nodes`, interpolated between the rasters' periods."""

        def between(period: float, vs30: float) -> tuple[Floats, Floats]:
            ln_median, sigma = np.zeros((2, len(nodes), len(self.names)))
            for event, by_period in enumerate(self.layers):
                for index, weight in period_weights(list(by_period), period):
                    layer = list(by_period.values())[index]
                    ln_median[:, event] += weight * layer.ln_g[layer.cell[nodes]]
                    sigma[:, event] += weight * layer.sigma
            return ln_median, sigma

        return between


@dataclass(frozen=True)
class MappedEarthquake:
    """The earthquake of a ShakeMap, as `DirectEvents` with one event."""

    shakemap: ShakeMap
    lonlat: Floats  # of the buildings
    rate: Floats
    source: None = None

    def blocks(self, most: int) -> list[MappedEarthquake]:
        """Return the earthquake as the only block."""
        return [self]

    def shaking(self, nodes: Ints, places: Floats, max_distance_km: float) -> Shaking:
        """Return the shaking at the buildings whose rows are `nodes`. A sigma that the map lacks is 0."""

        def between(period: float, vs30: float) -> tuple[Floats, Floats]:
            ln_median, sigma = self.shakemap.at(period, self.lonlat[nodes])
            return ln_median[:, None], np.nan_to_num(sigma)[:, None]

        return between


def read_layers(
    table: Fields, places: Places, buildings: Fields, gis: Gis, progress: Progress
) -> tuple[Floats, list[Layer], list[Path]]:
    """Return each row's period in s, its raster at the buildings and its path, from its period, file and unit."""
    periods = table.numbers("period", 0, 100, remedy="Give the period in s, or 0 for PGA.")
    units = list(map(unit_called, table.texts("unit")))
    known = np.isin(units, ["", *UNITS]) & ~np.isnan(periods)
    table.refuse(~known & ~np.isnan(periods), "the unit is unknown", "Use {units}.", units=", ".join(UNITS))
    folder = table.table.path.parent if table.table.path else Path()
    paths = [folder / str(name).replace("\\", "/") for name in table.labels("file").per_row()]
    layers, cells, missing = [], dict[bytes, Ints](), np.zeros(buildings.table.size, dtype=bool)
    for row in np.flatnonzero(known & ~table.empty("file")).tolist():
        progress(row / len(paths))
        with table.findings.collecting():
            raster = one_band_raster(paths[row], gis)
            values, cell = sample(raster, places.lonlat, gis)
            try:
                values, doubt = in_g(values, raster, units[row], periods[row])
            except InputError as error:
                table.refuse(np.array([row]), *error.problems)
                continue
            if doubt:
                remedy = "" if units[row] == "mmi" else Message("Check its unit, and state it in the column 'unit'.")
                table.warn(np.array([row]), doubt, remedy)
            missing |= np.isnan(values[cell])
            layers.append(Layer(np.log(np.maximum(values, 1e-12)), cells.setdefault(cell.tobytes(), cell)))
    if len(layers) < len(paths) or np.isnan(periods).any():
        raise InputError()
    if all(np.isnan(layer.ln_g[layer.cell]).all() for layer in layers):
        raise table.refusal("{layer}: none of its rasters has a value at any building. Check their CRS and extent.")
    fault = Message("the building is off a raster of {layer}, or on a cell with no data", layer=table.table.name)
    buildings.warn(missing, fault, "They have no loss from that raster. {worth}", worth=places.worth(missing))
    return periods, layers, paths


def read_footprints(
    table: Fields, places: Places, buildings: Fields, gis: Gis, progress: Progress
) -> tuple[Footprints, list[Path]]:
    """Return a table's events and the paths of their rasters. Without rates, it must have one event: a scenario."""
    single = Labels(np.zeros(table.table.size, dtype=np.int64), (table.table.name,))
    events = table.labels("event") if table.has("event") else single
    if len(events.names) > 1 and not table.has("rate"):
        table.refuse_missing("rate")
    rate = table.numbers("rate", 0, 1e3, remedy="Give the event's yearly rate.", empty=None if table.has("rate") else 1)
    has_sigma, remedy = table.has("sigma_ln"), Message("Give the standard deviation of ln, or 0.")
    sigma = table.numbers("sigma_ln", 0, 2, remedy=remedy, empty=None if has_sigma else 0)
    if not has_sigma:
        table.warning("{layer}: has no 'sigma_ln', so the shaking is taken as certain.")
    periods, layers, paths = read_layers(table, places, buildings, gis, progress)
    if (events.codes < 0).any():
        raise InputError()
    for name, rows in zip(events.names, events.rows()):
        other_rate = np.abs(rate[rows] - rate[rows[0]]) > 0
        table.refuse(rows[other_rate], "event '{name}' has a second rate", "Give it one.", name=name)
        refuse_repeats(table, rows, periods, Message("event '{name}'", name=name))
    by_event = [
        {periods[row]: replace(layers[row], sigma=sigma[row]) for row in rows[np.argsort(periods[rows])]}
        for rows in events.rows()
    ]
    return Footprints(events.names, np.array([rate[rows[0]] for rows in events.rows()]), tuple(by_event)), paths


def refuse_repeats(table: Fields, rows: Ints, periods: Floats, what: str) -> None:
    """Refuse those of `rows` whose period an earlier one has. `what` names what the rows belong to."""
    repeated = np.delete(rows, np.unique(periods[rows], return_index=True)[1])
    table.refuse(repeated, "{what} has this period twice", "Keep one row for each.", what=what)


def range_fault(period: float, periods: Sequence[float], name: str) -> str:
    """Return a phrase that says why motions given at `periods` do not reach a period in s, or nothing."""
    if periods[0] <= period <= periods[-1]:
        return ""
    if not periods[-1]:
        return Message("{name} has only PGA", name=name)
    if periods[0] < periods[-1]:
        return Message("{name} runs from {first:g} to {last:g} s", name=name, first=periods[0], last=periods[-1])
    return Message("{name} has only {period:g} s", name=name, period=periods[0])
