"""An account of which columns of a table a job read, so that none that matters is passed over in silence."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import cast

from ..base import Findings, Message
from ..base.arrays import Columns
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
    """The record of which columns of a table were read, shared by all who read it, in whichever roles.

    Its warnings are worded once the job has read the table.
    """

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
        """Return the record that the findings keep for a table's name, starting one if there is none."""
        shared = cast(ColumnUse, findings.deferred.setdefault(table.name, cls(table.name)))
        shared.columns = {**table.columns, **shared.columns}
        return shared

    def unread(self) -> list[str]:
        """Return the columns that nothing has read so far, but for remarks."""
        return [name for name in self.columns if name not in self.used and not is_remark(name)]

    def warnings(self) -> list[str]:
        """Return warnings of the unread columns that may matter, and of numbers that may be in thousands."""
        idle = [column for column in self.columns if column not in self.used]
        lookalikes = {column: warning for column in idle if (warning := self._as_lookalike(column))}
        faults = [warning for column, warning in lookalikes.items() if self._is_filled(column)]
        unread = [name for name in self.unread() if self.is_strict and name not in lookalikes and self._is_filled(name)]
        if names := listed(unread):
            fault = Message("nothing reads {names}. Check that this does not change what the rows mean.", names=names)
            faults.append(fault)
        if self.grouped:
            fault = Message(
                "every fraction in {names} has three decimals, and is read so (such as '{cell}'). If these are "
                "thousands, write them with no separator.",
                names=listed(self.grouped),
                cell=next(iter(self.grouped.values())),
            )
            faults.append(fault)
        return [self.name + ": " + fault for fault in faults]

    def _as_lookalike(self, column: str) -> str:
        """Return a warning if an unused column looks like one that is used or like an absent field; else nothing."""
        for taken in self.found.values():
            if plain_letters(taken) == plain_letters(column) != "":
                return Message("'{column}' is not used, because '{taken}' is.", column=column, taken=taken)
        for name, (wanted, key) in self.sought.items():
            if name not in self.found and looks_like(column, wanted):
                fault = Message("'{column}' looks like the field '{name}', but is not used.", column=column, name=name)
                if is_other_quantity(column, name):
                    return fault + " " + Message("Its name suggests another quantity or unit.")
                if key:
                    return fault + " " + Message("To use it, name it in {key}.", key=key)
                return fault + " " + Message("If it is that field, choose it or rename it.")
        return ""

    def _is_filled(self, column: str) -> bool:
        return any(map(text_of, self.columns[column].tolist()))


def is_remark(column: str) -> bool:
    """Return whether a column is only for people to read, or was added by the format or by one of our tools."""
    return bool(_REMARKS.fullmatch(column_key(column)))


def listed(columns: Iterable[str]) -> str:
    """Return the first few names, in quotes, for a message."""
    names = [f"'{column}'" for column in columns]
    return ", ".join(names[:_COLUMNS_NAMED]) + ", …" * (len(names) > _COLUMNS_NAMED)
