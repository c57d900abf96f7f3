"""Travel distances from a long table (a row a pair) or a wide one (a matrix)."""

from dataclasses import replace

import numpy as np

from evplanner.files.importing.columns.meanings import NO_ROUTE
from evplanner.files.importing.distances.ends import End, Join, best_join, guess_length, likely_pairs, named_ends
from evplanner.files.importing.distances.units import km_in_a_unit, without_route
from evplanner.files.importing.findings import Findings, LeftOut, some
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.sheets import Sheet
from evplanner.files.study.study_tables import distance_table
from evplanner.files.tabular import numbers
from evplanner.model.arrays import Floats, Ints
from evplanner.model.distances import DistanceTable
from evplanner.model.errors import Advice, InputError
from evplanner.model.geometry import straight_km

_NO_ROUTE = ("", "-", "inf", "infinity", "na", "n/a", "nan", "null", "none", "<null>", "no route", "unreachable")
_SNAP_KM = 0.2
"""Routing tools often leave out the way from a point to its road."""
_MOST_SHORT = 0.03
_SAMPLED_TRIPS = 3_000
_DOWN = "its rows"
_ACROSS = "its columns"
_Trips = tuple[str, Ints, Ints, Ints, Floats]
"""The header that may name the unit; then each trip's row in the table, demand point, site and value."""


def read_distances(
    sheet: Sheet, ends: tuple[End, End], geographic: bool, options: ImportOptions, findings: Findings
) -> DistanceTable:
    """Match the table to the demand points and the sites: by id, by name or by row number."""
    table = sheet.table
    demand, sites = (end.places for end in ends)
    headers = list(table.columns)
    known = max((end.find(headers, first) >= 0).sum() for end in ends for first in (None, 0, 1))
    read = _wide if known > max(len(headers) / 2, 1) - 0.5 and not sheet.columns else _long
    header, index, points, targets, values = read(sheet, ends, geographic, findings)
    finite = np.flatnonzero(np.isfinite(values))
    direct = straight_km(demand.xy[points[finite]], sites.xy[targets[finite]], geographic)
    none = without_route(sheet, header if read is _long else "", values[finite], direct, findings)
    values[finite[none]] = np.inf
    if none.all():
        raise InputError.at(table.file, None, "no row has a distance between a known demand point and a known site.")
    values = values * km_in_a_unit(sheet, header, values[finite[~none]], direct[~none], options, findings)
    _warn_of_short_trips(table.file, values[finite[~none]], direct[~none], bool(options.speed_kmh), findings)
    found = distance_table(replace(table, rows=np.asarray(table.rows)[index].tolist()), points, targets, values)
    for noun, places, paired in (("demand points", demand, found.demand), ("sites", sites, found.site)):
        unpaired = np.flatnonzero(np.bincount(paired, minlength=len(places)) == 0).tolist()
        if unpaired:
            labels = some(places.label(row) for row in unpaired)
            findings.warnings.append(f"{table.file} has no distance for these {noun}, so no trip uses them: {labels}.")
    return found


def _warn_of_short_trips(file: str, km: Floats, direct: Floats, timed: bool, findings: Findings) -> None:
    """No trip is shorter than its straight line, so many such trips are joined to the wrong points."""
    if not (direct > 0).any():
        return
    usual = float(np.median(km[direct > 0] / direct[direct > 0]))
    # A wrong unit has its own warning. Travel times vary with the road, so they are allowed much more.
    short = km < (0.4 * usual if timed else 0.9 * min(usual, 1)) * (direct - _SNAP_KM)
    if short.mean() > _MOST_SHORT:
        findings.beyond.append(
            f"{file}: {short.sum():,} of its {len(km):,} trips are shorter than their straight lines, so they are "
            "probably joined to the wrong points, and a plan would mislead. Check that its ids are those of the other "
            "tables, and choose its columns."
        )


def _cells(sheet: Sheet, header: str, findings: Findings) -> Floats:
    """A column of distances: `inf` for no route, and NaN, with its reason listed, for what cannot be read."""
    table = sheet.table
    values = table.values(header, meaning="km")
    texts = table.texts(header)
    said = {text for text, sense in sheet.options.values.get("km", {}).items() if sense == NO_ROUTE}
    for index in np.flatnonzero(~(values >= 0)).tolist():
        values[index] = np.inf if texts[index].lower() in _NO_ROUTE or texts[index] in said else np.nan
        if np.isnan(values[index]):
            reason = f"'{texts[index][:40]}' under '{header}' is not a distance"
            findings.left_out.append(LeftOut(table.file, table.rows[index], reason))
    return values


def _known(sheet: Sheet, header: str, end: End, first_row: int | None, findings: Findings) -> Ints:
    table = sheet.table
    texts = table.texts(header)
    rows = end.find(texts, first_row)
    findings.left_out += [
        LeftOut(table.file, table.rows[index], f"there is no {end.noun} '{texts[index][:40]}'")
        for index in np.flatnonzero(rows < 0).tolist()
    ]
    return rows


def _sampled(count: int) -> list[int]:
    """Not at even steps, which could fall on the same site each time."""
    return np.random.default_rng(0).choice(count, min(count, _SAMPLED_TRIPS), replace=False).tolist()


def _checked(sheet: Sheet, join: Join | None, first: tuple[str, str] | None, findings: Findings) -> Join:
    """Refuse a table that no join fits, and say so where only a less likely one than the `first` does."""
    table = sheet.table
    if join is None:
        cause = (
            f"among the columns {some(table.columns)}, no demand point, site and distance were found, nor the ids "
            "of sites. The values must be the ids or names of the other tables. Choose the columns."
        )
        flags = "--column distances.demand=NAME, distances.site=NAME, distances.km=NAME"
        raise InputError.at(table.file, table.header_row, Advice(cause, flags))
    keys = ["" if row is None else f" as row numbers from {row}" for row in (join.first_point, join.first_site)]
    origin, target = (name if name in (_DOWN, _ACROSS) else f"'{name}'" for name in join[:2])
    told = f"{table.file}: the demand points are read from {origin}{keys[0]}, and the sites from {target}{keys[1]}."
    if join[:2] == first and not any(keys):
        findings.notes.append(told)
    else:
        findings.warnings.append(f"{told} Only that reading agrees with the straight lines.")
    return join


def _long(sheet: Sheet, ends: tuple[End, End], geographic: bool, findings: Findings) -> _Trips:
    named = named_ends(sheet.table.columns, ends)
    table = replace(sheet.table, columns=named | sheet.table.columns)
    sheet = replace(sheet, source=replace(sheet.source, table=table))
    rows = _sampled(len(table))
    sample = {header: [cells[row] for row in rows] for header, cells in table.columns.items()}
    pairs = likely_pairs(sample, named, sheet.columns, ends)
    first = pairs[0] if pairs else None
    length = sheet.columns.get("km") or guess_length(
        {h: cells for h, cells in sample.items() if h not in (first or ())}
    )
    join = None
    if first and length:
        values = _cells(sheet, length, findings)
        join = best_join(sample, [pair for pair in pairs if length not in pair], values[rows], ends, geographic)
    join = _checked(sheet, join, first, findings)
    findings.notes.append(f"{table.file}: a row is a trip of '{length}'.")
    points = _known(sheet, join.origin, ends[0], join.first_point, findings)
    targets = _known(sheet, join.target, ends[1], join.first_site, findings)
    index = np.flatnonzero((points >= 0) & (targets >= 0) & ~np.isnan(values))
    return length, index, points[index], targets[index], values[index]


def _wide(sheet: Sheet, ends: tuple[End, End], geographic: bool, findings: Findings) -> _Trips:
    table = sheet.table
    first, *headers = table.columns
    labels = table.columns[first]
    cells = [divmod(at, len(headers)) for at in _sampled(len(labels) * len(headers))]
    sample = {_DOWN: [labels[row] for row, _ in cells], _ACROSS: [headers[at] for _, at in cells]}
    sampled = np.array([numbers.value(table.columns[headers[at]][row]) for row, at in cells])

    def matched(pair: tuple[str, str]) -> int:
        return int(((ends[0].find(sample[pair[0]]) >= 0) & (ends[1].find(sample[pair[1]]) >= 0)).sum())

    pairs = sorted([(_DOWN, _ACROSS), (_ACROSS, _DOWN)], key=matched, reverse=True)
    join = _checked(sheet, best_join(sample, pairs, sampled, ends, geographic), pairs[0], findings)
    way = 1 if join.origin == _DOWN else -1
    down, across = ends[::way]
    first_down, first_across = (join.first_point, join.first_site)[::way]
    rows = _known(sheet, first, down, first_down, findings)
    columns = across.find(headers, first_across)
    if (columns < 0).any():
        strangers = some(header for header, column in zip(headers, columns, strict=True) if column < 0)
        findings.warnings.append(f"{table.file}: these columns are not those of a {across.noun}: {strangers}.")
    used = np.flatnonzero(columns >= 0)
    values = np.array([_cells(sheet, headers[at], findings) for at in used.tolist()]).reshape(len(used), len(rows)).T
    index, at = np.nonzero((rows >= 0)[:, None] & ~np.isnan(values))
    points, targets = (rows[index], columns[used[at]])[::way]
    return first, index, points, targets, values[index, at]
