"""Filling an empty SQLite R*Tree at once, by sort-tile-recursive packing.

The nodes go straight into its shadow tables, in the form that SQLite's rtree.c describes. That is several times as fast
as inserting the boxes.
"""
# ruff: noqa: S608 (names are quoted, and values are bound)

from __future__ import annotations

import sqlite3

import numpy as np

from ..base import Progress
from ..base.arrays import Floats, Ints, batches
from .sql import quoted

_CELL = np.dtype([("id", ">i8"), ("box", ">f4", 4)])
_ROOT = 1
_ROWS_PER_REPORT = 50_000


def fill_rtree(database: sqlite3.Connection, name: str, ids: Ints, bounds: Floats, progress: Progress) -> None:
    """Fill an empty R*Tree with some features' boxes. `bounds` has shape (ids, 4): west, south, east and north."""
    # Rounded outward, so that a box in single precision still holds its shape.
    outward = np.array([-np.inf, np.inf] * 2, dtype=np.float32)
    boxes = np.nextafter(bounds[:, [0, 2, 1, 3]].astype(np.float32), outward)
    try:
        database.execute(f"UPDATE {quoted(f'{name}_node')} SET data = data")  # nosec B608
    except sqlite3.OperationalError:  # some builds of SQLite lock the shadow tables
        _insert(database, name, [ids, *boxes.T], progress)
    else:
        _pack(database, name, ids, boxes, progress)


def _pack(database: sqlite3.Connection, name: str, ids: Ints, boxes: Floats, progress: Progress) -> None:
    """Write the tree one level at a time, from the leaves up to the root."""
    (size,) = database.execute(f"SELECT length(data) FROM {quoted(f'{name}_node')}").fetchone()  # nosec B608
    capacity, depth, free = (size - 4) // _CELL.itemsize, 0, _ROOT + 1
    while True:
        count = -(-len(ids) // capacity)
        order, edges = _tiled(boxes, count)
        nodes = np.arange(free, free + count) if count > 1 else np.array([_ROOT])
        holder = np.empty_like(ids)
        holder[order] = nodes.repeat(np.diff(edges))
        table, step = (f"{name}_parent", progress.part(1, 1)) if depth else (f"{name}_rowid", progress)
        _insert(database, table, [ids, holder], step)
        cells = np.empty(len(ids), dtype=_CELL)
        cells["id"], cells["box"], boxes = ids[order], boxes[order], boxes[order]
        start = (depth if count == 1 else 0).to_bytes(2, "big")
        blobs = (
            (start + (last - first).to_bytes(2, "big") + cells[first:last].tobytes()).ljust(size, b"\0")
            for first, last in zip(edges.tolist(), edges[1:].tolist())
        )
        database.executemany(f"REPLACE INTO {quoted(f'{name}_node')} VALUES (?, ?)", zip(nodes.tolist(), blobs))
        if count == 1:
            return
        boxes = np.where([1, 0, 1, 0], np.minimum.reduceat(boxes, edges[:-1]), np.maximum.reduceat(boxes, edges[:-1]))
        ids, depth, free = nodes, depth + 1, free + count


def _tiled(boxes: Floats, count: int) -> tuple[Ints, Ints]:
    """Return the boxes' order, and where each node begins in it.

    The order goes by strips from west to east, and from south to north in each.
    """
    edges = np.arange(count + 1, dtype=np.int64) * len(boxes) // count
    strips = np.split(np.argsort(boxes[:, 0]), edges[: -1 : int(np.sqrt(count))][1:])
    return np.concatenate([strip[np.argsort(boxes[strip, 2])] for strip in strips]), edges


def _insert(database: sqlite3.Connection, table: str, columns: list[Ints | Floats], progress: Progress) -> None:
    statement = f"INSERT INTO {quoted(table)} VALUES ({','.join('?' * len(columns))})"  # nosec B608
    for batch in batches(len(columns[0]), _ROWS_PER_REPORT):
        progress(batch.start / len(columns[0]))
        database.executemany(statement, zip(*(column[batch].tolist() for column in columns)))
