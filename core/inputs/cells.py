"""Numbers and names as people and spreadsheets write them."""

from __future__ import annotations

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ..base.arrays import Array, Floats, Ints

_NUMBER = {
    mark: re.compile(
        rf"[+-]?(?:(?:\d+|[1-9]\d{{0,2}}(?:[{group} ']\d{{3}})+)(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}


def text_of(cell: object) -> str:
    """Return a cell as text, without stray spaces or a whole number's `.0`. NULL gives an empty text."""
    if isinstance(cell, float):
        return "" if math.isnan(cell) else str(int(cell)) if cell.is_integer() else str(cell)
    return "" if cell is None else " ".join(unicodedata.normalize("NFC", str(cell)).split())


def match_key(text: str) -> str:
    """Return what two spellings of one name share: no letter case, no stray spaces, and 1 for 1.0."""
    return re.sub(r"^(-?\d+)[.,]0{1,2}$", r"\1", text_of(text).casefold())


def column_key(name: str) -> str:
    """Return a header's match key, with underscores for spaces, so that Life expectancy is life_expectancy."""
    return match_key(name).replace(" ", "_")


def fits_pattern(key: str, pattern: str) -> bool:
    """Return whether a key fits a pattern in which * stands for any text. It never backtracks, so it is never slow."""
    first, *middle = pattern.split("*")
    if not middle:
        return key == pattern
    last, position = middle.pop(), len(first)
    for piece in middle:
        if (found := key.find(piece, position)) < 0:
            return False
        position = found + len(piece)
    return key.startswith(first) and key.endswith(last) and position <= len(key) - len(last)


def read_number(text: str, decimal_mark: str) -> float:
    """Return the number that a text is under a decimal mark, or NaN if it is none."""
    text = text.replace("\N{MINUS SIGN}", "-")
    if not _NUMBER[decimal_mark].fullmatch(text):
        return math.nan
    return float(re.sub(rf"[^\deE+\-{decimal_mark}]", "", text).replace(",", "."))


def plain_numbers(texts: Sequence[str]) -> Floats | None:
    """Return a long column's numbers quickly if it leaves no doubt, or else None. An empty text gives NaN.

    It must hold only digits, signs, exponents and points, and some text must prove that the point is the decimal mark.
    """
    joined = "".join(texts)
    if re.search(r"[^0-9.eE+-]", joined):
        return None
    if "." in joined and not any(math.isnan(read_number(text, ",")) for text in texts if "." in text):
        return None
    try:
        return np.array([float(text or "nan") for text in texts])
    except ValueError:
        return None


def decimal_marks_shown(texts: Iterable[str]) -> set[str]:
    """Return the decimal marks that some text proves, by being a number under that mark alone."""
    fitting = ([mark for mark in ".," if not math.isnan(read_number(text, mark))] for text in texts)
    return {marks[0] for marks in fitting if len(marks) == 1}


def thousands_example(texts: Iterable[str], decimal_mark: str) -> str:
    """Return a cell such as 1.500 if every cell with that mark could have it between thousands, or else nothing."""
    marked = [text for text in texts if decimal_mark in text]
    grouped = re.compile(rf"[+-]?[1-9]\d{{0,2}}[{decimal_mark}]\d{{3}}", re.ASCII)
    return marked[0] if marked and all(map(grouped.fullmatch, marked)) else ""


@dataclass(frozen=True)
class Labels:
    """A column of names. `codes` has each row's index in `names`, or -1 if it has no name."""

    codes: Ints
    names: tuple[str, ...]

    @classmethod
    def of(cls, column: Array) -> Labels:
        """Return the labels of a column. Cells with the same match key share a name, spelt as it first appears."""
        cells = column.tolist()
        if column.dtype == object:  # which may hold lists
            cells = [cell if cell is None or isinstance(cell, (str, int, float)) else str(cell) for cell in cells]
        by_key: dict[str, int] = {"": -1}
        names: list[str] = []
        by_cell = {}
        for cell in dict.fromkeys(cells):
            text = text_of(cell)
            by_cell[cell] = by_key.setdefault(match_key(text), len(names))
            if by_cell[cell] == len(names):
                names.append(text)
        return cls(np.array([by_cell[cell] for cell in cells], dtype=np.int64), tuple(names))

    @property
    def keys(self) -> list[str]:
        """The match key of each name."""
        return [match_key(name) for name in self.names]

    def per_row(self) -> Array:
        """Return each row's name, or None, in an object array."""
        return np.array([*self.names, None], dtype=object)[self.codes]

    def rows(self) -> Sequence[Ints]:
        """Return, for each name, the indices of the rows that carry it."""
        order = np.argsort(self.codes, kind="stable")
        starts = np.searchsorted(self.codes[order], np.arange(len(self.names)))
        return np.split(order, starts)[1:]

    def groups(self) -> Iterable[tuple[str, Ints]]:
        """Return each name with the indices of the rows that carry it."""
        return zip(self.names, self.rows())

    def look_up(self, index_of: Mapping[str, int]) -> Ints:
        """Return what a mapping by match key gives for each row's name, or else -1."""
        return np.array([*(index_of.get(key, -1) for key in self.keys), -1])[self.codes]
