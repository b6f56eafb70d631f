"""Workbooks, whose cells the GIS library reads."""

from __future__ import annotations

import re
import threading
import zipfile
import zlib
from collections.abc import Collection
from dataclasses import replace
from datetime import date, timedelta
from itertools import islice
from pathlib import Path

from ..base import Findings, limits
from ..inputs import Gis, Table, column_key
from .cell_grid import HEADER_WITHIN_LINES, columns_of, header_score
from .file_faults import FileFaults
from .text import mapped_texts
from .xml_tree import check_xml

SPREADSHEETS = (".xlsx", ".ods")
HEADER_OPTIONS = ("OGR_XLSX_HEADERS", "OGR_ODS_HEADERS")  # by which GDAL is told to take no row for a header
HEADER_LOCK = threading.Lock()  # held while they are set
_FROM_1904 = re.compile(rb"""\bdate1904\s*=\s*["'](?:1|true)["']""")
_DAYS_TO_1904 = timedelta(1462)  # from the start of Excel's usual date system
_DATE = re.compile(r"(\d{4})([-/])(\d\d)\2(\d\d)")
_TYPED_DATE = re.compile(rb">\s*(\d{4}[-/]\d\d[-/]\d\d[^<]{0,30})</(?:\w+:)?[tv]>")


def read_sheet(path: Path, sheet: str, expected: Collection[str], gis: Gis, findings: Findings) -> Table:
    """Read one sheet of a workbook. Raises InputError.

    Without a name in `sheet`, it is the only sheet that is filled, or else the one whose header fits `expected` best.
    """
    _check_archive(path)
    keys, sheets = {column_key(name) for name in expected}, gis.sheets(path)
    file, headers = FileFaults(path.name, findings), {}
    for title, rows in sheets.items():
        scores = {line: header_score(rows[line], keys) for line in islice(rows, HEADER_WITHIN_LINES)}
        if any("".join(row).strip() for row in rows.values()):
            headers[title] = max(scores.items(), key=lambda pair: pair[1])
    if not headers:
        raise file.refusal("{file}: is empty, or is not a workbook. Give a header row and then the rows.")
    best = max(score for _, score in headers.values())
    chosen = [title for title in headers if (title.lower() == sheet.lower() if sheet else headers[title][1] == best)]
    if len(chosen) != 1:
        names = {"titles": ", ".join(headers), "example": f"{path.name}|layername={(chosen or list(headers))[0]}"}
        raise file.refusal("{file}: its sheets are {titles}. Name one of them, as in '{example}'.", **names)
    (title,) = chosen
    if len(headers) > 1 and not sheet:
        file.warning("{file}: only the sheet '{name}' is read, whose header fits best.", name=title)
    name = f"{path.name}|layername={title}" if sheet or len(headers) > 1 else path.name
    columns, lines = columns_of(name, {line: row for line, row in sheets[title].items() if line >= headers[title][0]})
    above = "\n".join(" ".join(row) for line, row in sheets[title].items() if line < headers[title][0])
    return with_dates_mended(Table(name, len(lines), columns, lines=lines, is_sheet=True, preamble=above), path)


def with_dates_mended(table: Table, path: Path) -> Table:
    """Return a table with the right dates, if its workbook counts days from 1904. GDAL always counts from 1900."""
    if path.suffix.lower() != ".xlsx" or (typed := _typed_dates_if_from_1904(path)) is None:
        return table

    def mended(cell: object) -> object:
        if not isinstance(cell, str) or cell in typed or not (found := _DATE.match(cell)):
            return cell
        year, mark, month, day = found.groups()
        try:
            later = date(int(year), int(month), int(day)) + _DAYS_TO_1904
        except (ValueError, OverflowError):  # no date, so the user's own text
            return cell
        return later.isoformat().replace("-", mark) + cell[found.end() :]

    return replace(table, columns={name: mapped_texts(mended, cells) for name, cells in table.columns.items()})


def _typed_dates_if_from_1904(path: Path) -> set[str] | None:
    """Return the workbook's texts that look like dates, which need no mending; or None in the usual date system."""
    _check_archive(path, wholly=False)
    with zipfile.ZipFile(path) as archive:
        parts = [name for name in archive.namelist() if name.lower().endswith(".xml")]
        if not any(_FROM_1904.search(archive.read(name)) for name in parts if name.lower().endswith("workbook.xml")):
            return None
        texts = (text for name in parts for text in _TYPED_DATE.findall(archive.read(name)))
        return {text.decode(errors="replace").strip() for text in texts}


def _check_archive(path: Path, wholly: bool = True) -> None:
    """Refuse a workbook that is damaged or too large. GDAL would give the rows before the damage, and say nothing."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            unpacked = sum(member.file_size for member in members)
            limits.refuse_past(limits.FILE_BYTES, unpacked, path.name, "bytes unpacked")
            for member in members if wholly else ():
                if member.filename.endswith(".xml") and member.file_size:
                    with archive.open(member) as file:
                        check_xml(file, path.name)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, ValueError, RuntimeError) as error:
        raise FileFaults(path.name).refusal(
            "{file}: is not a whole workbook ({error}). Save it again as xlsx or ods, with no password.", error=error
        ) from error
