"""Installs as a city would make them. They download packages, so `.ci/check-install` runs them apart."""

import json
import os
import subprocess
import sys
import tomllib
from urllib.parse import quote

import pytest
from playwright.sync_api import expect, sync_playwright

from benchmarks import driving
from benchmarks.browser import Server, launch_chromium, new_page
from tests.support import ROOT


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def snapshot(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.suffix != ".pyc" and path.is_file()}


@pytest.fixture(scope="module", params=["wheel", "git with gurobi"])
def install(request, tmp_path_factory):
    """A clean environment outside the checkout, read-only once it is installed."""
    home = tmp_path_factory.mktemp("install")
    venv = home / "venv"
    run(sys.executable, "-m", "venv", venv)
    pip = (venv / "bin" / "python", "-m", "pip", "--quiet")
    if request.param == "wheel":
        run(*pip, "wheel", "--no-deps", "--wheel-dir", home, ROOT)
        source = next(home.glob("evplanner-*.whl"))
    else:
        source = f"evplanner[gurobi] @ git+file://localhost{quote(ROOT.as_posix())}"
    run(*pip, "install", "--constraint", ROOT / "requirements.txt", source)
    run("chmod", "-R", "a-w", venv)
    before = snapshot(venv)
    yield request.param, venv / "bin", {"EVPLANNER_CACHE_DIR": str(home / "cache")}
    # Permissions do not bind root, so see that nothing was written.
    after = snapshot(venv)
    run("chmod", "-R", "u+w", venv)
    assert after == before


def test_solve_works_with_and_without_gurobi(install, tmp_path):
    route, scripts, environment = install
    command = (scripts / "evplanner", "solve", "grid-small", "--algorithm", "milp", "--backend", "gurobi", "--json")
    done = run(*command, "--out", "plan", cwd=tmp_path, env=os.environ | environment)
    answer = json.loads(done.stdout)
    assert (answer["status"], answer["backend"]) == ("optimal", "highs" if route == "wheel" else "gurobi")
    assert ("gurobipy is not installed" in done.stderr) == (route == "wheel")
    assert (tmp_path / "plan" / "report.html").exists()


def test_the_kernels_compile_into_the_users_cache(install, tmp_path):
    _, scripts, environment = install
    command = (scripts / "evplanner", "solve", "montreal", "--json", "--time-limit", "600")
    answer = json.loads(run(*command, cwd=tmp_path, env=os.environ | environment).stdout)
    assert answer["status"] == "optimal"


def test_the_dashboard_opens_with_all_its_pages_and_samples(install, tmp_path):
    _, scripts, environment = install
    with Server(tmp_path, environment, [str(scripts / "evplanner")]) as server, sync_playwright() as playwright:
        page = new_page(launch_chromium(playwright))
        page.goto(server.url)
        expect(driving.status(page)).to_contain_text(driving.SOLVED, timeout=180_000)
        theme = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())["theme"]["light"]["primaryColor"]
        red, green, blue = bytes.fromhex(theme[1:])
        expect(driving.button(page, "Solve")).to_have_css("background-color", f"rgb({red}, {green}, {blue})")
        for name, text in {"Data": "Generate a grid", "Scenarios": "more money", "Algorithms": "Race on one"}.items():
            page.get_by_role("link", name=name).first.click()
            expect(page.get_by_text(text).first).to_be_visible(timeout=60_000)
            expect(page.get_by_test_id("stException")).to_have_count(0)
    for sample in (ROOT / "sample_instances").iterdir():
        run(scripts / "evplanner", "solve", sample.stem, "--gap", 1, cwd=tmp_path, env=os.environ | environment)
