"""Tables as CSV, GeoJSON or an Excel workbook. Each is written a few thousand rows at a time."""

import codecs
import io
import json
import math
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import cache
from typing import Any, BinaryIO

from evplanner.files.study.study_tables import Columns
from evplanner.files.tabular.tables import Cell, cell_text, csv_rows
from evplanner.model.arrays import Floats
from evplanner.model.study import Study
from evplanner.model.text import encodable
from evplanner.report.free_sheet import FreeSheet

Progress = Callable[[str], object]
"""Is told how far the writing has come, in words."""
Features = tuple[str, str, Floats, Columns]
"""The kind of some features, their shape, their positions and their properties."""
Sheets = Mapping[str, Columns | FreeSheet]

SHEET_ROWS = 1_048_575
_BATCH_ROWS = 5_000
_HEADER_WIDTH = 20
_TWO_LINES = 31
"""The height of a row of headers, in points."""
_PLANE = {"type": "name", "properties": {"name": 'LOCAL_CS["Plane",UNIT["kilometre",1000]]'}}


def unheard(_: str) -> None:
    """The progress that nobody watches."""


def stream_csv(columns: Columns, out: BinaryIO, progress: Progress = unheard) -> None:
    """CSV that Excel opens as UTF-8, and in which no text is run as a formula."""
    out.write(codecs.BOM_UTF8 + csv_rows([list(columns)]).encode(errors="replace"))
    for _, rows in _batches(columns, "rows", progress):
        out.write(csv_rows(rows).encode(errors="replace"))


def stream_geojson(study: Study, kinds: Iterable[Features], out: BinaryIO, progress: Progress = unheard) -> None:
    """Features, told apart by `kind`. A study on a plane says so in `crs`, or maps would take it for degrees."""
    head: dict[str, Any] = {"name": study.name, "credits": study.about.credits}
    if not study.geographic:
        head["crs"] = _PLANE
    out.write(_json({"type": "FeatureCollection", **head, "features": []}).removesuffix(b"]}"))
    comma = b""
    for kind, shape, positions, columns in kinds:
        for first, rows in _batches(columns, f"{kind} features", progress):
            features = [
                {
                    "type": "Feature",
                    "geometry": {"type": shape, "coordinates": position},
                    "properties": {"kind": kind, **dict(zip(columns, cells, strict=True))},
                }
                for position, cells in zip(positions[first : first + len(rows)].tolist(), rows, strict=True)
            ]
            out.write(comma + _json(features)[1:-1])
            comma = b","
    out.write(b"]}")


def _json(value: Any) -> bytes:
    return json.dumps(value, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode(errors="replace")


def stream_workbook(sheets: Sheets, out: BinaryIO, progress: Progress = unheard) -> None:
    """One sheet a table, or several where it is too long for one. Text is never a formula or a link."""
    from xlsxwriter import Workbook
    from xlsxwriter.exceptions import FileCreateError

    target = _Redirectable(out)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = Workbook(target, {"constant_memory": True, "tmpdir": scratch})
        try:
            _fill(book, sheets, progress)
            progress("packing the sheets")
            book.close()
        except FileCreateError as error:
            raise error.args[0] from None  # The OSError behind it, such as a full disk.
        finally:
            # After a failure XlsxWriter leaves its files open. Each would print a traceback when it is collected.
            target.file = _NeverClosed()
            for sheet in book.worksheets():
                with suppress(OSError):
                    sheet.row_data_fh.close()


class _NeverClosed(io.BytesIO):
    """The collector may reach this before the archive that has still to write to it."""

    def close(self) -> None:
        """Stay open."""


class _Redirectable:
    """Passes every call on to `file`."""

    def __init__(self, file: BinaryIO) -> None:
        self.file = file

    def __getattr__(self, name: str) -> Any:
        return getattr(self.file, name)


def _fill(book: Any, sheets: Sheets, progress: Progress) -> None:
    bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
    for title, columns in sheets.items():
        if isinstance(columns, FreeSheet):
            _add_free_sheet(book, title, columns)
            continue
        parts = [
            _add_sheet(book, title if part == 1 else f"{title} {part}", columns, _length(columns) - first, bold)
            for part, first in enumerate(range(0, max(_length(columns), 1), SHEET_ROWS), 1)
        ]
        for first, rows in _batches(columns, f"rows of {title}", progress):
            for number, cells in enumerate(rows, first):
                part, row = divmod(number, SHEET_ROWS)
                for at, cell in enumerate(cells):
                    _write_cell(parts[part], row + 1, at, cell)


def _add_sheet(book: Any, title: str, columns: Columns, rows: int, bold: Any) -> Any:
    sheet = book.add_worksheet(title)
    sheet.freeze_panes(1, 0)
    if max(map(len, columns)) > _HEADER_WIDTH:
        sheet.set_row(0, _TWO_LINES)
    sheet.autofilter(0, 0, min(rows, SHEET_ROWS), len(columns) - 1)
    for at, (header, cells) in enumerate(columns.items()):
        widest = max(
            len(cell_text(cell)) for cell in (header[: max(_HEADER_WIDTH, len(header) // 2 + 4)], *cells[:200])
        )
        sheet.set_column(at, at, min(widest + 4, 100))
        sheet.write_string(0, at, encodable(header), bold)
    return sheet


def _add_free_sheet(book: Any, title: str, free: FreeSheet) -> None:
    sheet = book.add_worksheet(title)
    sheet.hide_gridlines(2)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    for column, width in enumerate(free.widths):
        sheet.set_column(column, column, width)
    for row in {row for (row, _), (_, look, _) in free.cells.items() if look.get("text_wrap")}:
        sheet.set_row(row, _TWO_LINES)
    formats = cache(lambda look: book.add_format(dict(look)))
    for (row, column), (value, look, formula) in sorted(free.cells.items()):
        if formula:
            sheet.write_formula(row, column, formula, formats(tuple(look.items())), value)
        else:
            _write_cell(sheet, row, column, value, formats(tuple(look.items())))
    for name, cells in free.names.items():
        book.define_name(name, f"='{title}'!{cells}")
    for cell, rule in free.allowed.items():
        sheet.data_validation(*cell, *cell, rule)
    for cells, formula in free.blanked.items():
        unseen = book.add_format({"num_format": ";;;"})
        sheet.conditional_format(cells, {"type": "formula", "criteria": formula, "format": unseen})


def _length(columns: Columns) -> int:
    return len(next(iter(columns.values())))


def _batches(columns: Columns, noun: str, progress: Progress) -> Iterator[tuple[int, list[tuple[Cell, ...]]]]:
    """The rows of a table, some at a time, each time with the number of the first."""
    for first in range(0, _length(columns), _BATCH_ROWS):
        progress(f"{first:,} of {_length(columns):,} {noun}")
        yield first, list(zip(*(cells[first : first + _BATCH_ROWS] for cells in columns.values()), strict=True))


def _write_cell(sheet: Any, row: int, column: int, cell: Cell, look: Any = None) -> None:
    if isinstance(cell, int | float) and math.isfinite(cell):
        sheet.write_number(row, column, cell, look)
    elif (text := encodable(cell_text(cell))).startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text or look:
        sheet.write_string(row, column, text, look)
