"""What the command, the Python function and the algorithm of each builder are made from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Callable

from ..arrays import Columns
from ..files.input_file import refuse_absent
from ..inputs.fields import Fields
from ..inputs.schema import Role
from ..inputs.table import Gis, Raster, Shapes, Table
from ..options import Options
from ..problems import Findings, InputError
from ..progress import Progress
from ..reading import Input, read_inputs, with_library_consequences

_GEOPACKAGE_COLUMNS = ("fid", "geom", "geometry")


@dataclass(frozen=True)
class Material:
    tables: Mapping[Role, Fields]
    rasters: Mapping[str, Raster]
    options: Any
    gis: Gis
    findings: Findings

    def stop_if_refused(self) -> None:
        if self.findings.errors:
            raise InputError()


@dataclass(frozen=True)
class Built:
    columns: Columns
    shapes: Shapes | None
    totals: dict[str, float]
    matches: Columns = field(default_factory=dict)  # what each rule did


@dataclass(frozen=True)
class Builder:
    roles: tuple[Role, ...]  # the first is the main input
    build: Callable[[Material, Progress], Built]
    options: type[Options] = Options
    rasters: tuple[tuple[str, str], ...] = ()  # each one's key and label

    def run(
        self, inputs: Mapping[Role, Input], rasters: Mapping[str, Path], options: Options, gis: Gis, progress: Progress
    ) -> tuple[Built, list[str]]:
        """With the warnings. Raises one InputError with every problem."""
        findings, opened, built = Findings(), {}, None
        inputs = with_library_consequences(inputs)
        findings.errors += [f"Give the {role.noun}." for role in self.roles if role.required and role not in inputs]
        tables = read_inputs(inputs, gis, findings, progress.part(0, 0.4))
        for key, path in rasters.items():
            with findings.collecting():
                opened[key] = _raster(path, gis)
        if len(tables) + len(opened) == len(inputs) + len(rasters) and self.roles[0] in tables:
            with findings.collecting():
                built = self.build(Material(tables, opened, options, gis, findings), progress.part(0.4, 1, "Building"))
        if built is None or findings.errors:
            raise findings.refusal()
        return built, findings.distinct_warnings()


def with_fields_kept(columns: Columns, table: Table, findings: Findings) -> Columns:
    """The input's fields after the new ones, renamed where a new one, or the GeoPackage, takes the name."""
    kept, renamed = dict(columns), []
    taken = {*map(str.lower, columns), *_GEOPACKAGE_COLUMNS}
    for old, column in table.columns.items():
        name = old
        if old in columns and columns[old].tolist() == column.tolist():
            continue
        while name.lower() in taken:
            name = f"old_{name}"
        taken.add(name.lower())
        kept[name] = column
        if column.dtype == object:
            kept[name] = column.copy()
            kept[name][:] = [cell if cell is None else str(cell) for cell in column]
        renamed += [f"{old} as {name}"] if name != old and old != "fid" else []
    if renamed:
        findings.warnings.append(f"{table.name}: some fields are kept under new names: {', '.join(renamed)}.")
    return kept


def _raster(path: Path, gis: Gis) -> Raster:
    refuse_absent(path, "the raster")
    raster = gis.raster(path)
    if raster is None:
        raise InputError(f"{path.name}: cannot be opened as a raster. Check that it is whole, or save it as a GeoTIFF.")
    if not raster.crs:
        raise InputError(f"{path.name}: has no coordinate reference system. Assign the one that it is in.")
    if raster.bands > 1:
        raise InputError(f"{path.name}: has {raster.bands} bands. Save the one with the people as its own file.")
    return raster
