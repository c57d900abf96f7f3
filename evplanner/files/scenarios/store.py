"""Saved scenarios, in one SQLite file. Every change is one transaction, so it is whole or absent."""

import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from itertools import count
from pathlib import Path

from evplanner.files.locations import data_folder
from evplanner.files.scenarios.scenario_file import Scenario, read_scenario, write_scenario
from evplanner.model.errors import InputError
from evplanner.model.progress import Progress, silent
from evplanner.model.text import encodable

FORMAT = 1
KEEP_DELETED_DAYS = 30
LONGEST_NAME = 80
_WAIT_SECONDS = 30
_SCHEMA = """CREATE TABLE scenario (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, saved REAL NOT NULL, deleted REAL,
    study TEXT NOT NULL, stations INTEGER NOT NULL, cost REAL NOT NULL, currency TEXT NOT NULL,
    average_km REAL NOT NULL, file BLOB NOT NULL)"""
_CONTENT = "study, stations, cost, currency, average_km, file"


@dataclass(frozen=True)
class Entry:
    """What a list shows of a scenario, without opening it. An id is never used twice."""

    id: int
    name: str
    saved: float
    """Seconds since 1970."""
    study: str
    stations: int
    cost: float
    currency: str
    average_km: float
    size: int = 0
    """The bytes of its file."""


class ScenarioStore:
    """The scenarios of one data folder. Any number of threads and processes may use it at once."""

    def __init__(self, folder: Path | None = None) -> None:
        self.folder = folder or data_folder()
        self.path = self.folder / "scenarios.sqlite"

    def entries(self, deleted: bool = False) -> list[Entry]:
        """The saved scenarios, or the deleted ones that can still be restored; the latest first."""
        with self._transaction() as db:
            rows = db.execute(
                "SELECT id, name, saved, study, stations, cost, currency, average_km, length(file) FROM scenario "
                "WHERE (deleted IS NOT NULL) = ? ORDER BY deleted DESC, id DESC",
                (deleted,),
            )
            return [Entry(*row) for row in rows]

    def save(self, scenario: Scenario, progress: Progress = silent) -> int:
        """Add a scenario, and return its id. A name that is taken gets a number; nothing is overwritten."""
        name = clean_name(scenario.name)
        study = scenario.study
        plan = scenario.plan
        progress(f"Saving {name}", None)
        file = write_scenario(replace(scenario, name=name))
        progress(f"Saving {name}", 1.0)  # This is the last moment at which it can be stopped.
        years = list(scenario.phased.plans) if scenario.phased else []
        about = f"{study.name}, roll-out from {years[0]} to {years[-1]}" if years else study.name
        content = (encodable(about), len(plan.stations), plan.cost, study.settings.currency, plan.average_km, file)
        with self._transaction(write=True) as db:
            return _insert(db, name, content)

    def name(self, id_: int) -> str:
        """What a scenario is called now."""
        with self._transaction() as db:
            return str(_row(db, id_, "name")[0])

    def open(self, id_: int) -> Scenario:
        """Read a scenario. Its plan passes the checker again."""
        with self._transaction() as db:
            name, file = _row(db, id_, "name, CAST(file AS BLOB)")
        return replace(read_scenario(file, f"Scenario '{name}'"), name=name)

    def rename(self, id_: int, name: str) -> None:
        """Give a scenario another name."""
        name = clean_name(name)
        with self._transaction(write=True) as db:
            _row(db, id_, "id")
            db.execute("UPDATE scenario SET name = ? WHERE id = ?", (_free_name(db, name, id_), id_))

    def duplicate(self, id_: int) -> int:
        """Copy a scenario, and return the id of the copy."""
        with self._transaction(write=True) as db:
            name, *content = _row(db, id_, f"name, {_CONTENT}")
            return _insert(db, name, tuple(content))

    def delete(self, id_: int) -> None:
        """Take a scenario off the list. It can be restored for `KEEP_DELETED_DAYS` days at least."""
        with self._transaction(write=True) as db:
            db.execute("DELETE FROM scenario WHERE deleted < ?", (time.time() - KEEP_DELETED_DAYS * 86_400,))
            db.execute("UPDATE scenario SET deleted = ? WHERE id = ?", (time.time(), id_))

    def restore(self, id_: int) -> None:
        """Undo a deletion."""
        with self._transaction(write=True) as db:
            name = _free_name(db, _row(db, id_, "name")[0], id_)
            db.execute("UPDATE scenario SET deleted = NULL, name = ? WHERE id = ?", (name, id_))

    @contextmanager
    def _transaction(self, write: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            if write:
                self.folder.mkdir(parents=True, exist_ok=True)
            target = self.path if write or self.path.exists() else ":memory:"
            with closing(sqlite3.connect(target, timeout=_WAIT_SECONDS, isolation_level=None)) as db:
                db.execute("BEGIN IMMEDIATE" if write else "BEGIN")
                self._prepare(db, write)
                yield db
                db.execute("COMMIT")
        except (OSError, sqlite3.Error, UnicodeDecodeError) as error:
            raise InputError(self._explain(error, write)) from None

    def _prepare(self, db: sqlite3.Connection, write: bool) -> None:
        version = db.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT:
            raise InputError(
                f"The saved scenarios in {self.path} are of format {version}, and this release reads {FORMAT}. "
                "Update evplanner. They have not been touched."
            )
        if version < FORMAT and write:
            db.execute(_SCHEMA)
            db.execute(f"PRAGMA user_version = {FORMAT}")
        elif version < FORMAT:
            # Until the first save there is no table, and a reader must not need to write one.
            db.execute(_SCHEMA.replace("TABLE", "TEMP TABLE"))

    def _explain(self, error: Exception, write: bool) -> str:
        kind = getattr(error, "sqlite_errorcode", sqlite3.SQLITE_CORRUPT) & 0xFF
        cause = {
            sqlite3.SQLITE_FULL: "the disk is full",
            sqlite3.SQLITE_IOERR: "the disk is full or has failed",
            sqlite3.SQLITE_READONLY: "the folder is read-only",
            sqlite3.SQLITE_CANTOPEN: "the folder is read-only or closed to this user",
            sqlite3.SQLITE_BUSY: "another program is holding them",
            sqlite3.SQLITE_TOOBIG: "the study is too large",
        }.get(kind, error.strerror if isinstance(error, OSError) else None)
        if cause is None:
            return (
                f"The saved scenarios in {self.path} are damaged ({error}). The file has been left as it is: "
                "put a backup in its place, or move it away to start an empty list."
            )
        action = "save to" if write else "read"
        return f"Cannot {action} the scenarios in {self.folder}: {cause}. Those already saved are unchanged."


def clean_name(name: str) -> str:
    """A name as it is stored. A blank one is refused."""
    name = " ".join("".join(letter if letter.isprintable() else " " for letter in name).split())
    if not name:
        raise InputError("Give the scenario a name.")
    return name[:LONGEST_NAME].rstrip()


def _row(db: sqlite3.Connection, id_: int, columns: str) -> sqlite3.Row:
    row: sqlite3.Row | None = db.execute(f"SELECT {columns} FROM scenario WHERE id = ?", (id_,)).fetchone()
    if row is None:
        raise InputError("This scenario is no longer there.")
    return row


def _free_name(db: sqlite3.Connection, name: str, own: int = 0) -> str:
    taken = {row[0] for row in db.execute("SELECT name FROM scenario WHERE deleted IS NULL AND id != ?", (own,))}
    return next(free for n in count(1) if (free := name if n == 1 else f"{name} ({n})") not in taken)


def _insert(db: sqlite3.Connection, name: str, content: tuple[object, ...]) -> int:
    values = (_free_name(db, name), time.time(), *content)
    cursor = db.execute(f"INSERT INTO scenario (name, saved, {_CONTENT}) VALUES (?, ?, ?, ?, ?, ?, ?, ?)", values)
    assert cursor.lastrowid is not None
    return cursor.lastrowid
