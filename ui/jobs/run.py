"""The whole job behind every front end: run a study and write its folder of results."""

from __future__ import annotations

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ...core.base.problems import translated_messages
from ...core.base.progress import Progress
from ...core.base.workers import Workers
from ...core.formats.csv_table import write_csv
from ...core.formats.layer_styles import store_styles
from ...core.formats.staging import Staging
from ...core.inputs.table import Gis
from ...core.results.files import GEOPACKAGE, REPORT, SUMMARY, files_held, files_written
from ...core.results.run import Results
from ...core.study.running import Study, run
from ..output.report.page import city_chart, report_page
from ..output.styles.layers import are_points, layer_styles
from .language import language_of, speaking
from .targets import earlier_record, replaceable


@dataclass(frozen=True)
class Finished:
    """A run whose files are written, and wait for `staging.publish()`."""

    summary: dict[str, Any]
    chart_svg: str  # empty without the report
    staging: Staging
    warnings: list[str]  # as the summary's, but they may lead to their features


def run_and_publish(
    study: Study, folder: Path, report: bool, gis: Gis, workers: Workers, progress: Progress
) -> dict[str, Any]:
    finished = run_and_stage(study, folder, report, gis, workers, progress)
    with speaking(language_of(study)):
        finished.staging.publish()
    return finished.summary


def run_and_stage(study: Study, folder: Path, report: bool, gis: Gis, workers: Workers, progress: Progress) -> Finished:
    with speaking(language_of(study), progress) as progress:
        return _staged(study, folder, report, gis, workers, progress)


def _staged(study: Study, folder: Path, report: bool, gis: Gis, workers: Workers, progress: Progress) -> Finished:
    staging = Staging(folder, written := files_written(study.settings, study.inputs))
    with staging.filling() as staged:
        held = files_held(earlier_record(folder / SUMMARY))
        staging.own(replaceable(folder, written, held, study.paths))
        results = run(study, gis, workers, progress.part(0, 0.85))
        summary = results.summary()
        warnings = translated_messages(results.warnings)
        text = json.dumps({**summary, "warnings": warnings}, indent=1, ensure_ascii=False, allow_nan=False)
        (staged / SUMMARY).write_text(text + "\n", encoding="utf-8")
        writing = progress.part(0.85, 1, "Writing the results")
        _write_layers(results, staged / GEOPACKAGE, writing)
        for name, columns in results.tables().items():
            write_csv(staged / f"{name}.csv", columns)
        chart = ""
        if report:
            chart = city_chart(results.risk.city, summary) if "pml" in summary else ""
            page = report_page(summary, results, chart)
            (staged / REPORT).write_text(page, encoding="utf-8")
        writing(1.0)
    # Parsed again, so that it is exactly what the file holds.
    return Finished(json.loads(text), chart, staging, warnings)


def _write_layers(results: Results, path: Path, progress: Progress) -> None:
    layers = results.layers()
    for name, (shapes, columns) in layers.items():
        shapes.write(path, name, columns, progress.part(0, 0.9) if name == "buildings" else progress.part(0.9, 1))
    for name, (shapes, columns) in layers.items():
        currency = results.model.settings.currency
        styles = layer_styles(columns, currency, are_points(shapes), name != "buildings")
        store_styles(path, name, styles)
