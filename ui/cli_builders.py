"""The commands that prepare a study's inputs."""

from __future__ import annotations

import argparse
from functools import partial
from typing import Any, Callable

from .. import build_exposure, import_exposure, spread_census, tabulate_curves
from ..core.prepare.census import CENSUS
from ..core.prepare.curve_table import CURVES
from ..core.prepare.footprints import EXPOSURE
from ..core.prepare.imported import IMPORT
from .cli_options import add_fields, add_options, flag, given_arguments, print_warnings
from .figures import built_figures, figures_text, rule_lines

_COMMANDS = (
    ("exposure", EXPOSURE, build_exposure, "turn footprints into buildings with a rule table"),
    ("census", CENSUS, spread_census, "spread a census over a population raster or grid"),
    ("import-exposure", IMPORT, import_exposure, "turn OpenQuake's exposure into a layer"),
    ("curves", CURVES, tabulate_curves, "list, tabulate or plot vulnerability curves"),
)


def add_builder_commands(commands: Any) -> None:
    for name, builder, function, summary in _COMMANDS:
        parser = commands.add_parser(name, help=summary, description=summary, argument_default=argparse.SUPPRESS)
        main, *others = builder.roles
        parser.add_argument(main.key, metavar=main.key.upper(), help=f"the {main.noun}")
        for role in others:
            columns = ", ".join(field.name for field in role.fields)
            parser.add_argument(flag(role.key), metavar="FILE", required=role.required, help=f"{role.noun}: {columns}")
        for key, label in builder.rasters:
            parser.add_argument(flag(key), metavar="FILE", help=label.lower())
        if builder is CURVES:
            parser.add_argument("--out", metavar="CSV", help="the table to write; without it, the classes are listed")
            parser.add_argument("--plot", metavar="SVG", help="the chart to write")
        else:
            parser.add_argument("--out", required=True, metavar="GPKG", help="the layer to write")
        if builder in (EXPOSURE, CENSUS):
            parser.add_argument("--matches", metavar="CSV", help="also write what each rule matched")
            add_fields(parser)
        add_options(parser, builder.options)
        parser.set_defaults(command=partial(_run, function))


def _run(function: Callable[..., dict[str, Any]], arguments: argparse.Namespace) -> None:
    given = given_arguments(arguments)
    result = function(**given)
    written = [f"Wrote {given[key]}" for key in ("out", "matches", "plot") if key in given]
    classes = [] if written else dict.fromkeys(row["class"] for row in result["rows"])
    print(
        "\n".join(
            [*classes, *rule_lines(result.get("rules", [])), figures_text(built_figures(result["totals"])), *written]
        )
    )
    print_warnings(result["warnings"])
