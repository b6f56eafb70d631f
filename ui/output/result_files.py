"""The names of the files in a folder of results."""

from __future__ import annotations

from typing import Any, Callable

from ...core.inputs.schema import CASUALTIES, DESCRIPTORS, FURTHER_UNITS, SOURCES
from ...core.study.running import Study

SUMMARY, GEOPACKAGE, REPORT = "summary.json", "results.gpkg", "report.html"
_TABLES = ("by_unit", "by_class", "by_zone", "by_source", "loss_curve", "loss_curves")
_FILES = (SUMMARY, GEOPACKAGE, REPORT, *(f"{table}.csv" for table in _TABLES))
# Each with the summary's key that shows it to be part of a result, and whether a study brings it about.
_OPTIONAL_FILES: dict[str, tuple[str, Callable[[Study], object]]] = {
    "people_curves.csv": ("pmd", lambda study: CASUALTIES in study.inputs),
    "usri_drivers.csv": ("usri", lambda study: DESCRIPTORS in study.inputs),
    "by_group.csv": ("groups", lambda study: study.settings.group_by or set(FURTHER_UNITS) & set(study.inputs)),
    "insured_curves.csv": ("pml_net", lambda study: study.settings.insurance.is_asked_for),
    "branches.csv": ("fractiles", lambda study: SOURCES in study.inputs),
    "left_out.csv": ("left_out", lambda study: study.settings.skip_invalid),
}


def files_held(summary: dict[str, Any]) -> list[str]:
    return [*_FILES, *(name for name, (key, _) in _OPTIONAL_FILES.items() if key in summary)] if summary else []


def files_written(study: Study) -> list[str]:
    return [*_FILES, *(name for name, (_, wanted) in _OPTIONAL_FILES.items() if wanted(study))]
