"""Writing the rows of a GeoPackage layer, which the GIS library has created empty.

The libraries add rows at half this speed, and QGIS then builds the index in one call that freezes its window.
"""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import chain
from pathlib import Path

import numpy as np

from ..base import Message, Progress
from ..base.arrays import Array, Floats, batches
from .rtree import fill_rtree
from .sql import open_to_write, quoted

_MOST_VARIABLES = 999  # in one statement, in older SQLite
_STATEMENTS_PER_REPORT = 100
_MULTI_OF = {1: 4, 2: 5, 3: 6, 8: 11, 9: 11, 10: 12}  # WKB's codes
_OLD_Z_FLAG = 0x80000000


def layer_type(wkb: Sequence[bytes]) -> int:
    """Return the ISO code of the one geometry type that holds all these, or 0. One type keeps it one layer in QGIS."""
    types = {_type_of(start) for start in {shape[:5] for shape in wkb if shape}}
    if len(types) > 1:
        types = set(map(_multi_of, types))
    return types.pop() if len(types) == 1 else 0


def fill_layer(
    path: Path, layer: str, wkb: Sequence[bytes], bounds: Floats, columns: Mapping[str, Array], progress: Progress
) -> None:
    """Insert the features of an empty layer, and build its spatial index. Raises OSError.

    `bounds` has shape (features, 4): west, south, east and north in the layer's CRS. A row with NaN there gets no
    geometry.
    """
    placed = np.isfinite(bounds.sum(axis=1))
    with open_to_write(path) as database:
        database.execute("BEGIN")
        query = "SELECT column_name, srs_id FROM gpkg_geometry_columns WHERE table_name = ?"
        geometry, srs = database.execute(query, [layer]).fetchone() or (None, 0)
        if geometry is None:  # QGIS only logs a commit that fails, as on a full disk
            raise OSError(Message("the layer '{layer}' was not created", layer=layer))
        starts = _blob_starts(wkb, srs)
        names = ", ".join(map(quoted, [geometry, *columns]))
        head = f"INSERT INTO {quoted(layer)} ({names}) VALUES "  # nosec B608 # noqa: S608
        marks = f"({','.join('?' * (len(columns) + 1))})"
        with _without_triggers(database, layer):
            for index, batch in enumerate(batches(len(wkb), _MOST_VARIABLES // (len(columns) + 1))):
                if not index % _STATEMENTS_PER_REPORT:
                    progress(0.9 * batch.start / len(wkb))
                blobs = [starts[raw[:5]] + raw if drawn else None for raw, drawn in zip(wkb[batch], placed[batch])]
                # SQLite stores NaN as NULL.
                rows = zip(blobs, *(column[batch].tolist() for column in columns.values()))
                database.execute(head + ",".join([marks] * len(blobs)), list(chain.from_iterable(rows)))
        if placed.any():
            ids = np.flatnonzero(placed) + 1
            fill_rtree(database, f"rtree_{layer}_{geometry}", ids, bounds[placed], progress.part(0.9, 1))
            database.execute(
                "UPDATE gpkg_contents SET min_x = ?, min_y = ?, max_x = ?, max_y = ? WHERE table_name = ?",
                [*bounds[placed, :2].min(axis=0).tolist(), *bounds[placed, 2:].max(axis=0).tolist(), layer],
            )
        if database.execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_ogr_contents'").fetchone():
            query = "UPDATE gpkg_ogr_contents SET feature_count = ? WHERE table_name = ?"
            database.execute(query, [len(wkb), layer])
        database.execute("COMMIT")


@contextmanager
def _without_triggers(database: sqlite3.Connection, layer: str) -> Iterator[None]:
    """Drop a layer's triggers for the block.

    They keep the index and the count up to date row by row, and call functions that only GDAL has.
    """
    query = "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name = ?"
    triggers = database.execute(query, [layer]).fetchall()
    for name, _ in triggers:
        database.execute(f"DROP TRIGGER {quoted(name)}")
    yield
    for _, definition in triggers:
        database.execute(definition)


def _blob_starts(wkb: Sequence[bytes], srs: int) -> dict[bytes, bytearray]:
    """Return the bytes that go before a geometry, by its first five. sqlite3 binds a bytearray faster than bytes."""
    header, declared = bytearray(struct.pack("<2sBBi", b"GP", 0, 1, srs)), layer_type(wkb)
    as_only_member = struct.pack("<BII", 1, declared, 1)
    return {
        start: header + as_only_member if declared not in (0, _type_of(start)) else header
        for start in {shape[:5] for shape in wkb if shape}
    }


def _type_of(start: bytes) -> int:
    code = int.from_bytes(start[1:5], "little" if start[0] else "big")
    return code - _OLD_Z_FLAG + 1000 if code & _OLD_Z_FLAG else code


def _multi_of(code: int) -> int:
    dimensions, flat = divmod(code, 1000)
    return 1000 * dimensions + _MULTI_OF.get(flat, flat)
