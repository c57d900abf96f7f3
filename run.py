"""Installs what is missing into .venv, and then runs evplanner or its tests. run.sh and run.cmd start it."""

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
WINDOWS = sys.platform == "win32"


def install(requirements: str, extras: str) -> str:
    """Install from a requirements file, unless that was done with the same files. Gives the environment's Python.

    A Python too new for those versions gets the latest ones, with `extras`.
    """
    venv = ROOT / ".venv"
    python = str(venv / ("Scripts/python.exe" if WINDOWS else "bin/python"))
    inputs = [path.read_bytes() for path in (ROOT / "pyproject.toml", *sorted(ROOT.glob("requirements*.txt")))]
    stamp, wanted = venv / f"installed-{requirements}", hashlib.sha256(repr((ROOT, inputs)).encode()).hexdigest()
    if stamp.is_file() and stamp.read_bytes() == wanted.encode():
        return python
    if not os.path.exists(python) or subprocess.run([python, "-m", "pip", "--version"], capture_output=True).returncode:
        _step([sys.executable, "-m", "venv", str(venv)])
    print(f"Installing evplanner into {venv}. This takes a minute or two, once.", file=sys.stderr)
    pip = [python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    try:
        _step([*pip, "--only-binary", ":all:", "-r", str(ROOT / requirements), "-e", str(ROOT)])
    except subprocess.CalledProcessError:
        print("The tested versions do not install on this Python. Trying the latest ones.", file=sys.stderr)
        _step([*pip, "-e", f"{ROOT}{extras}"])
    print("Compiling the solver.", file=sys.stderr)
    _step([python, "-c", "from evplanner.solvers.auto import warm_up; warm_up()"])
    stamp.write_bytes(wanted.encode())
    return python


def _step(command: list[str]) -> None:
    """Standard output is kept for the answer of the command that follows."""
    subprocess.run(command, stdout=sys.stderr, check=True)


def main(arguments: list[str]) -> int:
    """Run the tests if the first argument is `test`, and else the evplanner command."""
    try:
        if arguments[:1] == ["test"]:
            python = install("requirements-dev.txt", "[test,lint]")
            command = [python, "-m", "pytest", "--numprocesses", "2", "--dist", "worksteal", *arguments[1:]]
            os.chdir(ROOT)
        else:
            command = [install("requirements.txt", ""), "-m", "evplanner", *arguments]
    except subprocess.CalledProcessError as error:
        print("The install failed, as the lines above say. README.md lists the platforms that work.", file=sys.stderr)
        return error.returncode
    if not WINDOWS:
        os.execv(command[0], command)
    # Windows cannot hand this process over. The child hears Ctrl-C too, and must be left to finish its files.
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.run(command).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
