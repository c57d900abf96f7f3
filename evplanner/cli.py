"""The `evplanner` command: its sub-commands, and the one place where errors become messages."""

import io
import sys

import typer

from evplanner.commands import check, compare, dashboard, generate, import_, solve, sweep
from evplanner.commands.common import BAD_INPUT, say
from evplanner.model.errors import InputError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)
app.callback(invoke_without_command=True)(dashboard.dashboard)
app.command()(solve.solve)
app.command()(check.check)
app.command()(generate.generate)
app.command("import")(import_.import_)
app.command()(compare.compare)
app.command()(sweep.sweep)


def main() -> None:
    """Run the command line."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # A terminal's code page may lack a name's letters.
    try:
        app(prog_name="evplanner")
    except InputError as error:
        say(f"Error: {error}")
        sys.exit(BAD_INPUT)
    except MemoryError:
        say("Error: this machine has too little memory for the study. Use a smaller radius or fewer points.")
        sys.exit(BAD_INPUT)
