"""Flags for the settings and fields that the core declares."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Callable

from tqdm import tqdm

from ...core.base.languages import ENGLISH, LANGUAGES, current_language
from ...core.base.messages import Message, translate
from ...core.base.problems import InputError
from ...core.settings.options import Form, Option, Options
from ..jobs.language import language_of
from ..output.figures import Figure, figures_text

_ARGUMENTS: dict[Form, dict[str, Any]] = {
    Form.NUMBER: {"type": float, "metavar": "X"},
    Form.WHOLE: {"type": int, "metavar": "N"},
    Form.SWITCH: {"action": "store_true"},
    Form.COLUMN: {"metavar": "FIELD"},
    Form.COLUMNS: {"action": "extend", "nargs": "+", "metavar": "NAME"},
    Form.BUILDING_COLUMN: {"metavar": "FIELD"},
    Form.TEXT: {"metavar": "TEXT"},
    Form.YEARS: {"action": "extend", "nargs": "+", "type": float, "metavar": "YEARS"},
    Form.NUMBERS: {"action": "extend", "nargs": "+", "type": float, "metavar": "X"},
}


def flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def add_fields(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--field", action="append", metavar="NAME=COLUMN", help="read a field from another column")


def add_language(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--language", choices=LANGUAGES, help="of the messages; by default, the study's, or else en")


def language_given(arguments: argparse.Namespace) -> str:
    study = getattr(arguments, "study", None)
    return getattr(arguments, "language", None) or (language_of(Path(study)) if study else "en")


def add_options(parser: argparse.ArgumentParser, options: type[Options]) -> None:
    for option in options.offered():
        kind = {"choices": option.choices} if option.form is Form.CHOICE else _ARGUMENTS[option.form]
        parser.add_argument(flag(option.key), help=_help(option), **kind)


def given_arguments(arguments: argparse.Namespace) -> dict[str, Any]:
    """As the Python function takes them."""
    given = {name: value for name, value in vars(arguments).items() if name != "command"}
    if "field" in given:
        given["fields"] = dict(map(_rename, given.pop("field")))
    return given


def print_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(translate(Message("warning: {warning}", warning=warning)), file=sys.stderr)


def figures_in(listed: list[Figure]) -> str:
    if current_language() == ENGLISH:
        return figures_text(listed)
    listed = [(translate(label), translate(figure), translate(gloss)) for label, figure, gloss in listed]
    # A translation outgrows the columns that English fits.
    left, right = (max((len(figure[column]) for figure in listed), default=0) for column in (0, 1))
    return figures_text([(label.ljust(left), figure.rjust(right + 2), gloss) for label, figure, gloss in listed])


@contextmanager
def progress_bar() -> Iterator[Callable[[float, str], None]]:
    """Shown on a terminal only."""
    with tqdm(total=1.0, disable=None, leave=False, miniters=0, bar_format="{percentage:3.0f}% {bar:30} {desc}") as bar:

        def show(done: float, step: str) -> None:
            bar.set_description_str(step, refresh=False)
            bar.update(min(done, 1.0) - bar.n)

        yield show


def _rename(text: str) -> tuple[str, str]:
    name, _, column = text.partition("=")
    if not (name and column):
        raise InputError(f"--field is '{text}'. Give a field and its column, such as id=COMUNA.")
    return name, column


def _help(option: Option) -> str:
    default = f" Default: {option.default:g}." if option.form in (Form.NUMBER, Form.WHOLE) and option.default else ""
    default = f" Default: {option.default}." if option.form is Form.CHOICE else default
    return f"{option.label}. {option.meaning}{default}".replace("%", "%%")
