"""The whole job behind every front end: run a study and write its folder of results."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ..core.files.csv_table import write_csv
from ..core.files.layer_styles import store_styles
from ..core.files.staging import Staging
from ..core.inputs.table import POINT, Gis
from ..core.problems import InputError
from ..core.progress import Progress
from ..core.results import Results
from ..core.study import Study, run
from .report.page import city_chart, report_page
from .styles import layer_styles

SUMMARY, GEOPACKAGE, REPORT = "summary.json", "results.gpkg", "report.html"
_TABLES = ("by_unit", "by_class", "by_zone", "by_source", "loss_curve", "loss_curves")
_FILES = (SUMMARY, GEOPACKAGE, REPORT, *(f"{table}.csv" for table in _TABLES))


@dataclass(frozen=True)
class Finished:
    """A run whose files are written, and wait for `staging.publish()`."""

    summary: dict[str, Any]
    chart_svg: str  # empty without the report
    staging: Staging


def run_and_publish(study: Study, folder: Path, report: bool, gis: Gis, progress: Progress) -> dict[str, Any]:
    finished = run_and_stage(study, folder, report, gis, progress)
    finished.staging.publish()
    return finished.summary


def run_and_stage(study: Study, folder: Path, report: bool, gis: Gis, progress: Progress) -> Finished:
    _refuse_overwriting(study, folder)
    staging = Staging(folder, _FILES)
    with staging.filling() as staged:
        results = run(study, gis, progress.part(0, 0.85))
        summary = results.summary()
        text = json.dumps(summary, indent=1, ensure_ascii=False, allow_nan=False)
        (staged / SUMMARY).write_text(text + "\n", encoding="utf-8")
        writing = progress.part(0.85, 1, "Writing the results")
        _write_layers(results, staged / GEOPACKAGE, writing)
        for name, columns in results.tables().items():
            write_csv(staged / f"{name}.csv", columns)
        chart = ""
        if report:
            chart = city_chart(results.risk.city, summary)
            (staged / REPORT).write_text(report_page(summary, results.risk.by, chart), encoding="utf-8")
        writing(1.0)
    return Finished(json.loads(text), chart, staging)


def _write_layers(results: Results, path: Path, progress: Progress) -> None:
    layers = results.layers()
    for name, (shapes, columns) in layers.items():
        shapes.write(path, name, columns, progress.part(0, 0.9) if name == "buildings" else progress.part(0.9, 1))
    for name, (shapes, columns) in layers.items():
        points = bool(np.all(shapes.survey.dimension == POINT))
        store_styles(path, name, layer_styles(columns, results.model.settings.currency, points, name == "units"))


def _refuse_overwriting(study: Study, folder: Path) -> None:
    present = [folder / name for name in _FILES if (folder / name).exists()]
    for target in present:
        if any(path.exists() and path.samefile(target) for path in study.paths):
            raise InputError(f"{target}: is an input, and the results would replace it. Choose another folder.")
    if present and not _holds_results(folder):
        raise InputError(
            f"{present[0]}: is not part of a QuakeLoss result, and would be lost. Move it, or choose another folder."
        )


def _holds_results(folder: Path) -> bool:
    try:
        return "quakeloss_version" in json.loads((folder / SUMMARY).read_text(encoding="utf-8"))
    except (OSError, ValueError, TypeError):
        return False
