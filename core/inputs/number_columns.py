"""A table's columns as numbers, under the decimal mark that the column or its file shows."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Callable

import numpy as np

from ..base.arrays import Floats, Mask
from .cells import decimal_marks_shown, plain_numbers, read_number, text_of, thousands_example
from .table import Table

# The number that a cell such as "1/3" or "life" stands for, or None for an ordinary cell.
Notation = Callable[[str], "float | None"]


@dataclass(frozen=True)
class NumberColumn:
    """A column read as numbers. Each array has shape (rows,), and the values are NaN wherever a mask is set."""

    values: Floats
    blank: Mask
    not_number: Mask
    two_ways: Mask  # as 1,234 is where nothing shows the decimal mark
    decimal_mark: str = "."

    @classmethod
    def sound(cls, values: Floats) -> NumberColumn:
        """Return a column without faults, in which NaN stands for an empty cell."""
        none = np.zeros(len(values), dtype=bool)
        return cls(values, np.isnan(values), none, none)


class NumberReader:
    """The reader of one table's numbers, which keeps what the table as a whole shows of its decimal mark."""

    def __init__(self, table: Table) -> None:
        self._table = table

    def read(self, name: str, notation: Notation | None) -> NumberColumn:
        """Return a column as numbers, with the cells that are empty, not numbers, or ambiguous."""
        column = self._table.columns[name]
        if column.dtype != object:
            return NumberColumn.sound(column.astype(float))
        texts = [text_of(cell) for cell in column]
        if notation is None and (plain := plain_numbers(texts)) is not None:
            return NumberColumn.sound(plain)
        shown = decimal_marks_shown(set(texts)) or self._file_marks
        if self._table.is_sheet and any(re.fullmatch(r"-?\d+\.\d+", text) for text in texts):
            shown = shown | {"."}
        point, comma = (np.array([read_number(text, mark) for text in texts]) for mark in ".,")
        for row, number in enumerate(map(notation, texts) if notation else ()):
            if number is not None:
                point[row] = comma[row] = number
        blank, either = np.array([not text for text in texts]), np.where(np.isnan(point), comma, point)
        not_number = np.isnan(either) & ~blank
        if len(shown) == 1:
            (mark,) = shown
            values = point if mark == "." else comma
            return NumberColumn(values, blank, np.isnan(values) & ~blank, np.zeros_like(blank), mark)
        two_ways = (point < comma) | (point > comma)
        return NumberColumn(np.where(two_ways, np.nan, either), blank, not_number, two_ways)

    def possible_thousands(self, name: str, read: NumberColumn) -> str:
        """Return a cell that was read with decimals if all such cells could be thousands, or else nothing."""
        column = self._table.columns[name]
        # Most columns show at once that they have no such cell, which is under 1,000 as it is read.
        if not (np.abs(read.values[~np.isnan(read.values)]) < 1000).any():
            return ""
        if column.dtype == object:
            return thousands_example(map(text_of, column), read.decimal_mark)
        if column.dtype.kind != "f" or not self._typed or name not in self._typed.columns:
            return ""
        texts = [text_of(cell) for cell in self._typed.columns[name]]
        examples = ((mark, thousands_example(texts, mark)) for mark in ".,")
        return next((text for mark, text in examples if text and read_number(text, mark) in read.values), "")

    @cached_property
    def _typed(self) -> Table | None:
        return self._table.as_typed() if self._table.as_typed else None

    @cached_property
    def _file_marks(self) -> set[str]:
        """The decimal marks that a text file shows. It is written in one locale, so any column can settle the mark."""
        table = self._typed or self._table
        if table.lines is None or table.is_sheet:
            return set()
        cells = {text_of(cell) for column in table.columns.values() for cell in column}
        return decimal_marks_shown(cells) or set(table.decimal_mark)
