"""A table from a workbook: .xlsx, .xls or .ods."""

import io
import re
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

from evplanner.files.importing.formats.source import Source
from evplanner.files.tabular import layout
from evplanner.files.tabular.archive import unzip
from evplanner.files.tabular.tables import from_records, stored_text
from evplanner.model import limits
from evplanner.model.errors import InputError, unknown

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c [^>]*?\br=[\"']([A-Z]{1,3})(\d{1,9})[\"'][^>]*(?<!/)>")
_SHARED_CELL = re.compile(rb"\st\s*=\s*[\"']s[\"'][^<>]*>\s*<(?:\w+:)?v>0*(\d{1,9})")
_ODS_VALUE = re.compile(rb"office:[\w-]*value|table:formula")
_ODS_TEXT = re.compile(rb">[^<]+|(?:value|formula)\s*=\s*(?:\"[^\"]*|'[^']*)|<text:(?:p|s|tab|line-break)\b")


class _Size(NamedTuple):
    rows: int
    cells: int
    repeated_characters: int


def read_workbook(data: bytes, file: str, sheet: str = "") -> Source:
    """The table on a sheet, by default the one that looks most like one."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    is_old = data.startswith(OLD_EXCEL)
    if not is_old:
        _refuse_large(data, file)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [about.name for about in book.sheets_metadata if about.visible == SheetVisibleEnum.Visible]
        if sheet and sheet not in book.sheet_names:
            raise InputError.at(file, None, unknown("sheet", sheet, book.sheet_names))
        sheet = sheet or max(names or book.sheet_names, key=lambda name: _merit(book.get_sheet_by_name(name)))
        rows = book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
    except InputError:
        raise
    except (CalamineError, ValueError, OverflowError) as error:
        what = "old or locked Excel file" if is_old else "workbook"
        raise InputError.at(file, None, f"this {what} cannot be read ({error}).") from None
    records = ((number, _texts(row)) for number, row in enumerate(rows, 1))
    table = from_records(file, (record for record in records if any(record[1])), width=len(rows[0]) if rows else 0)
    notes = (f"Of the {len(names)} sheets in {file}, '{sheet}' was read.",) if len(names) > 1 else ()
    return Source(replace(table, separator="", notes=notes), parts=tuple(names))


def _texts(row: list[Any]) -> list[str]:
    return [stored_text(cell) for cell in row]


def _merit(sheet: Any) -> tuple[bool, int]:
    top = sheet.to_python(nrows=layout.TOP_ROWS)
    return any(layout.usual_names(_texts(row)) for row in top), sheet.height


def _refuse_large(data: bytes, file: str) -> None:
    """A sheet is unpacked into a full rectangle, with a copy of its text in each cell, however small its file is."""
    parts = unzip(data, file, lambda path: path.suffix.lower() == ".xml")
    for xml in parts.values():
        limits.refuse_above(limits.ROWS, xml.count(b"</table:table-row>") - 1, f"rows in {file}")
    shared = b"".join(xml for path, xml in parts.items() if path.name.lower() == "sharedstrings.xml")
    lengths = [len(text) for text in re.split(rb"<(?:\w+:)?si[\s/>]", shared)[1:]]
    # All the sheets of an .ods file are unpacked together.
    sheets = [_ods_size(sheet) for xml in parts.values() for sheet in re.split(rb"<table:table\s", xml)[1:]]
    sizes = [_xlsx_size(xml, lengths) for xml in parts.values()]
    for rows, _, _ in (*sheets, *sizes):
        limits.refuse_above(limits.ROWS, rows - 1, f"rows in {file}")
    cells = max([sum(size.cells for size in sheets), *(size.cells for size in sizes)])
    limits.refuse_above(limits.CELLS // 3, cells, f"cells in a sheet of {file}", "Save it as CSV.")
    repeated = sum(size.repeated_characters for size in (*sheets, *sizes))
    limits.refuse_above(limits.REPEATED_CHARACTERS, repeated, f"repeated characters in {file}")


def _ods_size(sheet: bytes) -> _Size:
    """An .ods file says how often a row, a cell or a space repeats. Blank ones at the end are not unpacked."""

    def times(part: bytes, attribute: bytes) -> list[int]:
        return [int(number) for number in re.findall(attribute + rb"\s*=\s*[\"']\+?0*(\d{1,18})", part)]

    def filled(part: bytes, tag: bytes) -> list[bytes]:
        items = re.split(tag, part)[1:]
        while items and not _ODS_VALUE.search(items[-1]):
            items.pop()
        return items

    height = width = repeated = 0
    for row in filled(sheet, rb"<table:table-row[\s/>]"):
        copies = max(times(row, b"rows-repeated"), default=1)
        height += copies
        if copies == 1 and b"-repeated" not in row and b"text:c" not in row:
            width = max(width, row.count(b"<table:table-cell"))
            continue
        cells = filled(row, rb"<table:(?:covered-)?table-cell")
        across = [max(times(cell, b"columns-repeated"), default=1) for cell in cells]
        width = max(width, sum(across))
        for cell, count in zip(cells, across, strict=True):
            length = sum(map(len, _ODS_TEXT.findall(cell)))
            repeated += (length + sum(times(cell, b"text:c"))) * count * copies - length
    return _Size(height, height * width, repeated)


def _xlsx_size(xml: bytes, shared_lengths: list[int]) -> _Size:
    height = xml.count(b"</row>")
    columns = set()
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    width = max((sum((letter - 64) * 26**at for at, letter in enumerate(name[::-1])) for name in columns), default=0)
    uses = Counter(int(cell[1]) for cell in _SHARED_CELL.finditer(xml))
    repeated = sum(shared_lengths[at] * (count - 1) for at, count in uses.items() if at < len(shared_lengths))
    return _Size(height, max(height * width, xml.count(b"</c>")), repeated)
