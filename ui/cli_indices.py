"""The commands life-years, usri and fiscal."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Sequence
from functools import partial
from typing import Any, Callable

from .. import run_fiscal, run_life_years, run_usri
from ..core.impact.by_area import FISCAL, LIFE_YEARS, USRI
from ..core.options import Form, Option
from ..core.problems import InputError, counted
from .figures import figures_text, index_figures

_COMMANDS = (
    ("life-years", LIFE_YEARS, run_life_years, "turn average annual deaths into life-years and lost production"),
    ("usri", USRI, run_usri, "compute the holistic index USRi, with ranks and drivers"),
    ("fiscal", FISCAL, run_fiscal, "compare losses with funds, GDP and spending"),
)
_ARGUMENTS: dict[Form, dict[str, Any]] = {
    Form.NUMBER: {"type": float, "metavar": "X"},
    Form.WHOLE: {"type": int, "metavar": "N"},
    Form.SWITCH: {"action": "store_true"},
    Form.COLUMN: {"metavar": "FIELD"},
    Form.COLUMNS: {"action": "extend", "nargs": "+", "metavar": "FIELD"},
}


def add_index_commands(commands: Any) -> None:
    for name, index, function, summary in _COMMANDS:
        parser = commands.add_parser(name, help=summary, description=summary, argument_default=argparse.SUPPRESS)
        parser.add_argument("areas", metavar="CSV", help="one row per area; a layer will do too")
        parser.add_argument("--out", required=True, metavar="CSV", help="the file to write; a .gpkg gets styled maps")
        for role in index.tables:
            columns = ", ".join(field.name for field in role.fields)
            required = role in index.required
            parser.add_argument(_flag(role.key), metavar="CSV", required=required, help=f"{role.noun}: {columns}")
        parser.add_argument(_flag(index.joined.key), metavar="CSV", help=f"{index.joined.noun}, to join to the areas")
        if index is USRI:
            parser.add_argument("--drivers", metavar="CSV", help="also write a row for each area and descriptor")
        parser.add_argument("--field", action="append", metavar="NAME=COLUMN", help="read a field from another column")
        for option in index.options.offered():
            parser.add_argument(_flag(option.key), help=_help(option), **_ARGUMENTS[option.form])
        parser.set_defaults(command=partial(_run, function))


def print_warnings(warnings: Sequence[str]) -> None:
    for warning in warnings:
        print(f"warning: {warning}", file=sys.stderr)


def _run(function: Callable[..., dict[str, Any]], arguments: argparse.Namespace) -> None:
    given = {name: value for name, value in vars(arguments).items() if name != "command"}
    result = function(fields=dict(map(_rename, given.pop("field", []))), **given)
    print_warnings(result["warnings"])
    lines = [
        figures_text(index_figures(result["overall"])),
        f"Wrote {counted(len(result['rows']), 'area')}: {given['out']}",
    ]
    print("\n".join(filter(None, lines)))


def _rename(text: str) -> tuple[str, str]:
    name, _, column = text.partition("=")
    if not (name and column):
        raise InputError(f"--field is '{text}'. Give a field and its column, such as id=COMUNA.")
    return name, column


def _flag(key: str) -> str:
    return f"--{key.replace('_', '-')}"


def _help(option: Option) -> str:
    default = f" Default: {option.default:g}." if option.form in (Form.NUMBER, Form.WHOLE) and option.default else ""
    return f"{option.label}. {option.meaning}{default}".replace("%", "%%")
