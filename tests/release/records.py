"""The records of the releases. A folder here holds what one release promised beyond those before it.

`promises.py` lists its public names, and `examples.md` has the examples of its manual. Neither is ever edited.
"""

import re
from importlib import import_module
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASES = sorted(path.parent.name for path in HERE.glob("*/promises.py"))


def promised(kind):
    """A case of (key, value) for each entry of the table of that name, in every release that has the table."""
    cases = []
    for release in RELEASES:
        table = getattr(import_module(f"tests.release.{release}.promises"), kind, {})
        cases += [pytest.param(key, value, id=f"{release} {key}".strip()) for key, value in table.items()]
    assert cases, f"No release has a table {kind}."
    return cases


def manual_pages():
    """A case for each page of each release's manual."""
    cases = []
    for release in RELEASES:
        text = (HERE / release / "examples.md").read_text("utf-8")
        for page in re.split(r"^## ", text, flags=re.MULTILINE)[1:]:
            cases.append(pytest.param(page, id=f"{release} {page.splitlines()[0]}"))
    return cases
