"""Running the `python` and `console` examples of a page of the manual."""

import re
import shlex

from tests.support import run_cli


def examples(page):
    return re.findall(r"^```(python|console)\n(.*?)^```", page, re.MULTILINE | re.DOTALL)


def run_examples(page):
    """Run them in order, in the current folder. A command must end with the exit code that it states, or 0."""
    names = {"__name__": "example"}
    for language, text in examples(page):
        if language == "python":
            exec(text, names)
            continue
        for line in re.findall(r"^\$ evplanner (.*)", text.replace("\\\n", " "), re.MULTILINE):
            stated = re.search(r"# exit code (\d)", line)
            run = run_cli(*shlex.split(line, comments=True))
            assert run.returncode == (int(stated[1]) if stated else 0), f"{line}\n{run.stderr}"
