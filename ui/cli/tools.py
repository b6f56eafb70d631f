"""A command for each tool."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any

from ...core.base.messages import Message, translate
from ...core.base.progress import Progress
from ...core.formats.geopandas_gis import Geopandas
from ..jobs import TOOLS
from ..jobs.running import Request, run
from ..jobs.tool import Tool
from .options import (
    add_fields,
    add_language,
    add_options,
    figures_in,
    flag,
    given_arguments,
    print_warnings,
    progress_bar,
)


def add_tool_commands(commands: Any) -> None:
    for tool in TOOLS.values():
        summary, calculation = tool.help.partition(". ")[0].replace("%", "%%"), tool.calculation
        parser = commands.add_parser(
            tool.name, help=summary[0].lower() + summary[1:], description=tool.help, argument_default=argparse.SUPPRESS
        )
        inputs = [(one.key, one.required, one.label) for one in calculation.files if one.required]
        inputs += [(one.key, one.required, _with_fields(one.label, one.fields)) for one in calculation.roles]
        inputs += [(one.key, one.required, one.label) for one in calculation.files if not one.required]
        for index, (key, required, meaning) in enumerate(inputs):
            if required and not index:
                parser.add_argument(key, metavar=key.upper(), help=meaning)
            else:
                parser.add_argument(flag(key), metavar="FILE", required=required, help=meaning)
        for one in tool.products:
            kind = one.format.value[1:].upper() or "DIR"
            parser.add_argument(flag(one.key), metavar=kind, required=one.required, help=f"{one.label}, to write")
        if calculation.roles:
            add_fields(parser)
        add_options(parser, calculation.options)
        add_language(parser)
        parser.set_defaults(command=partial(_run, tool))


def _with_fields(label: str, fields: tuple[Any, ...]) -> str:
    return f"{label}: {', '.join(field.name for field in fields)}" if fields else label


def _run(tool: Tool, arguments: argparse.Namespace) -> None:
    request = Request.of(tool, given_arguments(arguments))
    with progress_bar() as progress:
        built = run(tool, request, Geopandas(), Progress(progress))
    written = [translate(Message("Wrote {path}", path=path)) for path in request.targets.values()]
    print("\n".join(filter(None, [*map(translate, tool.lines(built)), figures_in(tool.figures(built)), *written])))
    print_warnings(built.warnings)
