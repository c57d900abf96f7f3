"""Demand from a table of vehicles, cars, people or households."""

import re

import numpy as np

from evplanner.files.importing.columns.cells import amounts
from evplanner.files.importing.columns.census import could_count, counts_alike, names_people
from evplanner.files.importing.columns.guess import guess_columns
from evplanner.files.importing.columns.meanings import COUNTS
from evplanner.files.importing.columns.series import are_parts, label_of_totals, latest_period
from evplanner.files.importing.findings import some
from evplanner.files.importing.residents import Residents
from evplanner.files.importing.rows import Rows
from evplanner.files.tabular.column_names import rank
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import Advice
from evplanner.model.places import Demand

_PEOPLE = ("population", "households")
_SELDOM_EQUAL = 500
_WITHHELD = re.compile(r"[A-WYZ]|[*.:–—-]{1,3}|[<≤]=? ?\d+|-1|-9+\d?|-6+|suppressed|confidential|geheim")
"""How censuses mark a count that is too small to publish."""


def read_residents(rows: Rows) -> Residents:
    """One demand point for each row that has a position and a count."""
    sheet = rows.sheet
    findings = rows.findings
    counted = next((meaning for meaning in COUNTS if meaning in sheet.columns), None)
    rows.drop_repeats()
    if counted is None:
        counts = np.ones(len(rows.keep))
        numeric = could_count(rows.unused())
        findings.warnings.append(
            Advice(
                f"{rows.file}: found no column that counts vehicles or people, so each row is one vehicle a day. "
                + (f"These hold numbers: {some(numeric)}. " if numeric else "")
                + "Name the column if there is one.",
                "--column demand.population=NAME",
            )
        )
        findings.assumptions.append("Each demand point sends one vehicle a day.")
    else:
        counts = _counts(rows, counted)
    weight = rows.optional("weight")
    kept = rows.kept
    extra = rows.extra(kept)
    if counted not in (None, "vehicles"):
        extra[str(counted)] = _cells(counts[kept])
    if counted not in _PEOPLE:
        extra |= _people(rows, kept)
    points = Demand(
        rows.ids(kept, "D"),
        rows.cells("name", kept),
        rows.xy[kept],
        vehicles=np.zeros(len(kept), dtype=np.int64),
        weight=weight[kept],
        extra=extra,
    )
    return Residents(points, counted or "vehicles", counts[kept])


def _counts(rows: Rows, counted: str) -> Floats:
    """Each row's count. A row without one is left out, unless the publisher has withheld it."""
    sheet = rows.sheet
    findings = rows.findings
    header = sheet.columns[counted]
    texts = sheet.texts(counted)
    counts = rows.values(counted, header, counted=True, needed=True)
    unread = [index for index in np.flatnonzero(np.isnan(counts)).tolist() if texts[index]]
    withheld = [index for index in unread if counted != "vehicles" and _WITHHELD.fullmatch(texts[index])]
    rows.ask(counted, header, withheld, "the count looks withheld, and is taken as 0", "0")
    counts[withheld] = 0
    rows.ask(counted, header, set(unread) - set(withheld), "left out for want of a count")
    for index in np.flatnonzero(np.isnan(counts)).tolist():
        fault = f"is '{texts[index][:40]}', not a number of 0 or more" if texts[index] else "is blank"
        rows.drop([index], f"'{header}' {fault}")
    _one_row_a_place(rows, counts, counted)
    _warn_of_split_areas(rows, counts)
    if counted == "vehicles":
        findings.notes.append(f"{rows.file}: '{header}' is read as the vehicles that charge each day.")
    if counted in sheet.options.columns:
        return counts
    is_rival = names_people if counted == "population" else lambda other: rank(other, counted) is not None
    if counted == "population" and not names_people(header):
        doubt = (
            f"{rows.file}: '{header}' is taken to count people, by its values. Choose another column if it does not."
        )
        findings.warnings.append(Advice(doubt, "--column demand.population=NAME"))
    elif rivals := [
        other
        for other, cells in rows.unused()().items()
        if len(amounts(cells)) and (is_rival(other) or counts_alike(sheet.table, header, other))
    ]:
        findings.warnings.append(f"{rows.file}: demand is counted from '{header}', and not from {some(rivals)}.")
    return counts


def _one_row_a_place(rows: Rows, counts: Floats, counted: str) -> None:
    """A census may hold its own total, or a row for each year or group, and adding those counts people twice."""
    kept = rows.kept
    largest = int(kept[counts[kept].argmax()])
    if np.count_nonzero(counts[kept]) > 5 and counts[largest] > 100 and 2 * counts[largest] == counts[kept].sum():
        rows.drop([largest], "its count is the sum of all the other rows")
    place = np.unique(np.nan_to_num(rows.xy), axis=0, return_inverse=True)[1]

    def repeated() -> list[int]:
        kept = rows.kept
        found = kept[np.bincount(place[kept])[place[kept]] > 1].tolist()
        return found if len(found) > len(kept) / 2 else []

    for header in rows.unused()() if repeated() and counted != "vehicles" else ():
        kept = rows.kept
        texts = rows.sheet.table.columns[header]
        labels = [texts[index] for index in kept.tolist()]
        latest = latest_period(labels, place[kept])
        if label := latest or label_of_totals(labels, place[kept], counts[kept]):
            why = "the latest" if latest else "the sum of the others"
            rows.drop([index for index in kept.tolist() if texts[index] != label], f"'{header}' is not '{label[:40]}'")
            rows.findings.warnings.append(
                f"{rows.file} has several rows for a place. Only those in which '{header}' is '{label[:40]}', {why}, "
                "are counted."
            )
    advice = "If they are years, or totals beside their parts, keep one row for each place."
    for header in rows.unused()() if repeated() and counted != "vehicles" else ():
        kept = rows.kept
        labels = [rows.sheet.table.columns[header][index] for index in kept.tolist()]
        if are_parts(labels, place[kept]):
            _add_up(rows, counts, place)
            rows.findings.warnings.append(
                f"{rows.file} has a row for each '{header}' of a place ({some(dict.fromkeys(labels))}), and all are "
                f"counted, as one point. {advice}"
            )
            return
    rows.warn(repeated(), f"several rows share a position, and all are counted. {advice}")


def _warn_of_split_areas(rows: Rows, counts: Floats) -> None:
    """A map may give each island of an area its own row, with the people of the whole area in each."""
    labels = rows.sheet.texts("id" if "name" not in rows.sheet.columns else "name")
    first: dict[tuple[str, float], int] = {}
    large = [index for index in rows.kept.tolist() if labels[index] and counts[index] >= _SELDOM_EQUAL]
    again = [index for index in large if first.setdefault((labels[index], counts[index]), index) != index]
    rows.warn(again, "the same name and count as an earlier row. If they are parts of one area, it is counted twice.")


def _add_up(rows: Rows, counts: Floats, place: Ints) -> None:
    """Keep the first row of each place, with the counts of them all. The others are not lost, so are not listed."""
    kept = rows.kept
    firsts = kept[np.unique(place[kept], return_index=True)[1]]
    counts[firsts] = np.bincount(place[kept], counts[kept])[place[firsts]]
    rows.keep[np.setdiff1d(kept, firsts)] = False


def _people(rows: Rows, kept: Ints) -> dict[str, tuple[str, ...]]:
    """The people or households of a table whose demand is counted in vehicles."""
    sheet = rows.sheet
    others = {meaning: "" for meaning in (*COUNTS, "weight") if meaning not in _PEOPLE}
    columns = guess_columns("demand", sheet.table, {**sheet.options.columns, **sheet.columns, **others})
    for meaning in _PEOPLE:
        if meaning in columns and (meaning != "population" or names_people(columns[meaning])):
            rows.findings.notes.append(f"{rows.file}: '{columns[meaning]}' is kept as each point's {meaning}.")
            return {meaning: _cells(rows.values(meaning, columns[meaning], counted=True)[kept])}
    return {}


def _cells(counts: Floats) -> tuple[str, ...]:
    return tuple(f"{count:.15g}" if count >= 0 else "" for count in counts.tolist())
