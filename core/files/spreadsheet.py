"""Workbooks, whose cells the GIS library reads."""

from __future__ import annotations

import zipfile
import zlib
from collections.abc import Collection
from itertools import islice
from pathlib import Path

from .. import limits
from ..inputs.cells import column_key
from ..inputs.table import Gis, Table
from ..problems import Findings, InputError
from .cell_grid import HEADER_WITHIN_LINES, columns_of, header_score
from .xml_tree import check_xml

SPREADSHEETS = (".xlsx", ".ods")


def read_sheet(path: Path, sheet: str, expected: Collection[str], gis: Gis, findings: Findings) -> Table:
    """Without a name, the only sheet that is filled, or else the one whose header fits best."""
    _check_archive(path)
    keys, sheets = {column_key(name) for name in expected}, gis.sheets(path)
    headers = {}
    for title, rows in sheets.items():
        scores = {line: header_score(rows[line], keys) for line in islice(rows, HEADER_WITHIN_LINES)}
        if any("".join(row).strip() for row in rows.values()):
            headers[title] = max(scores.items(), key=lambda pair: pair[1])
    if not headers:
        raise InputError(f"{path.name}: is empty, or is not a workbook. Give a header row and then the rows.")
    best = max(score for _, score in headers.values())
    chosen = [title for title in headers if (title.lower() == sheet.lower() if sheet else headers[title][1] == best)]
    if len(chosen) != 1:
        raise InputError(
            f"{path.name}: its sheets are {', '.join(headers)}. "
            f"Name one of them, as in '{path.name}|layername={(chosen or list(headers))[0]}'."
        )
    (title,) = chosen
    if len(headers) > 1 and not sheet:
        findings.warnings.append(f"{path.name}: only the sheet '{title}' is read, whose header fits best.")
    name = f"{path.name}|layername={title}" if sheet or len(headers) > 1 else path.name
    columns, lines = columns_of(name, {line: row for line, row in sheets[title].items() if line >= headers[title][0]})
    return Table(name, len(lines), columns, lines=lines, is_sheet=True)


def _check_archive(path: Path) -> None:
    """GDAL would give the rows before the damage, and say nothing."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            limits.refuse_past(limits.FILE_BYTES, sum(one.file_size for one in members), path.name, "bytes unpacked")
            for member in members:
                if member.filename.endswith(".xml") and member.file_size:
                    with archive.open(member) as file:
                        check_xml(file, path.name)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError) as error:
        raise InputError(
            f"{path.name}: is not a whole workbook ({error}). Save it again as xlsx or ods, with no password."
        ) from error
