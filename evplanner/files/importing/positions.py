"""Where the rows of a table are, and what looks wrong with that."""

import math
import re

import numpy as np

from evplanner.files.importing import coordinates
from evplanner.files.importing.columns.position import is_named_axis
from evplanner.files.importing.coordinates import on_earth
from evplanner.files.importing.findings import Findings, rows_named, some
from evplanner.files.importing.options import PLANE
from evplanner.files.importing.sheets import Sheet
from evplanner.files.tabular.column_names import has_word, rank, words
from evplanner.model.arrays import Floats
from evplanner.model.errors import Advice, InputError
from evplanner.model.geometry import straight_km

_NEAR_KM = 25.0
_ELSEWHERE_KM = 100.0
_MOST_OUTLINES = 3


def read_positions(sheet: Sheet, findings: Findings, near: Floats | None) -> tuple[Floats, bool]:
    """Each row's position, NaN where it has none, and whether positions are (lon, lat).

    `near` is where the rest of the study is known to be.
    """
    xy, stated, labelled = _written(sheet, findings)
    if sheet.options.swap:
        xy = xy[:, ::-1].copy()
    xy[~np.isfinite(xy).all(axis=1)] = np.nan
    if np.isnan(xy).all():
        raise InputError.at(sheet.table.file, None, f"no row has a position in {_where(sheet)}.")
    if sheet.options.crs.lower() == PLANE and "x" in sheet.columns:
        xy[np.abs(xy).max(axis=1) > 1e9] = np.nan
        return xy, False
    xy[(xy == 0).all(axis=1)] = np.nan
    if not np.isnan(xy).all():
        xy = _in_degrees(sheet, xy, stated, findings)
        xy = _turned(sheet, xy, labelled, near, findings)
    xy[~on_earth(xy)] = np.nan
    if twins := np.flatnonzero((xy[:, 0] == xy[:, 1]) & (xy[:, 0] != xy[:, 0].round(2))).tolist():
        doubt = "the latitude and the longitude are the same number, so one is probably a copy. Check the map."
        findings.warnings.append(f"{sheet.table.file}, {rows_named(sheet.table.rows, twins)}: {doubt}")
    return xy.round(9), True


def _where(sheet: Sheet) -> str:
    headers = (sheet.columns.get(meaning) for meaning in ("lat", "lon", "x", "y", "position"))
    return " and ".join(f"'{header}'" for header in headers if header)


def _written(sheet: Sheet, findings: Findings) -> tuple[Floats, str, bool]:
    """The numbers as (x, y), the system that the file states, and whether it says which number is which."""
    table = sheet.table
    columns = sheet.columns
    named = re.search(r"epsg\W{0,2}_?(\d{4,5})", _where(sheet), re.IGNORECASE)
    codes = {cell for header, cells in table.columns.items() if rank(header, "crs") is not None for cell in cells}
    for pair in (("lon", "lat"), ("x", "y")):
        if all(meaning in columns for meaning in pair):
            xy = _axes(sheet, [columns[meaning] for meaning in pair])
            labelled = any(axis in sheet.options.columns or is_named_axis(columns[axis], axis) for axis in pair)
            if not labelled:
                doubt = f"'{columns['lat']}' is taken for the latitude and '{columns['lon']}' for the longitude"
                findings.warnings.append(f"{table.file}: {doubt}, by their values alone. Check the map.")
            return xy, named[1] if named else _one_system(sheet, codes), labelled
    if "position" not in columns:
        is_census = sheet.kind == "demand"
        raise InputError.at(
            table.file,
            table.header_row,
            Advice(
                f"no positions were found among the columns {some(table.columns)}. Addresses alone are not enough. "
                f"Choose the columns that hold positions{', or add the shapes of its areas' * is_census}.",
                f"--column {sheet.kind}.lat=NAME --column {sheet.kind}.lon=NAME{', or --shapes FILE' * is_census}",
            ),
        )
    texts = sheet.texts("position")
    header = columns["position"]
    pairs = [coordinates.read_cell(text) or coordinates.Pair(math.nan, math.nan, True) for text in texts]
    xy = np.array([pair[:2] for pair in pairs], dtype=np.float64)
    unsaid = np.array([pair.x_first is None for pair in pairs])
    x_first = False
    if unsaid.any():
        first, second = np.median(np.abs(xy[unsaid]), axis=0)
        hinted = re.search(r"(lon|lng|long|longitude) ?(lat)", " ".join(words(header)))
        bracketed = texts[int(unsaid.argmax())].startswith("[") and not has_word(header, "lat, latlon, latlng")
        x_first = bool(first > 90 or (second <= 90 and (hinted or bracketed)) or second > 180)
        order = "x before y" if max(first, second) > 180 else "longitude first" if x_first else "latitude first"
        findings.notes.append(f"{table.file}: '{header}' is read as {order}.")
    if re.match(r"\d+k?m_?N", texts[0], re.IGNORECASE) and pairs[0].srid:
        findings.notes.append(f"{table.file}: '{header}' is read as cells of the European grid.")
    turn = np.array([not (x_first if pair.x_first is None else pair.x_first) for pair in pairs])
    xy[turn] = xy[turn, ::-1]
    stated = sheet.source.crs if header == "geometry" else ""
    stated = stated or (named[1] if named else _one_system(sheet, {pair.srid for pair in pairs} | codes))
    return xy, stated, not unsaid.any()


def _one_system(sheet: Sheet, codes: set[str]) -> str:
    codes = codes - {""}
    if len(codes) > 1:
        raise InputError.at(
            sheet.table.file, None, f"the rows are in several coordinate systems: {some(sorted(codes))}."
        )
    return next(iter(codes), "")


def _axes(sheet: Sheet, headers: list[str]) -> Floats:
    """Among degrees, 48,137 can only be 48.137. Among metres, the table has to tell."""
    table = sheet.table
    xy = np.column_stack([table.values(header, high=180) for header in headers])
    if (np.abs(xy) > 180).any(axis=1).mean() > 0.5:
        return np.column_stack([table.values(header, signed=True) for header in headers])
    for index, axis in np.argwhere(np.isnan(xy)).tolist():
        xy[index, axis] = coordinates.read_angle(table.texts(headers[axis])[index])
    return xy


def _in_degrees(sheet: Sheet, xy: Floats, stated: str, findings: Findings) -> Floats:
    file = sheet.table.file
    asked = sheet.options.crs
    known = xy[~np.isnan(xy[:, 0])]
    small = (np.abs(known) <= 180).all(axis=1).mean() >= 0.5
    if not stated and small and ("x" not in sheet.columns or _like_degrees(known)):
        if "x" in sheet.columns:
            findings.notes.append(f"{file}: {_where(sheet)} look like degrees, and are read as longitude and latitude.")
        return xy
    # What a file states wins, unless it claims degrees for numbers that cannot be degrees.
    crs = coordinates.find_crs(stated) if stated else None
    if crs is not None and crs.is_projected and small and _like_degrees(known):
        return xy
    if (crs is None or (crs.is_geographic and not small)) and asked and asked.lower() != PLANE:
        crs = coordinates.find_crs(asked)
    if crs is None or crs.is_geographic != small:
        example = ", ".join(f"{value:.10g}" for value in known[0])
        raise InputError.at(
            file,
            None,
            Advice(
                f"the positions in {_where(sheet)}, such as {example}, are not latitudes and longitudes, and their "
                "coordinate system is not stated. Ask the publisher for its EPSG code and give that, or "
                f"'{PLANE}' for x and y in kilometres on a plane.",
                "--crs CODE",
            ),
        )
    if crs.equals("OGC:CRS84", ignore_axis_order=True):
        return xy
    degrees = coordinates.to_degrees(xy, crs)
    degrees[~on_earth(degrees)] = np.nan
    findings.notes.append(f"{file}: positions were converted from {crs.name}.")
    if np.isnan(degrees).all() or not coordinates.in_area_of_use(centre_of(degrees), crs):
        findings.warnings.append(
            f"{file}: the positions lie outside the area for which {crs.name} is meant. "
            "The coordinate system may be wrong, or x and y swapped."
        )
    return degrees


def _like_degrees(xy: Floats) -> bool:
    """Degrees are finely given and cluster far from zero. Kilometres on a plane start near it."""
    fine = (np.abs(xy - xy.round(2)) > 1e-9).any(axis=1).mean() >= 0.5
    middle = np.median(xy, axis=0)
    return bool(fine and np.median(np.hypot(*(xy - middle).T)) < 0.15 * np.hypot(*middle))


def centre_of(xy: Floats) -> Floats:
    """The middle of some positions, which a few stray ones do not move."""
    return np.nanmedian(xy, axis=0)


def _turned(sheet: Sheet, xy: Floats, labelled: bool, near: Floats | None, findings: Findings) -> Floats:
    """Turn swapped positions round where that is certain, and warn where it is only likely."""
    if np.isnan(xy).all():
        return xy
    file = sheet.table.file
    (lon, lat) = centre_of(xy)
    swap = f"--swap {sheet.kind}"
    if abs(lat) > 90 or (near is not None and not sheet.options.swap and _nearer_swapped(centre_of(xy), near)):
        xy = xy[:, ::-1].copy()
        told = findings.warnings if labelled else findings.notes
        told.append(f"{file}: latitude and longitude were swapped, and have been turned round.")
    elif not sheet.options.swap and not -56 < lat < 80:
        findings.warnings.append(
            Advice(f"{file}: the points lie near a pole. Latitude and longitude look swapped; swap them back.", swap)
        )
    elif not sheet.options.swap and near is None and -18 < lat < 27 and 35 < lon < 66:
        findings.warnings.append(
            Advice(
                f"{file}: the points lie in East Africa, Arabia or the sea off them. If they belong in Europe, "
                "latitude and longitude are swapped; swap them back.",
                swap,
            )
        )
    middle = centre_of(xy)
    km = straight_km(xy, middle, True)
    usual = max(_NEAR_KM, 6 * float(np.nanmedian(km)))
    stray = np.flatnonzero((km > max(usual, _ELSEWHERE_KM)) & (straight_km(xy[:, ::-1], middle, True) <= usual))
    if len(stray):
        xy[stray] = xy[stray, ::-1]
        rows = rows_named(sheet.table.rows, stray.tolist())
        findings.warnings.append(f"{file}, {rows}: latitude and longitude were swapped, and have been turned round.")
    return xy


def _nearer_swapped(middle: Floats, near: Floats) -> bool:
    as_read, swapped = straight_km(np.array([middle, middle[::-1]]), near, True)
    return bool(as_read > _ELSEWHERE_KM and swapped < as_read / 5)


def far_from_the_rest(xy: Floats, geographic: bool) -> tuple[list[int], float]:
    """The positions that lie far from most others, and the distance of the furthest in km."""
    km = straight_km(xy, centre_of(xy), geographic)
    far = km > max(_NEAR_KM, 5 * float(np.quantile(km, 0.75, method="lower")))
    return np.flatnonzero(far).tolist(), float(km.max())


def outlines_among(sheet: Sheet) -> list[int]:
    """The rows whose shapes hold all the others, as a town's border does on a map of its car parks."""
    import shapely

    shapes = sheet.source.shapes
    if shapes is None:
        shapes = np.array([coordinates.read_shape(text)[0] if text else None for text in sheet.texts("position")])
    areas = np.nan_to_num(shapely.area(shapes))
    if not areas.any():
        return []
    points = coordinates.centres(shapes)
    others = np.count_nonzero(~shapely.is_missing(points)) - 1
    largest = np.argsort(-areas)[:_MOST_OUTLINES].tolist()
    shapely.prepare(shapes[largest])
    # A few rows may stray over the border.
    return [row for row in largest if shapely.contains(shapes[row], points).sum() - 1 >= max(0.9 * others, 3)]


def describe(position: Floats, geographic: bool) -> str:
    """`48.44° N, 9.66° E`."""
    x, y = position.tolist()
    if not geographic:
        return f"x = {x:g} km, y = {y:g} km"
    return f"{abs(y):.2f}° {'S' if y < 0 else 'N'}, {abs(x):.2f}° {'W' if x < 0 else 'E'}"
