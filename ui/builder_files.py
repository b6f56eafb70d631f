"""A builder from files to files, for the command line, scripts and Processing."""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..core.files.csv_table import write_csv
from ..core.files.input_file import origin_named
from ..core.files.staging import Staging
from ..core.inputs.schema import Role
from ..core.inputs.table import Gis
from ..core.options import Options
from ..core.prepare.builder import Builder, Built
from ..core.prepare.curve_table import CURVES
from ..core.problems import InputError, suggestion
from ..core.progress import Progress
from ..core.reading import Input
from .report.curves_chart import MOST_CURVES, curves_svg
from .single_files import File, refuse_targets, rows_of

LAYER = "quakeloss_buildings"


def run_builder(
    builder: Builder, files: Mapping[str, File], fields: Mapping[str, str] | None, settings: Mapping[str, Any], gis: Gis
) -> dict[str, Any]:
    """`files` are by the key of their role or raster, with "out", "matches" and "plot" to write."""
    given = {key: os.fspath(file) for key, file in files.items() if file is not None}
    renames = _renames(builder, fields or {})
    inputs = {role: Input(origin_named(given[role.key]), renames[role]) for role in builder.roles if role.key in given}
    rasters = {key: Path(given[key]) for key, _ in builder.rasters if key in given}
    targets: dict[str, Path] = {key: Path(given[key]) for key in ("out", "matches", "plot") if key in given}
    return build_and_write(builder, inputs, rasters, builder.options(**settings), targets, gis, Progress())


def build_and_write(
    builder: Builder,
    inputs: Mapping[Role, Input],
    rasters: Mapping[str, Path],
    options: Options,
    targets: Mapping[str, Path],
    gis: Gis,
    progress: Progress,
) -> dict[str, Any]:
    suffixes = {"out": (".csv",) if builder is CURVES else (".gpkg",), "matches": (".csv",), "plot": (".svg",)}
    sources = [*(given.origin.path for given in inputs.values()), *rasters.values()]
    refuse_targets([(path, suffixes[key]) for key, path in targets.items()], sources, LAYER, gis)
    built, warnings = builder.run(inputs, rasters, options, gis, progress.part(0, 0.8))
    if "plot" in targets and built.totals["classes"] > MOST_CURVES:
        warnings.append(f"The plot shows the first {MOST_CURVES} classes. Name the ones to compare.")
    for key, path in targets.items():
        staging = Staging(path.parent, [path.name])
        with staging.filling() as staged:
            _write(key, staged / path.name, built, progress.part(0.8, 1, "Writing"))
        staging.publish()
    rows = {"rows": rows_of(built.columns)} if builder is CURVES else {"rules": rows_of(built.matches)}
    return {"totals": built.totals, **rows, "warnings": warnings}


def _write(key: str, path: Path, built: Built, progress: Progress) -> None:
    if key == "plot":
        path.write_text(curves_svg(built.columns), encoding="utf-8")
    elif key == "out" and built.shapes:
        built.shapes.write(path, LAYER, built.columns, progress)
    else:
        write_csv(path, built.columns if key == "out" else built.matches)


def _renames(builder: Builder, fields: Mapping[str, str]) -> dict[Role, dict[str, tuple[str, ...]]]:
    """A plain name is a field of the main input. Another input's has its key before it, as in districts_id."""
    known = {
        f"{role.key}_{field.name}": (role, field.name)
        for role in builder.roles[1:]
        if role.geometry
        for field in role.fields
    }
    known.update({field.name: (builder.roles[0], field.name) for field in builder.roles[0].fields})
    renames: dict[Role, dict[str, tuple[str, ...]]] = {role: {} for role in builder.roles}
    for name, column in fields.items():
        if name not in known:
            raise InputError(f"'{name}' cannot be renamed.{suggestion(name, known)} Use {', '.join(sorted(known))}.")
        role, field = known[name]
        renames[role][field] = (column,)
    return renames
