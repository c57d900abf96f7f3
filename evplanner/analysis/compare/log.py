"""The CSV file to which each run of a comparison is added as it ends."""

import math
import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

from evplanner.files.disk import read_bytes, write_files
from evplanner.files.tabular.tables import csv_rows, read_csv, write_csv
from evplanner.model.errors import InputError

FORMAT = 1


class Record(NamedTuple):
    """One run of one algorithm on one instance."""

    group: str
    instance: str
    algorithm: str
    status: str
    """That of its result, or `failed`."""
    objective: float | None
    bound: float | None
    seconds: float | None
    nodes: float | None
    time_limit: float | None
    backend: str
    seed: str
    parameters: str
    error: str
    run: str
    """Stands for the study's content and every option, so that only the very same run counts as done."""

    @property
    def proven(self) -> bool:
        """Whether it proved its plan optimal, or that there is none."""
        return self.status in ("optimal", "infeasible")

    @property
    def timed_out(self) -> bool:
        """Whether the time limit ended it short of a proof."""
        return not self.proven and (self.seconds or 0.0) >= 0.98 * (self.time_limit or math.inf)


_HEADERS = ("class", *Record._fields[1:])
_NUMBERS = ("objective", "bound", "seconds", "nodes", "time_limit")


def log_bytes(records: Iterable[Record]) -> bytes:
    """The file that holds these runs."""
    rows = [(*record, FORMAT) for record in records]
    return write_csv({name: [row[place] for row in rows] for place, name in enumerate((*_HEADERS, "format"))})


class RunLog:
    """The runs in a file, by their `run`. Opening it drops a last line that a crash cut short."""

    def __init__(self, path: Path, resume: bool = True) -> None:
        self.path = path
        self.records = {record.run: record for record in self._read()} if resume and os.path.isfile(path) else {}
        write_files(path.parent, {path.name: log_bytes(self.records.values())})

    def add(self, record: Record) -> None:
        """Put a run on disk."""
        try:
            with self.path.open("ab") as file:
                file.write(csv_rows([(*record, FORMAT)]).encode("utf-8", "replace"))
        except OSError as error:
            raise InputError(f"Cannot write to {self.path}: {error.strerror}.") from None
        self.records[record.run] = record

    def _read(self) -> list[Record]:
        data = read_bytes(self.path)
        if not data.strip():
            return []
        try:
            table = read_csv(data[: data.rfind(b"\n") + 1] or data, self.path.name)
            table.require("format")
            if any(version != str(FORMAT) for version in table.texts("format")):
                raise InputError.at(table.file, None, f"this release reads format {FORMAT} only.")
            table.require(*_HEADERS)
            columns: dict[str, list[Any]] = {name: table.texts(name) for name in _HEADERS}
            for name in _NUMBERS:
                values = table.numbers(name, math.nan, high=math.inf).tolist()
                columns[name] = [None if math.isnan(value) else value for value in values]
        except InputError as error:
            raise InputError(
                f"{error} The comparison cannot resume from it: move it away, or use another folder."
            ) from None
        return [Record(*row) for row in zip(*columns.values(), strict=True)]
