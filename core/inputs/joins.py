"""Checking that the names in a layer, such as its classes, have their rows in a table."""

from __future__ import annotations

from ..problems import suggestion
from .fields import Fields
from .schema import plain_letters


def check_join(layer: Fields, table: Fields, field: str, what: str) -> None:
    if not table.has(field):
        return
    used, known = layer.labels(field), table.labels(field)
    known_keys, used_keys = set(known.keys), set(used.keys)
    for name, key, rows in zip(used.names, used.keys, used.rows()):
        if key not in known_keys:
            remedy = f"Add it there, or correct the {field}.{suggestion(name, known.names)}"
            layer.refuse(rows, f"{table.table.name} has no {what} for {field} '{name}'", remedy)

    # Unused names are normal in a library of curves, but a slip in one row would change a curve unseen.
    known_rows, used_letters = known.rows(), {plain_letters(name) for name in used.names} - {""}
    several_rows_each = any(len(rows) > 1 for rows in known_rows)
    for name, key, rows in zip(known.names, known.keys, known_rows):
        if key not in used_keys and (plain_letters(name) in used_letters or (len(rows) == 1 and several_rows_each)):
            outcome = f"If the name is a slip, another {what} is incomplete.{suggestion(name, used.names)}"
            table.warn(rows, f"nothing uses the {field} '{name}'", outcome)
