"""The job that turns a result into a workbook and CSV files."""

from __future__ import annotations

from functools import partial

from ...core.base import Message, numeral
from ...core.formats.csv_table import write_csv
from ...core.inputs import Gis
from ...core.jobs.calculation import JobResult
from ...core.results.files import LAYER_NAME, WORKBOOK
from ..output.workbook.sheets import EXPORT, sheets
from ..output.workbook.xlsx import write_workbook
from .job import EXPORTING, Format, Job, Member, Product


def _members(result: JobResult, gis: Gis) -> list[Member]:
    layers = [name for name in result.tables if LAYER_NAME.fullmatch(name)]
    return [
        Member(WORKBOOK, lambda path: write_workbook(path, sheets(result))),
        *(
            Member(f"{name.replace('units', 'districts')}.csv", partial(write_csv, columns=result.tables[name]))
            for name in layers
        ),
    ]


JOBS = (
    Job(
        "export",
        "Export a workbook and CSV files",
        EXPORTING,
        "Writes a folder of results as an Excel workbook and as CSV files. The workbook, results.xlsx, has "
        "the summary, the warnings and every table. buildings.csv and districts.csv have the layers' columns.",
        EXPORT,
        (Product("out", "Workbook and CSV files", Format.FOLDER, required=True, members=_members),),
        lambda result: [
            (title, numeral(count, ","), Message("rows")) for title, count in result.totals["rows"].items() if count
        ],
    ),
)
