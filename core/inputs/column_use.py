"""An account of which columns of a table a job read, so that none that matters is passed over in silence."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import cast

from ..base.arrays import Columns
from ..base.messages import Message
from ..base.problems import Findings
from .cells import column_key, text_of
from .column_names import is_other_quantity, looks_like
from .schema import Field, plain_letters
from .table import Table

# Columns that are for people to read, or that the format or one of our own tools adds.
_REMARKS = re.compile(
    r"fid|remarks?|notes?|notas?|comments?|comentarios?|observaciones|descrip(tion|ci[oó]n)|sources?|fuentes?|references?"
    r"|name|nombre|label|rate_q[\d_]+"
)
_COLUMNS_NAMED = 12


@dataclass
class ColumnUse:
    """Shared by all who read one table, in whichever roles. Its warnings are worded once the job has read it."""

    name: str
    columns: Columns = field(default_factory=dict)
    used: set[str] = field(default_factory=set)
    found: dict[str, str] = field(default_factory=dict)  # each field's column
    sought: dict[str, tuple[Field, str]] = field(default_factory=dict)  # absent fields, and any key that names one
    grouped: dict[str, str] = field(default_factory=dict)  # columns that may be in thousands, with a cell of each
    states: set[str] = field(default_factory=set)  # the columns that were taken for damage states by their place
    is_strict: bool = False  # whether any column may change the meaning, as in a table of parameters

    @classmethod
    def of(cls, table: Table, findings: Findings) -> ColumnUse:
        shared = cast(ColumnUse, findings.deferred.setdefault(table.name, cls(table.name)))
        shared.columns = {**table.columns, **shared.columns}
        return shared

    def unread(self) -> list[str]:
        """The columns that nothing has read so far, but for remarks."""
        return [name for name in self.columns if name not in self.used and not is_remark(name)]

    def warnings(self) -> list[str]:
        name, told = self.name, []
        idle = [column for column in self.columns if column not in self.used]
        lookalikes = {column: warning for column in idle if (warning := self._as_lookalike(column))}
        told += [warning for column, warning in lookalikes.items() if self._is_filled(column)]
        rest = [one for one in self.unread() if self.is_strict and one not in lookalikes and self._is_filled(one)]
        if rest:
            told.append(
                Message(
                    "{name}: nothing reads {rest}. Check that this does not change what the rows mean.",
                    name=name,
                    rest=listed(rest),
                )
            )
        if self.grouped:
            told.append(
                Message(
                    "{name}: every fraction in {grouped} has three decimals, and is read so (such as '{next}'). If these "
                    "are thousands, write them with no separator.",
                    name=name,
                    grouped=listed(self.grouped),
                    next=next(iter(self.grouped.values())),
                )
            )
        return told

    def _as_lookalike(self, column: str) -> str:
        name = self.name
        for taken in self.found.values():
            if plain_letters(taken) == plain_letters(column) != "":
                return Message(
                    "{name}: '{column}' is not used, because '{taken}' is.", name=name, column=column, taken=taken
                )
        for wanted, key in self.sought.values():
            if wanted.name not in self.found and looks_like(column, wanted):
                remedy = (
                    Message("To use it, name it in {key}.", key=key)
                    if key
                    else Message("If it is that field, choose it or rename it.")
                )
                if is_other_quantity(column, wanted.name):
                    remedy = Message("Its name suggests another quantity or unit.")
                return Message(
                    "{name}: '{column}' looks like the field '{wanted}', but is not used. {remedy}",
                    name=name,
                    column=column,
                    wanted=wanted.name,
                    remedy=remedy,
                )
        return ""

    def _is_filled(self, column: str) -> bool:
        return any(map(text_of, self.columns[column].tolist()))


def is_remark(column: str) -> bool:
    return bool(_REMARKS.fullmatch(column_key(column)))


def listed(columns: Iterable[str]) -> str:
    """Names in quotes, for a message."""
    names = [f"'{column}'" for column in columns]
    return ", ".join(names[:_COLUMNS_NAMED]) + ", …" * (len(names) > _COLUMNS_NAMED)
