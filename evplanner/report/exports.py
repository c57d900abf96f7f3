"""A plan as GeoJSON, and tables as an Excel workbook."""

import io
import json
import math
from collections.abc import Iterator, Mapping
from typing import Any

from evplanner.files.study.plan_files import assignment_columns, station_columns
from evplanner.files.study.study_tables import Columns
from evplanner.files.tabular.tables import Cell, cell_text
from evplanner.model.plan import CheckedPlan
from evplanner.model.study import Study

SHEET_ROWS = 1_048_575
_PLANE = {"type": "name", "properties": {"name": 'LOCAL_CS["Plane",UNIT["kilometre",1000]]'}}


def demand_outcomes(study: Study, plan: CheckedPlan) -> Columns:
    """One row a demand point, with the vehicles that the plan leaves unserved there."""
    demand = study.demand
    return {
        "id": demand.ids,
        "name": demand.names,
        "vehicles": demand.vehicles.tolist(),
        "unserved": plan.unserved.tolist(),
    }


def write_geojson(study: Study, plan: CheckedPlan) -> bytes:
    """Stations, demand points and assignment lines, told apart by `kind`.

    A study on a plane says so in `crs`, so that no map mistakes its kilometres for degrees.
    """
    points, sites = study.demand.xy.tolist(), study.sites.xy.tolist()
    lines = [[points[i], sites[j]] for i, j in zip(plan.trip_demand.tolist(), plan.trip_site.tolist(), strict=True)]
    features = [
        *_features("station", "Point", study.sites.xy[plan.station_site].tolist(), station_columns(study, plan)),
        *_features("demand", "Point", points, demand_outcomes(study, plan)),
        *_features("assignment", "LineString", lines, assignment_columns(study, plan)),
    ]
    head = {"name": study.name, "credits": study.about.credits, **({} if study.geographic else {"crs": _PLANE})}
    collection = {"type": "FeatureCollection", **head, "features": features}
    return json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode(errors="replace")


def _features(kind: str, shape: str, positions: list[Any], columns: Columns) -> Iterator[dict[str, Any]]:
    for position, *cells in zip(positions, *columns.values(), strict=True):
        properties = {"kind": kind, **dict(zip(columns, cells, strict=True))}
        yield {"type": "Feature", "geometry": {"type": shape, "coordinates": position}, "properties": properties}


def write_workbook(sheets: Mapping[str, Columns]) -> bytes:
    """One sheet a table, or several where it is too long for one. Text is never a formula or a link."""
    from xlsxwriter import Workbook

    out = io.BytesIO()
    with Workbook(out, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True, "bottom": 1})
        for title, columns in sheets.items():
            length = len(next(iter(columns.values())))
            for part, first in enumerate(range(0, max(length, 1), SHEET_ROWS), 1):
                sheet = book.add_worksheet(title if part == 1 else f"{title} {part}")
                sheet.freeze_panes(1, 0)
                sheet.autofilter(0, 0, min(length - first, SHEET_ROWS), len(columns) - 1)
                for at, (header, cells) in enumerate(columns.items()):
                    widest = max(len(cell_text(cell)) for cell in (header, *cells[:200]))
                    sheet.set_column(at, at, min(widest + 4, 100))
                    sheet.write_string(0, at, header, bold)
                    for row, cell in enumerate(cells[first : first + SHEET_ROWS], 1):
                        _write_cell(sheet, row, at, cell)
    return out.getvalue()


def _write_cell(sheet: Any, row: int, column: int, cell: Cell) -> None:
    if isinstance(cell, int | float) and math.isfinite(cell):
        sheet.write_number(row, column, cell)
    elif (text := cell_text(cell)).startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own markup, unless it comes in pieces.
        sheet.write_rich_string(row, column, text[0], text[1], text[2:])
    elif text:
        sheet.write_string(row, column, text)
