"""A job from files to files, declared once for its command, its algorithm and `run_tool`."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum
from pathlib import Path
from typing import Callable

from ...core.base.messages import Labelled, Template
from ...core.inputs.table import Gis
from ...core.jobs.calculation import Calculation, JobResult
from ..output.figures import Figure

Styles = dict[str, tuple[str, str]]  # the title and QML of each, by name


class Format(Enum):
    LAYER = ".gpkg"
    TABLE = ".csv"
    CHART = ".svg"
    FOLDER = ""


@dataclass(frozen=True)
class Member:
    """A file of a folder that a tool writes."""

    name: str
    write: Callable[[Path], object]
    title: str = ""  # of a map to show

    @classmethod
    def of_text(cls, name: str, text: str) -> Member:
        return cls(name, lambda path: path.write_text(text, encoding="utf-8"))


@dataclass(frozen=True)
class Product(Labelled):
    """A file that a tool can write. A layer's or a table's columns are under its key in what was built."""

    key: str
    label: Template
    format: Format
    required: bool = False
    draw: Callable[[JobResult], str] | None = None  # a chart's SVG
    styles: Callable[[JobResult], Styles] | None = None  # of a layer
    members: Callable[[JobResult, Gis], Iterable[Member]] | None = None  # of a folder
    returned: bool = True  # whether scripts get a table's rows


def plain_figures(result: JobResult) -> list[Figure]:
    return [(key.replace("_", " ").capitalize(), f"{total:,.0f}", "") for key, total in result.totals.items()]


@dataclass(frozen=True)
class Tool(Labelled):
    name: str  # the command; without its hyphens, the algorithm's id
    title: Template
    group: Template
    help: Template  # its first sentence is the command's summary
    calculation: Calculation
    products: tuple[Product, ...]
    figures: Callable[[JobResult], list[Figure]] = plain_figures
    lines: Callable[[JobResult], list[str]] = lambda result: []  # told before the figures
    advanced: tuple[str, ...] = ()  # the fields and settings that Processing hides at first

    @property
    def layer(self) -> str:
        """The name of the one layer in each GeoPackage that it writes."""
        return f"quakeloss_{self.name.replace('-', '_')}"
