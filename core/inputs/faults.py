"""Errors and warnings about one table, which name it and the rows at fault."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property, partial

import numpy as np

from ..base import Findings, InputError, Located, Message, Template, Text, followed_by, join_texts, translate
from ..base.arrays import Array, Ints, Mask
from .cells import text_of
from .table import Table

_ROWS_NAMED = 6


class TableFaults:
    """The half of `Fields` that tells the user what is wrong with a table. Rows are given as a mask or as indices."""

    def __init__(self, table: Table, findings: Findings) -> None:
        self.table, self.name, self.size, self.findings = table, table.name, table.size, findings
        self.column_of: dict[str, str] = {}  # by field
        self.faults: list[tuple[Ints, str]] = []  # the rows that were refused, and why

    def refusal(self, template: Template, /, **values: object) -> InputError:
        """Return an error about the whole table, to be raised. The holes `{layer}` and `{columns}` need no values."""
        return InputError(self._about_table(template, **values))

    def error(self, template: Template, /, **values: object) -> None:
        """Note an error about the whole table. The holes `{layer}` and `{columns}` need no values."""
        self.findings.error(self._about_table(template, **values))

    def warning(self, template: Template, /, **values: object) -> None:
        """Note a warning about the whole table. The holes `{layer}` and `{columns}` need no values."""
        self.findings.warning(self._about_table(template, **values))

    def refuse(self, rows: Mask | Ints, fault: Template, remedy: Template, /, **values: object) -> None:
        """Note an error about some rows, if there are any. The values fill the holes of both templates."""
        fault = Message(fault, **values)
        self.findings.errors += self._about_rows(rows, fault, remedy, **values)
        self.faults.append((_indices(rows), fault))

    def warn(self, rows: Mask | Ints, fault: Template, outcome: Template, /, *more: str, **values: object) -> None:
        """Note a warning about some rows, if there are any, which ends with any `more` sentences.

        The values fill the holes of both templates.
        """
        self.findings.warnings += self._about_rows(rows, fault, outcome, *more, **values)

    @contextmanager
    def tolerating(self, outcome: Template, /, **values: object) -> Iterator[None]:
        """Turn the block's errors into warnings that end with `outcome`, unless there are as many faults as rows."""
        known = len(self.findings.errors)
        yield
        if sum(len(rows) for rows, _ in self.faults) < self.size:
            self._turn_into_warnings(known, Message(outcome, **values))

    def _turn_into_warnings(self, first_error: int, outcome: str) -> None:
        self.findings.warnings += [followed_by(error, outcome) for error in self.findings.errors[first_error:]]
        del self.findings.errors[first_error:]

    def _about_table(self, template: Template, /, **values: object) -> str:
        columns = ", ".join(self.table.columns) or Message.in_context("fields", "none")
        return Message(template, **{"layer": self.name, "columns": columns, **values})

    def _about_rows(self, rows: Array, fault: Template, sequel: Template, /, *more: str, **values: object) -> list[str]:
        """Return a list of one message that counts and names the rows, or an empty list if there are none."""
        indices = _indices(rows)
        if not len(indices):
            return []
        named = join_texts(", ", dict.fromkeys(self._row_name(row) for row in indices[:_ROWS_NAMED]))
        if len(indices) > _ROWS_NAMED:
            named = Message("{names} and {count:,} more", names=named, count=len(indices) - _ROWS_NAMED)
        if self.table.shapes:
            count = Message.plural("{count:,} feature", "{count:,} features", count=len(indices))
        else:
            count = Message.plural("{count:,} row", "{count:,} rows", count=len(indices))
        fault = Message(fault, **values)
        first = Message("{layer}, {count} ({rows}): {fault}.", layer=self.name, count=count, rows=named, fault=fault)
        message = Text(partial(_stripped, join_texts(" ", (first, Message(sequel, **values), *more))))
        if self.table.feature_ids is None:
            return [message]
        return [Located(message, self.table.layer_id, self.table.feature_ids[indices].tolist())]

    def _row_name(self, row: int) -> str:
        """Return how the user can find a row: by its id, its place in a text file or sheet, or else its number."""
        table, row_id = self.table, self._id_texts[row]
        if table.lines is None:
            return Message("id {id}" if row_id else "row {number}", id=row_id, number=table.row_numbers[row])
        if table.is_sheet:
            return Message("id {id} on row {number}" if row_id else "row {number}", id=row_id, number=table.lines[row])
        return Message("id {id} on line {number}" if row_id else "line {number}", id=row_id, number=table.lines[row])

    @cached_property
    def _id_texts(self) -> list[str]:
        cells = self._cells("id").tolist() if "id" in self.column_of else [""] * self.size
        return [cell if isinstance(cell, str) else text_of(cell) for cell in cells]

    def _cells(self, field: str) -> Array:
        return self.table.columns[self.column_of[field]]


def _stripped(text: str, language: str) -> str:
    """Translate a text, without the space that an empty last sentence leaves."""
    return translate(text, language).strip()


def _indices(rows: Mask | Ints) -> Ints:
    return np.flatnonzero(rows) if rows.dtype == bool else rows.astype(np.int64)
