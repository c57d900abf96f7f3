"""Leaving out the rows that a driver cannot use, and naming unused columns that would leave out more."""

from collections.abc import Iterable

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import parts_of
from evplanner.files.importing.columns.merits import is_prose, state_merit
from evplanner.files.importing.columns.states import STATES, states_under
from evplanner.files.importing.rows import Rows
from evplanner.files.tabular.column_names import words

_FEW_VALUES = 12


def sift(rows: Rows, meanings: Iterable[str]) -> None:
    """Leave out the rows that any column bars, for these of the `STATES`."""
    for meaning in meanings:
        state = STATES[meaning]
        for header in parts_of(rows.sheet.table, rows.sheet.columns.get(meaning, "")):
            texts = rows.sheet.table.columns[header]
            senses = states_under(meaning, header, texts)
            doubt = f"kept, though the {meaning} is not understood"
            if meaning == "vehicle":  # Most kinds of place do not name the cars that they are for.
                senses = {text: sense or state.usable for text, sense in senses.items()}
            rows.show(meaning, header, {index: senses[text] for index, text in enumerate(texts)}, doubt, state.usable)
            for index, text in enumerate(rows.written.columns[header]):
                if senses[texts[index]] == state.barred:
                    rows.drop([index], f"{state.reason} ('{header}' is '{text[:40]}')")


def barred_by_unused(rows: Rows, meaning: str) -> dict[str, list[int]]:
    """The kept rows that each unused column would leave out, the likeliest column first."""
    state = STATES[meaning]

    def says_barred(text: str) -> bool:
        return state.in_words(text) == state.barred

    merits = {}
    for header, cells in rows.unused()().items():
        merit = state_merit(meaning, header, cells)
        limits = meaning == "access" and concepts.CLOSED_TO_SOME(header) and concepts.ACCESS(header)
        kinds = set(cells)
        worded = len(kinds) <= _FEW_VALUES and any(len(words(kind)) <= 4 and says_barred(kind) for kind in kinds)
        other = is_prose(header) and not concepts.STATUS(header)
        if meaning == "vehicle" and concepts.CLOSED_TO_SOME(header):
            continue
        if merit or limits or (worded and not other and meaning not in rows.sheet.columns):
            merits[header] = merit
    found = {}
    for header in sorted(merits, key=merits.__getitem__, reverse=True):
        texts = rows.sheet.table.columns[header]
        senses = states_under(meaning, header, texts)
        if barred := [index for index in rows.kept.tolist() if senses[texts[index]] == state.barred]:
            found[header] = barred
    return found


def hint_at_states(rows: Rows, meanings: Iterable[str]) -> None:
    """Name the unused columns that, if they were used as well, would leave out rows that are kept."""
    for meaning in meanings:
        if found := barred_by_unused(rows, meaning):
            header, barred = next(iter(found.items()))
            example = rows.sheet.table.columns[header][barred[0]][:40]
            why = f"says '{example}' or the like, which may mean that {STATES[meaning].reason}"
            rows.hint(meaning, list(found), why, barred, add=rows.sheet.kind == "existing")
