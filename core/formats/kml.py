"""KML, whose placemarks have an id of their own beside any field of that name."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..inputs.table import Table


def with_own_ids(table: Table, path: Path) -> Table:
    """Return a KML layer with the user's `id` field under that name. Any other table is returned as it is.

    Newer GDAL puts the placemark's id first, as `id`, and then calls the user's field `id2`.
    """
    names = list(table.columns)
    users_id = next((name for name in names if name.lower() == "id2"), None)
    if path.suffix.lower() not in (".kml", ".kmz") or names[:2] != ["id", "Name"] or users_id is None:
        return table
    renamed = {"id": "placemark_id", users_id: users_id[:-1]}
    return replace(table, columns={renamed.get(name, name): column for name, column in table.columns.items()})
