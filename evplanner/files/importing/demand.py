"""Demand from a table of vehicles, cars, people or households."""

import numpy as np

from evplanner.files.importing.findings import Findings, some
from evplanner.files.importing.guess import COUNTS
from evplanner.files.importing.options import Assumptions
from evplanner.files.importing.rows import Rows
from evplanner.files.tabular.column_names import rank
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import Advice
from evplanner.model.study import Demand


def read_demand(rows: Rows, assumptions: Assumptions) -> Demand:
    """One demand point for each row that has a position and a count."""
    sheet, findings = rows.sheet, rows.findings
    counted = next((meaning for meaning in COUNTS if meaning in sheet.columns), None)
    rows.drop_repeats()
    if counted is None:
        counts = np.ones(len(rows.keep))
        findings.warnings.append(
            Advice(
                f"{rows.file}: no column counts vehicles or people, so each row is one vehicle a day. "
                "Name the column if there is one.",
                "--column demand.population=NAME",
            )
        )
        findings.assumptions.append("Each demand point sends one vehicle a day.")
    else:
        counts, header, texts = rows.values(counted, counted=True), sheet.columns[counted], sheet.texts(counted)
        for index in np.flatnonzero(np.isnan(counts)).tolist():
            fault = f"is '{texts[index][:40]}', not a number of 0 or more" if texts[index] else "is blank"
            rows.drop([index], f"'{header}' {fault}")
        rivals = [other for other in sheet.table.columns if other != header and rank(other, counted) is not None]
        if rivals and counted not in sheet.options.columns:
            findings.warnings.append(f"{rows.file}: demand is counted from '{header}', and not from {some(rivals)}.")
        if counted == "vehicles":
            findings.notes.append(f"{rows.file}: '{header}' is read as the vehicles that charge each day.")
    weight, kept = rows.optional("weight"), rows.kept
    extra = rows.extra(kept)
    if counted not in (None, "vehicles"):
        extra[str(counted)] = tuple(f"{count:.15g}" for count in counts[kept].tolist())
    return Demand(
        rows.ids(kept, "D"),
        rows.cells("name", kept),
        rows.xy[kept],
        vehicles=vehicles_a_day(counts[kept], counted or "vehicles", assumptions, findings),
        weight=weight[kept],
        extra=extra,
    )


def vehicles_a_day(counts: Floats, counted: str, assumptions: Assumptions, findings: Findings) -> Ints:
    """Turn counts of one of `COUNTS` into whole vehicles that charge in public each day, and say how."""
    a = assumptions
    steps = (
        (a.household_size, f"{a.household_size:g} people a household"),
        (a.cars_per_head, f"{a.cars_per_head:g} cars a head"),
        (a.electric_share, f"{a.electric_share * 100:g}% of cars electric"),
        (
            a.public_share * a.sessions_per_week / 7,
            f"{a.public_share * 100:g}% of electric cars charging in public, {a.sessions_per_week:g} times a week",
        ),
    )[len(COUNTS) - 1 - COUNTS.index(counted) :]
    vehicles = rounded(counts * np.prod([factor for factor, _ in steps]))
    if steps:
        noun = "people" if counted == "population" else counted.replace("_", " ")
        findings.assumptions.append(
            f"{counts.sum():,.0f} {noun} become {vehicles.sum():,} vehicles a day, assuming "
            f"{'; '.join(text for _, text in steps)}."
        )
    elif (counts != vehicles).any():
        findings.notes.append("Vehicles a day were rounded to whole ones, keeping their total.")
    if not vehicles.any():
        findings.warnings.append("The demand comes to no vehicles a day at all. Check the column and the assumptions.")
    return vehicles


def rounded(values: Floats) -> Ints:
    """Whole numbers with the same total, each less than 1 from its value.

    What is rounded off one row is carried to the next. Giving it to the largest remainders
    instead would leave thinly settled areas with nothing.
    """
    whole = np.floor(values + 1e-9)
    carried = np.floor(np.cumsum(np.maximum(values - whole, 0)) + 0.5)
    return (whole + np.diff(carried, prepend=0)).astype(np.int64)
