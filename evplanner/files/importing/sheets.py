"""A planner's file, opened: its table, and which column is taken to mean what."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from evplanner.files.importing.columns.guess import cells_under, guess_columns
from evplanner.files.importing.formats.opening import open_source as open_source
from evplanner.files.importing.formats.source import Source
from evplanner.files.importing.options import TableOptions
from evplanner.files.tabular.tables import Table
from evplanner.model.errors import InputError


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


def sheet_of(kind: str, source: Source, options: TableOptions) -> Sheet:
    """Guess the columns of a file, and apply the planner's corrections."""
    if options.decimal not in ("", ".", ","):
        raise InputError(f"The decimal mark is '.' or ',', not '{options.decimal}'.")
    source = replace(source, table=replace(source.table, decimal=options.decimal))
    if not len(source.table):
        raise InputError.at(source.table.file, None, "the table has no rows.")
    return Sheet(kind, source, guess_columns(kind, source.table, options.columns), options)
