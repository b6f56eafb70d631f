"""TEMPORARY: import from core.results.files."""

from __future__ import annotations

from ...core.results import files
from ...core.results.files import GEOPACKAGE as GEOPACKAGE
from ...core.results.files import REPORT as REPORT
from ...core.results.files import SUMMARY as SUMMARY
from ...core.results.files import files_held as files_held
from ...core.study.running import Study


def files_written(study: Study) -> list[str]:
    return files.files_written(study.settings, study.inputs)
