"""Messages between the pool and a worker: each is its length, and then its bytes."""

import select
import sys
import time
from typing import IO

STOP = b"stop"
_LENGTH_BYTES = 8
_PEEK_SECONDS = 0.01


def send(pipe: IO[bytes], message: bytes) -> None:
    """Write one message to a buffered pipe."""
    pipe.write(len(message).to_bytes(_LENGTH_BYTES))
    pipe.write(message)
    pipe.flush()


def receive(pipe: IO[bytes]) -> bytes:
    """Read one whole message. Raises EOFError once the other end has gone."""
    return _read(pipe, int.from_bytes(_read(pipe, _LENGTH_BYTES)))


def await_message(pipe: IO[bytes]) -> None:
    """Wait until an unbuffered pipe has something to read, without reading.

    On Windows, a thread that is blocked in a read of standard input stalls the loading of OpenBLAS
    (numpy issue 24290), and a job may import that at any time.
    """
    if sys.platform == "win32":
        import _winapi
        import msvcrt

        while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(pipe.fileno()))[0]:
            time.sleep(_PEEK_SECONDS)
    else:
        select.select([pipe], [], [])


def _read(pipe: IO[bytes], size: int) -> bytes:
    parts = []
    while size:
        parts.append(pipe.read(min(size, 2**20)))
        if not parts[-1]:
            raise EOFError
        size -= len(parts[-1])
    return b"".join(parts)
