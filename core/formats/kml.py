"""KML, whose placemarks have an id of their own beside any field of that name."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from ..inputs.table import Table


def with_own_ids(table: Table, path: Path) -> Table:
    """Newer GDAL puts the placemark's id first, as `id`, and then calls the user's field `id2`."""
    names = list(table.columns)
    own = next((name for name in names if name.lower() == "id2"), None)
    if path.suffix.lower() not in (".kml", ".kmz") or names[:2] != ["id", "Name"] or own is None:
        return table
    renamed = {"id": "placemark_id", own: own[:-1]}
    return replace(table, columns={renamed.get(name, name): column for name, column in table.columns.items()})
