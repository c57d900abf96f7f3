"""An impossible roll-out offers changes that give a whole one."""

import json
import re

import pytest
from typer.testing import CliRunner

import evplanner
from evplanner import Phase
from evplanner.cli import app
from tests.support import make_study, tight_study

TOWN = make_study({"x": [0], "vehicles": [40]}, {"x": [1, 4], "places": [2, 1], "power_kw": [150, 22]}, radius_km=2)


def fixed(phases, study=TOWN):
    result = evplanner.rollout(study, phases)
    assert result.status == "infeasible" and result.fixes
    for fix in result.fixes:
        assert evplanner.rollout(fix.applied_to(result.study), algorithm="milp", gap=1).rollout is not None
    return result.fixes


def test_the_year_that_fails_gets_the_least_money_that_works():
    money, growth, _ = fixed([(2040, 6100), (2041, 0, 1.5)])
    assert (money.set, money.phases) == ({}, (Phase(2040, 6100), Phase(2041, 2000, 1.5)))
    assert money.text.startswith("Raise the money of 2041 to €2,000") and "the least that works" in money.text
    assert growth.phases == (Phase(2040, 6100), Phase(2041, 0, 1.21))


def test_a_fix_covers_the_later_years_too():
    assert fixed([(2040, 0), (2041, 500, 1.5)])[0].phases == (Phase(2040, 6100), Phase(2041, 2000, 1.5))


def test_money_that_would_come_too_late_is_asked_for_sooner():
    study = make_study({"x": [0], "vehicles": [40]}, {"x": [1], "places": [1]})
    assert fixed([(2040, 2100, 0.25), (2041, 9000, 1)], study)[0].phases[0] == Phase(2040, 6100, 0.25)


@pytest.mark.parametrize("seed", range(4))
def test_the_fixes_of_tight_studies_work(seed):
    study = tight_study(seed, 6, 5).with_settings({"unserved_km": "inf", "radius_km": 3})
    fixed([(2030, 1000, 0.5), (2033, 1000, 1)], study)


def test_the_command_prints_flags_that_work(tmp_path):
    evplanner.save(TOWN, tmp_path)
    command = ["rollout", str(tmp_path), "--phase", "2040:10", "--phase", "2041:inf:1.5"]
    fix = json.loads(CliRunner().invoke(app, [*command, "--json"]).stdout)["fixes"][0]
    assert (fix["set"], fix["phases"]) == ({}, ["2040:6100", "2041:inf:1.5"])
    flags = re.search(r"^Fix: .* \((--.*)\)$", CliRunner().invoke(app, command).stdout, re.MULTILINE)[1]
    assert CliRunner().invoke(app, [*command[:2], *flags.split()]).exit_code == 0
