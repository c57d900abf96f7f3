"""What an import leaves on disk."""

import re
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path

from evplanner.files.disk import write_files
from evplanner.files.importing.assemble import Imported
from evplanner.files.importing.columns.meanings import sense_in_words
from evplanner.files.importing.findings import Findings, LeftOut, some
from evplanner.files.importing.sheets import Sheet
from evplanner.files.study.folder import FILES, study_files
from evplanner.files.study.study_tables import Columns, place_columns
from evplanner.files.tabular.tables import write_csv
from evplanner.model.off_road import off_road
from evplanner.model.study import Study
from evplanner.model.wording import counted

LEFT_OUT = "left-out.csv"
OFF_ROAD = "off-road.csv"
REPORT = "import-report.txt"
_LISTED_VALUES = 12


def left_out_csv(findings: Findings) -> bytes:
    """Every row that is not in the study, with its reason."""
    return write_csv({name: [getattr(entry, name) for entry in findings.left_out] for name in LeftOut._fields})


def off_road_columns(study: Study) -> Columns:
    """Every point that is far from a road or cut off."""
    rows = [
        (group.noun, group.places.ids[row], group.places.names[row], group.fault, round(km, 3))
        for group in off_road(study)
        for row, km in zip(group.rows.tolist(), group.km.tolist(), strict=True)
    ]
    return {name: [row[at] for row in rows] for at, name in enumerate(("kind", "id", "name", "fault", "km_to_network"))}


def guess_lines(sheets: Mapping[str, Sheet]) -> list[str]:
    """Which column was taken for what, in the form that `--column` takes."""
    lines = []
    for kind, sheet in sheets.items():
        lines += [f"Columns of {sheet.table.file}:"] * bool(sheet.columns)
        lines += [f"  {kind}.{meaning} = {header}" for meaning, header in sheet.columns.items()]
    return lines


def finding_lines(findings: Findings) -> list[str]:
    """What an import found, one sentence a line: the warnings, the totals to check, and then how it came to them."""
    return [
        *(f"Warning: {text}" for text in (*findings.beyond, *findings.warnings)),
        ". ".join(f"{label}: {total:,}" for label, total in findings.figures.items()) + ".",
        *filter(None, [findings.first_plan]),
        *(f"Left out: {text}" for text in left_out_lines(findings)),
        *findings.notes,
        *_reading_lines(findings),
        *(f"Assumed: {text}" for text in findings.assumptions),
    ]


def left_out_lines(findings: Findings) -> list[str]:
    """One line for each reason. Reasons that differ only in what they quote are one."""
    groups: dict[tuple[str, str], list[LeftOut]] = defaultdict(list)
    for entry in findings.left_out:
        groups[entry.file, re.sub(r"'.*'|\d+", "", entry.reason)].append(entry)
    lines = []
    for (file, _), entries in groups.items():
        others = ", or the like" if len({entry.reason for entry in entries}) > 1 else ""
        rows = f"{'row' if len(entries) == 1 else 'rows'} {some(entry.row for entry in entries)}"
        lines.append(f"{file}, {rows}: {entries[0].reason}{others}.")
    return lines


def _reading_lines(findings: Findings) -> list[str]:
    lines = []
    for (kind, meaning, header), readings in findings.readings_by_column().items():
        told = [f"'{one.value[:40]}' ({counted(one.rows, 'row')}): {sense_in_words(one.sense)}" for one in readings]
        more = f"; and {len(told) - _LISTED_VALUES} more" if len(told) > _LISTED_VALUES else ""
        lines.append(f"Values of '{header}' ({kind}.{meaning}): {'; '.join(told[:_LISTED_VALUES])}{more}.")
    return lines


def write_import(imported: Imported, sheets: Mapping[str, Sheet], folder: Path) -> list[str]:
    """Write the study, or those of its tables that could be made, and the report. Returns those tables' names."""
    tables = {"demand.csv": imported.demand, "sites.csv": imported.sites}
    report = "\n".join((*finding_lines(imported.findings), *guess_lines(sheets), imported.missing))
    files = {LEFT_OUT: left_out_csv(imported.findings), REPORT: report.encode(errors="replace")}
    if imported.study is not None:
        files |= study_files(imported.study)
        files |= {OFF_ROAD: write_csv(off_road_columns(imported.study))} if imported.study.roads else {}
    else:
        files |= {
            name: write_csv(place_columns(places, imported.geographic)) for name, places in tables.items() if places
        }
    write_files(folder, files, outdated=() if imported.study is None else (*FILES, OFF_ROAD))
    return [name for name, places in tables.items() if places]
