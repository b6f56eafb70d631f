"""An index from files to a file, for the command line and for scripts."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...core.base.arrays import Columns
from ...core.base.problems import refusal, suggestion
from ...core.base.progress import Progress
from ...core.formats.csv_table import write_csv
from ...core.formats.input_file import origin_named
from ...core.formats.layer_styles import store_styles
from ...core.formats.reading import Input
from ...core.formats.staging import Staging
from ...core.inputs.schema import Role
from ...core.inputs.table import Gis
from ...core.jobs.indices import AreaResults, Index, compute_index
from ..output.styles.layers import index_styles
from .targets import File, refuse_targets, rows_of

_LAYER = "quakeloss_areas"


def run_index(
    index: Index,
    files: Mapping[str, File],
    fields: Mapping[str, str] | None,
    settings: Mapping[str, Any],
    gis: Gis,
) -> dict[str, Any]:
    """`files` are by the key of their role, with "out" and perhaps "drivers" to write."""
    roles = (index.areas, index.joined, *index.tables)
    renames = dict(fields or {})
    known = {field.name for role in roles[:2] for field in role.fields}
    if unknown := min(set(renames) - known, default=""):
        raise refusal(
            "'{unknown}' cannot be renamed.{hint} Use {known}.",
            unknown=unknown,
            hint=suggestion(unknown, known),
            known=", ".join(sorted(known)),
        )
    inputs = {role: _input(role, file, renames) for role in roles if (file := files.get(role.key)) is not None}
    out, drivers = (None if (file := files.get(key)) is None else Path(file) for key in ("out", "drivers"))
    targets = [(path, suffixes) for path, suffixes in ((out, (".csv", ".gpkg")), (drivers, (".csv",))) if path]
    refuse_targets(targets, [given.origin.path for given in inputs.values()], _LAYER, gis)
    results = compute_index(index, inputs, index.options(**settings), gis, Progress())
    columns = {"id": results.ids, **results.answer.columns}
    if out:
        write_table(out, columns, results)
    if drivers:
        write_table(drivers, results.answer.drivers, results)
    return {"rows": rows_of(columns), "overall": results.answer.overall, "warnings": results.warnings}


def write_table(path: Path, columns: Columns, results: AreaResults) -> None:
    staging, shapes = Staging(path.parent, [path.name]), results.table.shapes
    with staging.filling() as staged:
        if path.suffix.lower() != ".gpkg":
            write_csv(staged / path.name, columns, marked=False)
        elif shapes is None:
            raise refusal(
                "{path}: needs shapes, but {layer} has none. Write a .csv file.", path=path, layer=results.table.name
            )
        else:
            shapes.write(staged / path.name, _LAYER, columns, Progress())
            store_styles(staged / path.name, _LAYER, index_styles(columns, shapes))
    staging.publish()


def _input(role: Role, file: str | os.PathLike[str], renames: Mapping[str, str]) -> Input:
    origin = origin_named(os.fspath(file))
    # Either of the two tables may have the field, and the other may keep its default name.
    return Input(origin, {name: (column, name) for name, column in renames.items()} if role.layer_or_table else {})
