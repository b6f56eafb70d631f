"""A finished English text in another language."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache, lru_cache

from ...core.base.problems import Located
from .catalogue import read_catalogue
from .numbers import NUMBER, in_spanish
from .reading import Reader
from .templates import Phrasebook

_GAP = re.compile(r"(\s{2,})")
_REMEMBERED = 4096


class Translated(str):
    """It passes through a translator unchanged: a second turn would take 1.234 back to 1,234."""


class _TranslatedLocated(Translated, Located):
    pass


@cache
def _phrasebook(language: str) -> Phrasebook:
    catalogue = read_catalogue(language)
    if not catalogue:
        raise ValueError(f"There is no translation for the language '{language}'.")
    return Phrasebook(catalogue)


class Translator:
    def __init__(self, language: str, keep: Iterable[str] = ()) -> None:
        self.language, self.keep = language, frozenset(filter(None, (text.strip() for text in keep)))
        self._book = _phrasebook(language)
        self._remembered = lru_cache(_REMEMBERED)(self._line)

    def __call__(self, text: str) -> str:
        if isinstance(text, Translated) or text.strip() in self.keep:
            return text
        result = "\n".join(map(self._remembered, text.split("\n")))
        if not isinstance(text, Located):
            return Translated(result)
        located = _TranslatedLocated(result)
        located.layer_id, located.feature_ids = text.layer_id, text.feature_ids
        return located

    def figure(self, text: str) -> str:
        """For a place where a number is surely a figure, even if a district is also called 1.5."""
        return (
            self(text) if isinstance(text, Translated) or not NUMBER.fullmatch(text) else Translated(in_spanish(text))
        )

    def _line(self, line: str) -> str:
        reader, core = Reader(self._book, self.keep), line.strip()
        if not core:
            return line
        result = reader.line(core)
        if result == core:
            result = _columns(core, reader)
        return line.replace(core, result, 1)


def _columns(line: str, reader: Reader) -> str:
    """A line of a table, whose gaps give or take what its cells gain or lose."""
    parts = _GAP.split(line)
    for index in range(0, len(parts) if len(parts) > 1 else 0, 2):
        old, parts[index] = parts[index], reader.line(parts[index])
        if index + 1 < len(parts) and len(parts[index]) != len(old):
            parts[index + 1] = " " * max(len(parts[index + 1]) + len(old) - len(parts[index]), 2)
    return "".join(parts)
