"""The text of a DBF table that does not say how it is encoded, which each library would guess in its own way."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Callable

from ..base.problems import Findings
from ..inputs.table import Table
from .text import mapped_texts, warn_not_utf8

_UNDECLARED = (0, 0x57)  # the second is "ANSI", which programs write whatever the encoding
_UNREADABLE = "\N{REPLACEMENT CHARACTER}"


def undeclared_encoding(path: Path, findings: Findings) -> str:
    """Return the encoding of a Shapefile's or DBF table's text, judged from its bytes.

    The result is empty for any other file, for one that declares its encoding, and where the text is plain ASCII.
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
