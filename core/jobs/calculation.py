"""The frame of a job that reads some inputs and builds tables or layers from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from pathlib import Path
from typing import Any, Callable

from ..base.arrays import Columns
from ..base.messages import Labelled, Message, Template, join_texts
from ..base.problems import Findings, InputError
from ..base.progress import Progress
from ..formats.paths import refuse_absent
from ..formats.reading import Input, read_inputs, with_library_consequences
from ..inputs.fields import Fields
from ..inputs.schema import Role
from ..inputs.table import Gis, Shapes, Table
from ..settings.options import Options
from ..study.reader import read_study
from ..study.running import Loaded, Study, load

_GEOPACKAGE_COLUMNS = ("fid", "geom", "geometry")


class FileKind(Enum):
    RASTER = auto()
    FILE = auto()
    FOLDER = auto()


@dataclass(frozen=True)
class File(Labelled):
    """An input that is not a table."""

    key: str
    label: Template
    kind: FileKind = FileKind.FILE
    required: bool = False


STUDY = File("study", "Study file", required=True)


@dataclass(frozen=True)
class JobInputs:
    tables: Mapping[Role, Fields]
    files: Mapping[str, Path]
    options: Any
    gis: Gis
    findings: Findings
    given_study: Study | None = None  # by a window, in place of a file

    def study(self) -> Study:
        study = self.given_study or read_study(self.files[STUDY.key])
        self.findings.errors += study.findings.errors
        self.findings.warnings += study.findings.warnings
        return study

    def loaded(self, progress: Progress) -> Loaded:
        """The whole study, checked. Its messages, and any later ones about its layers, join the findings."""
        try:
            loaded = load(self.given_study or read_study(self.files[STUDY.key]), self.gis, progress)
        except InputError as error:
            self.findings.warnings += error.warnings
            raise
        self.findings.warnings += loaded.findings.distinct_warnings()
        for fields in loaded.tables.values():
            fields.findings = self.findings
        return loaded

    def stop_if_refused(self) -> None:
        if self.findings.errors:
            raise InputError()


@dataclass(frozen=True)
class JobResult:
    tables: dict[str, Columns]  # the main one is "out"
    totals: dict[str, Any]  # as JSON can hold them
    shapes: dict[str, Shapes] = field(default_factory=dict)  # of the tables that are layers
    sources: tuple[Path, ...] = ()  # further files that were read, which no output may replace
    warnings: list[str] = field(default_factory=list)
    written: tuple[str, ...] = ()  # the keys of the files that were made of it


@dataclass(frozen=True)
class Calculation:
    roles: tuple[Role, ...]
    build: Callable[[JobInputs, Progress], JobResult]
    options: type[Options] = Options
    files: tuple[File, ...] = ()

    def run(
        self,
        inputs: Mapping[Role, Input],
        files: Mapping[str, Path],
        options: Options,
        gis: Gis,
        progress: Progress,
        study: Study | None = None,
    ) -> JobResult:
        """Raises one InputError with every problem."""
        findings, result, inputs = Findings(), None, with_library_consequences(inputs)
        missing = [role.noun for role in self.roles if role.required and role not in inputs]
        missing += [file.label.lower() for file in self.files if file.required and file.key not in files and not study]
        findings.errors += [Message("Give the {noun}: this job cannot do without.", noun=noun) for noun in missing]
        for key, path in files.items():
            with findings.collecting():
                refuse_absent(path, f"'{key}'")
        complete = not findings.errors
        tables = read_inputs(inputs, gis, findings, progress.part(0, 0.2))
        if complete and len(tables) == len(inputs):
            with findings.collecting():
                result = self.build(
                    JobInputs(tables, files, options, gis, findings, study), progress.part(0.2, 1, "Working")
                )
        if result is None or findings.errors:
            raise findings.refusal()
        return replace(result, warnings=findings.distinct_warnings())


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
        findings.warning(
            "{layer}: some fields are kept under new names: {renamed}.",
            layer=table.name,
            renamed=join_texts(", ", renamed),
        )
    return kept
