"""The `quakeloss` command."""

from __future__ import annotations

import argparse
import io
import sys
from collections.abc import Sequence
from pathlib import Path

from ... import InputError, __version__, check_study, run_study, write_example
from ...core.base.languages import using_language
from ...core.base.messages import Message, translate
from ...core.settings.resolution import ACCURACIES
from ..output.figures import figures
from .indices import add_index_commands
from .options import add_language, figures_in, language_given, print_warnings, progress_bar
from .tools import add_tool_commands

_BAD_INPUT, _INTERRUPTED = 2, 130


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # not every console has ‰
    arguments = _parser().parse_args(argv)
    with using_language(language_given(arguments)):
        return _exit_code(arguments)


def _exit_code(arguments: argparse.Namespace) -> int:
    try:
        arguments.command(arguments)
    except InputError as error:
        for problem in error.problems:
            print(translate(Message("error: {problem}", problem=problem)), file=sys.stderr)
        print_warnings(error.warnings)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print(translate(Message("Cancelled. Earlier results are unchanged.")), file=sys.stderr)
        return _INTERRUPTED
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="quakeloss", description="Probabilistic urban earthquake risk.")
    parser.add_argument("--version", action="version", version=f"quakeloss {__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    run = commands.add_parser("run", help="compute a study's losses and write its maps, tables and report")
    check = commands.add_parser("check", help="list every problem in a study's inputs")
    example = commands.add_parser("example", help="write a made-up town as a complete study")
    for command in (run, check):
        command.add_argument("study", type=Path, metavar="STUDY", help="the study file (TOML)")
    for command in (run, example):
        command.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to write")
    run.add_argument("--no-report", action="store_true", help="skip report.html")
    run.add_argument("--accuracy", choices=ACCURACIES, help="in place of the study's own; by default, standard")
    where = run.add_mutually_exclusive_group()
    where.add_argument("--threads", type=int, metavar="N", help="by default, one for each core")
    where.add_argument("--scheduler", metavar="ADDRESS", help="send the work to this Dask cluster")
    add_language(example)
    run.set_defaults(command=_run)
    check.set_defaults(command=_check)
    example.set_defaults(command=_example)
    add_index_commands(commands)
    add_tool_commands(commands)
    return parser


def _run(arguments: argparse.Namespace) -> None:
    options = {name: getattr(arguments, name) for name in ("accuracy", "threads", "scheduler")}
    with progress_bar() as progress:
        summary = run_study(
            arguments.study, arguments.out, report=not arguments.no_report, progress=progress, **options
        )
    print_warnings(summary["warnings"])
    print(f"{summary['settings']['study']['name']}\n{figures_in(figures(summary))}\n")
    print(translate(Message("Map:    {path} (open it in QGIS)", path=arguments.out.resolve() / "results.gpkg")))
    if not arguments.no_report:
        print(translate(Message("Report: {path}", path=arguments.out.resolve() / "report.html")))


def _check(arguments: argparse.Namespace) -> None:
    warnings = check_study(arguments.study)
    print_warnings(warnings)
    print(
        translate(
            Message.plural(
                "{study} is ready to run, with {count:,} warning.",
                "{study} is ready to run, with {count:,} warnings.",
                len(warnings),
                study=arguments.study,
            )
        )
    )


def _example(arguments: argparse.Namespace) -> None:
    print(translate(Message("Wrote a made-up town: {path}", path=write_example(arguments.out))))
