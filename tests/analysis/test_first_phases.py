import pytest

import evplanner
from evplanner.analysis.rollout.years import first_phases
from tests.support import make_study, tight_study

TARGET = make_study({"x": [0, 9], "vehicles": [10, 10]}, {"x": [0, 9]}, goal="cost", serve_share=0.9, budget=4200)


@pytest.mark.parametrize("study", ["montreal", "grid-small", TARGET, *(tight_study(seed) for seed in (0, 1, 2, 5))])
def test_the_suggested_phases_are_possible_if_the_study_is(study):
    study = evplanner.load(study)
    assert evplanner.solve(study, "milp", gap=1, explain=False).plan is not None
    phases = first_phases(study)
    assert sum(phase.budget for phase in phases) == pytest.approx(study.settings.budget)
    assert evplanner.rollout(study, phases, gap=1, explain=False).rollout is not None
