"""The commands life-years, usri and fiscal."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any, Callable

from ... import run_fiscal, run_life_years, run_usri
from ...core.base.messages import Message, translate
from ...core.jobs.indices import FISCAL, LIFE_YEARS, USRI
from ..output.figures import index_figures
from .options import add_fields, add_language, add_options, figures_in, flag, given_arguments, print_warnings

_COMMANDS = (
    ("life-years", LIFE_YEARS, run_life_years, "turn average annual deaths into life-years and lost production"),
    ("usri", USRI, run_usri, "compute the holistic index USRi, with ranks and drivers"),
    ("fiscal", FISCAL, run_fiscal, "compare losses with funds, GDP and spending"),
)


def add_index_commands(commands: Any) -> None:
    for name, index, function, summary in _COMMANDS:
        parser = commands.add_parser(name, help=summary, description=summary, argument_default=argparse.SUPPRESS)
        parser.add_argument("areas", metavar="CSV", help="one row per area; a layer will do too")
        parser.add_argument("--out", required=True, metavar="CSV", help="the file to write; a .gpkg gets styled maps")
        for role in index.tables:
            columns = ", ".join(field.name for field in role.fields)
            required = role in index.required
            parser.add_argument(flag(role.key), metavar="CSV", required=required, help=f"{role.noun}: {columns}")
        parser.add_argument(flag(index.joined.key), metavar="CSV", help=f"{index.joined.noun}, to join to the areas")
        if index is USRI:
            parser.add_argument("--drivers", metavar="CSV", help="also write a row for each area and descriptor")
        add_fields(parser)
        add_options(parser, index.options)
        add_language(parser)
        parser.set_defaults(command=partial(_run, function))


def _run(function: Callable[..., dict[str, Any]], arguments: argparse.Namespace) -> None:
    given = given_arguments(arguments)
    given.pop("language", None)
    result = function(**given)
    print_warnings(result["warnings"])
    lines = [
        figures_in(index_figures(result["overall"])),
        translate(
            Message.plural(
                "Wrote {count:,} area: {path}", "Wrote {count:,} areas: {path}", len(result["rows"]), path=given["out"]
            )
        ),
    ]
    print("\n".join(filter(None, lines)))
