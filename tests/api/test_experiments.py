import numpy as np

import evplanner
from tests.support import make_study

STUDY = make_study({"x": [0, 4]}, {"x": [0, 3]})


def test_a_sweep_has_a_row_of_numbers_for_each_value():
    curve = evplanner.sweep(STUDY, "budget", np.array([100, 2100, 4200]), algorithm="bnb-best-half", workers=1)
    assert curve["status"].tolist() == ["infeasible", "optimal", "optimal"]
    np.testing.assert_equal(curve[["budget", "objective"]].to_numpy(), [[100, np.nan], [2100, 4], [4200, 1]])


def test_a_comparison_tells_studies_of_one_name_apart():
    runs = evplanner.compare([STUDY, STUDY.with_settings({"stations": 1})], ["bnb-best-half", "myopic"], workers=1)
    table = runs.pivot(index="instance", columns="algorithm", values="objective")
    assert table["bnb-best-half"].to_dict() == {"test": 1, "test (2)": 4}
    assert table.shape == (2, 2)
