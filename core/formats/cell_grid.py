"""From the rows of a CSV file or a sheet to a table: finding the header, and checking the shape."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from ..base import InputError, Message, limits, refusal
from ..base.arrays import Columns, object_array
from ..inputs import column_key

HEADER_WITHIN_LINES = 50


def header_score(cells: Sequence[str], expected: Collection[str]) -> tuple[int, bool]:
    """Return how much a line looks like the header, which is the first line with the highest score.

    The score is how many of the expected column keys it holds, and whether it has several names.
    """
    keys = {column_key(cell) for cell in cells[: limits.COLUMNS]} - {""}
    return len(keys.intersection(expected)), len(keys) > 1


def columns_of(name: str, rows: Mapping[int, Sequence[str]], remedy: str = "") -> tuple[Columns, list[int]]:
    """Return the columns that the first filled row names, and the line of each later row. Raises InputError.

    `name` names the table in messages. `remedy` replaces the usual one for a row with too many cells.
    """
    filled = {line: row for line, row in rows.items() if "".join(row).strip()}
    if not filled:
        raise refusal("{name}: is empty. Give a header line and then the rows.", name=name)
    header = [cell.strip() for cell in filled.pop(next(iter(filled)))]
    width = max(index for index, cell in enumerate(header) if cell) + 1
    limits.refuse_past(limits.COLUMNS, width, name, "columns", "Remove those that are not needed.")
    # Short rows are filled up, so a small file could ask for any amount of memory.
    limits.refuse_past(limits.FILE_BYTES // 2, width * len(filled), name, "cells")
    if repeated := [key for key, uses in Counter(map(column_key, header)).items() if key and uses > 1]:
        raise refusal("{name}: has two columns called '{key}'. Remove or rename one.", name=name, key=repeated[0])
    for line, row in filled.items():
        if len(row) > width and "".join(row[width:]).strip():
            fault = Message("{name}: line {line} has more cells than the header has names.", name=name, line=line)
            raise InputError(fault + " " + (remedy or Message("Name every column.")))
    # A matrix has its rows' names under an empty corner.
    if not header[0] and any(row[0].strip() for row in filled.values()):
        header[0] = "(first column)"
    columns = {
        title: object_array([row[index] if index < len(row) else None for row in filled.values()])
        for index, title in enumerate(header)
        if title
    }
    return columns, list(filled)
