"""Importing tables that are held in memory."""

import io

import xlsxwriter

from evplanner.files.importing.assemble import assemble
from evplanner.files.importing.formats.opening import open_source
from evplanner.files.importing.options import ImportOptions, TableOptions
from evplanner.files.importing.sheets import sheet_of


def imported(options=None, corrections=None, extract=None, area=None, **tables):
    """Import tables, given by kind as text or bytes. `corrections` are `TableOptions` for all of them."""
    given, sheets = TableOptions(**corrections or {}), {}
    for kind, content in tables.items():
        data = content.encode() if isinstance(content, str) else content
        sheets[kind] = sheet_of(kind, open_source(data, kind, kind, given), given)
    return assemble(sheets, extract, area, options or ImportOptions())


def warnings_of(result):
    return "\n".join(result.findings.warnings)


def reasons(result):
    return {entry.row: entry.reason for entry in result.findings.left_out}


def workbook(**sheets):
    """An .xlsx file. Each sheet is its rows, by the cell at which each starts."""
    out = io.BytesIO()
    with xlsxwriter.Workbook(out, {"in_memory": True}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for start, cells in rows.items():
                sheet.write_row(start, cells)
    return out.getvalue()
