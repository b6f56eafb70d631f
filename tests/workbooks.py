"""Small xlsx and ods files, written without the library that reads them. A sheet is a list of rows of cells."""

import zipfile
from datetime import date
from html import escape

MAIN, PACKAGE = (
    "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    "http://schemas.openxmlformats.org/package/2006",
)
RELATION = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
OASIS, ODS = "urn:oasis:names:tc:opendocument:xmlns", "application/vnd.oasis.opendocument.spreadsheet"


def write_workbook(path, sheets, from_1904=False):
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in (ods(sheets) if path.suffix == ".ods" else xlsx(sheets, from_1904)).items():
            archive.writestr(name, text)
    return path


def xlsx(sheets, from_1904):
    def cell(column, row, value):
        place = f'r="{chr(65 + column)}{row}"'
        if isinstance(value, str):
            return f'<c {place} t="inlineStr"><is><t>{escape(value)}</t></is></c>'
        if isinstance(value, date):
            return (
                f'<c {place} s="1"><v>{(value - (date(1904, 1, 1) if from_1904 else date(1899, 12, 30))).days}</v></c>'
            )
        return f"<c {place}><v>{value}</v></c>"

    numbered = list(enumerate(sheets, 1))
    listed = "".join(f'<sheet name="{name}" sheetId="{n}" r:id="rId{n}"/>' for n, name in numbered)
    links = "".join(
        f'<Relationship Id="rId{n}" Type="{RELATION}/worksheet" Target="worksheets/sheet{n}.xml"/>' for n, _ in numbered
    )
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
    default = f'<Default Extension="xml" ContentType="{kind}"/>'
    files = {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">{default}</Types>',
        "xl/workbook.xml": f'<workbook xmlns="{MAIN}" xmlns:r="{RELATION}"><workbookPr date1904="{int(from_1904)}"/>'
        f"<sheets>{listed}</sheets></workbook>",
        "xl/styles.xml": f'<styleSheet xmlns="{MAIN}"><cellXfs>'
        '<xf numFmtId="0"/><xf numFmtId="14"/></cellXfs></styleSheet>',
        "xl/_rels/workbook.xml.rels": f'<Relationships xmlns="{PACKAGE}/relationships">{links}</Relationships>',
    }
    for number, name in numbered:
        rows = "".join(
            f'<row r="{row}">{"".join(cell(column, row, value) for column, value in enumerate(cells))}</row>'
            for row, cells in enumerate(sheets[name], 1)
        )
        files[f"xl/worksheets/sheet{number}.xml"] = (
            f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>'
        )
    return files


def ods(sheets):
    def cell(value):
        kind = 'string"' if isinstance(value, str) else f'float" office:value="{value}"'
        return f'<table:table-cell office:value-type="{kind}><text:p>{escape(str(value))}</text:p></table:table-cell>'

    tables = "".join(
        f'<table:table table:name="{name}">'
        + "".join(
            f"<table:table-row>{''.join(map(cell, cells)) or '<table:table-cell/>'}</table:table-row>" for cells in rows
        )
        + "</table:table>"
        for name, rows in sheets.items()
    )
    spaces = " ".join(f'xmlns:{name}="{OASIS}:{name}:1.0"' for name in ("office", "table", "text"))
    body = f"<office:body><office:spreadsheet>{tables}</office:spreadsheet></office:body>"
    return {
        "mimetype": ODS,
        "content.xml": f'<?xml version="1.0"?><office:document-content {spaces}>{body}</office:document-content>',
    }
