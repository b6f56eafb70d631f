"""Numbers by area, from the areas' own fields or from a table or layer that is joined to them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..base import OR, Message, Progress, Template, join_texts, name_suggestion, suggestion
from ..base.arrays import Floats, Ints, Mask
from .column_names import column_suggestion
from .fields import Fields
from .number_columns import Notation
from .overlay import holding_polygons
from .table import POLYGON

_LEAST_SHARE_HELD, _SHARE_HELD_TO_WARN = 0.5, 0.9


@dataclass(frozen=True)
class Link:
    """A table with the row that each area takes from it. `rows` has shape (areas,), with -1 where an area has none."""

    fields: Fields
    rows: Ints

    @classmethod
    def of_areas(cls, areas: Fields, needed: Mask | None = None) -> Link:
        """Return the link of the areas to their own fields. Only the rows that are `needed` are then checked."""
        if needed is not None:
            areas.used = needed
        return cls(areas, np.where(areas.used, np.arange(areas.size), -1))

    @property
    def shares_rows(self) -> bool:
        """Whether several areas take the same row."""
        return bool(np.bincount(self.rows[self.rows >= 0]).max(initial=0) > 1)

    def by_area(self, by_row: Floats) -> Floats:
        """Return values with shape (rows, ...) as (areas, ...), with NaN for the areas that have no row."""
        return np.where((self.rows >= 0).reshape(-1, *[1] * (by_row.ndim - 1)), by_row[self.rows], np.nan)


class AreaData:
    """The fields of several linked tables, read as if the areas had them all.

    Where two tables have a field, the first one's is used. Reading gives NaN for the areas that need no row, and
    wherever a fault was noted.
    """

    def __init__(self, links: Sequence[Link]) -> None:
        self.links = list(links)
        self.findings = links[0].fields.findings
        self.name = join_texts(OR, dict.fromkeys(link.fields.name for link in links))
        self.needed = links[0].rows >= 0

    def has(self, field: str) -> bool:
        """Return whether any of the tables has a field, or a column of that name."""
        if any(link.fields.offers(field) for link in self.links):
            return True
        for link in self.links:
            link.fields.seek(field)
        return False

    @property
    def columns(self) -> list[str]:
        """The names of the columns of all the tables, each once."""
        return list(dict.fromkeys(name for link in self.links for name in link.fields.table.columns))

    def link_of(self, field: str) -> Link:
        """Return the first link whose table has a field, and warn of any other table that has it too."""
        first, *others = (link for link in self.links if link.fields.offers(field))
        first.fields.adopt(field)
        name = first.fields.name
        for other in (link.fields for link in others if link.fields.name != name):
            other.warning("{layer}: its '{field}' is not used, because {name} has one.", field=field, name=name)
        return first

    def numbers(
        self,
        field: str,
        least: float = 0,
        most: float = np.inf,
        *,
        remedy: Template,
        total: bool = False,
        may_be_empty: bool = False,
        notation: Notation | None = None,
    ) -> Floats:
        """Return a field's numbers with shape (areas,), checked as `Fields.numbers` checks them.

        A `total` belongs to its row as a whole, so it is refused where areas share a row.
        """
        if not self.has(field):
            hint = column_suggestion(field, self.columns)
            fault = Message("{layer}: has no field '{field}'.{hint}", layer=self.name, field=field, hint=hint)
            self.findings.error(fault + " " + Message(remedy))
            return np.full(len(self.needed), np.nan)
        link = self.link_of(field)
        if total and link.shares_rows:
            link.fields.error(
                "{layer}: '{field}' is a total, but several areas share a row, and each would get all of it. Give it "
                "for each area, or use the larger areas.",
                field=field,
            )
        if may_be_empty:
            empty = link.fields.empty(field) & link.fields.used
            link.fields.warn(empty, "'{field}' is empty", "The results that need it are empty there too.", field=field)
        blank = np.nan if may_be_empty else None
        # A scale that may be negative, or that has a top, is no count of people or money.
        amount = least == 0 and most == np.inf
        by_row = link.fields.numbers(field, least, most, remedy=remedy, empty=blank, notation=notation, amount=amount)
        return link.by_area(by_row)


def join(areas: Fields, table: Fields, on: str, needed: Mask, progress: Progress) -> Link:
    """Link a table to the areas by their field `on`; without one, by overlap where both are polygons, and else by id.

    `needed` marks the areas that must have a row.
    """
    by_overlap = not on and _are_polygons(areas) and _are_polygons(table)
    rows = _by_overlap(areas, table, needed, progress) if by_overlap else _by_id(areas, table, on, needed)
    rows[~needed] = -1
    table.used = np.isin(np.arange(table.size), rows)
    table.warn(~table.used, "no area of {layer} needs the row", "It is not used.", layer=areas.name)
    return Link(table, rows)


def _are_polygons(fields: Fields) -> bool:
    return fields.table.shapes is not None and bool((fields.table.shapes.survey.dimension == POLYGON).any())


def _by_overlap(areas: Fields, table: Fields, needed: Mask, progress: Progress) -> Ints:
    """Return the row of the polygon that covers most of each area, or -1 if none covers half of it."""
    rows, shares = holding_polygons(areas, table, progress)
    held, values = shares >= _LEAST_SHARE_HELD, {"layer": table.name, "share": _SHARE_HELD_TO_WARN}
    missing, split = needed & ~held, needed & held & (shares < _SHARE_HELD_TO_WARN)
    areas.refuse(missing, "no polygon of {layer} covers half of the area", "Add one, or join on a field.", **values)
    outcome = Message("Each takes the data of the polygon that covers most of it.")
    areas.warn(split, "under {share:.0%} of the area lies in one polygon of {layer}", outcome, **values)
    return np.where(held, rows, -1)


def _by_id(areas: Fields, table: Fields, on: str, needed: Mask) -> Ints:
    """Return the row whose id is in each area's field `on`, or -1."""
    for fields, field in ((areas, on or "id"), (table, "id")):
        if not fields.offers(field):
            raise fields.refusal(
                "{layer}: has no field '{field}' to join on.{hint} Its fields are {columns}. Add it, or choose the "
                "field that names each area.",
                field=field,
                hint=suggestion(field, fields.table.columns),
            )
        fields.adopt(field)
    names = areas.labels(on or "id")
    rows = names.look_up(table.row_of_each("id"))
    missing = needed & (rows < 0) & (names.codes >= 0)
    if missing.any():
        first = names.names[names.codes[missing][0]]
        remedy = Message("Add a row there, or correct the name.") + name_suggestion(first, table.labels("id").names)
        fault = Message("{layer} has no row for the area (such as the id '{id}')", layer=table.name, id=first)
        areas.refuse(missing, fault, remedy)
    return rows
