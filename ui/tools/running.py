"""Running a tool and writing its files."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.builder import Builder, Built
from ...core.files.csv_table import write_csv
from ...core.files.input_file import origin_named
from ...core.files.layer_styles import store_styles
from ...core.files.staging import Staging
from ...core.inputs.schema import Role
from ...core.inputs.table import Gis
from ...core.options import Options
from ...core.problems import InputError, suggestion
from ...core.progress import Progress
from ...core.reading import Input
from ..single_files import refuse_targets, rows_of
from .tool import Format, Product, Tool


@dataclass(frozen=True)
class Request:
    inputs: Mapping[Role, Input]
    files: Mapping[str, Path]
    options: Options
    targets: Mapping[str, Path]  # by the product's key

    @classmethod
    def of(cls, tool: Tool, arguments: Mapping[str, Any]) -> Request:
        """From arguments named as the command's flags are."""
        builder, given = tool.builder, {key: value for key, value in arguments.items() if value is not None}
        settings = [option.key for option in builder.options.declared()]
        known = [
            "fields",
            *settings,
            *(one.key for group in (builder.roles, builder.files, tool.products) for one in group),
        ]
        if unknown := min(set(given) - set(known), default=""):
            raise InputError(f"'{tool.name}' takes no '{unknown}'.{suggestion(unknown, known)} Use {', '.join(known)}.")
        renames = _renames(builder, given.get("fields", {}))
        return cls(
            {
                one: Input(origin_named(os.fspath(given[one.key])), renames[one])
                for one in builder.roles
                if one.key in given
            },
            {one.key: Path(given[one.key]) for one in builder.files if one.key in given},
            builder.options(**{key: given[key] for key in settings if key in given}),
            {one.key: Path(given[one.key]) for one in tool.products if one.key in given},
        )


def run(tool: Tool, request: Request, gis: Gis, progress: Progress) -> Built:
    """Nothing is replaced until every file is written."""
    wanted = {product: request.targets[product.key] for product in tool.products if product.key in request.targets}
    targets = [(path, (product.format.value,)) for product, path in wanted.items()]
    sources = [*(given.origin.path for given in request.inputs.values()), *request.files.values()]
    refuse_targets(targets, sources, tool.layer, gis)
    built = tool.builder.run(request.inputs, request.files, request.options, gis, progress.part(0, 0.85))
    refuse_targets(targets, built.sources, tool.layer, gis)
    staged: list[Staging] = []
    try:
        for product, path in wanted.items():
            staged.append(Staging(path.parent, [path.name]))
            with staged[-1].filling() as folder:
                _write(tool, product, folder / path.name, built, progress.part(0.85, 0.85, "Writing"))
        while staged:
            staged.pop().publish()
    finally:
        for staging in reversed(staged):
            staging.discard()
    return built


def plain_result(tool: Tool, built: Built) -> dict[str, Any]:
    """For scripts. A layer is left in its file, since it may have millions of rows."""
    tables = [one.key for one in tool.products if one.format is Format.TABLE and one.key in built.tables]
    return {"totals": built.totals, **{key: rows_of(built.tables[key]) for key in tables}, "warnings": built.warnings}


def _write(tool: Tool, product: Product, path: Path, built: Built, progress: Progress) -> None:
    if product.draw:
        path.write_text(product.draw(built), encoding="utf-8")
    elif product.key not in built.tables:
        raise InputError(f"{path.name}: these inputs give no {product.label.lower()}. Leave that output out.")
    elif product.format is Format.TABLE:
        write_csv(path, built.tables[product.key])
    else:
        built.shapes[product.key].write(path, tool.layer, built.tables[product.key], progress)
        store_styles(path, tool.layer, product.styles(built) if product.styles else {})


def _renames(builder: Builder, fields: Mapping[str, str]) -> dict[Role, dict[str, tuple[str, ...]]]:
    """A plain name is a field of the first input. Another input's has its key before it, as in districts_id."""
    known = {f"{role.key}_{field.name}": (role, field.name) for role in builder.roles[1:] for field in role.fields}
    known.update({field.name: (role, field.name) for role in builder.roles[:1] for field in role.fields})
    renames: dict[Role, dict[str, tuple[str, ...]]] = {role: {} for role in builder.roles}
    for name, column in fields.items():
        if name not in known:
            raise InputError(f"'{name}' cannot be renamed.{suggestion(name, known)} Use {', '.join(sorted(known))}.")
        role, field = known[name]
        renames[role][field] = (column,)
    return renames
