"""The summary and every table of a result, as the sheets of a workbook."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ....core.base.arrays import Columns, object_array
from ....core.base.messages import Message
from ....core.base.problems import counted
from ....core.base.progress import Progress
from ....core.inputs.cells import text_of
from ....core.jobs.calculation import Calculation, File, FileKind, JobInputs, JobResult
from ....core.results.files import TABLES
from ....core.results.folder import ResultFolder
from ....core.results.stored import read_layers, read_table
from ...language import translator
from ..aliases import alias
from ..result_files import GEOPACKAGE
from . import xlsx

RESULTS = File("results", "Results folder", FileKind.FOLDER, required=True)
# Each file's sheet, and the keys of the summary that show it to be part of this result.
_TABLES = {
    "by_unit": (Message("Districts"), ("inputs", "risk.units")),
    "by_class": (Message("Classes"), ("exposed_value",)),
    "by_zone": (Message("Soil zones"), ("inputs", "site.zones")),
    "by_source": (Message("Sources"), ("aal",)),
    "by_group": (Message("Groups"), ("groups",)),
    "loss_curve": (Message("Loss curve"), ("pml",)),
    "loss_curves": (Message("Loss curves"), ("pml",)),
    "people_curves": (Message("People curves"), ("pmd",)),
    "insured_curves": (Message("Insured curves"), ("pml_net",)),
    "branches": (Message("Branches"), ("fractiles",)),
    "usri_drivers": (Message("USRi drivers"), ("usri",)),
    "left_out": (Message("Left out"), ("left_out",)),
}
_OF_CURVES = {
    "loss": "Loss ({currency})",
    "loss_ratio": Message("Loss (share of the exposed value)"),
    "people": Message("People"),
    "people_ratio": Message("People (share of the occupants)"),
    "rate": Message("Times exceeded per year"),
    "return_period": Message("Return period (years)"),
    "oep": Message("Yearly chance in one earthquake (OEP)"),
    "aep": Message("Yearly chance in a whole year's losses (AEP)"),
    "chance_in_horizon": Message("Chance within the time horizon"),
}
_RECORD = ("format_version", "quakeloss_version", "settings", "inputs")
_LEAF_HEADER = (Message("Key in summary.json"), Message("Number"), Message("Text"))
_Leaf = tuple[tuple[str, ...], Any]


def _build(inputs: JobInputs, progress: Progress) -> JobResult:
    findings = inputs.findings
    result, tables = ResultFolder.read(inputs.files[RESULTS.key], findings), {}
    with findings.collecting():
        tables.update(read_layers(result.path / GEOPACKAGE))
    present = {keys[:depth] for keys, _ in _leaves(result.summary) for depth in (1, 2)}
    for index, (name, (title, keys)) in enumerate(_TABLES.items()):
        progress(0.5 + 0.5 * index / len(_TABLES))
        path = result.path / f"{name}.csv"
        if path.is_file():
            with findings.collecting():
                tables[name] = read_table(result.path, next(table for table in TABLES if table.name == name), findings)
        elif keys in present:
            findings.warning("{path}: is missing, so the workbook has no sheet '{title}'.", path=path, title=title)
    inputs.stop_if_refused()
    summary, warnings = result.summary, result.summary.get("warnings")
    tables["summary"] = _summary_columns(result)
    tables["record"] = _columns(_leaves({key: summary[key] for key in _RECORD if key in summary}))
    tables["warnings"] = {"Warning": object_array(list(map(str, warnings)) if isinstance(warnings, list) else [])}
    for name, title in _titles(tables).items():
        findings.warnings += _past_limits(title, tables[name])
    totals = {
        "name": result.about("name"),
        "currency": result.about("currency"),
        "language": "es" if result.about("language") == "es" else "en",
        "scenario": result.is_scenario,
        "rows": {title: _size(tables[name]) for name, title in _titles(tables).items()},
    }
    return JobResult(tables, totals, sources=(*result.files, *(result.path / f"{name}.csv" for name in _TABLES)))


def sheets(result: JobResult) -> Iterator[xlsx.Sheet]:
    translate = translator(result.totals["language"], [result.totals["currency"]])
    for name, title in _titles(result.tables).items():
        columns = dict(result.tables[name])
        if name == "summary":
            columns["Figure"] = object_array(list(map(translate, columns["Figure"])))
        if "id" in columns:
            # Text in every sheet, so that one can be looked up in another.
            columns["id"] = object_array([one if isinstance(one, str) else text_of(one) for one in columns["id"]])
        rows = np.column_stack(list(columns.values())).tolist()
        if name == "warnings":
            rows += [[translate(warning)] for warning in result.warnings]
        yield xlsx.Sheet(translate(title), [translate(_heading(name, one, result.totals)) for one in columns], rows)


def _titles(tables: Mapping[str, Columns]) -> dict[str, str]:
    listed = {name: title for name, (title, _) in _TABLES.items() if name in tables}
    return {
        "summary": Message("Summary"),
        "warnings": Message("Warnings"),
        **listed,
        "buildings": Message("Buildings"),
        "record": Message("Settings"),
    }


def _heading(table: str, column: str, about: Mapping[str, Any]) -> str:
    if "curve" in table and column in _OF_CURVES:
        return _OF_CURVES[column].format(currency=about["currency"]).replace(" ()", "")
    # A descriptor's value is not money.
    words = "" if table == "usri_drivers" else alias(column, about["currency"], about["scenario"])
    return words or column[0].upper() + column[1:].replace("_", " ")


def _summary_columns(result: ResultFolder) -> Columns:
    about = [(("settings", "study", key), result.about(key)) for key in ("name", "currency")]
    figures = {key: one for key, one in result.summary.items() if key not in (*_RECORD, "warnings")}
    if isinstance(usri := figures.get("usri"), dict):  # whose lists are in the districts' and the drivers' sheets
        figures["usri"] = {key: one for key, one in usri.items() if not isinstance(one, list)}
    leaves = [*about, *_leaves(figures)]
    words = [
        alias("_".join(keys).replace(".", "_"), result.about("currency"), result.is_scenario)
        or ": ".join(keys).replace("_", " ").capitalize()
        for keys, _ in leaves[len(about) :]
    ]
    key, *values = _columns(leaves).items()
    return dict([(Message("Figure"), object_array([Message("Study"), Message("Currency"), *words])), *values, key])


def _leaves(tree: dict[str, Any]) -> list[_Leaf]:
    """Each number and text, with the keys that lead to it."""
    found: list[_Leaf] = []
    waiting: list[_Leaf] = [((), tree)]
    while waiting:
        keys, value = waiting.pop()
        if isinstance(value, (dict, list)):
            branches = value.items() if isinstance(value, dict) else enumerate(value, 1)
            waiting += reversed([((*keys, str(key)), one) for key, one in branches])
        else:
            found.append((keys, value))
    return found


def _columns(leaves: list[_Leaf]) -> Columns:
    rows = [
        (".".join(keys), *((value, None) if type(value) in (int, float) else (None, value))) for keys, value in leaves
    ]
    return dict(zip(_LEAF_HEADER, map(object_array, zip(*rows))))


def _size(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def _past_limits(title: str, columns: Columns) -> list[str]:
    warnings, size = [], _size(columns)
    if size > xlsx.MOST_ROWS:
        warnings.append(
            Message(
                "'{title}' has {size:,} rows, and a sheet of Excel holds {MOST_ROWS:,}. They go on in '{title} (2)' "
                "and after: add up all those sheets, or use the CSV file, which is whole.",
                title=title,
                size=size,
                MOST_ROWS=xlsx.MOST_ROWS,
            )
        )
    texts = (cell for column in columns.values() for cell in column if type(cell) is str)
    if long := sum(xlsx.excel_length(text) > xlsx.MOST_LETTERS for text in texts):
        warnings.append(f"'{title}' has {counted(long, 'text')} cut at Excel's {xlsx.MOST_LETTERS:,} letters.")
    return warnings


EXPORT = Calculation((), _build, files=(RESULTS,))
