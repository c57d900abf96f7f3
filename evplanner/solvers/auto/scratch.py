"""A temporary folder that ends with this process, as does the program that works in it.

A worker is ended by a kill, so it cannot clear up after itself. This file therefore also runs as a small second
process, the keeper, which does so once its standard input closes. It imports only the standard library.
"""

import atexit
import json
import os
import shutil
import signal
import subprocess
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO, Any


class Scratch:
    """The folder and its keeper."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="evplanner-"))
        self._keeper = subprocess.Popen(
            [sys.executable, "-I", "-S", __file__, str(self.folder)],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        atexit.register(self._close)

    def start(self, options: dict[str, Any]) -> IO[bytes]:
        """Start the one program, by the options of `Popen`. Returns its output, which ends when it does."""
        assert self._keeper.stdin is not None and self._keeper.stdout is not None
        self._keeper.stdin.write(json.dumps(options).encode() + b"\n")
        return self._keeper.stdout

    def _close(self) -> None:
        assert self._keeper.stdin is not None
        self._keeper.stdin.close()
        with suppress(subprocess.TimeoutExpired):
            self._keeper.wait(5)


def _keep(folder: str) -> None:
    if order := sys.stdin.buffer.readline():
        program = subprocess.Popen(**json.loads(order), stdin=subprocess.DEVNULL, start_new_session=True)
        os.close(1)
        sys.stdin.buffer.read()
        with suppress(OSError):
            if sys.platform == "win32":
                program.kill()
            else:
                os.killpg(program.pid, signal.SIGKILL)
        program.wait()
    shutil.rmtree(folder, ignore_errors=True)


if __name__ == "__main__":
    _keep(sys.argv[1])
