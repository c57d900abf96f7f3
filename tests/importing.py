"""Importing tables that are held in memory."""

import io
import struct

import xlsxwriter

from evplanner.files.importing.assemble import assemble
from evplanner.files.importing.formats.opening import open_source
from evplanner.files.importing.options import ImportOptions, TableOptions
from evplanner.files.importing.sheets import sheet_of


def imported(options=None, corrections=None, extract=None, area=None, distance_corrections=None, **tables):
    """Import tables, given by kind as text or bytes. `corrections` are `TableOptions` for all of them."""
    sheets = {}
    for kind, content in tables.items():
        given = TableOptions(**(kind == "distances" and distance_corrections) or corrections or {})
        data = content.encode() if isinstance(content, str) else content
        sheets[kind] = sheet_of(kind, open_source(data, kind, kind, given), given)
    return assemble(sheets, extract, area, options or ImportOptions())


def placed(table):
    """A table with a position of its own before each row."""
    header, *rows = table.split("\n")
    return "\n".join((f"lat,lon,{header}", *(f"48.{at:02},9,{row}" for at, row in enumerate(rows))))


def warnings_of(result):
    return "\n".join(result.findings.beyond + result.findings.warnings)


def readings(result):
    """How each value was read, with a question mark if it was not understood."""
    return {one.value: one.sense + "?" * (not one.understood) for one in result.findings.readings}


def reasons(result):
    return {entry.row: entry.reason for entry in result.findings.left_out}


def old_workbook(rows):
    """An .xls file: BIFF8 records, as the one stream of a compound file."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, column, value):
        where = struct.pack("<HHH", row, column, 0)
        if isinstance(value, str):
            return record(0x204, where + struct.pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        return record(0x203, where + struct.pack("<d", value))

    def entry(name, kind, child, start, size):
        head = struct.pack("<64sHBBiii", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child)
        return head.ljust(116, b"\0") + struct.pack("<iQ", start, size)

    book, sheet = (record(0x809, struct.pack("<HH12x", 0x600, kind)) for kind in (5, 16))
    book += record(0x85, struct.pack("<IHBB", len(book) + 17, 0, 1, 0) + b"A") + record(10)
    sheet += b"".join(cell(r, c, value) for r, row in enumerate(rows) for c, value in enumerate(row)) + record(10)
    head = bytes.fromhex("d0cf11e0a1b11ae1")
    head += struct.pack("<16x5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, -2, 0, -2, 0, 0)
    chains = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    names = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return (
        head.ljust(512, b"\xff")
        + chains.ljust(512, b"\xff")
        + names.ljust(512, b"\0")
        + (book + sheet).ljust(4096, b"\0")
    )


def workbook(**sheets):
    """An .xlsx file. Each sheet is its rows, by the cell at which each starts."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for start, cells in rows.items():
                sheet.write_row(start, cells)
    return out.getvalue()
