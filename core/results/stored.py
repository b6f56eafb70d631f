"""The tables and layers of a folder of results, read back without their geometry."""

from __future__ import annotations

import math
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ..base.arrays import Columns, object_array
from ..base.problems import Findings, refusal
from ..columns.column import TEXT
from ..formats.csv_table import read_csv
from ..formats.sql import open_to_read, quoted
from .files import BUILDING_LAYER, LAYER_NAME, ResultTable

_GUARDED = re.compile(r"^'(?=[=+\-@\t\r\n])")  # as write_csv guards what a spreadsheet would run


@contextmanager
def reading(geopackage: Path) -> Iterator[None]:
    """Turn a failure of SQLite within the block into an InputError about the GeoPackage."""
    try:
        yield
    except sqlite3.Error as error:
        raise refusal(
            "{file}: is missing, or is not a whole result ({error}). Run the study again.", file=geopackage, error=error
        ) from error


def read_layers(geopackage: Path) -> dict[str, Columns]:
    """Return the columns of each layer, as arrays of objects.

    They come straight from SQLite, which keeps a long whole-number id exact in both hosts.
    """
    layers = {}
    with reading(geopackage), closing(open_to_read(geopackage)) as file:
        listed = file.execute("SELECT table_name, column_name FROM gpkg_geometry_columns ORDER BY 1").fetchall()
        for layer, geometry in (row for row in listed if LAYER_NAME.fullmatch(str(row[0]))):
            query = "SELECT name FROM pragma_table_info(?) WHERE NOT pk AND name != ?"
            names = [name for (name,) in file.execute(query, [layer, geometry])]
            wanted = ", ".join(map(quoted, names))
            rows = file.execute(f"SELECT {wanted} FROM {layer} ORDER BY rowid")  # nosec B608 # noqa: S608
            layers[layer] = dict(zip(names, map(object_array, list(zip(*rows)) or [()] * len(names))))
    if BUILDING_LAYER not in layers:
        raise refusal("{file}: has no layer of buildings. Run the study again.", file=geopackage)
    return layers


def read_table(folder: Path, declared: ResultTable, findings: Findings) -> Columns:
    """Return the columns of one of a result's CSV files, as arrays of objects. An empty number is None."""
    path = folder / declared.file
    table, columns = read_csv(path, ("id", "loss", "branch"), findings), {}
    for name, cells in table.columns.items():
        # An id such as 007 looks like a number, so a column's kind is never guessed from its cells.
        if declared.column(name).unit == TEXT:
            columns[name] = object_array([_GUARDED.sub("", cell or "") for cell in cells])
            continue
        numbers = [_number(cell) if cell else None for cell in cells]
        if faulty := [line for line, number in zip(table.lines or (), numbers) if number != number]:
            findings.error(
                "{path}: '{name}' is not a plain number in {count:,} of the rows, first on line {line}. The file "
                "was changed after the run. Run the study again.",
                path=path,
                name=name,
                count=len(faulty),
                line=faulty[0],
            )
        columns[name] = object_array(numbers)
    return columns


def _number(text: str) -> float:
    try:
        return number if math.isfinite(number := float(text)) else math.nan
    except ValueError:
        return math.nan
