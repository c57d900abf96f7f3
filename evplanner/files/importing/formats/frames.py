"""pandas DataFrames as tables, so that they meet the same checks as files do."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any

import numpy as np
import pandas as pd
import shapely

from evplanner.files.importing import coordinates
from evplanner.files.importing.formats.geodata import GEOMETRY, shape_of
from evplanner.files.importing.formats.source import Source
from evplanner.files.study.study_tables import parse_distances
from evplanner.files.study.substations_file import parse_substations, refuse_unknown_substations
from evplanner.files.tabular.column_names import whole_rank
from evplanner.files.tabular.headers import with_known_headers
from evplanner.files.tabular.tables import Cell, Table, stored_text, table_of
from evplanner.model import limits
from evplanner.model.distances import DistanceTable
from evplanner.model.errors import InputError
from evplanner.model.places import Demand, Sites
from evplanner.model.substations import Substations


@dataclass(frozen=True)
class FrameTable(Table):
    """A table whose errors also give the row's label in the frame, by which an analyst finds it."""

    labels: Any = None

    def error(self, index: int, cause: str) -> InputError:
        return InputError(f"{self.file}, row {self.rows[index]} (index {self.labels[index]}): {cause}")


def place_table(name: str, given: Any, columns: Sequence[str]) -> Table:
    """Demand or sites, with our `columns`. The index stands in for absent ids, and shapes for absent positions."""
    frame = _frame(name, given)
    shapes, crs, rest = _shapes(frame)
    table = with_known_headers(_table(name, rest), columns)
    if "id" not in table.columns:
        ids = ["-".join(parts) for parts in zip(*map(_texts, _levels(frame.index)), strict=True)]
        table = replace(table, columns={"id": ids, **table.columns})
    # Beside shapes with a stated system, x and y are seldom kilometres.
    placed = {"lat", "lon"} <= table.columns.keys() or (not crs and {"x", "y"} <= table.columns.keys())
    return table if shapes is None or placed else _placed(table, shapes, crs)


def frame_substations(given: Any, sites: Table, geographic: bool) -> Substations:
    """The substations that the `sites` name."""
    substations = parse_substations(place_table("substations", given, ()), geographic)
    refuse_unknown_substations(sites, substations)
    return substations


def frame_distances(given: Any, demand: Demand, sites: Sites) -> DistanceTable:
    """Distances from rows of `demand`, `site` and `km`, or from a matrix of demand points and sites."""
    if isinstance(given, np.ndarray):
        if given.shape != (len(demand), len(sites)):
            raise InputError(
                f"An array of distances needs a row for each of the {len(demand):,} demand points and a column "
                f"for each of the {len(sites):,} sites. Its shape is {given.shape}."
            )
        given = pd.DataFrame(given, index=demand.ids, columns=sites.ids)
    elif isinstance(given, pd.Series) and given.index.nlevels == 2:
        named = set(given.index.names) == {"demand", "site"}
        given = (given if named else given.rename_axis(["demand", "site"])).to_frame("km")
    frame = _frame("distances", given)
    headers = _texts(frame.columns)
    is_list = any(whole_rank(header, "km") is not None and header not in sites.index for header in headers)
    if is_list or not any(header in sites.index or header in demand.index for header in headers):
        return parse_distances(_table("distances", frame), demand, sites)
    return parse_distances(_melted(frame, demand, sites), demand, sites)


def frame_source(kind: str, given: Any) -> Source:
    """A frame in the place of a file to import."""
    frame = _frame(kind, given)
    shapes, crs, rest = _shapes(frame)
    table = _table(kind, rest)
    if _index_holds_ids(kind, rest):
        table = replace(table, columns={"id": _texts(frame.index), **table.columns})
    if shapes is not None:
        centres = shapely.to_wkt(coordinates.centres(shapes), rounding_precision=-1)
        table = replace(table, columns=table.columns | {GEOMETRY: _texts(pd.Series(centres))})
    return Source(table, crs, shapes=shapes)


def _index_holds_ids(kind: str, frame: pd.DataFrame) -> bool:
    """Whether an unnamed index identifies the rows, as it does for `from_frames`. A named one is a column already."""
    if frame.index.names != [None] or kind == "existing":
        return False
    meanings = ("id", "demand", "site", "index") if kind == "distances" else ("id",)
    if any(whole_rank(header, meaning) is not None for header in _texts(frame.columns) for meaning in meanings):
        return False
    return kind != "distances" or all(map(pd.api.types.is_numeric_dtype, frame.dtypes.iloc[:1]))


def _frame(name: str, given: Any) -> pd.DataFrame:
    """A DataFrame, or what plainly stands for one: a dict of columns, a list of rows, a Polars or Arrow table."""
    if hasattr(given, "to_pandas"):
        given = given.to_pandas()
    if isinstance(given, Mapping | list):
        try:
            given = pd.DataFrame(given)
        except (TypeError, ValueError) as error:
            raise InputError(f"`{name}` does not make a DataFrame: {error}.") from None
    if not isinstance(given, pd.DataFrame):
        raise InputError(f"`{name}` must be a DataFrame, not a value of type {type(given).__name__}.")
    limits.refuse_above(limits.DISTANCE_ROWS if name == "distances" else limits.ROWS, len(given), f"rows in {name}")
    limits.refuse_above(limits.CELLS, given.size, f"cells in {name}")
    # `pivot` leaves the name of the values above the columns.
    while given.columns.nlevels > 1:
        if given.columns.get_level_values(0).nunique() > 1:
            raise InputError.at(name, None, "the columns have several levels. Give each column one name.")
        given = given.droplevel(0, axis=1)
    headers = pd.Index(_texts(given.columns))
    for header in headers[headers.duplicated()]:
        raise InputError.at(name, None, f"the column '{header}' appears twice.")
    return given


def _levels(index: pd.Index) -> list[pd.Index]:
    return [index.get_level_values(level) for level in range(index.nlevels)]


def _cell(value: Any) -> Cell:
    value = value.item() if isinstance(value, np.number) else value
    return float(value) if isinstance(value, Decimal) else value


def _texts(values: pd.Series | pd.Index) -> list[str]:
    """Every kind of missing value is a blank, and 7.0 is 7: one NaN turns a column of whole ids into floats."""
    cells = zip(values.tolist(), np.asarray(pd.isna(values.to_numpy(dtype=object))).tolist(), strict=True)
    return ["" if missing else stored_text(_cell(cell)) for cell, missing in cells]


def _table(name: str, frame: pd.DataFrame) -> Table:
    """The columns, and the levels of the index that have names."""
    columns = {str(level.name): _texts(level) for level in _levels(frame.index) if level.name is not None}
    columns |= {header: _texts(cells) for header, (_, cells) in zip(_texts(frame.columns), frame.items(), strict=True)}
    return FrameTable(name, columns, range(1, len(frame) + 1), header_row=0, labels=frame.index)


def _shapes(frame: pd.DataFrame) -> tuple[Any, str, pd.DataFrame]:
    """The shapes, if there are any, their stated coordinate system, and the other columns."""
    found = [header for header, cells in frame.items() if header == GEOMETRY or _holds_shapes(cells)]
    if not found:
        return None, "", frame
    active = getattr(frame, "active_geometry_name", GEOMETRY)
    cells = frame[active if active in found else found[0]]
    shapes = np.array([_shape(cell) for cell in cells], dtype=object)
    crs = getattr(cells, "crs", None) or (None if "crs" in frame.columns else getattr(frame, "crs", None))
    return shapes, "" if crs is None else str(crs), frame.drop(columns=found)


def _holds_shapes(cells: pd.Series) -> bool:
    return any(hasattr(cell, "__geo_interface__") for cell in cells.dropna().head(1))


def _shape(cell: Any) -> Any:
    if isinstance(cell, str):
        return shapely.from_wkt(cell, on_invalid="ignore")
    if isinstance(cell, bytes):
        return shapely.from_wkb(cell, on_invalid="ignore")
    return cell if isinstance(cell, shapely.Geometry) else shape_of(getattr(cell, "__geo_interface__", None))


def _placed(table: Table, shapes: Any, crs: str) -> Table:
    for index in np.flatnonzero(shapely.is_missing(shapes) | shapely.is_empty(shapes)).tolist():
        raise table.error(index, "the geometry is blank, or is not a shape.")
    xy = shapely.get_coordinates(coordinates.centres(shapes))
    if crs:
        xy = coordinates.to_degrees(xy, coordinates.find_crs(crs))
    for index in np.flatnonzero(~coordinates.on_earth(xy)).tolist():
        raise table.error(index, "the geometry is not in degrees. Set the frame's crs, or give x and y in km.")
    notes = () if crs else (f"The geometry of {table.file} states no coordinate system, and was read as degrees.",)
    degrees = table_of(table.file, {"lon": xy[:, 0].tolist(), "lat": xy[:, 1].tolist()})
    return replace(table, columns=table.columns | degrees.columns, notes=(*table.notes, *notes))


def _melted(matrix: pd.DataFrame, demand: Demand, sites: Sites) -> Table:
    """A matrix as a row a pair. Its rows are the demand points, unless only the other way round fits the ids."""
    first = _texts(matrix.columns)[0]
    if first not in sites.index and first not in demand.index and matrix.index.name is None:
        cells = _texts(matrix.iloc[:, 0])
        if any(set(cells) <= places.index.keys() for places in (demand, sites)):
            matrix = matrix.set_index(matrix.columns[0])
    down = _texts(matrix.index)
    across = _texts(matrix.columns)

    def known(points: list[str], targets: list[str]) -> int:
        return sum(id_ in demand.index for id_ in points) + sum(id_ in sites.index for id_ in targets)

    turned = known(across, down) > known(down, across)
    ends = [id_ for id_ in down for _ in across], across * len(down)
    columns = {"demand": ends[turned], "site": ends[not turned]}
    columns["km"] = _texts(pd.Series(matrix.to_numpy(dtype=object).ravel()))
    rows = np.repeat(np.arange(1, len(down) + 1), len(across)).tolist()
    return FrameTable("distances", columns, rows, header_row=0, labels=pd.MultiIndex.from_arrays(ends))
