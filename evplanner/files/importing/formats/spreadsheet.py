"""A table from a workbook: .xlsx, .xls or .ods."""

import io
import re
from dataclasses import replace
from typing import Any

from evplanner.files.importing.formats.source import Source
from evplanner.files.tabular import layout
from evplanner.files.tabular.archive import unzip
from evplanner.files.tabular.tables import from_records, stored_text
from evplanner.model import limits
from evplanner.model.errors import InputError, unknown

OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb"<(?:\w+:)?c [^>]*?\br=[\"']([A-Z]{1,3})(\d{1,9})[\"'][^>]*(?<!/)>")


def read_workbook(data: bytes, file: str, sheet: str = "") -> Source:
    """The table on a sheet, by default the one that looks most like one."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetVisibleEnum

    is_old = data.startswith(OLD_EXCEL)
    for content in () if is_old else unzip(data, file, lambda path: path.suffix.lower() == ".xml").values():
        _refuse_sprawl(content, file)
        _refuse_repeats(content, file)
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


def _refuse_repeats(xml: bytes, file: str) -> None:
    """An .ods file says how often a row or a cell repeats. Blank ones at the end are not unpacked."""

    def length(part: bytes, things: bytes) -> int:
        return sum(map(int, re.findall(rb"number-%s-repeated=[\"'](\d{1,12})" % things, part)))

    for sheet in xml.split(b"<table:table ")[1:]:
        rows = sheet[: sheet.rfind(b"office:value-type") + 1].split(b"<table:table-row")
        height = len(rows) + sum(length(row, b"rows") for row in rows)
        width = max(length(row[: row.rfind(b"office:value-type") + 1], b"columns") + 1 for row in rows)
        limits.refuse_above(limits.CELLS // 3, height * width, f"cells in a sheet of {file}", "Save it as CSV.")


def _refuse_sprawl(xml: bytes, file: str) -> None:
    """A sheet is unpacked into a full rectangle, so one cell in a far corner could take all memory."""
    height, columns = 0, set()
    for cell in _FILLED_CELL.finditer(xml):
        columns.add(cell[1])
        height = max(height, int(cell[2]))
    width = max((sum((letter - 64) * 26**at for at, letter in enumerate(name[::-1])) for name in columns), default=0)
    limits.refuse_above(limits.ROWS, height - 1, f"rows in {file}")
    limits.refuse_above(limits.CELLS // 3, height * width, f"cells in a sheet of {file}", "Save it as CSV.")
