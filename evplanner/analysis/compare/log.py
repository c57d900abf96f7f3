"""The CSV file to which each run of a comparison is added as it ends."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from evplanner.files.disk import read_bytes, write_files, writing_to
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
    total_weight: float | None = None
    """Under the goal `coverage`, the weight of all vehicles, from which its gap is measured."""

    @property
    def proven(self) -> bool:
        """Whether it proved its plan optimal, or that there is none."""
        return self.status in ("optimal", "infeasible")

    @property
    def timed_out(self) -> bool:
        """Whether the time limit ended it short of a proof."""
        return not self.proven and (self.seconds or 0.0) >= 0.98 * (self.time_limit or math.inf)


_HEADERS = ("class", *Record._fields[1:])
_NUMBERS = ("objective", "bound", "seconds", "nodes", "time_limit", "total_weight")


def log_bytes(records: Iterable[Record]) -> bytes:
    """The file that holds these runs."""
    rows = [(*record, FORMAT) for record in records]
    return write_csv({name: [row[place] for row in rows] for place, name in enumerate((*_HEADERS, "format"))})


class RunLog:
    """The runs in a file, by their `run`. Others may share the file, so it only ever grows.

    Without `resume` the earlier runs are passed over. Of two lines for one run, the later counts.
    """

    def __init__(self, path: Path, resume: bool = True) -> None:
        self.path = path
        with writing_to(path.parent):
            earlier = self._open()
        self.records = {record.run: record for record in earlier} if resume else {}

    def add(self, record: Record) -> None:
        """Put a run on disk."""
        self._append(csv_rows([(*record, FORMAT)]).encode("utf-8", "replace"))
        self.records[record.run] = record

    def _append(self, data: bytes) -> None:
        with writing_to(self.path.parent), self.path.open("ab") as file:
            file.write(data)

    def _open(self) -> list[Record]:
        """Read the runs, and leave a file that more can be added to. One of another shape is moved aside."""
        data = read_bytes(self.path) if os.path.isfile(self.path) else b""
        ours = data.startswith(log_bytes([]))
        whole = data[: data.rfind(b"\n") + 1]
        records: list[Record] | None = None
        with suppress(InputError):
            records = _parse(data)
        if records is None:
            with suppress(InputError):
                records = _parse(whole)
                if ours:
                    os.truncate(self.path, len(whole))  # A crash cut our last line short.
        elif ours and data != whole:
            self._append(b"\r\n")
        if records is None or not ours:
            write_files(self.path.parent, {self.path.name: log_bytes(records or [])})
        return records or []


def _parse(data: bytes) -> list[Record]:
    if data == log_bytes([]):
        return []
    table = read_csv(data, "the log")
    table.require(*(name for name in _HEADERS if name not in Record._field_defaults), "format")
    if any(version != str(FORMAT) for version in table.texts("format")):
        raise InputError(f"This release reads format {FORMAT} only.")
    columns: dict[str, list[Any]] = {name: table.texts(name) for name in _HEADERS}
    for name in _NUMBERS:
        values = table.numbers(name, math.nan, high=math.inf).tolist()
        columns[name] = [None if math.isnan(value) else value for value in values]
    return [Record(*row) for row in zip(*columns.values(), strict=True)]
