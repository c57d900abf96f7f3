"""Studies with uses or substations, against the optima of an independent model and against `milp`."""

import pytest

from evplanner.model.errors import InputError
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.registry import ALGORITHMS
from evplanner.solvers.rollout.driver import solve_rollout
from tests.support import (
    assert_as_expected,
    case_study,
    model_cases,
    search_alone,
    tight_study,
    with_substations,
    with_uses,
)


@pytest.mark.parametrize("algorithm", ["auto", "milp", "the search alone"])
@pytest.mark.parametrize("case", model_cases("solve"))
def test_known_optima(case, algorithm):
    study = case_study(case)
    result = solve_study(study, Request(algorithm, time_limit=120)) if algorithm in ALGORITHMS else search_alone(study)
    assert_as_expected(result, case)
    assert not result.notes


@pytest.mark.parametrize("algorithm", ["auto", "milp"])
@pytest.mark.parametrize("case", model_cases("rollout"))
def test_known_rollouts(case, algorithm):
    result = solve_rollout(case_study(case), Request(algorithm, time_limit=120))
    assert_as_expected(result, case)
    assert not result.notes


@pytest.mark.parametrize(("extend", "named"), [(with_uses, "uses"), (with_substations, "substations")])
def test_the_other_algorithms_refuse_them_by_name(extend, named):
    for name in set(ALGORITHMS) - {"auto", "milp"}:
        with pytest.raises(InputError, match=f"'{name}' does not take {named}. Use the algorithm 'auto'"):
            solve_study(extend(tight_study(1), 1), Request(name))
