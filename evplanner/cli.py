"""The `evplanner` command: its sub-commands, and the one place where errors become messages."""

import io
import sys

import typer

from evplanner.commands import (
    calibrate,
    check,
    compare,
    dashboard,
    generate,
    import_,
    reserves,
    rollout,
    simulate,
    solve,
    sweep,
)
from evplanner.commands.common import BAD_INPUT, OUR_FAULT, say
from evplanner.commands.signals import treat_as_ctrl_c
from evplanner.files.faults import Failure

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
app.callback(invoke_without_command=True)(dashboard.dashboard)
app.command()(solve.solve)
app.command()(rollout.rollout)
app.command()(check.check)
app.command()(simulate.simulate)
app.command()(calibrate.calibrate)
app.command()(reserves.reserves)
app.command()(generate.generate)
app.command("import")(import_.import_)
app.command()(compare.compare)
app.command()(sweep.sweep)


def main() -> None:
    """Run the command line."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal's code page may lack a name's letters.
    treat_as_ctrl_c()
    try:
        app(prog_name="evplanner")
    except Exception as error:
        failure = Failure.of(error)
        say(f"Error: {failure.message}")
        sys.exit(OUR_FAULT if failure.ours else BAD_INPUT)
