"""Settings declared once, from which the study file, the commands, Processing and the dialog are all built."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, fields, replace
from enum import Enum, auto
from typing import Any

from ..base.messages import Message, Template
from ..base.problems import InputError, refusal

_LONGEST_RETURN_PERIOD, _LONGEST_LIST = 1_000_000, 500
_ITEMS_SHOWN = 12


class Form(Enum):
    NUMBER = auto()
    WHOLE = auto()
    SWITCH = auto()
    CHOICE = auto()
    TEXT = auto()
    COLUMN = auto()  # the name of one of the areas' fields
    BUILDING_COLUMN = auto()
    PAIRS = auto()  # of a name and its text
    COLUMNS = auto()  # names of fields, in the areas or in a table joined to them
    YEARS = auto()
    NUMBERS = auto()  # a list, each within the limits


LISTS = (Form.COLUMNS, Form.YEARS, Form.NUMBERS, Form.PAIRS)


@dataclass(frozen=True)
class Option:
    form: Form
    section: str
    label: str  # empty for one that only the study file offers
    meaning: str
    default: Any  # None for a number that may be left unset
    least: float = 0
    most: float = 0
    choices: tuple[str, ...] = ()
    key: str = ""

    @property
    def path(self) -> str:
        """The key in the study file."""
        return f"{self.section}.{self.key}"

    def unmet_need(self, value: object) -> str:
        """What to give instead, or nothing if the value will do."""
        listed = list(value) if isinstance(value, (list, tuple)) else None
        span = Message("from {least:g} to {most:g}", least=self.least, most=self.most)
        fits, need = isinstance(value, str), Message("text in quotes")
        if self.form is Form.NUMBER:
            fits, need = (
                _within(value, self.least, self.most) or value is self.default,
                Message("a number {span}", span=span),
            )
        elif self.form is Form.WHOLE:
            fits, need = (
                isinstance(value, int) and _within(value, self.least, self.most),
                Message("a whole number {span}", span=span),
            )
        elif self.form is Form.SWITCH:
            fits, need = isinstance(value, bool), Message("true or false")
        elif self.form is Form.CHOICE:
            fits, need = value in self.choices, " or ".join(f'"{choice}"' for choice in self.choices)
        elif self.form is Form.COLUMNS:
            fits = listed is not None and all(isinstance(name, str) for name in listed)
            need = Message('a list of field names, such as ["aad_flood"]')
        elif self.form is Form.PAIRS:
            fits = listed is not None and all(isinstance(pair, tuple) and isinstance(pair[1], str) for pair in listed)
            need = Message('a table such as { "Active Shallow Crust" = "zhao2006_crustal" }')
        elif self.form is Form.YEARS:
            fits = bool(
                listed
                and len(listed) <= _LONGEST_LIST
                and all(_within(years, 1, _LONGEST_RETURN_PERIOD) for years in listed)
            )
            need = Message(
                "a list of years from 1 to {longest_return_period}, such as [100, 475], with at most {longest_list}",
                longest_return_period=_LONGEST_RETURN_PERIOD,
                longest_list=_LONGEST_LIST,
            )
        elif self.form is Form.NUMBERS:
            fits = (
                listed is not None
                and len(listed) <= _LONGEST_LIST
                and all(_within(one, self.least, self.most) for one in listed)
            )
            need = Message("a list of up to {longest_list} numbers {span}", longest_list=_LONGEST_LIST, span=span)
        return "" if fits else need


def option(form: Form, section: str, default: Any, label: Template = "", meaning: Template = "", *limits: Any) -> Any:
    """A field of an Options class. The limits are a number's least and greatest values, or a choice's words."""
    declared = Option(form, section, Message(label), Message(meaning), default)
    if form is Form.CHOICE:
        declared = replace(declared, choices=limits)
    elif limits:
        declared = replace(declared, least=limits[0], most=limits[1])
    return field(default=default, metadata={"option": declared})


@dataclass(frozen=True)
class Options:
    """A group of settings, which refuses values outside their limits."""

    def __post_init__(self) -> None:
        for one in self.declared():
            value = getattr(self, one.key)
            if isinstance(value, list) or (isinstance(value, dict) and one.form is Form.PAIRS):
                object.__setattr__(self, one.key, tuple(value.items() if isinstance(value, dict) else value))
        problems = [
            Message(
                "{path} is {as_written}. Give {need}.",
                path=one.path,
                as_written=_as_written(getattr(self, one.key)),
                need=need,
            )
            for one in self.declared()
            if (need := one.unmet_need(getattr(self, one.key)))
        ]
        if problems:
            raise InputError(*problems)

    @classmethod
    def declared(cls) -> list[Option]:
        return [replace(one.metadata["option"], key=one.name) for one in fields(cls) if one.metadata]

    @classmethod
    def offered(cls) -> list[Option]:
        return [one for one in cls.declared() if one.label]

    def by_section(self) -> dict[str, dict[str, Any]]:
        sections: dict[str, dict[str, Any]] = {}
        for one in self.declared():
            value = getattr(self, one.key)
            sections.setdefault(one.section, {})[one.key] = dict(value) if one.form is Form.PAIRS else value
        return sections


def parse_list(form: Form, text: str) -> tuple[Any, ...]:
    """One of LISTS, as typed in a dialog."""
    if form is Form.COLUMNS:
        return tuple(name.strip() for name in text.replace(";", ",").split(",") if name.strip())
    if form is Form.PAIRS:
        pairs = [item.partition("=") for item in text.split(";") if item.strip()]
        if not all(name.strip() and value.strip() for name, _, value in pairs):
            raise refusal("'{text}' is not a list of pairs. Write 'Region = model; Other region = model'.", text=text)
        return tuple((name.strip(), value.strip()) for name, _, value in pairs)
    if form is Form.NUMBERS:
        # Only a comma before a space parts two numbers, so that 0,5 is one.
        try:
            return tuple(float(word.replace(",", ".")) for word in re.split(r"[;\s]+|,\s+", text.strip()) if word)
        except ValueError:
            raise refusal(
                "'{text}' is not a list of numbers. Put spaces between them, as in '0 0.2 1'.", text=text
            ) from None
    words = text.replace(",", " ").replace(";", " ").split()
    # "2,500" and "2.500" must not pass for 2 and 500, or for 2.5.
    grouped = any(
        len(head) < 3 and len(tail) == 3
        for item in text.replace(";", " ").split()
        for head, _, tail in [item.strip(",").partition(",")]
    )
    if grouped or not words or not all(word.isdecimal() for word in words):
        raise refusal("The return periods are '{text}'. Give whole years such as '100, 475, 2500'.", text=text)
    return tuple(int(word) for word in words)


def list_text(items: tuple[Any, ...]) -> str:
    if items and isinstance(items[0], tuple):
        return "; ".join(" = ".join(pair) for pair in items)
    return ", ".join(item if isinstance(item, str) else years_text(item) for item in items)


def years_text(years: float) -> str:
    """A return period as it appears in keys and column names."""
    return f"{years:.10g}"


def _as_written(value: object) -> str:
    """A long list is cut short."""
    if isinstance(value, tuple) and len(value) > _ITEMS_SHOWN:
        return f"{str(list(value[:_ITEMS_SHOWN]))[:-1]}, …]"
    return repr(list(value) if isinstance(value, tuple) else value)


def _within(value: object, least: float, most: float) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool) and least <= value <= most
