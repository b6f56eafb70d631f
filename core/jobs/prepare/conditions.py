"""The cells of a rule table that say which features a rule is for."""

from __future__ import annotations

import operator
import re
from functools import cached_property, reduce
from typing import Callable

import numpy as np

from ...base.arrays import Array, Floats, Mask
from ...base.messages import Message
from ...inputs.cells import Labels, fits_pattern, match_key, read_number

_COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "≤": operator.le,
    "≥": operator.ge,
    "<": operator.lt,
    ">": operator.gt,
}
_EMPTY = ("empty", "null")
_LOOKS_LIKE_A_RANGE = re.compile(r"\d+ ?(?:[-–] ?\d+|\+)")


class UnclearCondition(Exception):
    """Its text says what is wrong, and what to write."""


class Subject:
    """A field that conditions are tried on."""

    def __init__(self, column: Array, numbers: Callable[[], Floats]) -> None:
        self._column, self._numbers = column, numbers

    @cached_property
    def numbers(self) -> Floats:
        return self._numbers()

    @cached_property
    def labels(self) -> Labels:
        return Labels.of(self._column)

    @property
    def is_text(self) -> bool:
        return self._column.dtype == object

    @cached_property
    def code_of(self) -> dict[str, int]:
        return {key: code for code, key in enumerate(self.labels.keys)} if self.is_text else {}

    def cells(self, rows: Mask) -> list[object]:
        return self._column[rows].tolist()


def fulfilling(condition: str, subject: Subject) -> Mask:
    """`a | b` is either, and `not a | b` is neither."""
    negated = condition.lower().startswith("not ") and match_key(condition) not in subject.code_of
    choices = [choice.strip() for choice in (condition[4:] if negated else condition).split("|")]
    met = reduce(operator.or_, (_meeting(choice, subject) for choice in choices))
    return ~met if negated else met


def _meeting(choice: str, subject: Subject) -> Mask:
    if choice.lower().startswith("is "):
        return _equal(choice[3:], subject)
    sign = next((sign for sign in _COMPARISONS if choice.startswith(sign)), "")
    least, dots, most = choice.partition("..")
    if not choice:
        raise UnclearCondition(Message("has an empty choice. Write 'empty' for features with no value"))
    if (sign or dots or choice.lower() in _EMPTY) and match_key(choice) in subject.code_of:
        other = (
            Message(
                ", or '{sign} {choice}' with a space to compare numbers", sign=sign, choice=choice[len(sign) :].strip()
            )
            if sign
            else ""
        )
        raise UnclearCondition(
            Message(
                "is also the text of some features. Write 'is {choice}' for that text{other}",
                choice=choice,
                other=other,
            )
        )
    if sign:
        return _COMPARISONS[sign](subject.numbers, _number(choice[len(sign) :]))
    if dots:
        if _number(least) > _number(most):
            raise UnclearCondition(Message("is a range that falls. Put the lower end first"))
        return (subject.numbers >= _number(least)) & (subject.numbers <= _number(most))
    if choice.lower() in _EMPTY:
        return subject.labels.codes < 0 if subject.is_text else np.isnan(subject.numbers)
    if "*" in choice:
        pattern = match_key(choice)
        return np.array([*(fits_pattern(key, pattern) for key in subject.labels.keys), False])[subject.labels.codes]
    if _LOOKS_LIKE_A_RANGE.fullmatch(choice) and (match_key(choice) not in subject.code_of or _has_numbers(subject)):
        raise UnclearCondition(
            Message(
                "could be a range or a text. Write a range as 4..7 or >= 10, and the text as 'is {choice}'",
                choice=choice,
            )
        )
    return _equal(choice, subject)


def _has_numbers(subject: Subject) -> bool:
    return any(name.isdigit() for name in subject.labels.names)


def _equal(text: str, subject: Subject) -> Mask:
    if subject.is_text:
        return subject.labels.codes == subject.code_of.get(match_key(text), -2)
    return subject.numbers == _number(text) if _readings(text) else np.zeros(len(subject.numbers), dtype=bool)


def _readings(text: str) -> set[float]:
    return {number for mark in ".," if np.isfinite(number := read_number(text.strip(), mark))}


def _number(text: str) -> float:
    readings = _readings(text)
    if len(readings) != 1:
        fault = Message("can be read two ways") if readings else Message("is not a number")
        raise UnclearCondition(
            Message(
                "holds '{text}', which {fault}. Write it with no thousands separators",
                text=text.strip()[:40],
                fault=fault,
            )
        )
    return readings.pop()
