"""Step 3: a table, the guess of its columns, and the controls that correct it."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from itertools import islice

import streamlit as st

from evplanner.files.importing.columns.cells import parts_of
from evplanner.files.importing.columns.meanings import COUNTS, MEANINGS, is_joinable
from evplanner.files.importing.columns.position import WHERE
from evplanner.files.importing.distances.units import UNITS
from evplanner.files.importing.formats.opening import FORMATS, open_source
from evplanner.files.importing.formats.source import Source
from evplanner.files.importing.options import PLANE, TableOptions
from evplanner.files.importing.sheets import Sheet, sheet_of
from evplanner.model.progress import Progress
from evplanner.ui.pages.data.importing.draft import Draft, Upload, file_slot
from evplanner.ui.pages.data.importing.readings import show_answers
from evplanner.ui.pages.data.importing.substations import substation_controls
from evplanner.ui.session.steps import SMALL_BYTES
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.reported import reported
from evplanner.ui.widgets.typed_numbers import Quantity

TITLES = {
    "demand": ("Demand", "People, households, cars or vehicles a day, with their positions: a census table, say."),
    "shapes": ("Shapes for the demand", "The census areas, with the same codes or names as the table."),
    "districts": ("Districts", "Polygons with names and, if known, people, cars, electric cars and parking."),
    "sites": ("Candidate sites", "Car parks or plots, with their positions."),
    "existing": ("Existing chargers", "A register with a row for each station or charge point."),
    "distances": ("Distances", "Your own travel distances: a row for each pair, or a matrix."),
    "substations": ("Substations", "The grid operator's file of headroom, with points or supply areas."),
}
_LABELS = {
    "lat": "Latitude",
    "lon": "Longitude",
    "x": "X (east)",
    "y": "Y (north)",
    "position": "Position in one cell",
    "no_parking": "Share with no off-street parking",
    "vehicles": "Vehicles a day",
    "power_kw": "Power",
    "installed_level2": "Level 2 chargers",
    "installed_level3": "Level 3 chargers",
    "level1": "Level 1 chargers",
    "chargers": "Charge points",
    "station": "Station id",
    "point": "Charge point id",
    "plugs": "Plugs",
    "current": "Level, or AC or DC",
    "vehicle": "Kind of vehicle",
    "key": "Key for the join",
    "demand": "Demand point",
    "km": "Distance",
    "area": "Supply area",
    "upgrade_kw": "Size of the upgrade",
}
_WAYS = (("lat", "lon"), ("x", "y"), ("position",))
_ENCODINGS = {
    "": "Detect",
    "utf-8": "UTF-8",
    "cp1252": "Western",
    "cp1250": "Central European",
    "cp1257": "Baltic",
    "cp1253": "Greek",
    "cp1251": "Cyrillic",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_SPEED = Quantity(1, 200, unit="km/h")
_MARKS = {"": "Detect", ".": "Point: 1,234.5", ",": "Comma: 1.234,5"}


def is_offered(draft: Draft, kind: str, sheets: Mapping[str, Sheet]) -> bool:
    """Shapes are asked for only once there is a table of demand without positions."""
    unplaced = "demand" in sheets and not sheets["demand"].columns.keys() & set(WHERE)
    return kind != "shapes" or unplaced or kind in draft.files


def show_table(work: Workspace, kind: str) -> Sheet | None:
    """The controls of one table, and the table as they leave it. A file that cannot be read raises its error."""
    draft = work.state(Draft)
    (title, help_) = TITLES[kind]
    file = file_slot(draft, kind, title, f"{help_} {FORMATS}.")
    if file is None:
        return None
    guess = st.container()
    corrections = st.expander("Correct the columns and the reading")
    source = None
    options = draft.tables.setdefault(kind, TableOptions())
    try:
        quick = len(file.data) <= SMALL_BYTES
        source = draft.run(work, kind, _open, file, kind, options.encoding, options.sheet, quick=quick)
        sheet = draft.once(f"{kind}-columns", sheet_of, kind, source, options)
        with guess:
            _show_guess(draft, sheet, file.id)
        with corrections:
            _choose_columns(draft, sheet, file.id)
    finally:
        with guess:
            show_answers(draft, kind)
        with corrections:
            _choose_reading(draft, kind, file.id, source.parts if source else ())
    return sheet


def _open(file: Upload, kind: str, encoding: str, sheet: str, progress: Progress) -> Source:
    progress(f"Reading {file.name}", None)
    return open_source(file.data, file.name, kind, TableOptions(encoding=encoding, sheet=sheet))


def _label(meaning: str) -> str:
    return _LABELS.get(meaning, meaning.replace("_", " ").capitalize())


def _change(draft: Draft, kind: str, name: str, key: str) -> None:
    options = replace(draft.tables[kind], **{name: reported(key)})
    draft.tables[kind] = replace(options, columns={}, values={}) if name in ("sheet", "encoding") else options


def _show_guess(draft: Draft, sheet: Sheet, file: str) -> None:
    """Each column that is used, with its first cells; and the coordinate system, if the positions may need one."""
    rows = [
        {
            "Read as": _label(meaning),
            "Column": header,
            "First rows": "  ·  ".join(c[:40] for c in islice(filter(None, sheet.texts(meaning)), 3)),
        }
        for meaning, header in sheet.columns.items()
    ]
    if rows:
        st.dataframe(rows, hide_index=True, row_height=26, height="content")
    if sheet.kind == "distances":
        _choose_unit(draft)
        return
    if sheet.kind == "substations":
        substation_controls(draft)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        key = f"import-crs-{file}"
        st.text_input(
            "Coordinate system",
            sheet.options.crs,
            key=key,
            placeholder="Only if asked for, such as EPSG:25832",
            help=f"The EPSG code of positions that are not degrees, or '{PLANE}' for kilometres on a plane.",
            on_change=_change,
            args=(draft, sheet.kind, "crs", key),
        )
        key = f"import-swap-{file}"
        if sheet.kind == "districts":
            return
        st.checkbox(
            "Swap latitude and longitude",
            sheet.options.swap,
            key=key,
            help="If the points are in the wrong part of the world.",
            on_change=_change,
            args=(draft, sheet.kind, "swap", key),
        )


def _choose_unit(draft: Draft) -> None:
    def drive(speed_kmh: float | None) -> None:
        draft.options = replace(draft.options, speed_kmh=speed_kmh)

    units = ["", *UNITS]
    (left, right) = st.columns(2)
    unit = left.selectbox(
        "Unit",
        units,
        units.index(draft.options.distance_unit),
        lambda unit: unit or "Detect",
        key="import-unit",
        help="Unless a header names it, it is found by comparing the distances with straight lines.",
    )
    draft.options = replace(draft.options, distance_unit=unit)
    with right:
        tip = "Only for a table of travel times, which become distances at this average speed."
        number_box("Speed (km/h)", "import-speed", draft.options.speed_kmh, drive, _SPEED, blank="None", help=tip)


def _choose_columns(draft: Draft, sheet: Sheet, file: str) -> None:
    def choose(meaning: str, header: str) -> None:
        """There is one way of giving positions and one count, so choosing one gives up the others."""
        chosen = dict(sheet.options.columns)
        counts = [(count,) for count in COUNTS if sheet.kind == "demand"]
        for rivals in (_WAYS, counts):
            if header and any(meaning in way for way in rivals):
                gone = {name for way in rivals if meaning not in way for name in way}
                chosen = {name: column for name, column in chosen.items() if name not in gone}
        values = {name: said for name, said in sheet.options.values.items() if name != meaning and name not in COUNTS}
        draft.tables[sheet.kind] = replace(sheet.options, columns=chosen | {meaning: header}, values=values)

    table = sheet.table
    cells = st.columns(3)
    meanings = [meaning for meaning in MEANINGS[sheet.kind] if meaning != "key" or "shapes" in draft.files]
    for number, meaning in enumerate(meanings):
        header = sheet.columns.get(meaning, "")
        key = f"import-column-{meaning}-{file}"
        # A second column is added to those in use only when the two are chosen together.
        used = parts_of(table, header) if is_joinable(sheet.kind, meaning) else []
        together = [f"{header}+{other}" for other in table.columns if used and other not in used]
        bound(
            cells[number % 3].selectbox,
            _label(meaning),
            key,
            header,
            partial(choose, meaning),
            options=list(dict.fromkeys(("", *table.columns, header, *together))),
            format_func=lambda header: header or ("Detect" if sheet.kind in ("distances", "shapes") else "(none)"),
        )
    st.caption(f"The first of {len(table):,} rows, as they were read:")
    st.dataframe({header: column[:5] for header, column in list(table.columns.items())[:100]}, hide_index=True)


def _choose_reading(draft: Draft, kind: str, file: str, parts: tuple[str, ...]) -> None:
    options = draft.tables[kind]
    sheets = {"": "Detect"} | {part: part for part in (*parts, options.sheet) if part}
    choices = (("encoding", "Encoding", _ENCODINGS), ("decimal", "Decimal mark", _MARKS), ("sheet", "Sheet", sheets))
    for cell, (name, label, labels) in zip(st.columns(3), choices, strict=True):
        key = f"import-{name}-{file}"
        at = list(labels).index(getattr(options, name))
        cell.selectbox(label, labels, at, labels.__getitem__, key=key, on_change=_change, args=(draft, kind, name, key))
