"""Telling a fault of ours from bad input, and keeping a record of it."""

import datetime
import errno
import logging
import traceback
from contextlib import suppress
from typing import NamedTuple

from evplanner.files.locations import cache_folder
from evplanner.model.errors import InputError

_LOG = "faults.log"
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_OURS = "This is a fault in evplanner, not in your data"


class Failure(NamedTuple):
    """Why some work failed, in one line, and whether the fault is `ours`."""

    cause: str
    ours: bool = False

    @classmethod
    def of(cls, error: BaseException) -> "Failure":
        """What an exception means to the user. One that is our fault is logged."""
        if isinstance(error, InputError):
            return cls(str(error))
        if isinstance(error, MemoryError):
            return cls("This machine has too little memory for the study. Use a smaller radius or fewer points.")
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            return cls(f"A file could not be written: {error.strerror}. Free some room on the disk, and try again.")
        _log(error)
        return cls(" ".join(f"{type(error).__name__}: {error}".split()), ours=True)

    @property
    def message(self) -> str:
        """The words to show."""
        if not self.ours:
            return self.cause
        return f"{_OURS} ({self.cause}). Please report it, with {_LOG}."


def is_fault(message: str) -> bool:
    """Whether a message that was kept as text, as in a comparison's log, is that of a fault of ours."""
    return message.startswith(_OURS)


def _log(error: BaseException) -> None:
    path = cache_folder() / _LOG
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(f"{datetime.datetime.now():%Y-%m-%d %H:%M:%S}\n{''.join(traceback.format_exception(error))}\n")
    logging.getLogger(__name__).error("A fault in evplanner, logged in %s:", path, exc_info=error)
