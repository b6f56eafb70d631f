"""What GDAL and QGIS misread: a DBF table's encoding, KML's ids, 0 and 1 in text, and GeoJSON's untyped features."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Callable

from ..base import Findings
from ..base.arrays import object_array
from ..inputs import Table, text_of
from .text import mapped_texts, warn_not_utf8

_GEOMETRY_KEY = re.compile(rb'"geometry"\s*:\s*\{')
_UNDECLARED = (0, 0x57)  # the second is "ANSI", which programs write whatever the encoding
_UNREADABLE = "\N{REPLACEMENT CHARACTER}"


def undeclared_encoding(path: Path, findings: Findings) -> str:
    """Return the encoding of a Shapefile's or DBF table's text, judged from its bytes.

    Each library would otherwise guess in its own way. The result is empty for any other file, for one that declares
    its encoding, and where the text is plain ASCII.
    """
    if path.suffix.lower() not in (".shp", ".dbf"):
        return ""
    family = {file.suffix.lower(): file for file in path.parent.iterdir() if file.stem == path.stem and file.is_file()}
    if ".cpg" in family or ".dbf" not in family:
        return ""
    with family[".dbf"].open("rb") as file:
        header = file.read(32)
        if len(header) < 32 or header[29] not in _UNDECLARED:
            return ""
        fields = file.read(max(int.from_bytes(header[8:10], "little") - 32, 0))
        block = b"".join(fields[start : start + 11].partition(b"\0")[0] for start in range(0, len(fields), 32))
        broken = accented = 0
        while block := block + file.read(2**22):
            text, block = block.decode("utf-8", "replace"), b""
            broken += text.count(_UNREADABLE)
            accented += len(text) - len(text.encode("ascii", "ignore"))
    if 2 * broken > accented:
        warn_not_utf8(path.name, findings)
        return "windows-1252"
    return "UTF-8" if accented else ""


def with_text_mended(table: Table, read_rightly: Callable[[], Table]) -> Table:
    """Return a layer that QGIS opened as UTF-8, with each garbled text replaced by the one in the file that fits it.

    `read_rightly` reads the file in its true encoding, and is called only if some text is garbled.
    """
    if not any(_UNREADABLE in text for text in _texts(table)):
        return table
    readings = defaultdict(list)
    for text in _texts(read_rightly()):
        readings[_skeleton(text)].append(text)

    def mend(cell: object) -> object:
        fitting = readings[_skeleton(cell)] if isinstance(cell, str) and _UNREADABLE in cell else []
        return fitting[0] if len(fitting) == 1 else cell

    return replace(table, columns={str(mend(name)): mapped_texts(mend, cells) for name, cells in table.columns.items()})


def _texts(table: Table) -> Iterable[str]:
    cells = (cell for column in table.columns.values() if column.dtype == object for cell in column)
    return {*table.columns, *(cell for cell in cells if isinstance(cell, str) and not cell.isascii())}


def _skeleton(text: str) -> str:
    return re.sub(r"[^\x00-\x7f]+", _UNREADABLE, text)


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


def with_digits_mended(table: Table) -> Table:
    """Return a text file's layer with 0 and 1 as they were typed. Newer QGIS takes a column of them for Boolean."""
    booleans = [
        name for name, cells in table.columns.items() if cells.dtype == object and bool in set(map(type, cells))
    ]
    typed = table.as_typed() if booleans and table.as_typed else None
    digits = {
        name: object_array([None if cell is None else int(cell) for cell in table.columns[name]])
        for name in booleans
        if typed and name in typed.columns and set(map(text_of, typed.columns[name])) <= {"0", "1", ""}
    }
    return replace(table, columns={**table.columns, **digits})


def warn_of_skipped_features(table: Table, path: Path, findings: Findings) -> None:
    """Warn if a GeoJSON file holds more geometries than the table that was read from it has rows.

    GDAL passes over any member whose type is not "Feature".
    """
    if path.suffix.lower() not in (".geojson", ".json") or "geometry" in table.columns:
        return
    with path.open("rb") as file:
        # A key that the end of a block cuts is missed, which can only spare a warning.
        written = sum(len(_GEOMETRY_KEY.findall(block)) for block in iter(lambda: file.read(2**24), b""))
    if written > table.size:
        findings.warning(
            '{layer}: holds {written:,} shapes, but only {read:,} can be read. Give each one the type "Feature", '
            "or export the layer again.",
            layer=table.name,
            written=written,
            read=table.size,
        )
