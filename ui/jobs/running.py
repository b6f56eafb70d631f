"""Running a tool and writing its files."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from ...core.base.languages import LANGUAGES
from ...core.base.problems import InputError, refusal, suggestion, translated_messages
from ...core.base.progress import Progress
from ...core.formats.csv_table import write_csv
from ...core.formats.input_file import origin_named
from ...core.formats.layer_styles import store_styles
from ...core.formats.reading import Input
from ...core.formats.staging import Staging
from ...core.inputs.schema import Role
from ...core.inputs.table import Gis
from ...core.jobs.calculation import STUDY, Calculation, JobResult
from ...core.settings.options import Options
from ...core.study.running import Study
from ...core.version import FORMAT_VERSION, VERSION
from .language import language_of, speaking
from .targets import earlier_record, refuse_targets, replaceable, rows_of
from .tool import Format, Member, Product, Tool


@dataclass(frozen=True)
class Request:
    inputs: Mapping[Role, Input]
    files: Mapping[str, Path]
    options: Options
    targets: Mapping[str, Path]  # by the product's key
    study: Study | None = None  # in place of a study file
    lenient: bool = False  # whether a target that the inputs cannot give is passed over
    language: str = ""  # in place of the study's

    def spoken(self, otherwise: str = "en") -> str:
        """The language of its messages, charts and legends."""
        study = self.study or self.files.get(STUDY.key)
        return self.language or (language_of(study) if study else otherwise)

    @classmethod
    def of(cls, tool: Tool, arguments: Mapping[str, Any]) -> Request:
        """From arguments named as the command's flags are."""
        given = {key: value for key, value in arguments.items() if value is not None}
        language = given.pop("language", "")
        if language not in ("", *LANGUAGES):
            raise refusal(
                "The language is {language!r}. Use {languages}.", language=language, languages=", ".join(LANGUAGES)
            )
        with speaking(language or (language_of(Path(given[STUDY.key])) if STUDY.key in given else "en")):
            return replace(cls._of(tool, given), language=language)

    @classmethod
    def _of(cls, tool: Tool, given: Mapping[str, Any]) -> Request:
        calculation = tool.calculation
        settings = [option.key for option in calculation.options.declared()]
        known = [
            "fields",
            *settings,
            *(one.key for group in (calculation.roles, calculation.files, tool.products) for one in group),
        ]
        if unknown := min(set(given) - set(known), default=""):
            raise refusal(
                "'{tool}' takes no '{unknown}'.{hint} Use {known}.",
                tool=tool.name,
                unknown=unknown,
                hint=suggestion(unknown, known),
                known=", ".join(known),
            )
        renames = _renames(calculation, given.get("fields", {}))
        return cls(
            {
                one: Input(origin_named(os.fspath(given[one.key])), renames[one])
                for one in calculation.roles
                if one.key in given
            },
            {one.key: Path(given[one.key]) for one in calculation.files if one.key in given},
            calculation.options(**{key: given[key] for key in settings if key in given}),
            {one.key: Path(given[one.key]) for one in tool.products if one.key in given},
        )


def run(tool: Tool, request: Request, gis: Gis, progress: Progress) -> JobResult:
    """Nothing is replaced until every file is written."""
    with speaking(request.spoken(), progress) as progress:
        return _run(tool, request, gis, progress)


def _run(tool: Tool, request: Request, gis: Gis, progress: Progress) -> JobResult:
    wanted = {product: request.targets[product.key] for product in tool.products if product.key in request.targets}
    targets = [(path, (product.format.value,)) for product, path in wanted.items() if not product.members]
    sources = [*(given.origin.path for given in request.inputs.values()), *request.files.values()]
    refuse_targets(targets, sources, tool.layer, gis)
    # Before the work, so that a folder that cannot be written, or that another job is writing, is told at once.
    staged: dict[Product, Staging] = {}
    try:
        for product, path in wanted.items():
            staged[product] = (
                Staging(path, [_record_name(tool)]) if product.members else Staging(path.parent, [path.name])
            )
        step = progress.part(0, 0.85)
        result = tool.calculation.run(request.inputs, request.files, request.options, gis, step, request.study)
        refuse_targets(targets, result.sources, tool.layer, gis)
        wanted = {
            product: path for product, path in wanted.items() if not request.lenient or _can_make(product, result)
        }
        result = replace(result, warnings=translated_messages(result.warnings))
        for product, path in wanted.items():
            step = progress.part(0.85, 0.85, "Writing")
            with staged[product].filling() as hidden:
                if not product.members:
                    _write(tool, product, hidden / path.name, result, step)
                    continue
                members = _with_record(tool, list(product.members(result, gis)), result)
                staged[product].own(_replaceable(path, members, [*sources, *result.sources]))
                for member in members:
                    member.write(hidden / member.name)
        for product in reversed(wanted):
            staged.pop(product).publish()
    finally:
        for staging in reversed(staged.values()):
            staging.discard()
    return replace(result, written=tuple(product.key for product in wanted))


def plain_result(tool: Tool, result: JobResult) -> dict[str, Any]:
    """For scripts. A layer is left in its file, since it may have millions of rows."""
    tables = [
        one.key for one in tool.products if one.format is Format.TABLE and one.returned and one.key in result.tables
    ]
    return {
        "totals": result.totals,
        **{key: rows_of(result.tables[key]) for key in tables},
        "warnings": result.warnings,
    }


def _can_make(product: Product, result: JobResult) -> bool:
    try:
        return bool(product.draw(result) if product.draw else product.members or product.key in result.tables)
    except InputError:
        return False


def _record_name(tool: Tool) -> str:
    return f"{tool.name}.json"


def _with_record(tool: Tool, members: list[Member], result: JobResult) -> list[Member]:
    """A folder's first file says what made it, and which files are its own."""
    files = [member.name for member in members]
    record = {
        "format_version": FORMAT_VERSION,
        "quakeloss_version": VERSION,
        **result.totals,
        "warnings": result.warnings,
        "files": files,
    }
    return [Member.of_text(_record_name(tool), json.dumps(record, indent=1, ensure_ascii=False) + "\n"), *members]


def _replaceable(folder: Path, members: list[Member], inputs: Sequence[Path | None]) -> list[str]:
    record = earlier_record(folder / members[0].name)
    listed = record.get("files")
    earlier = (
        [name for name in listed if isinstance(name, str) and Path(name).name == name]
        if isinstance(listed, list)
        else []
    )
    return replaceable(
        folder, [member.name for member in members], [members[0].name, *earlier] if record else [], inputs
    )


def _write(tool: Tool, product: Product, path: Path, result: JobResult, progress: Progress) -> None:
    if product.draw:
        path.write_text(product.draw(result), encoding="utf-8")
    elif product.key not in result.tables:
        raise refusal(
            "{file}: these inputs give no {label}. Leave that output out.", file=path.name, label=product.label.lower()
        )
    elif product.format is Format.TABLE:
        write_csv(path, result.tables[product.key])
    else:
        result.shapes[product.key].write(path, tool.layer, result.tables[product.key], progress)
        store_styles(path, tool.layer, product.styles(result) if product.styles else {})


def _renames(calculation: Calculation, fields: Mapping[str, str]) -> dict[Role, dict[str, tuple[str, ...]]]:
    """A plain name is a field of the first input. Another input's has its key before it, as in districts_id."""
    known = {f"{role.key}_{field.name}": (role, field.name) for role in calculation.roles[1:] for field in role.fields}
    known.update({field.name: (role, field.name) for role in calculation.roles[:1] for field in role.fields})
    renames: dict[Role, dict[str, tuple[str, ...]]] = {role: {} for role in calculation.roles}
    for name, column in fields.items():
        if name not in known:
            raise refusal(
                "'{name}' cannot be renamed.{hint} Use {known}.",
                name=name,
                hint=suggestion(name, known),
                known=", ".join(sorted(known)),
            )
        role, field = known[name]
        renames[role][field] = (column,)
    return renames
