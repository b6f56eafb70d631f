"""Checking that the names in a layer, such as its classes, have their rows in a table."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from ..base.arrays import Ints
from ..base.messages import Message
from ..base.problems import counted, name_suggestion, suggestion
from .cells import Labels
from .fields import Fields
from .schema import plain_letters

_NAMES_TOLD_APART = 30


def check_join(layer: Fields, table: Fields, field: str, what: str) -> None:
    if table.has(field):
        used, known = layer.labels(field), table.labels(field)
        refuse_unknown(layer, used, np.arange(layer.table.size), table, dict(zip(known.keys, known.names)), field, what)
        warn_of_slips(table, field, used, what)


def refuse_unknown(
    layer: Fields,
    used: Labels,
    feature: Ints,
    table: Fields,
    known: Mapping[str, str],
    field: str,
    what: str,
    place: str = "",
) -> None:
    """`feature` is the layer's row for each of the labels, and `known` has the table's names by their match keys."""
    unknown = [
        (name, np.unique(feature[rows]))
        for name, key, rows in zip(used.names, used.keys, used.rows())
        if key not in known and len(rows)
    ]
    for name, rows in unknown[:_NAMES_TOLD_APART]:
        remedy = (
            f"Add it there, or correct the {field}{place and ' here' + place}.{name_suggestion(name, known.values())}"
        )
        layer.refuse(
            rows,
            "{layer} has no {what} for {field} '{name}'",
            remedy,
            layer=table.table.name,
            what=what,
            field=field,
            name=name,
        )
    if rest := unknown[_NAMES_TOLD_APART:]:
        names, rows = ", ".join(f"'{name}'" for name, _ in rest), np.unique(np.concatenate([one for _, one in rest]))
        fault = f"{table.table.name} has no {what} for {counted(len(rest), 'other name')} either ({names})"
        layer.refuse(rows, fault, "Check that this is the field that holds the {field}.", field=field)


def warn_of_slips(table: Fields, field: str, used: Labels, what: str) -> None:
    """Unused names are normal in a library of curves, but a slip in one row would change a curve unseen."""
    known, used_keys = table.labels(field), set(used.keys)
    known_rows, used_letters = known.rows(), {plain_letters(name) for name in used.names} - {""}
    several_rows_each = any(len(rows) > 1 for rows in known_rows)
    for name, key, rows in zip(known.names, known.keys, known_rows):
        if key not in used_keys and (plain_letters(name) in used_letters or (len(rows) == 1 and several_rows_each)):
            outcome = Message(
                "If the name is a slip, another {what} is incomplete.{hint}",
                what=what,
                hint=suggestion(name, used.names),
            )
            table.warn(rows, "nothing uses the {field} '{name}'", outcome, field=field, name=name)
