"""The table in which QGIS looks for a GeoPackage's styles."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import closing
from pathlib import Path

from ..base import translate
from .sql import open_to_read, open_to_write

_CREATE = """
CREATE TABLE IF NOT EXISTS layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, f_table_catalog TEXT(256), f_table_schema TEXT(256),
    f_table_name TEXT(256), f_geometry_column TEXT(256), styleName TEXT(30), styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT(30), ui TEXT(30),
    update_time DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ', 'now'))
);
INSERT OR IGNORE INTO gpkg_contents (table_name, data_type, identifier, srs_id)
VALUES ('layer_styles', 'attributes', 'layer_styles', 0);
"""
_INSERT = """
INSERT INTO layer_styles (
    f_table_catalog, f_table_schema, f_table_name, f_geometry_column, styleName, styleQML, useAsDefault, description
)
SELECT '', '', table_name, column_name, ?, ?, ?, ? FROM gpkg_geometry_columns WHERE table_name = ?
"""


def store_styles(path: Path, layer: str, styles: Mapping[str, tuple[str, str]]) -> None:
    """Save a layer's styles in its GeoPackage. Raises OSError.

    `styles` gives the description and QML of each by name. The first is the default.
    """
    with open_to_write(path) as database:
        # One self-contained file, whichever journal the writer left it with.
        database.execute("PRAGMA journal_mode = DELETE")
        database.executescript(_CREATE)
        database.execute("BEGIN")
        for index, (name, (description, qml)) in enumerate(styles.items()):
            database.execute(_INSERT, (name, qml, index == 0, translate(description), layer))
        database.execute("COMMIT")


def stored_styles(path: Path) -> list[tuple[str, str, str, str]]:
    """Return the layer, name, description and QML of each style in a GeoPackage, in the order stored."""
    with closing(open_to_read(path)) as database:
        query = "SELECT f_table_name, styleName, description, styleQML FROM layer_styles ORDER BY id"
        return database.execute(query).fetchall()
