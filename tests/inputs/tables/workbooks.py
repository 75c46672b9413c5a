"""Writing the kinds of file that openpyxl does not."""

import csv
import io
import zipfile
from xml.sax.saxutils import escape

from openpyxl import Workbook

KINDS = ("csv", "xlsx", "strict", "ods")
_SPACES = " ".join(
    f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"'
    for x in ("office", "table", "text")
)


def ods_cell(value):
    if isinstance(value, str):
        return f"<table:table-cell><text:p>{escape(value)}</text:p></table:table-cell>"
    return f'<table:table-cell office:value-type="float" office:value="{value}"/>'


def ods_row(cells, times=1):
    return (
        f'<table:table-row table:number-rows-repeated="{times}">{"".join(cells)}</table:table-row>'
    )


def write_ods(path, rows):
    table = f'<table:table table:name="Sheet1">{"".join(rows)}</table:table>'
    body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        root = "office:document-content"
        archive.writestr("content.xml", f"<{root} {_SPACES}>{body}</{root}>")
    return path


def write(path, rows, kind):
    if kind == "csv":
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return path
    if kind == "ods":
        return write_ods(path, [ods_row(map(ods_cell, row)) for row in rows])
    book, usual = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([None if cell == "" else cell for cell in row])
    book.save(usual)
    with zipfile.ZipFile(usual) as source, zipfile.ZipFile(path, "w") as archive:
        for name in source.namelist():
            part = source.read(name)
            for space in (b"spreadsheetml", b"officeDocument") * (kind == "strict"):
                old = b"http://schemas.openxmlformats.org/%b/2006/" % space
                part = part.replace(old, b"http://purl.oclc.org/ooxml/%b/" % space)
            archive.writestr(name, part)
    return path
