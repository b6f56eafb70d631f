"""Settings declared once, from which the study file, the commands, Processing and the dialog are all built."""

from __future__ import annotations

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields, replace
from enum import Enum, auto
from functools import partial
from typing import Any, Callable

from ..base import OR, InputError, Labelled, Message, Template, Text, join_texts, refusal

Limits = tuple[float, float]  # the least and the greatest value
_LONGEST_RETURN_PERIOD, _LONGEST_LIST = 1_000_000, 500
_ITEMS_SHOWN = 12


class Form(Enum):
    """The kind of value that a setting takes, which decides its check, its widget and its flag."""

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
class Option(Labelled):
    """The declaration of one setting. A `Section` makes it, and its `Options` class gives it its key."""

    form: Form
    section: str
    default: Any  # None for a number that may be left unset
    label: Template  # empty for one that only the study file offers
    meaning: Template
    least: float = 0
    most: float = 0
    choices: Sequence[str] = field(default=(), hash=False)  # those that are words are messages
    key: str = ""

    @property
    def path(self) -> str:
        """The key in the study file, with its section."""
        return f"{self.section}.{self.key}"

    def as_field(self) -> Any:
        """Return the dataclass field that declares this setting in an `Options` class."""
        return field(default=self.default, metadata={"option": self})

    def unmet_need(self, value: Any) -> str:
        """Return a phrase that says what to give in place of a value, or nothing if the value will do."""
        limits = {"least": f"{self.least:g}", "most": f"{self.most:g}", "count": _LONGEST_LIST}  # as they are typed
        within = partial(_within, self.least, self.most)
        if self.form is Form.NUMBER:
            fits, need = within(value) or value is self.default, Message("a number from {least} to {most}", **limits)
        elif self.form is Form.WHOLE:
            fits = isinstance(value, int) and within(value)
            need = Message("a whole number from {least} to {most}", **limits)
        elif self.form is Form.SWITCH:
            fits, need = isinstance(value, bool), Message("true or false")
        elif self.form is Form.CHOICE:
            fits, need = value in self.choices, join_texts(OR, (f'"{choice}"' for choice in self.choices))
        elif self.form is Form.COLUMNS:
            fits = _is_list(value, lambda name: isinstance(name, str))
            need = Message('a list of field names, such as ["aad_flood"]')
        elif self.form is Form.PAIRS:
            fits = _is_list(value, lambda pair: isinstance(pair, tuple) and isinstance(pair[1], str))
            need = Message("a table such as {example}", example='{ "Active Shallow Crust" = "zhao2006_crustal" }')
        elif self.form is Form.YEARS:
            fits = _is_list(value, partial(_within, 1, _LONGEST_RETURN_PERIOD)) and 0 < len(value) <= _LONGEST_LIST
            limits["most"] = _LONGEST_RETURN_PERIOD
            need = Message("a list of years from 1 to {most}, such as [100, 475], with at most {count}", **limits)
        elif self.form is Form.NUMBERS:
            fits = _is_list(value, within) and len(value) <= _LONGEST_LIST
            need = Message("a list of up to {count} numbers from {least} to {most}", **limits)
        else:
            fits, need = isinstance(value, str), Message("text in quotes")
        return "" if fits else need


@dataclass(frozen=True)
class Section:
    """A table of the study file, such as `hazard`. Each method declares one of its settings in an `Options` class.

    The label names the setting on screen, and the meaning is its help.
    """

    name: str

    def real(self, default: float | None, limits: Limits, label: Template, meaning: Template) -> Any:
        """Declare a number, which may be left unset if its default is None."""
        return self.of_form(Form.NUMBER, default, label, meaning, limits)

    def integer(self, default: int, limits: Limits, label: Template, meaning: Template) -> Any:
        """Declare a whole number."""
        return self.of_form(Form.WHOLE, default, label, meaning, limits)

    def reals(self, default: tuple[float, ...], limits: Limits, label: Template, meaning: Template) -> Any:
        """Declare a list of numbers, each within the limits."""
        return self.of_form(Form.NUMBERS, default, label, meaning, limits)

    def choice(self, default: str, choices: Sequence[str], label: Template, meaning: Template) -> Any:
        """Declare a choice of one text among several. The sequence is held, not copied."""
        return Option(Form.CHOICE, self.name, str(default), label, meaning, choices=choices).as_field()

    def switch(self, label: Template, meaning: Template) -> Any:
        """Declare a setting that is true or false, and false by default."""
        return self.of_form(Form.SWITCH, False, label, meaning)

    def of_form(self, form: Form, default: Any, label: Template, meaning: Template, limits: Limits = (0, 0)) -> Any:
        """Declare a setting of any form that has no choices, such as a text or a field's name."""
        return Option(form, self.name, default, label, meaning, *limits).as_field()


@dataclass(frozen=True)
class Options:
    """A group of settings, which refuses values outside their limits. Its lists are tuples, and its texts are plain."""

    def __post_init__(self) -> None:
        problems = []
        for setting in self.declared():
            value = getattr(self, setting.key)
            if isinstance(value, list) or (isinstance(value, dict) and setting.form is Form.PAIRS):
                value = tuple(value.items() if isinstance(value, dict) else value)
            object.__setattr__(self, setting.key, str(value) if isinstance(value, Text) else value)
            if need := setting.unmet_need(value):
                given = _as_written(value)
                problems.append(Message("{path} is {given}. Give {need}.", path=setting.path, given=given, need=need))
        if problems:
            raise InputError(*problems)

    @classmethod
    def declared(cls) -> list[Option]:
        """Return the declaration of each setting, in order. Groups within this one are left out."""
        return [replace(member.metadata["option"], key=member.name) for member in fields(cls) if member.metadata]

    @classmethod
    def offered(cls) -> list[Option]:
        """Return the settings that have a label, and so a place in dialogs and commands."""
        return [setting for setting in cls.declared() if setting.label]

    def shown(self, key: str) -> str:
        """Return the value of a choice as it is declared, so that a word can be translated."""
        choices = next(setting.choices for setting in self.declared() if setting.key == key)
        return choices[choices.index(getattr(self, key))]

    def by_section(self) -> dict[str, dict[str, Any]]:
        """Return the values by section and key, as a study file has them."""
        sections: dict[str, dict[str, Any]] = {}
        for setting in self.declared():
            value = getattr(self, setting.key)
            sections.setdefault(setting.section, {})[setting.key] = dict(value) if setting.form is Form.PAIRS else value
        return sections


def parse_list(form: Form, text: str) -> tuple[Any, ...]:
    """Return the items of a setting whose form is one of LISTS, from the text that is typed in a dialog."""
    if form is Form.COLUMNS:
        return tuple(name.strip() for name in text.replace(";", ",").split(",") if name.strip())
    if form is Form.PAIRS:
        pairs = [item.partition("=") for item in text.split(";") if item.strip()]
        if not all(name.strip() and value.strip() for name, _, value in pairs):
            raise refusal("'{text}' is not a list of pairs. Write 'Region = model; Other region = model'.", text=text)
        return tuple((name.strip(), value.strip()) for name, _, value in pairs)
    if form is Form.NUMBERS:
        # Only a comma before a space parts two numbers, so that 0,5 is one.
        with suppress(ValueError):
            return tuple(float(word.replace(",", ".")) for word in re.split(r"[;\s]+|,\s+", text.strip()) if word)
        raise refusal("'{text}' is not a list of numbers. Put spaces between them, as in '0 0.2 1'.", text=text)
    words = text.replace(",", " ").replace(";", " ").split()
    # "2,500" and "2.500" must not pass for 2 and 500, or for 2.5.
    halves = (item.strip(",").partition(",") for item in text.replace(";", " ").split())
    grouped = any(len(head) < 3 and len(tail) == 3 for head, _, tail in halves)
    if grouped or not words or not all(word.isdecimal() for word in words):
        raise refusal("The return periods are '{text}'. Give whole years such as '100, 475, 2500'.", text=text)
    return tuple(int(word) for word in words)


def list_text(items: tuple[Any, ...]) -> str:
    """Return a list's items as a dialog shows them, in a text that `parse_list` reads."""
    if items and isinstance(items[0], tuple):
        return "; ".join(" = ".join(pair) for pair in items)
    return ", ".join(item if isinstance(item, str) else years_text(item) for item in items)


def years_text(years: float) -> str:
    """Return a return period in years as it appears in keys and column names."""
    return f"{years:.10g}"


def _as_written(value: object) -> str:
    """Return a value as a message quotes it, with a long list cut short."""
    if isinstance(value, tuple) and len(value) > _ITEMS_SHOWN:
        return f"{str(list(value[:_ITEMS_SHOWN]))[:-1]}, …]"
    return repr(list(value) if isinstance(value, tuple) else value)


def _within(least: float, most: float, value: object) -> bool:
    return isinstance(value, (int, float)) and not isinstance(value, bool) and least <= value <= most


def _is_list(value: object, fits: Callable[[Any], bool]) -> bool:
    return isinstance(value, (list, tuple)) and all(map(fits, value))
