"""What the commands share: exit codes, options and messages."""

import os
import sys
import time
from typing import Annotated, TextIO

import typer

from evplanner.model.errors import InputError
from evplanner.model.text import encodable

BROKEN_PLAN = 1
BAD_INPUT = 2
OUR_FAULT = 70
INTERRUPTED = 130
EXIT_CODES = {"optimal": 0, "feasible": 0, "infeasible": 3, "unknown": 4}

StudyArgument = Annotated[str, typer.Argument(metavar="STUDY", help="A folder, a zip, a grid file or a sample's name.")]
SetOption = Annotated[
    list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="Change a setting, such as level3.cost=9000.")
]
PhaseOption = Annotated[
    list[str] | None,
    typer.Option("--phase", metavar="YEAR:BUDGET[:GROWTH]", help="A phase of a roll-out, in place of phases.csv."),
]
SeedOption = Annotated[int, typer.Option(metavar="N", help="The seed of all random choices.")]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object and nothing else.")]

last_said = 0.0
"""When `say` last spoke, by the monotonic clock."""


def say(text: str) -> None:
    """Write progress or an error to standard error. The work goes on even if nobody can read it."""
    global last_said
    last_said = time.monotonic()
    try:
        typer.echo(text, err=True)
    except OSError:
        _discard(sys.stderr)


def answer(text: str) -> None:
    """Write a result to standard output. A reader that has left, as `head` does, is no error."""
    try:
        typer.echo(encodable(text))
    except OSError as error:
        _discard(sys.stdout)
        if not isinstance(error, BrokenPipeError):
            raise InputError(f"Cannot write to standard output: {error.strerror}.") from None


def _discard(stream: TextIO) -> None:
    """What is left in the stream's buffer would otherwise fail again at exit, and change the exit code."""
    with open(os.devnull, "wb") as nowhere:
        os.dup2(nowhere.fileno(), stream.fileno())
