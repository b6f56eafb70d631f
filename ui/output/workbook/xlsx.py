"""An xlsx workbook, written directly.

GDAL's has no widths, number formats or frozen header, and XlsxWriter's absolute imports keep it out of the zip.
"""

from __future__ import annotations

import io
import math
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from html import escape
from itertools import chain, count
from pathlib import Path
from typing import NamedTuple

# Excel's limits.
MOST_ROWS = 1_048_575  # under the header
MOST_LETTERS = 32_767
_MOST_DIGITS, _LONGEST_TITLE = 15, 31
_NOT_IN_TITLES = re.compile(r"[][:*?/\\]")

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN, _RELATIONS = f"{_SCHEMAS}/spreadsheetml/2006/main", f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_DECLARATION = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
# Indices into cellXfs. The quote prefix keeps a text from becoming a formula when it is edited.
_HEADER, _TEXT, _THOUSANDS, _DECIMALS = 1, 2, 3, 4
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts><fills count="3">'
    '<fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    '<fill><patternFill patternType="solid"><fgColor rgb="FFE8EDF1"/></patternFill></fill></fills>'
    '<borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs><cellXfs count="5"><xf/>'
    '<xf fontId="1" fillId="2" applyFont="1" applyFill="1" applyAlignment="1" quotePrefix="1">'
    '<alignment wrapText="1" vertical="top"/></xf><xf quotePrefix="1"/><xf numFmtId="3" applyNumberFormat="1"/>'
    '<xf numFmtId="2" applyNumberFormat="1"/></cellXfs></styleSheet>'
)
# What XML cannot hold is written as _x0001_, so a text that looks so must have its underscore written so too.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9a-fA-F]{4}_)")
_ROWS_MEASURED = 200


class Sheet(NamedTuple):
    """A table of numbers and texts, under one row of headings."""

    title: str  # never a user's text
    header: Sequence[str]
    rows: Sequence[Sequence[object]]


def write_workbook(path: Path, whole_sheets: Iterable[Sheet]) -> None:
    """Write an xlsx file. Rows past Excel's limit go on in further sheets."""
    starts = ((sheet, row) for sheet in whole_sheets for row in range(0, max(len(sheet.rows), 1), MOST_ROWS))
    sheets = {n: sheet._replace(rows=sheet.rows[row : row + MOST_ROWS]) for n, (sheet, row) in enumerate(starts, 1)}
    kinds = {"workbook": "sheet.main", "styles": "styles", **{f"worksheets/sheet{n}": "worksheet" for n in sheets}}
    titles = _allowed_titles(sheet.title for sheet in sheets.values())
    listed = "".join(f'<sheet name="{escape(title)}" sheetId="{n}" r:id="rId{n}"/>' for n, title in zip(sheets, titles))
    parts = {
        "[Content_Types].xml": f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/>'
        + "".join(f'<Override PartName="/xl/{part}.xml" ContentType="{_TYPE}.{kinds[part]}+xml"/>' for part in kinds)
        + "</Types>",
        "_rels/.rels": _relationships([("officeDocument", "xl/workbook.xml")]),
        "xl/_rels/workbook.xml.rels": _relationships(
            [*(("worksheet", f"worksheets/sheet{n}.xml") for n in sheets), ("styles", "styles.xml")]
        ),
        "xl/workbook.xml": f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}">'
        f"<bookViews><workbookView/></bookViews><sheets>{listed}</sheets></workbook>",
        "xl/styles.xml": _STYLES,
    }
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
        for name, text in parts.items():
            archive.writestr(name, _DECLARATION + text)
        for number, sheet in sheets.items():
            # Some spreadsheets refuse zip64, so it is kept for a sheet that might pass 2 GB.
            large = len(sheet.rows) * len(sheet.header) > 30_000_000
            member = archive.open(f"xl/worksheets/sheet{number}.xml", "w", force_zip64=large)
            with io.TextIOWrapper(member, encoding="utf-8", newline="") as file:
                file.writelines(_sheet_xml(sheet))


def _allowed_titles(titles: Iterable[str]) -> list[str]:
    """Return titles that are short, plain and distinct, as Excel asks. A repeat is numbered, as "Buildings (2)"."""
    allowed: dict[str, str] = {}
    for title in titles:
        plain = _NOT_IN_TITLES.sub("-", title).strip("' ")
        endings = chain([""], (f" ({number})" for number in count(2)))
        tries = (_cut(plain, _LONGEST_TITLE - len(ending)).rstrip("' ") + ending for ending in endings)
        free = next(tried for tried in tries if tried.casefold() not in allowed)
        allowed[free.casefold()] = free
    return list(allowed.values())


def excel_length(text: str) -> int:
    """Return a text's length as Excel counts it: in UTF-16, where some characters are two."""
    return len(text) if text.isascii() else len(text.encode("utf-16-le", "surrogatepass")) // 2


def _cut(text: str, most: int) -> str:
    if 2 * len(text) <= most or excel_length(text) <= most:
        return text
    return text.encode("utf-16-le", "surrogatepass")[: 2 * most].decode("utf-16-le", "ignore")


def _relationships(targets: Sequence[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for number, (kind, target) in enumerate(targets, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _sheet_xml(sheet: Sheet) -> Iterator[str]:
    letters = [_letters(index) for index in range(len(sheet.header))]
    widths = [
        max([18, *(min(len(cell) + 2, 90) for cell in column if isinstance(cell, str))])
        for column in zip([None] * len(letters), *sheet.rows[:_ROWS_MEASURED])
    ]
    yield (
        f'{_DECLARATION}<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews><cols>'
        + "".join(f'<col min="{n}" max="{n}" width="{width}" customWidth="1"/>' for n, width in enumerate(widths, 1))
        + "</cols><sheetData>"
    )
    for number, row in enumerate(chain([sheet.header], sheet.rows), 1):
        style = _HEADER if number == 1 else _TEXT
        cells = "".join([_cell(f"{letter}{number}", value, style) for letter, value in zip(letters, row)])
        yield f'<row r="{number}">{cells}</row>'
    yield "</sheetData></worksheet>"


def _cell(place: str, value: object, text_style: int) -> str:
    if value is None or value == "" or (isinstance(value, float) and not math.isfinite(value)):
        return ""
    if isinstance(value, float) or (type(value) is int and abs(value) < 10**_MOST_DIGITS):
        size = abs(value)
        style = _THOUSANDS if 1000 <= size < 1e15 else _DECIMALS if 1 < size < 1000 and size % 1 else 0
        return f'<c r="{place}" s="{style}"><v>{value!r}</v></c>'
    text = _UNWRITABLE.sub(lambda sign: f"_x{ord(sign[0]):04X}_", escape(_cut(str(value), MOST_LETTERS), quote=False))
    return f'<c r="{place}" s="{text_style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'


def _letters(index: int) -> str:
    more, last = divmod(index, 26)
    return (_letters(more - 1) if more else "") + chr(ord("A") + last)
