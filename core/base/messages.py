"""Texts that keep their template and values until they are shown.

Each is a `str` that reads as English, so it can be stored, compared and tested as one. `translate` writes it anew in
another language, and leaves any plain `str`, such as a user's text, untouched. An f-string or a method of `str` gives
a plain one, so put texts together only with a `Message`, `join_texts` or `+`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from numbers import Real
from string import Formatter
from typing import Any, Callable

from .languages import ENGLISH, catalogue, current_language

# Marks a parameter whose function makes a Message of it, so that Babel extracts the literals that are given for it.
Template = str


class Text(str):
    """An English string, with the function that writes it in any language."""

    write: Callable[[str], str]

    def __new__(cls, write: Callable[[str], str]) -> Any:
        text = super().__new__(cls, write(ENGLISH))
        text.write = write
        return text

    def __reduce__(self) -> tuple[Any, ...]:
        return Text, (self.write,)

    def __add__(self, other: str) -> str:
        return join_texts("", (self, other)) if isinstance(other, str) else NotImplemented

    def __radd__(self, other: str) -> str:
        return join_texts("", (other, self)) if isinstance(other, str) else NotImplemented


class Message(Text):
    """A whole sentence or label: a literal template with named holes, and the values for them.

    A value that is a number gets the reader's decimal mark, a `Text` is translated, and all else stays as it is. Give
    a number that the user must type as a string. Without values, braces are plain text. A template that is already a
    `Text`, or is empty, is returned as it is.

    >>> Message("{layer}: {share:.1%} of the value has no curve.", layer="town.gpkg", share=0.125)
    'town.gpkg: 12.5% of the value has no curve.'
    """

    def __new__(cls, template: str, /, **values: Any) -> Any:
        if isinstance(template, Text) or not template:
            return template
        return super().__new__(cls, partial(_filled, "gettext", (template,), values))

    @staticmethod
    def plural(singular: str, plural: str, /, count: float, **values: Any) -> Text:
        """Return the form that a language uses for `count`, which is also a value. A fraction takes the plural."""
        whole = int(count) if float(count).is_integer() else 2
        return Text(partial(_filled, "ngettext", (singular, plural, whole), {"count": count, **values}))

    @staticmethod
    def in_context(context: str, template: str, /, **values: Any) -> Text:
        """Return a message that is translated apart from the same English in other contexts."""
        return Text(partial(_filled, "pgettext", (context, template), values))


class Labelled:
    """The base of a frozen dataclass whose fields annotated as `Template` become messages."""

    def __post_init__(self) -> None:
        for name, declared in self.__dataclass_fields__.items():  # type: ignore[attr-defined]
            if declared.type == "Template":
                object.__setattr__(self, name, Message(getattr(self, name)))


def translate(text: str, language: str = "") -> str:
    """Return a text in a language, by default the current one. The result is not changed by a second call."""
    return text.write(language or current_language()) if isinstance(text, Text) else text


def numeral(number: float | str, spec: str = "") -> Text:
    """Return a figure that gets the reader's marks: a number with its format, or one already written in English."""
    return Text(partial(_with_marks, format(number, spec)))


def join_texts(separator: str, parts: Iterable[str]) -> Text:
    """Join texts as `str.join` does, leaving out the empty ones, so that each can still be translated."""
    return Text(partial(_joined, separator, tuple(filter(None, parts))))


def in_sentence(label: str) -> Text:
    """Return a label with a small first letter, unless its first word is a name such as USRi or Vs30."""
    return Text(partial(_recased, str.lower, label))


def capitalised(phrase: str) -> Text:
    """Return a phrase with a capital first letter."""
    return Text(partial(_recased, str.upper, phrase))


class _Translating(Formatter):
    def __init__(self, language: str) -> None:
        self.language = language

    def format_field(self, value: Any, spec: str) -> str:
        if isinstance(value, Real):
            return _with_marks(format(value, spec), self.language)
        return format(translate(value, self.language), spec)


def _filled(lookup: str, key: tuple[Any, ...], values: Mapping[str, Any], language: str) -> str:
    template = getattr(catalogue(language), lookup)(*key)
    if not values:
        return template
    return template.format_map(values) if language == ENGLISH else _Translating(language).vformat(template, (), values)


def _with_marks(english: str, language: str) -> str:
    """Change only the marks, so that no digit is lost to rounding."""
    if language == ENGLISH:
        return english
    _, thousands, decimal, _ = re.split(r"\d+", translate(_NUMBER_FORMAT, language))
    return english.translate({ord(","): thousands, ord("."): decimal})


def _joined(separator: str, parts: Sequence[str], language: str) -> str:
    written = [translate(part, language) for part in parts]
    # Commas between figures would pass for decimal marks.
    endings = ((part, re.search(r"\d,\d+$", new)) for part, new in zip(parts, written))
    if separator == ", " and any(figure and not part.endswith(figure[0]) for part, figure in endings):
        separator = "; "
    return translate(separator, language).join(written)


def _recased(change: Callable[[str], str], text: str, language: str) -> str:
    written = translate(text, language)
    return written if re.match(r"\w+?[A-Z\d]", written) else change(written[:1]) + written[1:]


_NUMBER_FORMAT = Message.in_context("how this language writes numbers", "1,234.5")
AND, OR = Message(" and "), Message(" or ")  # separators for `join_texts`
