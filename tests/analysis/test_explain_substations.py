"""Substations as the reason why there is no plan, and what the commands say of them."""

import json
from dataclasses import replace

import numpy as np
import pytest

import evplanner
from evplanner.analysis.unserved import why_unserved
from tests.analysis.test_substations import fed_study, two_ends
from tests.support import run_cli, tight_study, with_substations, with_uses


@pytest.mark.slow
def test_the_commands_tell_of_upgrades_and_unknown_headroom(tmp_path):
    evplanner.save(two_ends(), tmp_path / "study")
    solved = run_cli("solve", tmp_path / "study", "--algorithm", "milp", "--out", tmp_path / "plan")
    assert "the upgrade of substation 'North'" in solved.stdout and "'B' is unknown" in solved.stdout
    assert json.loads(run_cli("check", tmp_path / "study", tmp_path / "plan", "--json").stdout)["upgrades"] == ["A"]


def headroom_fix(result):
    return next(fix for fix in result.fixes if any(key.startswith("substations.") for key in fix.set))


def test_a_shared_limit_is_named_with_the_least_headroom():
    study = fed_study([24, 24], ["A", "A"], "A,North,50,,")
    result = evplanner.solve(study, "milp")
    assert "substation 'North'" in " ".join(result.reasons)
    assert headroom_fix(result).set == {"substations.A.headroom_kw": 88}
    assert headroom_fix(result).text.endswith("88 kW at 'North' (it has 50 kW). That is the least that works.")


def test_a_fix_counts_on_the_upgrade():
    result = evplanner.solve(fed_study([24, 24], ["A", "A"], "A,North,10,50,700"), "milp")
    assert headroom_fix(result).set == {"substations.A.headroom_kw": 38}


def test_a_site_that_cannot_be_fed_is_not_blamed_itself():
    study = two_ends("A,North,5,,\nB,,99,,")
    assert "held back by substation 'North', which can give at most 5 kW" in evplanner.solve(study, "milp").reasons[0]
    required = evplanner.solve(study.with_status("s0", "required"), "milp")
    assert "can be fed" in required.reasons[0] and "places or power" not in " ".join(required.reasons)
    assert headroom_fix(required).set == {"substations.A.headroom_kw": 66}


def test_those_whom_a_substation_leaves_out_are_told_so():
    study = two_ends("A,North,5,,\nB,,99,,", goal="coverage")
    assert "lack the headroom, at substation 'North'" in why_unserved(study, evplanner.solve(study, "milp").plan)[0]


def test_a_plan_that_nothing_can_feed_says_so():
    result = evplanner.solve(two_ends("A,,5,,\nB,,0,,", goal="coverage"), "milp")
    assert "A charger draws 22 kW, and substations 'A' and 'B' can give at most 5 kW." in result.reasons[0]
    assert headroom_fix(result).set == {"substations.A.headroom_kw": 66, "substations.B.headroom_kw": 22}


def test_a_roll_out_gets_the_headroom_that_its_last_year_needs():
    study = fed_study([24, 24], ["A", "A"], "A,North,50,,")
    result = evplanner.rollout(study, [(2027, 9000, 0.5), (2028, 9000, 1)], algorithm="milp")
    assert "2028" in result.reasons[0] and "substation 'North'" in " ".join(result.reasons)
    assert headroom_fix(result).set == {"substations.A.headroom_kw": 88}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_every_fix_works_and_a_headroom_that_is_called_least_is_so(seed):
    study = with_substations(tight_study(seed, points=6, sites=5), seed)
    study = with_uses(study, seed) if seed % 2 else study
    study = replace(study, substations=replace(study.substations, upgrade_kw=np.array([10.0, 5, 0])))
    for fix in evplanner.solve(study, "milp").fixes:
        assert evplanner.solve(study.with_settings(fix.set), "milp", explain=False, gap=1).plan
        if fix.text.endswith(("the least that works.", "would do with less.")):
            for key in (key for key in fix.set if key.startswith("substations.")):
                less = study.with_settings({**fix.set, key: fix.set[key] - 1})
                assert evplanner.solve(less, "milp", explain=False).status == "infeasible"
