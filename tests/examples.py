"""Running the `python` and `console` examples of a page of the manual."""

import re
import shlex
from pathlib import Path

from typer.testing import CliRunner

from evplanner.cli import app
from tests.osm_seaside import seaside


def examples(page):
    return re.findall(r"^```(python|console)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)


def run_examples(page):
    """Run them in order, in the current folder. A command must end with the exit code that it states, or 0.

    Commands run in this process, since starting one takes longer than most of them do.
    """
    # A small made-up town stands in for the extract of the worked example.
    town = seaside()
    town.node(1, 1.1, shop="mall")
    Path("town.osm").write_bytes(town.xml())
    names = {"__name__": "example"}
    for language, text in examples(page.replace("liechtenstein.osm.pbf", "town.osm")):
        if language == "python":
            exec(text, names)
            continue
        for line in re.findall(r"^\$ evplanner (.*)", text.replace("\\\n", " "), re.MULTILINE):
            stated = re.search(r"# exit code (\d)", line)
            run = CliRunner().invoke(app, shlex.split(line, comments=True), catch_exceptions=False)
            assert run.exit_code == (int(stated[1]) if stated else 0), f"{line}\n{run.stderr}"
