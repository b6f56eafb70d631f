"""Flags for the settings and fields that the core declares."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from typing import Any

from ..core.options import Form, Option, Options
from ..core.problems import InputError

_ARGUMENTS: dict[Form, dict[str, Any]] = {
    Form.NUMBER: {"type": float, "metavar": "X"},
    Form.WHOLE: {"type": int, "metavar": "N"},
    Form.SWITCH: {"action": "store_true"},
    Form.COLUMN: {"metavar": "FIELD"},
    Form.COLUMNS: {"action": "extend", "nargs": "+", "metavar": "NAME"},
}


def flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def add_fields(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--field", action="append", metavar="NAME=COLUMN", help="read a field from another column")


def add_options(parser: argparse.ArgumentParser, options: type[Options]) -> None:
    for option in options.offered():
        parser.add_argument(flag(option.key), help=_help(option), **_ARGUMENTS[option.form])


def given_arguments(arguments: argparse.Namespace) -> dict[str, Any]:
    """As the Python function takes them."""
    given = {name: value for name, value in vars(arguments).items() if name != "command"}
    if "field" in given:
        given["fields"] = dict(map(_rename, given.pop("field")))
    return given


def print_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def _rename(text: str) -> tuple[str, str]:
    name, _, column = text.partition("=")
    if not (name and column):
        raise InputError(f"--field is '{text}'. Give a field and its column, such as id=COMUNA.")
    return name, column


def _help(option: Option) -> str:
    default = f" Default: {option.default:g}." if option.form in (Form.NUMBER, Form.WHOLE) and option.default else ""
    return f"{option.label}. {option.meaning}{default}".replace("%", "%%")
