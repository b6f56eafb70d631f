"""The tables and layers of a folder of results, read back without their geometry."""

from __future__ import annotations

import math
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ....core.base.arrays import Columns, object_array
from ....core.base.problems import Findings, refusal
from ....core.formats.csv_table import read_csv
from ....core.formats.sql import open_to_read, quoted
from ....core.results.folder import AGAIN

_LAYER = re.compile(r"buildings|units(_\d+)?")
# An id such as 007 looks like a number, so a column's kind is never guessed from its cells.
_TEXT_COLUMN = re.compile(r"id|by|measure|branch|reason|name|group|limits|r?f_driver|(min|max|weight)_from")
_GUARDED = re.compile(r"^'(?=[=+\-@\t\r\n])")  # as write_csv guards what a spreadsheet would run


@contextmanager
def reading(geopackage: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise refusal(
            "{geopackage}: is missing, or is not a whole result ({error}). {again}",
            geopackage=geopackage,
            error=error,
            again=AGAIN,
        ) from error


def read_layers(geopackage: Path) -> dict[str, Columns]:
    """Straight from SQLite, which keeps a long whole-number id exact in both hosts."""
    layers = {}
    with reading(geopackage), closing(open_to_read(geopackage)) as file:
        listed = file.execute("SELECT table_name, column_name FROM gpkg_geometry_columns ORDER BY 1").fetchall()
        for layer, geometry in (one for one in listed if _LAYER.fullmatch(str(one[0]))):
            query = "SELECT name FROM pragma_table_info(?) WHERE NOT pk AND name != ?"
            names = [name for (name,) in file.execute(query, [layer, geometry])]
            wanted = ", ".join(map(quoted, names))
            rows = file.execute(f"SELECT {wanted} FROM {layer} ORDER BY rowid")  # nosec B608 # noqa: S608
            layers[layer] = dict(zip(names, map(object_array, list(zip(*rows)) or [()] * len(names))))
    if "buildings" not in layers:
        raise refusal("{geopackage}: has no layer of buildings. {again}", geopackage=geopackage, again=AGAIN)
    return layers


def read_table(path: Path, findings: Findings) -> Columns:
    table, columns = read_csv(path, ("id", "loss", "branch"), findings), {}
    for name, cells in table.columns.items():
        if _TEXT_COLUMN.fullmatch(name):
            columns[name] = object_array([_GUARDED.sub("", cell or "") for cell in cells])
            continue
        numbers = [_number(cell) if cell else None for cell in cells]
        if faulty := [line for line, number in zip(table.lines or (), numbers) if number != number]:
            findings.error(
                "{path}: '{name}' is not a plain number in {count:,} of the rows, first on line {faulty}. The file "
                "was changed after the run. {again}",
                path=path,
                name=name,
                count=len(faulty),
                faulty=faulty[0],
                again=AGAIN,
            )
        columns[name] = object_array(numbers)
    return columns


def _number(text: str) -> float:
    try:
        return number if math.isfinite(number := float(text)) else math.nan
    except ValueError:
        return math.nan
