"""Studies whose optima an independent model found. `auto` solves each, and the other exact methods take turns."""

import math

import pytest

import evplanner
from tests.support import assert_as_expected, case_study, expected_cases, search_alone

TREES = ("bnb-dfs-mindist", "bnb-dfs-half", "bnb-best-mindist", "bnb-best-half", "bnb-sa", "bnb-vns")
OTHERS = {name: {"algorithm": name} for name in ("milp", *TREES)}
OTHERS["gurobi"] = {"algorithm": "milp", "backend": "gurobi"}
OTHERS["published"] = {"algorithm": "bnb-dfs-half", "preset": "published"}
# The published relaxation takes minutes on the larger grids, and Gurobi's free licence refuses them.
SMALL = ("tight", "grid/25", "grid/36")


def in_turns():
    """Each case with the name of a method. Sorting gives every method studies with a plan and studies without."""
    cases = []
    for turn, case in enumerate(sorted(expected_cases(), key=lambda case: case.values[0]["status"])):
        (row,) = case.values
        names = list(OTHERS) if row["instance"].startswith(SMALL) else ["milp", *TREES]
        name = names[turn % len(names)]
        cases.append(pytest.param(row, name, marks=case.marks, id=f"{case.id} {name}"))
    return cases


@pytest.mark.parametrize(("case", "other"), in_turns())
def test_the_status_and_the_objective_are_as_expected(case, other):
    study = case_study(case)
    assert_as_expected(evplanner.solve(study, time_limit=math.inf, explain=False), case)
    # Small studies go from `auto` to the mixed-integer model, so its own search has to be asked for.
    if case["instance"].startswith(("tight", "san", "grid/100_")):
        assert_as_expected(search_alone(study), case)

    if other == "gurobi":
        pytest.importorskip("gurobipy")
    result = evplanner.solve(study, **OTHERS[other], time_limit=math.inf, explain=False)
    assert_as_expected(result, case)
    assert result.backend == OTHERS[other].get("backend", "highs")
