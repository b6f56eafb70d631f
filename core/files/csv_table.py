"""CSV files in, as any spreadsheet saves them, and out."""

from __future__ import annotations

import csv
import io
import math
from collections import Counter
from collections.abc import Collection, Mapping
from itertools import islice
from pathlib import Path

from ..arrays import Array, object_array
from ..inputs.cells import column_key, read_number
from ..inputs.table import Table
from ..problems import Findings, InputError
from .text import read_text

_DELIMITERS = ",;\t|"
_HEADER_WITHIN_LINES = 50
_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def read_csv(path: Path, expected: Collection[str], findings: Findings) -> Table:
    """The header is the line that holds most of the expected column names."""
    text = read_text(path, "CSV file", findings)
    try:
        delimiter, header_line = _find_header(text, {column_key(name) for name in expected})
        reader = csv.reader(io.StringIO(text.split("\n", header_line)[-1]), delimiter=delimiter, strict=True)
        rows = {}
        for row in reader:
            if "".join(row).strip():
                rows[header_line + reader.line_num] = row
    except csv.Error as error:
        raise InputError(f"{path.name}: is not valid CSV ({error}). Check its quotes, or save it again.") from error
    if not rows:
        raise InputError(f"{path.name}: is empty. Give a header line and then the rows.")
    header = [name.strip() for name in rows.pop(next(iter(rows)))]
    _refuse_misshapen(path, header, rows)
    # A matrix has its rows' names under an empty corner.
    if not header[0] and any(row[0].strip() for row in rows.values()):
        header[0] = "(first column)"
    columns = {
        name: object_array([row[index] if index < len(row) else None for row in rows.values()])
        for index, name in enumerate(header)
        if name
    }
    return Table(path.name, len(rows), columns, lines=list(rows), decimal_mark="." if delimiter == "," else "")


def write_csv(path: Path, columns: Mapping[str, Array], marked: bool = True) -> None:
    """The byte-order mark tells Excel that the accents are UTF-8, but trips some scripts."""
    with path.open("w", encoding="utf-8-sig" if marked else "utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(columns)
        writer.writerows(zip(*([_cell(value) for value in column.tolist()] for column in columns.values())))


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value:.10g}" if math.isfinite(value) else ""
    # A spreadsheet would run such text as a formula.
    formula = isinstance(value, str) and value.startswith(_FORMULA_STARTS) and math.isnan(read_number(value, "."))
    return f"'{value}" if formula else value


def _find_header(text: str, expected: set[str]) -> tuple[str, int]:
    """The delimiter, and the number of lines above the header."""
    scores = {}
    for number, line in enumerate(islice(io.StringIO(text), _HEADER_WITHIN_LINES)):
        for delimiter in _DELIMITERS:
            cells = {column_key(cell) for cell in next(csv.reader([line], delimiter=delimiter), [])}
            scores[delimiter, number] = (len(cells & expected), len(cells - {""}) > 1, -number, len(cells))
    return max(scores, key=scores.__getitem__, default=(",", 0))


def _refuse_misshapen(path: Path, header: list[str], rows: Mapping[int, list[str]]) -> None:
    repeated = [name for name, uses in Counter(map(column_key, header)).items() if name and uses > 1]
    if repeated:
        raise InputError(f"{path.name}: has two columns called '{repeated[0]}'. Remove or rename one.")
    width = max(index for index, name in enumerate(header) if name) + 1
    for line, row in rows.items():
        if any(cell.strip() for cell in row[width:]):
            raise InputError(
                f"{path.name}: line {line} has more cells than the header has names. Name every column; and if "
                "the numbers have decimal commas, save the file with semicolons between the cells."
            )
