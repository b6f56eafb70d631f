"""The one description of a run, and the functions that carry it out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from .files.input_file import Origin, file_record
from .inputs.fields import Fields
from .inputs.schema import ROLES, TRANSFER, ZONES, Role
from .inputs.table import Gis
from .model import Model, build_model
from .problems import Findings
from .progress import Progress
from .results import Results
from .risk.metrics import assess
from .settings import Settings


@dataclass(frozen=True)
class Input:
    origin: Origin
    fields: Mapping[str, Sequence[str]] = field(default_factory=dict)  # the columns to try for a renamed field


@dataclass(frozen=True)
class Study:
    settings: Settings
    inputs: Mapping[Role, Input]
    file: Path | None = None
    findings: Findings = field(default_factory=Findings)  # from reading that file

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.file, *(given.origin.path for given in self.inputs.values())) if path]


def check(study: Study, gis: Gis, progress: Progress) -> list[str]:
    """The study's warnings. Raises one InputError with all its problems."""
    return _load(study, gis, progress)[2]


def run(study: Study, gis: Gis, progress: Progress) -> Results:
    model, tables, warnings = _load(study, gis, progress.part(0, 0.25))
    records: dict[str, Mapping[str, object]] = {
        role.path: {**study.inputs[role].origin.record(fields.table), "fields": fields.column_of}
        for role, fields in tables.items()
    }
    if study.file:
        records["study"] = file_record(study.file, study.file.name)
    risk = assess(model, progress.part(0.25, 1))
    shapes = {role: fields.table.shapes for role, fields in tables.items() if fields.table.shapes}
    return Results(model, risk, shapes, records, warnings + risk.warnings)


def _load(study: Study, gis: Gis, progress: Progress) -> tuple[Model, dict[Role, Fields], list[str]]:
    findings = Findings(list(study.findings.errors), list(study.findings.warnings))
    findings.errors += _missing_inputs(study)
    if study.settings.language != "en":
        findings.warnings.append("The report and legends are in English: this version has no Spanish yet.")
    tables = {}
    # The buildings come first, and take most of the time.
    for index, role in enumerate(role for role in ROLES if role in study.inputs):
        given = study.inputs[role]
        step = progress.part(0.6 if index else 0.0, 0.6, f"Reading the {role.label.lower()}")
        columns = [name for one in role.fields for name in given.fields.get(one.name, (one.name,))]
        with findings.collecting():
            table = given.origin.read(role, columns, gis, findings, step)
            tables[role] = Fields(table, role, given.fields, findings)
    model = build_model(study.settings, tables, findings, progress.part(0.6, 1, "Checking the inputs"))
    return model, tables, findings.warnings


def _missing_inputs(study: Study) -> list[str]:
    where = f"{study.file.name}: " if study.file else ""
    problems = [
        f"{where}The {role.label.lower()} ({role.path}) are not given. A study needs them."
        for role in ROLES
        if role.required and role not in study.inputs
    ]
    problems += [
        f"{where}The {given.label.lower()} are given without {needed.label.lower()} ({needed.path}). "
        "Give both, or neither."
        for given, needed in ((ZONES, TRANSFER), (TRANSFER, ZONES))
        if given in study.inputs and needed not in study.inputs
    ]
    return problems
