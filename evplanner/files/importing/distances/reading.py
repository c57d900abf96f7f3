"""Travel distances from a long table (a row a pair) or a wide one (a matrix)."""

from dataclasses import replace

import numpy as np

from evplanner.files.importing.columns.meanings import NO_ROUTE
from evplanner.files.importing.distances.ends import find_places, guess_ends, guess_length, named_ends
from evplanner.files.importing.distances.units import km_in_a_unit, without_route
from evplanner.files.importing.findings import Findings, LeftOut, some
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.sheets import Sheet
from evplanner.files.study.study_tables import distance_table
from evplanner.model.arrays import Floats, Ints
from evplanner.model.distances import DistanceTable
from evplanner.model.errors import Advice, InputError
from evplanner.model.geometry import straight_km
from evplanner.model.study import Demand, Places, Sites

_NO_ROUTE = ("", "-", "inf", "infinity", "na", "n/a", "nan", "null", "none", "<null>", "no route", "unreachable")
_Trips = tuple[str, Ints, Ints, Ints, Floats]
"""The header that may name the unit; then each trip's row in the table, demand point, site and value."""


def read_distances(
    sheet: Sheet, demand: Demand, sites: Sites, geographic: bool, options: ImportOptions, findings: Findings
) -> DistanceTable:
    """Match the table to the points by id, or else by name."""
    table = sheet.table
    headers = list(table.columns)
    wide = max((find_places(headers, places) >= 0).sum() for places in (demand, sites)) > max(len(headers) / 2, 1) - 0.5
    read = _wide if wide and not sheet.columns else _long
    header, index, points, targets, values = read(sheet, demand, sites, findings)
    finite = np.flatnonzero(np.isfinite(values))
    direct = straight_km(demand.xy[points[finite]], sites.xy[targets[finite]], geographic)
    none = without_route(sheet, header if read is _long else "", values[finite], direct, findings)
    values[finite[none]] = np.inf
    if none.all():
        raise InputError.at(table.file, None, "no row has a distance between a known demand point and a known site.")
    values = values * km_in_a_unit(sheet, header, values[finite[~none]], direct[~none], options, findings)
    found = distance_table(replace(table, rows=np.asarray(table.rows)[index].tolist()), points, targets, values)
    for noun, places, paired in (("demand points", demand, found.demand), ("sites", sites, found.site)):
        unpaired = np.flatnonzero(np.bincount(paired, minlength=len(places)) == 0).tolist()
        if unpaired:
            labels = some(places.label(row) for row in unpaired)
            findings.warnings.append(f"{table.file} has no distance for these {noun}, so no trip uses them: {labels}.")
    return found


def _cells(sheet: Sheet, header: str, findings: Findings) -> Floats:
    """A column of distances: `inf` for no route, and NaN, with its reason listed, for what cannot be read."""
    table = sheet.table
    values, texts = table.values(header, meaning="km"), table.texts(header)
    said = {text for text, sense in sheet.options.values.get("km", {}).items() if sense == NO_ROUTE}
    for index in np.flatnonzero(~(values >= 0)).tolist():
        values[index] = np.inf if texts[index].lower() in _NO_ROUTE or texts[index] in said else np.nan
        if np.isnan(values[index]):
            reason = f"'{texts[index][:40]}' under '{header}' is not a distance"
            findings.left_out.append(LeftOut(table.file, table.rows[index], reason))
    return values


def _known(sheet: Sheet, header: str, places: Places, noun: str, findings: Findings) -> Ints:
    table, texts = sheet.table, sheet.table.texts(header)
    rows = find_places(texts, places)
    findings.left_out += [
        LeftOut(table.file, table.rows[index], f"there is no {noun} '{texts[index][:40]}'")
        for index in np.flatnonzero(rows < 0).tolist()
    ]
    return rows


def _long(sheet: Sheet, demand: Demand, sites: Sites, findings: Findings) -> _Trips:
    named = named_ends(sheet.table.columns, demand, sites)
    table = replace(sheet.table, columns=named | sheet.table.columns)
    sheet = replace(sheet, source=replace(sheet.source, table=table))
    ends = guess_ends(table.columns, named, sheet.columns, demand, sites)
    others = {header: cells for header, cells in table.columns.items() if header not in (ends or ())}
    length = sheet.columns.get("km") or guess_length(others)
    if ends is None or not length:
        raise InputError.at(
            table.file,
            table.header_row,
            Advice(
                f"among the columns {some(table.columns)}, no demand point, site and distance were found, nor the ids "
                "of sites. The values must be the ids or names of the other tables. Choose the columns.",
                "--column distances.demand=NAME, distances.site=NAME, distances.km=NAME",
            ),
        )
    origin, target = ends
    findings.notes.append(
        f"{table.file}: a row is a trip of '{length}' from demand in '{origin}' to the site in '{target}'."
    )
    points = _known(sheet, origin, demand, "demand point", findings)
    targets = _known(sheet, target, sites, "site", findings)
    values = _cells(sheet, length, findings)
    index = np.flatnonzero((points >= 0) & (targets >= 0) & ~np.isnan(values))
    return length, index, points[index], targets[index], values[index]


def _wide(sheet: Sheet, demand: Demand, sites: Sites, findings: Findings) -> _Trips:
    table = sheet.table
    first, *headers = table.columns

    def matched(down: Places, across: Places) -> int:
        return int((find_places(table.columns[first], down) >= 0).sum() * (find_places(headers, across) >= 0).sum())

    turned = matched(sites, demand) > matched(demand, sites)
    (down, row_noun), (across, column_noun) = ((demand, "demand point"), (sites, "site"))[:: -1 if turned else 1]
    findings.notes.append(f"{table.file}: a matrix with a row for each {row_noun} and a column for each {column_noun}.")
    rows, columns = _known(sheet, first, down, row_noun, findings), find_places(headers, across)
    if (columns < 0).any():
        strangers = some(header for header, column in zip(headers, columns, strict=True) if column < 0)
        findings.warnings.append(f"{table.file}: these columns are not those of a {column_noun}: {strangers}.")
    used = np.flatnonzero(columns >= 0)
    values = np.array([_cells(sheet, headers[at], findings) for at in used.tolist()]).reshape(len(used), len(rows)).T
    index, at = np.nonzero((rows >= 0)[:, None] & ~np.isnan(values))
    points, targets = (rows[index], columns[used[at]])[:: -1 if turned else 1]
    return first, index, points, targets, values[index, at]
