"""The manual's examples run, each page in an empty folder. Its links lead somewhere, and its names exist."""

import re

import pytest
import typer

import evplanner
from evplanner.cli import app
from tests.examples import examples, run_examples
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if examples(page.read_text("utf-8"))], ids=lambda p: p.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_examples(page.read_text("utf-8"))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_manual_names_only_flags_that_exist():
    top = typer.main.get_command(app)
    options = [option for command in (top, *top.commands.values()) for option in command.params]
    flags = {flag for option in options for flag in (*option.opts, *option.secondary_opts)}
    # The other two pages are about the tools of developers.
    pages = [page for page in PAGES if page.stem not in ("architecture", "benchmarks")]
    named = {flag for page in pages for flag in re.findall(r"`(--[a-z][a-z-]*)", page.read_text("utf-8"))}
    assert "--time-limit" in named
    assert named - flags <= {"--help", "--quick"}


def test_the_manual_names_every_setting_and_public_name():
    formats = (ROOT / "docs" / "file-formats.md").read_text("utf-8")
    assert [name for name in evplanner.Settings().flat() if f"`{name}`" not in formats] == []
    reference = (ROOT / "docs" / "python.md").read_text("utf-8")
    assert [name for name in evplanner.__all__ if not re.search(rf"`{name}[`(]", reference)] == []
