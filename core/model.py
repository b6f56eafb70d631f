"""The validated model: every table read, and checked against the others."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .arrays import Array, Ints
from .exposure.areas import containing_area
from .exposure.buildings import Buildings, read_buildings
from .exposure.occupancy import share_indoors
from .geodesy import extent_text
from .hazard.events import Sites, source_events
from .hazard.soil import REFERENCE_ROCK, TransferFunction, read_transfer_functions
from .hazard.sources import AreaSource, read_sources
from .inputs.cells import Labels
from .inputs.fields import Fields
from .inputs.joins import check_join
from .inputs.schema import BUILDINGS, CASUALTIES, FUNCTIONS, OCCUPANCY, SOURCES, TRANSFER, UNITS, ZONES, Role
from .problems import Findings, InputError
from .progress import Progress
from .resolution import Resolution
from .settings import Settings
from .tolls import Toll, tolls_of
from .vulnerability.casualties import read_casualties
from .vulnerability.curves import VulnerabilityCurve, read_curves


@dataclass(frozen=True)
class Kind:
    """One class of building on one soil."""

    curve: VulnerabilityCurve
    collapse_mdr: float | None
    soil: TransferFunction


@dataclass(frozen=True)
class Model:
    settings: Settings
    sources: list[AreaSource]
    buildings: Buildings
    tolls: dict[str, Toll]
    sites: Sites
    kinds: list[Kind]  # in order of period
    kind: Ints  # of each building
    zones: Labels | None  # of each building
    units: Labels | None
    unit_ids: Array | None


def build_model(settings: Settings, tables: Mapping[Role, Fields], findings: Findings, progress: Progress) -> Model:
    """Raises InputError if the findings hold any problem, old or new."""
    sources = buildings = zones = units = unit_ids = None
    with findings.collecting():
        sources = read_sources(tables[SOURCES]) if SOURCES in tables else None
    curves = read_curves(tables[FUNCTIONS]) if FUNCTIONS in tables else {}
    casualties = read_casualties(tables[CASUALTIES]) if CASUALTIES in tables else {}
    transfer = read_transfer_functions(tables[TRANSFER]) if TRANSFER in tables else {}
    if BUILDINGS in tables:
        buildings = read_buildings(tables[BUILDINGS], CASUALTIES in tables, OCCUPANCY in tables, progress.part(0, 0.3))
        indoors = share_indoors(tables[BUILDINGS], tables.get(OCCUPANCY), settings)
        for role, what in ((FUNCTIONS, "curve"), (CASUALTIES, "casualty rates")):
            if role in tables:
                check_join(tables[BUILDINGS], tables[role], "class", what)
        if ZONES in tables:
            with findings.collecting():
                zones = _zone_of_buildings(tables, buildings, progress.part(0.3, 0.6))
        if UNITS in tables:
            with findings.collecting():
                unit_ids = tables[UNITS].ids()
                outcome = "They count in the totals, and are reported apart from the districts."
                row = containing_area(tables[UNITS], buildings, tables[BUILDINGS], outcome, progress.part(0.6, 0.8))
                units = Labels(row, tuple(map(str, unit_ids)))
        if sources and curves:
            _refuse_long_periods(tables[FUNCTIONS], curves, buildings.classes, sources, settings)
    if sources is None or buildings is None or not np.isfinite(buildings.position).all():
        raise InputError()
    progress(0.8)
    sites = Sites(buildings.position)
    # With some sources refused, the rest say nothing about what is in range.
    if len(sources) == tables[SOURCES].table.size:
        _check_range(tables, sources, buildings, sites, settings.max_distance_km, progress.part(0.85, 0.95))
    if findings.errors:
        raise InputError()

    progress(0.95)
    soils = [*(transfer.get(key, REFERENCE_ROCK) for key in (zones.keys if zones else ())), REFERENCE_ROCK]
    soil = zones.codes % len(soils) if zones else 0
    pairs, pair_of_building = np.unique(buildings.classes.codes * len(soils) + soil, return_inverse=True)
    keys = buildings.classes.keys
    collapse = {key: rates.collapse_mdr for key, rates in casualties.items()}
    kinds = [Kind(curves[keys[c]], collapse.get(keys[c]), soils[s]) for c, s in zip(*np.divmod(pairs, len(soils)))]
    tolls = tolls_of(buildings, indoors, [casualties[key] for key in keys] if casualties else [])
    order = np.argsort([kind.curve.period for kind in kinds], kind="stable")
    kind = np.argsort(order)[pair_of_building]
    return Model(settings, sources, buildings, tolls, sites, [kinds[i] for i in order], kind, zones, units, unit_ids)


def _zone_of_buildings(tables: Mapping[Role, Fields], buildings: Buildings, progress: Progress) -> Labels:
    zones = tables[ZONES].labels("zone")
    if TRANSFER in tables:
        check_join(tables[ZONES], tables[TRANSFER], "zone", "transfer function")
    row = containing_area(tables[ZONES], buildings, tables[BUILDINGS], "They stand on reference rock.", progress)
    return Labels(np.append(zones.codes, -1)[row], zones.names)


def _refuse_long_periods(
    functions: Fields,
    curves: Mapping[str, VulnerabilityCurve],
    classes: Labels,
    sources: list[AreaSource],
    settings: Settings,
) -> None:
    model = min((source.model for source in sources), key=lambda model: model.longest_period(settings.vs30))
    longest = model.longest_period(settings.vs30)
    for name, key in zip(classes.names, classes.keys):
        if key in curves and curves[key].period > longest:
            functions.findings.errors.append(
                f"{functions.table.name}: class '{name}' has the period {curves[key].period:g} s, but {model.name} "
                f"ends at {longest:g} s. Use a curve at a shorter period, or another ground-motion model."
            )


def _check_range(
    tables: Mapping[Role, Fields],
    sources: list[AreaSource],
    buildings: Buildings,
    sites: Sites,
    limit: float,
    progress: Progress,
) -> None:
    pieces = []
    for index, source in enumerate(sources):
        progress(index / len(sources))
        pieces.append(source_events(source, sites, limit, Resolution().scaled(2)).epicentre)
    epicentres = np.concatenate(pieces)
    beyond = sites.gap_km(epicentres) > limit if len(epicentres) else np.ones(len(buildings.value), dtype=bool)
    if beyond.all():
        corners = np.concatenate([source.vertices() for source in sources])
        tables[SOURCES].findings.errors.append(
            f"{tables[SOURCES].table.name}: no source is within {limit:g} km of {tables[BUILDINGS].table.name}. "
            f"The sources span {extent_text(corners)}; the buildings span {extent_text(buildings.position)}. "
            "Check each layer's CRS and that latitude and longitude are not swapped, or raise the greatest distance."
        )
    else:
        tables[BUILDINGS].warn(
            beyond, f"no source is within {limit:g} km", f"They have no loss. {buildings.worth(beyond)}"
        )
