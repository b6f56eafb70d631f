"""The validated model: every table read, and checked against the others."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .arrays import Array, Ints
from .exposure.areas import containing_area
from .exposure.buildings import Buildings, read_buildings
from .exposure.groups import Districts, read_districts, read_field_groups
from .exposure.occupancy import with_people_indoors
from .exposure.parts import Parts
from .geodesy import extent_text
from .hazard.events import Sites, source_events
from .hazard.soil import REFERENCE_ROCK, TransferFunction, read_transfer_functions
from .hazard.sources import AreaSource, read_sources
from .inputs.cells import Labels
from .inputs.fields import Fields
from .inputs.joins import check_join
from .inputs.schema import BUILDINGS, FUNCTIONS, FURTHER_UNITS, OCCUPANCY, SOURCES, TRANSFER, UNITS, ZONES, Role
from .problems import Findings, InputError
from .progress import Progress
from .resolution import Resolution
from .settings import Settings
from .tolls import Behaviour, Toll, tolls_of
from .vulnerability.curves import VulnerabilityCurve
from .vulnerability.in_study import Vulnerability, read_vulnerability


@dataclass(frozen=True)
class Kind:
    """One class's structure or contents, on one soil."""

    behaviour: Behaviour
    soil: TransferFunction

    @property
    def period(self) -> float:
        return self.behaviour.curve.period


@dataclass(frozen=True)
class Model:
    settings: Settings
    sources: list[AreaSource]
    buildings: Buildings
    parts: Parts
    tolls: dict[str, Toll]
    sites: Sites  # of the parts
    kinds: list[Kind]  # in order of period
    kind: Ints  # of each part
    zones: Labels | None  # of each building
    districts: dict[Role, Districts]
    field_groups: dict[str, Labels]

    @property
    def units(self) -> Labels | None:
        """Each building's district in the first layer, which the indices use."""
        return self.districts[UNITS].labels if UNITS in self.districts else None

    @property
    def unit_ids(self) -> Array | None:
        return self.districts[UNITS].ids if UNITS in self.districts else None

    @property
    def further_groups(self) -> dict[str, Labels]:
        layers = {role.key: one.labels for role, one in self.districts.items() if role is not UNITS}
        return {**layers, **self.field_groups}


def build_model(settings: Settings, tables: Mapping[Role, Fields], findings: Findings, progress: Progress) -> Model:
    """Raises InputError if the findings hold any problem, old or new."""
    sources = buildings = zones = None
    districts: dict[Role, Districts] = {}
    with findings.collecting():
        sources = read_sources(tables[SOURCES]) if SOURCES in tables else None
    transfer = read_transfer_functions(tables[TRANSFER]) if TRANSFER in tables else {}
    if BUILDINGS in tables:
        buildings = read_buildings(tables, progress.part(0, 0.3))
        buildings, indoors = with_people_indoors(buildings, tables[BUILDINGS], tables.get(OCCUPANCY), settings)
    parts, vulnerability = read_vulnerability(tables, buildings, findings)
    if buildings is None or parts is None:
        raise InputError()
    if ZONES in tables:
        with findings.collecting():
            zones = _zone_of_buildings(tables, buildings, progress.part(0.3, 0.6))
    for role in (role for role in (UNITS, *FURTHER_UNITS) if role in tables):
        with findings.collecting():
            districts[role] = read_districts(role, tables, buildings, progress.part(0.8 if districts else 0.6, 0.8))
    field_groups = read_field_groups(tables[BUILDINGS], settings.group_by, buildings)
    for role, curves in vulnerability.curves.items() if sources else ():
        _refuse_long_periods(tables[role], curves, sources or [], settings)
    if sources is None or not np.isfinite(buildings.position).all():
        raise InputError()
    progress(0.8)
    sites = Sites(buildings.position)
    # With some sources refused, the rest say nothing about what is in range.
    if len(sources) == tables[SOURCES].table.size:
        _check_range(tables, sources, buildings, sites, settings.max_distance_km, progress.part(0.85, 0.95))
    if findings.errors:
        raise InputError()

    progress(0.95)
    _warn_of_partial_results(tables, vulnerability)
    tolls, behaviours = tolls_of(parts, indoors[parts.building], vulnerability, settings.unusable_mdr)
    soils = [*(transfer.get(key, REFERENCE_ROCK) for key in (zones.keys if zones else ())), REFERENCE_ROCK]
    soil = parts.labelled(zones).codes % len(soils) if zones else 0
    shape = (len(parts.classes.names), 2, len(soils))
    keys, key = np.unique((2 * parts.classes.codes + parts.is_contents) * len(soils) + soil, return_inverse=True)
    kinds = [Kind(behaviours[code, bool(inside)], soils[s]) for code, inside, s in zip(*np.unravel_index(keys, shape))]
    order = np.argsort([kind.period for kind in kinds], kind="stable")
    kinds, kind = [kinds[index] for index in order], np.argsort(order)[key]
    if len(parts.building) > parts.building_total:
        sites = Sites(buildings.position[parts.building])
    return Model(settings, sources, buildings, parts, tolls, sites, kinds, kind, zones, districts, field_groups)


def _warn_of_partial_results(tables: Mapping[Role, Fields], vulnerability: Vulnerability) -> None:
    curves, findings = vulnerability.curves[FUNCTIONS].values(), tables[FUNCTIONS].findings
    fewest = min(curves, key=lambda curve: len(curve.states))
    if any(curve.states != fewest.states for curve in curves):
        findings.warnings.append(
            f"{tables[FUNCTIONS].table.name}: class '{fewest.name}' has only {len(fewest.states)} damage states, "
            "so the results give the rates of no more than that."
        )
    if len({len(harms) for harms in vulnerability.harms.values()}) > 1:
        findings.warnings.append("Only some classes have a rate of injury, so the injured are left out.")


def _zone_of_buildings(tables: Mapping[Role, Fields], buildings: Buildings, progress: Progress) -> Labels:
    zones = tables[ZONES].labels("zone")
    if TRANSFER in tables:
        check_join(tables[ZONES], tables[TRANSFER], "zone", "transfer function")
    row = containing_area(tables[ZONES], buildings, tables[BUILDINGS], "They stand on reference rock.", progress)
    return Labels(np.append(zones.codes, -1)[row], zones.names)


def _refuse_long_periods(
    functions: Fields,
    curves: Mapping[str, VulnerabilityCurve],
    sources: list[AreaSource],
    settings: Settings,
) -> None:
    model = min((source.model for source in sources), key=lambda model: model.longest_period(settings.vs30))
    longest = model.longest_period(settings.vs30)
    for curve in curves.values():
        if curve.period > longest:
            functions.findings.errors.append(
                f"{functions.table.name}: class '{curve.name}' has the period {curve.period:g} s, but {model.name} "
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
