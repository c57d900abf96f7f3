"""Travel distances from a long table (a row a pair) or a wide one (a matrix)."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evplanner.files.importing.findings import Findings, LeftOut, some
from evplanner.files.importing.sheets import Sheet
from evplanner.files.study.ids import respelled
from evplanner.files.study.study_tables import distance_table
from evplanner.files.tabular.column_names import has_word
from evplanner.model.arrays import Floats, Ints
from evplanner.model.distances import DistanceTable
from evplanner.model.errors import Advice, InputError, unknown
from evplanner.model.geometry import straight_km
from evplanner.model.study import Demand, Places, Sites

KM_IN = {"km": 1.0, "m": 0.001, "mi": 1.609344}
_UNIT_WORDS = {"km": "km, kilometres, kilometers", "m": "m, metres, meters, meter, metros", "mi": "mi, miles"}
_TIME_WORDS = "time, duration, min, minutes, seconds, zeit, fahrzeit, dauer, durée, temps, tiempo, χρόνος"
_NO_ROUTE = ("", "-", "inf", "infinity", "na", "n/a", "nan", "null", "none")


def read_distances(
    sheet: Sheet, demand: Demand, sites: Sites, geographic: bool, unit: str, findings: Findings
) -> DistanceTable:
    """Match the table to the points by id, or else by name. `unit` is one of `KM_IN`, or blank to detect it."""
    if unit and unit not in KM_IN:
        raise InputError(unknown("unit", unit, KM_IN))
    table = sheet.table
    headers = list(table.columns)
    wide = max((_find(headers, places) >= 0).sum() for places in (demand, sites)) > max(len(headers) / 2, 1) - 0.5
    if wide and not {"demand", "site", "km"} <= sheet.columns.keys():
        index, points, targets, values = _wide(sheet, demand, sites, findings)
    else:
        index, points, targets, values = _long(sheet, demand, sites, findings)
    if not np.isfinite(values).any():
        raise InputError.at(table.file, None, "no row has a distance between a known demand point and a known site.")
    finite = np.isfinite(values)
    direct = straight_km(demand.xy[points[finite]], sites.xy[targets[finite]], geographic)
    values = values * KM_IN[_unit(sheet, unit, values[finite], direct, findings)]
    found = distance_table(replace(table, rows=np.asarray(table.rows)[index].tolist()), points, targets, values)
    for noun, places, paired in (("demand points", demand, found.demand), ("sites", sites, found.site)):
        unpaired = np.flatnonzero(np.bincount(paired, minlength=len(places)) == 0).tolist()
        if unpaired:
            labels = some(places.label(row) for row in unpaired)
            findings.warnings.append(f"{table.file} has no distance for these {noun}, so no trip uses them: {labels}.")
    return found


def _find(texts: Sequence[str], places: Places) -> Ints:
    """The row of each id or unique name, or -1."""
    counts = Counter(places.names)
    rows = {name: row for row, name in enumerate(places.names) if name and counts[name] == 1}
    rows |= {text: places.index[id_] for text, id_ in respelled(texts, places).items()} | places.index
    return np.array([rows.get(text, -1) for text in texts], dtype=np.int64)


def _cells(sheet: Sheet, header: str, findings: Findings) -> Floats:
    """A column of distances: `inf` for no route, and NaN, with its reason listed, for what cannot be read."""
    table = sheet.table
    values, texts = table.values(header, meaning="km"), table.texts(header)
    for index in np.flatnonzero(~(values >= 0)).tolist():
        values[index] = np.inf if texts[index].lower() in _NO_ROUTE else np.nan
        if np.isnan(values[index]):
            reason = f"'{texts[index][:40]}' under '{header}' is not a distance"
            findings.left_out.append(LeftOut(table.file, table.rows[index], reason))
    return values


def _known(sheet: Sheet, header: str, places: Places, noun: str, findings: Findings) -> Ints:
    table, texts = sheet.table, sheet.table.texts(header)
    rows = _find(texts, places)
    findings.left_out += [
        LeftOut(table.file, table.rows[index], f"there is no {noun} '{texts[index][:40]}'")
        for index in np.flatnonzero(rows < 0).tolist()
    ]
    return rows


def _long(sheet: Sheet, demand: Demand, sites: Sites, findings: Findings) -> tuple[Ints, Ints, Ints, Floats]:
    table, columns = sheet.table, dict(sheet.columns)
    for meaning, places in (("demand", demand), ("site", sites)):
        if meaning not in columns:
            free = [header for header in table.columns if header not in columns.values()]
            matches = {header: (_find(table.columns[header][:200], places) >= 0).mean() for header in free}
            likely = [header for header in free if matches[header] > 0.5]
            columns |= {meaning: likely[0]} if len(likely) == 1 else {}
    spare = [header for header in table.columns if header not in columns.values()]
    if len(columns) == 2 and len(spare) == 1 and not has_word(spare[0], _TIME_WORDS):
        columns.setdefault("km", spare[0])
    if len(columns) < 3:
        raise InputError.at(
            table.file,
            table.header_row,
            Advice(
                f"the columns {some(table.columns)} are neither a demand point, a site and a distance, nor the ids of "
                "sites. Choose the columns.",
                "--column distances.demand=NAME, distances.site=NAME, distances.km=NAME",
            ),
        )
    origin, target = columns["demand"], columns["site"]

    def matched(first: str, second: str) -> int:
        return int(((_find(table.columns[first], demand) >= 0) & (_find(table.columns[second], sites) >= 0)).sum())

    if not matched(origin, target) and matched(target, origin):
        origin, target = target, origin
    findings.notes.append(f"{table.file}: a row is a trip from demand in '{origin}' to the site in '{target}'.")
    points = _known(sheet, origin, demand, "demand point", findings)
    targets = _known(sheet, target, sites, "site", findings)
    values = _cells(sheet, columns["km"], findings)
    index = np.flatnonzero((points >= 0) & (targets >= 0) & ~np.isnan(values))
    return index, points[index], targets[index], values[index]


def _wide(sheet: Sheet, demand: Demand, sites: Sites, findings: Findings) -> tuple[Ints, Ints, Ints, Floats]:
    table = sheet.table
    first, *headers = table.columns

    def matched(down: Places, across: Places) -> int:
        return int((_find(table.columns[first], down) >= 0).sum() * (_find(headers, across) >= 0).sum())

    turned = matched(sites, demand) > matched(demand, sites)
    (down, row_noun), (across, column_noun) = ((demand, "demand point"), (sites, "site"))[:: -1 if turned else 1]
    findings.notes.append(f"{table.file}: a matrix with a row for each {row_noun} and a column for each {column_noun}.")
    rows, columns = _known(sheet, first, down, row_noun, findings), _find(headers, across)
    if (columns < 0).any():
        strangers = some(header for header, column in zip(headers, columns, strict=True) if column < 0)
        findings.warnings.append(f"{table.file}: these columns are not those of a {column_noun}: {strangers}.")
    used = np.flatnonzero(columns >= 0)
    values = np.array([_cells(sheet, headers[at], findings) for at in used.tolist()]).reshape(len(used), len(rows)).T
    index, at = np.nonzero((rows >= 0)[:, None] & ~np.isnan(values))
    points, targets = (rows[index], columns[used[at]])[:: -1 if turned else 1]
    return index, points, targets, values[index, at]


def _unit(sheet: Sheet, stated: str, values: Floats, direct: Floats, findings: Findings) -> str:
    """The unit as stated or in the header; else the one in which trips are a little longer than straight lines."""
    file, header = sheet.table.file, sheet.columns.get("km", "")
    stated = stated or next((unit for unit, names in _UNIT_WORDS.items() if has_word(header, names)), "")
    ratio = float(np.median(values[direct > 0] / direct[direct > 0])) if (direct > 0).any() else 1.0
    unit = stated or ("m" if ratio > 300 else "km")
    ratio *= KM_IN[unit]
    if not 0.97 <= ratio <= 4:
        fault = f"read as {unit}, a typical trip is {ratio:.2g} times its straight line"
        if not stated:
            raise InputError.at(file, None, Advice(f"{fault}. State the unit.", f"--distance-unit {'|'.join(KM_IN)}"))
        findings.warnings.append(f"{file}: {fault}. Check the unit and the positions.")
    findings.notes.append(f"{file}: distances are read as {unit}.")
    return unit
