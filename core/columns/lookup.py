"""Finding a column's description by its name, in an annual result or in a scenario's."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import replace
from functools import cache

from ..base import Message, in_sentence, numeral
from ..settings.options import years_text
from .column import Column, InScenario, Quantity
from .table import COLUMNS, FIRST_MAPS

FORMULAS = {column.name: column.formula for column in COLUMNS if column.formula}
MAIN_YEARS = 500  # where only one return period is shown, it is the nearest to this
_HOLES = {"years": r"\d+(?:_\d+)?", "number": r"\d+", "percentile": r"\d\d", "name": ".+", "column": ".+"}
_GROUPS = {hole: f"(?P<{hole}>{pattern})" for hole, pattern in _HOLES.items()}


def is_of_scenario(names: Collection[str]) -> bool:
    """Return whether a table's columns, or a summary's keys, are those of one earthquake."""
    return "loss" in names and "aal" not in names


def scenario_name(name: str) -> str:
    """Return what an annual column is called in a scenario, such as `deaths` for `aad`."""
    column, holes = _matched(name, False)
    given = column.scenario.name.format(**holes) if column.scenario else ""
    return given or re.sub(r"^aal(?![a-z])", "loss", name)


def column_named(name: str, scenario: bool = False) -> Column:
    """Return the description of a column, or of its family. Its label is empty if it is not a result."""
    return _matched(name, scenario)[0]


def alias(name: str, currency: str = "", scenario: bool = False) -> str:
    """Return a column in words, with its unit, or nothing if it is not a result."""
    column, holes = _matched(name, scenario)
    if "years" in holes:
        holes["years"] = numeral(years_in(name), ",.10g")
    if "column" in holes:
        holes["column"] = alias(holes["column"], currency, scenario)
    return labelled(column, currency, **holes) if all(holes.values()) else ""


def labelled(column: Column, currency: str, /, **holes: str) -> str:
    """Return a column's label with its holes filled, and with the currency if it is of money."""
    label = Message(column.label, **holes)
    is_money = label and currency and column.unit.quantity is Quantity.MONEY
    return label + f" ({currency})" if is_money else label


def aliases_of(names: Collection[str], currency: str) -> dict[str, str]:
    """Return the alias of each of a layer's columns that is a result."""
    return {name: words for name in names if (words := alias(name, currency, is_of_scenario(names)))}


def mapped_columns(names: Collection[str], districts: bool) -> list[Column]:
    """Return those of a layer's columns that get a map, in order, each with its real name and its map's title.

    A family gets one map, of the return period nearest to `MAIN_YEARS`.
    """
    scenario, mapped = is_of_scenario(names), []
    for column in _declared(scenario).values():
        style, pattern = column.map, column.name.format(**_GROUPS)
        members = [name for name in names if re.fullmatch(pattern, name)] if style.colours else []
        if members and (districts or not style.districts_only):
            name = min(members, key=lambda member: abs(years_in(member) - MAIN_YEARS))
            title = style.title or in_sentence(alias(name, "", scenario))
            mapped.append(replace(column, name=name, map=replace(style, title=title)))
    return sorted(mapped, key=lambda column: (*FIRST_MAPS, column.name).index(column.name))


@cache
def _declared(scenario: bool) -> dict[str, Column]:
    """Return the table by name, as an annual result or as a scenario has it."""
    return {column.name: column for column in (map(_in_scenario, COLUMNS) if scenario else COLUMNS)}


def _in_scenario(column: Column) -> Column:
    changed = column.scenario or InScenario(column.label, column.map)
    return replace(column, name=changed.name or scenario_name(column.name), label=changed.label, map=changed.map)


def _matched(name: str, scenario: bool) -> tuple[Column, dict[str, str]]:
    """Return a column's description, and what its name holds in the holes of its family's."""
    declared = _declared(scenario)
    if name in declared and "{" not in name:
        return declared[name], {}
    for family, column in declared.items():
        if "{" in family and (match := re.fullmatch(family.format(**_GROUPS), name)):
            return column, match.groupdict()
    return Column(name, ""), {}


def maximum_name(prefix: str, years: float) -> str:
    """Return the name of a column for one return period, such as `pml_47_5`."""
    return f"{prefix}_{years_text(years)}".replace(".", "_")


def years_in(name: str) -> float:
    """Return the return period in a name, as 47.5 in `pml_47_5`, or 0."""
    match = re.search(_HOLES["years"], name)
    return float(match[0].replace("_", ".")) if match else 0.0
