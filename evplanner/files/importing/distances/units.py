"""The unit of a matrix, and the numbers in it that stand for no route."""

import re

import numpy as np

from evplanner.files.importing.columns.meanings import NO_ROUTE, REAL
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.importing.findings import Findings, Reading
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.sheets import Sheet
from evplanner.files.tabular import numbers
from evplanner.model.arrays import Bools, Floats
from evplanner.model.errors import Advice, InputError, unknown

KM_IN = {"km": 1.0, "m": 0.001, "mi": 1.609344, "ft": 0.0003048}
HOURS_IN = {"min": 1 / 60, "s": 1 / 3600, "h": 1.0}
UNITS = (*KM_IN, *HOURS_IN)
_NAMED = {
    "km": Terms("km, kms, kilomet*"),
    "mi": Terms("mi, miles"),
    "ft": Terms("ft, feet"),
    "m": Terms("m, metres, meters, meter, metros, metri"),
    "min": Terms("min, mins, minut*"),
    "s": Terms("s, sec, secs, second*, sekund*, segundos"),
    "h": Terms("h, hr, hrs, hour*, stunden, heures, horas"),
}
TIME = Terms("""*time, *times, tt, ttm, durat*, min, mins, minut*, sec, secs, second*, sekund*, hour*, *zeit, *zeiten,
    *dauer, durée, temps, tiempo, tempo, duración, *tijd, czas, χρόνος, время""")
LENGTH = Terms("dist, distan*, length, km, kms, kilomet*, metres, meters, miles, feet, entfernung, afstand, απόσταση")
_MOST_DETOUR = 2.0
"""Roads are seldom twice as long as straight lines, and minutes in a town are seldom less."""


def km_in_a_unit(
    sheet: Sheet, header: str, values: Floats, direct: Floats, options: ImportOptions, findings: Findings
) -> float:
    """By the unit as stated or named; else by the one in which trips are a little longer than straight lines."""
    file = sheet.table.file
    stated = options.distance_unit
    if stated and stated not in UNITS:
        raise InputError(unknown("unit", stated, UNITS))
    named, timed = _named_unit(header, file)
    if stated in HOURS_IN or (timed and not stated):
        return _by_speed(file, stated or named, options.speed_kmh, findings)
    if timed:
        findings.warnings.append(f"{file} seems to hold travel times, and is read as {stated} because that was stated.")
    if options.speed_kmh and not stated and not named:
        raise InputError.at(file, None, Advice("there is a speed, but no unit of time.", "--distance-unit min|s|h"))
    ratio = float(np.median(values[direct > 0] / direct[direct > 0])) if (direct > 0).any() else 1.0
    unit = stated or named or ("m" if ratio > 300 else "km")
    ratio *= KM_IN[unit]
    told = f"read as {unit}, a typical trip is {ratio:.2g} times its straight line"
    if not (stated or named) and not 0.97 <= ratio <= (4 if LENGTH(header) and unit == "km" else _MOST_DETOUR):
        raise InputError.at(file, None, Advice(f"{told}. State the unit.", f"--distance-unit {'|'.join(UNITS)}"))
    if not 0.97 <= ratio <= 4:
        findings.warnings.append(f"{file}: {told}. Check the unit and the positions.")
    elif not (stated or named or LENGTH(header)) and unit == "km":
        doubt = f"{file} names no unit; {told}. If it holds miles or minutes, say so."
        findings.warnings.append(Advice(doubt, f"--distance-unit {'|'.join(UNITS)}"))
    findings.notes.append(f"{file}: distances are read as {unit}.")
    return KM_IN[unit]


def _named_unit(header: str, file: str) -> tuple[str, bool]:
    """The unit that the header names, or else the file's name, and whether they speak of time."""
    for text in (header, file.rpartition(".")[0]):
        timed = TIME(text) and not LENGTH(text)
        unit = next((unit for unit in (HOURS_IN if timed else KM_IN) if _NAMED[unit](text)), "")
        if timed or unit or LENGTH(text):
            return unit, timed
    return "", False


def _by_speed(file: str, unit: str, speed_kmh: float | None, findings: Findings) -> float:
    if not unit or not speed_kmh:
        wanted = " and ".join(["their unit"] * (not unit) + ["an average speed in km/h"] * (not speed_kmh))
        flags = f"--distance-unit {unit or '|'.join(HOURS_IN)} --speed KMH"
        held = {"min": "minutes", "s": "seconds", "h": "hours"}.get(unit, "travel times")
        raise InputError.at(file, None, Advice(f"it holds {held}, and a plan needs distances. Give {wanted}.", flags))
    findings.assumptions.append(f"Travel times, read as {unit}, become distances at {speed_kmh:g} km/h.")
    return HOURS_IN[unit] * speed_kmh


def without_route(sheet: Sheet, header: str, values: Floats, direct: Floats, findings: Findings) -> Bools:
    """Which values stand for no route: those said to, a 0 between far points, and one far above all the others."""
    said = {numbers.value(text): sense for text, sense in sheet.options.values.get("km", {}).items()}
    none = np.isin(values, [value for value, sense in said.items() if sense == NO_ROUTE])
    rest = ~none & (values > 0) & (direct > 0)
    doubted = [0.0] if (direct[values == 0] > 1).any() and rest.any() else []
    for _ in range(3):
        top = values[rest].max(initial=0)
        at_top = rest & (values == top)
        rest = rest & (values < top)
        if not rest.any():
            break
        usual = np.median(values[rest] / direct[rest])
        is_mark = re.fullmatch(r"9{3,}(\.9+)?|10{3,}", f"{top:.12g}") is not None
        times = np.median(top / direct[at_top]) / usual
        if not (times > (2.5 if is_mark else 10) and top > (1 if is_mark else 5) * values[rest].max()):
            break
        doubted.append(float(top))
    for value in (value for value in doubted if value not in said):
        marked = (values == value) & ((direct > 1) | (value > 0))
        text = f"{value:.12g}"
        none |= marked
        findings.readings.append(
            Reading("distances", "km", header or "the matrix", text, int(marked.sum()), NO_ROUTE, False)
        )
        doubt = (
            f"{sheet.table.file}: {text}, for {marked.sum():,} of the pairs, is taken to mean that there is no route."
        )
        findings.warnings.append(
            Advice(f"{doubt} Say so if it is a real distance.", f"--means distances.km:{text}={REAL}")
        )
    return none
