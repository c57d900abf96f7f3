"""A planner's file, opened: its table, and which column is taken to mean what."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from evplanner.files.importing.columns.cells import cells_under, parts_of
from evplanner.files.importing.columns.guess import guess_columns
from evplanner.files.importing.columns.meanings import MEANINGS, senses_of, takes_a_number
from evplanner.files.importing.formats.source import Source
from evplanner.files.importing.options import TableOptions
from evplanner.files.tabular import numbers
from evplanner.files.tabular.tables import Table
from evplanner.model.errors import InputError, unknown


@dataclass(frozen=True, eq=False)
class Sheet:
    """A table of one `kind`, with the header that stands for each meaning."""

    kind: str
    source: Source
    columns: Mapping[str, str]
    options: TableOptions

    @property
    def table(self) -> Table:
        """The cells."""
        return self.source.table

    def texts(self, meaning: str) -> list[str]:
        """The cells that have a meaning, all blank if no column has it."""
        return cells_under(self.table, self.columns.get(meaning, ""))

    def said(self, meaning: str) -> dict[str, str]:
        """What the planner has said that some values mean, by each value in lower case."""
        return {value.casefold(): sense for value, sense in self.options.values.get(meaning, {}).items()}

    def as_said(self) -> "Sheet":
        """The sheet with what the planner said in the place of each such value."""
        columns = dict(self.table.columns)
        for meaning in self.options.values:
            senses = {value: numbers.Exact(sense) for value, sense in self.said(meaning).items()}
            for header in parts_of(self.table, self.columns.get(meaning, "")):
                columns[header] = [senses.get(cell.casefold(), cell) for cell in columns[header]]
        return replace(self, source=replace(self.source, table=replace(self.table, columns=columns)))


def sheet_of(kind: str, source: Source, options: TableOptions) -> Sheet:
    """Guess the columns of a file, and apply the planner's corrections."""
    if options.decimal not in ("", ".", ","):
        raise InputError(f"The decimal mark is '.' or ',', not '{options.decimal}'.")
    source = replace(source, table=replace(source.table, decimal=options.decimal))
    if not len(source.table):
        raise InputError.at(source.table.file, None, "the table has no rows.")
    columns = guess_columns(kind, source.table, options.columns)
    for meaning, said in options.values.items():
        check_senses(kind, meaning, said)
        if kind != "distances":
            _require_values(source.table, meaning, columns.get(meaning, ""), said)
    return Sheet(kind, source, columns, options)


def check_senses(kind: str, meaning: str, said: Mapping[str, str]) -> None:
    """Refuse what the values of a column cannot mean."""
    senses = senses_of(kind, meaning)
    if meaning not in MEANINGS[kind] or not (senses or takes_a_number(meaning)):
        known = [name for name in MEANINGS[kind] if senses_of(kind, name) or takes_a_number(name)]
        raise InputError(f"For the values of {kind}: {unknown('meaning', meaning, known)}")
    for value, sense in said.items():
        if sense not in senses and not (takes_a_number(meaning) and numbers.value(sense) >= 0):
            choices = ", ".join((*senses, *["a number"] * takes_a_number(meaning)))
            raise InputError(f"In {kind}.{meaning}, '{value[:40]}' cannot mean '{sense[:40]}'. Choose from: {choices}.")


def _require_values(table: Table, meaning: str, joined: str, values: Iterable[str]) -> None:
    held = {cell.casefold() for header in parts_of(table, joined) for cell in set(table.columns[header])}
    for value in (value for value in values if value.casefold() not in held):
        where = f"under '{joined}'" if joined else f"for {meaning}, which has no column"
        raise InputError.at(table.file, None, f"no row has the value '{value[:40]}' {where}.")
