"""The one description of a run, and the functions that carry it out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..base import limits
from ..base.messages import Message
from ..base.problems import Findings, InputError
from ..base.progress import Progress
from ..base.workers import Workers
from ..exposure.skipping import LeftOut, without_invalid
from ..formats.reading import Input, read_inputs, with_library_consequences
from ..formats.records import file_record, files_record
from ..hazard.in_study import hazard_problems
from ..impact.in_study import Society, read_society
from ..inputs import schema
from ..inputs.fields import Fields
from ..inputs.schema import ROLES, STUDY_ROLES, Role
from ..inputs.table import Gis
from ..model.risk_model import Model, build_model
from ..results.run import Results
from ..risk.event_table import with_chosen_event
from ..risk.metrics import assess
from ..settings.study import Settings

_NEEDS = (
    (schema.ZONES, schema.TRANSFER),
    (schema.TRANSFER, schema.ZONES),
    (schema.OCCUPANCY, schema.CASUALTIES),
    (schema.POPULATION, schema.CASUALTIES),
    (schema.LIFE_TABLE, schema.POPULATION),
    (schema.DISABILITIES, schema.POPULATION),
    (schema.DESCRIPTORS, schema.UNITS),
    (schema.CONTEXT, schema.DESCRIPTORS),
    (schema.AHP_PHYSICAL, schema.DESCRIPTORS),
    (schema.AHP_AGGRAVATING, schema.DESCRIPTORS),
    (schema.FINANCES, schema.UNITS),
    (schema.MAGNITUDES, schema.SOURCES),
    (schema.numbered(schema.SOURCES, 2), schema.SOURCES),
    (schema.SHAKEMAP_UNCERTAINTY, schema.SHAKEMAP),
    *((further, schema.UNITS) for further in schema.FURTHER_UNITS),
)


@dataclass(frozen=True)
class Study:
    settings: Settings
    inputs: Mapping[Role, Input]
    file: Path | None = None
    findings: Findings = field(default_factory=Findings)  # from reading that file

    @property
    def paths(self) -> list[Path]:
        return [path for path in (self.file, *(given.origin.path for given in self.inputs.values())) if path]

    def at_accuracy(self, accuracy: str | None) -> Study:
        """None keeps its own."""
        return self if accuracy is None else replace(self, settings=replace(self.settings, accuracy=accuracy))


@dataclass(frozen=True)
class Loaded:
    model: Model
    society: Society
    inputs: Mapping[Role, Input]
    tables: Mapping[Role, Fields]
    left_out: LeftOut | None
    findings: Findings
    paths: tuple[Path, ...]  # of every file that was read


def check(study: Study, gis: Gis, progress: Progress) -> list[str]:
    """The study's warnings. Raises one InputError with all its problems."""
    return load(study, gis, progress).findings.distinct_warnings()


def run(study: Study, gis: Gis, workers: Workers, progress: Progress) -> Results:
    loaded = load(study, gis, progress.part(0, 0.25))
    model, tables, findings = loaded.model, loaded.tables, loaded.findings
    records = input_records(study, loaded.inputs, tables, progress.part(0.25, 0.25, "Recording the inputs"))
    if model.hazard.files:
        records["hazard.rasters"] = files_record(model.hazard.files)
    start = 0.25
    if model.settings.scenario.is_from_sources:
        model, start = with_chosen_event(model, workers, progress.part(start, 0.9)), 0.9
    risk = assess(model, workers, progress.part(start, 0.98))
    findings.warnings += risk.warnings
    try:
        impact = loaded.society.impact(model, risk, findings, progress.part(0.98, 1))
    except InputError as error:
        raise InputError(*error.problems, warnings=findings.distinct_warnings()) from None
    shapes = {role: fields.table.shapes for role, fields in tables.items() if fields.table.shapes}
    return Results(model, risk, impact, shapes, records, findings.distinct_warnings(), loaded.left_out)


def input_records(
    study: Study, inputs: Mapping[Role, Input], tables: Mapping[Role, Fields], progress: Progress
) -> dict[str, Mapping[str, object]]:
    records: dict[str, Mapping[str, object]] = {
        role.path: {**inputs[role].origin.record(fields.table, progress), "fields": fields.column_of}
        for role, fields in tables.items()
    }
    return {**records, **({"study": file_record(study.file, study.file.name)} if study.file else {})}


def load(study: Study, gis: Gis, progress: Progress) -> Loaded:
    findings = Findings(list(study.findings.errors), list(study.findings.warnings))
    findings.errors += _missing_inputs(study)
    inputs = with_library_consequences({role: study.inputs[role] for role in STUDY_ROLES if role in study.inputs})
    tables = read_inputs(inputs, gis, findings, progress.part(0, 0.6))
    model = left_out = None
    if study.settings.skip_invalid and schema.BUILDINGS in tables:
        tables[schema.BUILDINGS], left_out = without_invalid(tables)
    with findings.collecting():
        model = build_model(study.settings, tables, gis, findings, progress.part(0.6, 0.95, "Checking the inputs"))
    society = read_society(study.settings, model, tables, findings, progress.part(0.95, 1))
    if model is not None and schema.UNITS in tables:
        findings.errors += _too_many_columns(model, schema.FINANCES in tables)
    if model is None or findings.errors:
        raise findings.refusal()
    return Loaded(model, society, inputs, tables, left_out, findings, (*study.paths, *model.hazard.files))


def _too_many_columns(model: Model, with_finances: bool) -> list[str]:
    """Each return period gives the districts a column for each probable maximum, and for the DDI and its rank."""
    each = sum(loss_type.exposed is not None for loss_type in model.loss_types.values()) + 2 * with_finances
    count, most = len(model.return_periods), limits.COLUMNS_BY_RETURN_PERIOD // max(each, 1)
    if count <= most:
        return []
    return [
        Message(
            "risk.return_periods has {count:,} years, and the layer of districts has room for {most:,}. List fewer.",
            count=count,
            most=most,
        )
    ]


def _missing_inputs(study: Study) -> list[str]:
    where = f"{study.file.name}: " if study.file else ""
    problems = [
        Message(
            "{where}The {noun} ({path}) are not given. A study needs them.", where=where, noun=role.noun, path=role.path
        )
        for role in ROLES
        if role.required and role not in study.inputs
    ]
    problems += [where + problem for problem in hazard_problems(list(study.inputs), study.settings)]
    return problems + unmet_needs(study)


def unmet_needs(study: Study) -> list[str]:
    where = f"{study.file.name}: " if study.file else ""
    return [
        Message(
            "{where}The {noun} ({path}) cannot be used without the {noun2} ({path2}). Give both, or neither.",
            where=where,
            noun=given.noun,
            path=given.path,
            noun2=needed.noun,
            path2=needed.path,
        )
        for given, needed in _NEEDS
        if given in study.inputs and needed not in study.inputs
    ]
