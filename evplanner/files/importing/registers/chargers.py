"""Existing stations from a register, whose rows may be stations, cabinets or single charge points."""

import re
from collections import Counter

import numpy as np

from evplanner.files.importing.findings import some
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.rows import Rows
from evplanner.files.importing.sites import plain_sites
from evplanner.files.tabular.column_names import has_word, rank, squashed, words
from evplanner.model.arrays import Floats, Ints
from evplanner.model.geometry import straight_km
from evplanner.model.study import Sites

_SAME_STATION_KM = 0.3
_MOST_CHARGER_KW = 1_500

_NO = "no, n, false, 0, nein, non, όχι"
_YES = "yes, y, true, 1, ja, j, oui, sí, ναι"
_PRIVATE = """private, restricted, not public, non public, staff, employees, residents, fleet, privat, nicht öffentlich,
    privé, privée, réservé, privado, privada, restringido, ιδιωτικός, ιδιωτική, ιδιωτικό"""
_PUBLIC = """public, open, free, customers, öffentlich, halböffentlich, libre, publique, público, pública, δημόσιος,
    δημόσια, δημόσιο"""
_CLOSED = """out of service, out of order, not operational, not in service, non operational, inoperative, unavailable,
    inactive, closed, planned, removed, decommissioned, construction, maintenance, faulted, broken, offline,
    inaktiv, gesperrt, inactif, deactivated, disabled, disused, abandoned, future,
    außer betrieb, nicht in betrieb, geplant, planung, wartung, defekt, stillgelegt, bau, hors service, supprimé,
    fermé, indisponible, projet, prévu, mise en service, travaux, fuera de servicio, no operativo, inactivo, cerrado,
    averiado, previsto, mantenimiento, εκτός λειτουργίας, ανενεργός, ανενεργό, υπό κατασκευή"""
_CLOSED_CODES = ("p", "t")
"""Planned and temporarily unavailable, in the register of the US Department of Energy."""
_WORKING = """e, existing, available, operational, active, open, in service, in use, occupied, charging, betrieb, aktiv,
    verfügbar, actif, en service, disponible, occupé, operativo, activo, en servicio, λειτουργία, ενεργός, ενεργό"""
_FAST = "dc, ccs, chademo, fast, rapid, level 3, l 3, 3, schnellladeeinrichtung, schnell, rapide, rápida, ταχεία"
_SHARED_POWER = "total, totale, gesamt, gesamtleistung, ladeeinrichtung, anschlussleistung, συνολική"


def read_chargers(rows: Rows, options: ImportOptions) -> Sites:
    """One existing site for each station, with its Level 2 and Level 3 chargers."""
    rows.drop_repeats()
    for index, fuel in enumerate(rows.sheet.texts("fuel")):
        if fuel and not squashed(fuel).startswith(("elec", "elek", "ev", "strom")):
            rows.drop([index], f"its fuel is '{fuel[:40]}'")
    if not options.include_private:
        private_column = has_word(rows.sheet.columns.get("access", ""), "private, privat")
        no, yes = (_YES, _NO) if private_column else (_NO, _YES)
        _sift(rows, "access", (_PRIVATE, no), (_PUBLIC, yes), "it is private")
    if not options.include_closed:
        _sift(rows, "status", (_CLOSED, ",".join((_NO, *_CLOSED_CODES))), (_WORKING, _YES), "it is not in service")
    station = _stations(rows)
    counts = _counts(rows, station, options.assumptions.level2_max_kw)
    kept = rows.kept
    _, first, which = np.unique(station[kept], return_index=True, return_inverse=True)
    installed = np.zeros((len(first), 2), dtype=np.int64)
    np.add.at(installed, which, counts[kept])
    heads = kept[first]
    if len(heads) < len(kept):
        rows.findings.notes.append(f"{rows.file}: {len(kept):,} rows were merged into {len(heads):,} stations.")
    ids, names = rows.ids(heads, "E", preferred="station"), rows.cells("name", heads)
    return plain_sites(ids, names, rows.xy[heads], rows.extra(heads), installed=installed)


def is_level3(kw: float, level2_max_kw: float) -> bool:
    """Whether a power is that of a fast charger. 22.08 kW, three phases at 32 A, is 22."""
    return kw >= level2_max_kw + 0.5


def _sift(rows: Rows, meaning: str, bad: tuple[str, str], good: tuple[str, str], reason: str) -> None:
    """Leave out rows whose cell has one of some words or is one of some codes, and warn of cells not understood."""

    def says(text: str, phrases: str, codes: str) -> bool:
        return has_word(text, phrases) or (len(words(text)) == 1 and has_word(text, codes))

    if meaning not in rows.sheet.columns:
        rows.findings.notes.append(f"{rows.file} has no column for {meaning}, so no row is left out because {reason}.")
    texts = rows.sheet.texts(meaning)
    refused = {text for text in set(texts) if says(text, *bad)}
    unclear = {text for text in set(texts) - refused if text and not says(text, *good)}
    for index, text in enumerate(texts):
        if text in refused:
            rows.drop([index], f"{reason} ('{rows.sheet.columns[meaning]}' is '{text[:40]}')")
    doubtful = [index for index, text in enumerate(texts) if text in unclear]
    rows.warn(doubtful, f"kept, though the {meaning} is not understood: {some(sorted(unclear))}.")


def _stations(rows: Rows) -> Ints:
    """For each row, the first row of its station: the same position, or the same id close by."""
    station = np.arange(len(rows.keep))
    ids = rows.sheet.texts("station" if "station" in rows.sheet.columns else "id")
    spots = list(map(tuple, rows.xy.round(6).tolist()))
    by_spot: dict[tuple[float, ...], int] = {}
    by_id: dict[str, int] = {}
    for index in rows.kept.tolist():
        earlier = by_id.setdefault(ids[index], index) if ids[index] else index
        close = earlier != index and (
            spots[earlier] == spots[index]
            or straight_km(rows.xy[earlier], rows.xy[index], rows.geographic) <= _SAME_STATION_KM
        )
        station[index] = by_spot.setdefault(spots[index], station[earlier] if close else index)
    return station


def _counts(rows: Rows, station: Ints, level2_max_kw: float) -> Ints:
    """The Level 2 and Level 3 chargers of each row, from the most detailed columns that it fills."""
    by_level = np.column_stack([rows.optional(f"installed_level{level}", whole=True) for level in "23"])
    stated = np.asarray(~np.isnan(by_level).all(axis=1))
    rows.drop(np.flatnonzero(~stated & (rows.values("level1", True) > 0)).tolist(), "it has only Level 1 chargers")
    plugs = np.array([_powers(rows, header) for header in _plug_columns(rows)]).reshape(-1, len(station)).T
    number = _points(rows, station)
    header = rows.sheet.columns.get("power_kw", "")
    power = _powers(rows, header) / (np.fmax(number, 1) if has_word(header, _SHARED_POWER) else 1)
    fast_kinds = {text for text in set(rows.sheet.texts("current")) if has_word(text, _FAST)}
    counts, assumed = np.nan_to_num(by_level).astype(np.int64), []
    for index, current in enumerate(rows.sheet.texts("current")):
        if stated[index] or not rows.keep[index]:
            continue
        each = plugs[index][~np.isnan(plugs[index])].tolist()
        for kw in each:
            counts[index, int(is_level3(kw, level2_max_kw))] += 1
        if not each:
            fast = current in fast_kinds if np.isnan(power[index]) else is_level3(power[index], level2_max_kw)
            counts[index, int(fast)] = 1 if np.isnan(number[index]) else number[index]
            if np.isnan(power[index]) and not current:
                assumed.append(index)
    rows.drop(np.flatnonzero(counts.sum(axis=1) == 0).tolist(), "it has no Level 2 or Level 3 charger")
    rows.warn(assumed, "no power is given, so Level 2 is assumed.")
    if assumed:
        rows.findings.assumptions.append(f"Existing chargers of unknown power ({len(assumed):,} rows) are Level 2.")
    if not stated[rows.keep].all():
        rows.findings.assumptions.append(f"Existing chargers above {level2_max_kw:g} kW count as Level 3.")
    return counts


def _points(rows: Rows, station: Ints) -> Floats:
    """How many charge points each row stands for. A register with a row a point repeats its station's total."""
    number, kept = rows.optional("chargers", whole=True), rows.kept
    listed = np.bincount(station[kept], minlength=len(station))[station]
    shared = kept[listed[kept] > 1]
    points = [text for text in rows.sheet.texts("point") if text]
    one_each = len(set(points)) > len(points) / 2 and not any(re.search(r"[,;|]", text) for text in points)
    if one_each or (len(shared) > 2 and (number[shared] == listed[shared]).mean() > 0.8):
        rows.findings.notes.append(f"{rows.file}: each row is one charge point.")
        short = np.unique(station[kept][number[kept] > listed[kept]]).tolist()
        header = rows.sheet.columns.get("chargers")
        rows.warn(short, f"'{header}' says more charge points than the station has rows. Only the rows are counted.")
        return np.ones(len(station))
    if np.isnan(number[kept]).any() and not {"installed_level2", "installed_level3"} & rows.sheet.columns.keys():
        rows.findings.assumptions.append("A row of the charger register that gives no count is one charger.")
    return number


def _plug_columns(rows: Rows) -> list[str]:
    """Numbered columns with the power of each charge point, such as `Power 1` and `Power 2`."""
    if "power_kw" in rows.sheet.options.columns:
        return []
    numbered = {
        header: re.sub(r"\d+", "#", header)
        for header in rows.sheet.table.columns
        if re.search(r"\d", header) and rank(header, "power_kw") is not None
    }
    for pattern, count in Counter(numbered.values()).most_common(1):
        if count > 1:
            headers = [header for header in numbered if numbered[header] == pattern]
            rows.findings.notes.append(f"{rows.file}: each charge point's power is read from {some(headers)}.")
            return headers
    return []


def _powers(rows: Rows, header: str) -> Floats:
    """The kW in each cell. Of several, as for the plugs of one charge point, the highest counts."""
    table = rows.sheet.table
    kw, texts = table.values(header, high=999, meaning="power_kw"), table.texts(header)
    for index in np.flatnonzero(np.isnan(kw)).tolist():
        found = re.findall(r"\d+(?:[.,]\d+)?(?=\s*(?:kw|[;,/|+]|$))", texts[index], re.IGNORECASE)
        kw[index] = max((float(number.replace(",", ".")) for number in found), default=np.nan)
    kw[~((kw > 0) & np.isfinite(kw))] = np.nan
    kw *= rows.kw_factor(header, kw, _MOST_CHARGER_KW)
    # Registers that gather many operators' rows mix watts with kilowatts.
    watts = kw > 2 * _MOST_CHARGER_KW
    rows.warn(np.flatnonzero(watts).tolist(), f"'{header}' is too high for kW, and is read as watts.")
    return np.where(watts, kw / 1000, kw)
