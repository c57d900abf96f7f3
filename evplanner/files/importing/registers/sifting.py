"""Leaving out the rows of a register that a driver cannot use, and naming the columns that were not used."""

from collections.abc import Callable

from evplanner.files.importing.columns import concepts, register, states
from evplanner.files.importing.columns.cells import amounts, are_counts, is_serial, share
from evplanner.files.importing.columns.nested import decoded
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.rows import Rows
from evplanner.files.tabular.column_names import squashed

_STATES: dict[str, tuple[Callable[[str, str], str], str, str, str]] = {
    "access": (states.access_under, "public", "private", "it is private"),
    "status": (states.status_under, "working", "closed", "it is not in service"),
}


def sift(rows: Rows, options: ImportOptions) -> None:
    """Leave out other fuels, two-wheelers, private chargers and those out of service."""
    for index, fuel in enumerate(rows.sheet.texts("fuel")):
        if fuel and not squashed(fuel).startswith(("elec", "elek", "elet", "ev", "strom")):
            rows.drop([index], f"its fuel is '{fuel[:40]}'")
    vehicles = rows.sheet.texts("vehicle")
    refused = set(filter(states.is_for_two_wheels, set(vehicles)))
    for index, text in enumerate(vehicles):
        if text in refused:
            rows.drop([index], f"it is not for cars ('{rows.sheet.columns['vehicle']}' is '{text[:40]}')")
    for meaning in _sifted(options):
        _sift(rows, meaning)


def _sifted(options: ImportOptions) -> list[str]:
    return ["access"] * (not options.include_private) + ["status"] * (not options.include_closed)


def _sift(rows: Rows, meaning: str) -> None:
    read, good, bad, reason = _STATES[meaning]
    header, texts = rows.sheet.columns.get(meaning), rows.sheet.texts(meaning)
    if header is None:
        rows.findings.notes.append(
            f"{rows.file}: found no column for {meaning}, so no row is left out because {reason}."
        )
        return
    said = {text: good if states.is_blank(text) else read(header, decoded(header, text)) for text in set(texts)}
    for index, text in enumerate(texts):
        if said[text] == bad:
            rows.drop([index], f"{reason} ('{header}' is '{text[:40]}')")
    unclear = [index for index, text in enumerate(texts) if not said[text]]
    rows.ask(meaning, unclear, f"kept, though the {meaning} is not understood", good)


def name_unused(rows: Rows, options: ImportOptions, uncounted: bool, unrated: bool) -> None:
    """Name the unused columns that could change the figures, above all where rows are `uncounted` or `unrated`."""
    columns, kept = rows.sheet.columns, rows.kept.tolist()
    for header, cells in rows.unused().items():
        values = amounts(cells)
        small = are_counts(values, 100) and not is_serial(values) and values.max() > 1
        other = concepts.NO_AMOUNT(header) or concepts.ID(header) or concepts.DISTRICT(header)
        counts = register.count_merit(header, cells)
        if counts > 1 and "chargers" in columns:
            texts, own = rows.sheet.table.columns[header], rows.sheet.texts("chargers")
            if any(texts[index] != own[index] for index in kept):
                rows.name_unused(header, "chargers", f"may count the chargers better than '{columns['chargers']}'")
        elif uncounted and (counts or (small and not other)):
            rows.name_unused(header, "chargers", "may count the chargers")
        elif unrated and (concepts.POWER(header) or register.power_merit(header, cells)):
            rows.name_unused(header, "power_kw", "may give the power")
        elif unrated and len(set(cells)) > 1 and _may_tell_levels(header, cells):
            rows.name_unused(header, "current", "may tell slow chargers from fast ones")
        else:
            for meaning in _sifted(options):
                _name_if_sifting(rows, header, cells, meaning)


def _may_tell_levels(header: str, cells: list[str]) -> bool:
    named = concepts.SPEED(header) or concepts.PLUG(header) or (concepts.KIND(header) and len(set(cells)) <= 12)
    return (named and not concepts.OWNER(header)) or register.level_merit(header, cells) > 0


def _name_if_sifting(rows: Rows, header: str, cells: list[str], meaning: str) -> None:
    """Name a column that, if it were used, would leave out rows that are kept."""
    read, _, bad, reason = _STATES[meaning]
    merit = (register.access_merit if meaning == "access" else register.status_merit)(header, cells)
    limits = meaning == "access" and concepts.CLOSED_TO_SOME(header) and concepts.ACCESS(header)
    worded = len(set(cells)) <= 12 and not concepts.OWNER(header) and not concepts.NAME(header)
    answers = share(cells, lambda cell: len(cell) < 3 or states.yes_or_no(cell) is not None) > 0.5
    if merit or limits or (worded and not answers and meaning not in rows.sheet.columns):
        texts = rows.sheet.table.columns[header]
        refused = {text for text in set(texts) if text and read(header, decoded(header, text)) == bad}
        if found := [index for index in rows.kept.tolist() if texts[index] in refused]:
            example = texts[found[0]][:40]
            rows.name_unused(header, meaning, f"says '{example}' or the like, which may mean that {reason}", found)
