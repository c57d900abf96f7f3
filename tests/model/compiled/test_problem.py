import itertools

import numpy as np
import pytest

from evplanner import InputError
from evplanner.model import limits
from evplanner.model.compiled.problem import compile_problem
from evplanner.solvers.driver import Request, solve_study
from tests.support import make_study


def scattered(points, sites, geographic=False, **settings):
    rng = np.random.default_rng(0)
    axes, spread = (("lat", "lon"), 0.2) if geographic else (("x", "y"), 20)
    tables = ({axis: 60 + rng.uniform(0, spread, size) for axis in axes} for size in (points, sites))
    return make_study(*tables, **settings)


@pytest.mark.parametrize("geographic", [False, True])
@pytest.mark.parametrize(
    "settings", [{"detour": 1.3}, {"detour": 0.8}, {"distance": "manhattan", "radius_on": "straight"}]
)
def test_the_sparse_pairs_are_those_of_the_dense_matrix_nearest_first(geographic, settings):
    study = scattered(2000, 300, geographic, radius_km=3, **settings)
    rows, columns = np.arange(2000)[:, None], np.arange(300)
    km = study.travel_km(rows, columns)
    inside = (study.straight_km(rows, columns) if "radius_on" in settings else km) <= 3
    pairs = compile_problem(study).pairs
    assert len(pairs) == inside.sum()
    assert inside[pairs.demand, pairs.site].all()
    assert np.allclose(pairs.km, km[pairs.demand, pairs.site])
    assert (np.diff(pairs.km)[np.diff(pairs.demand) == 0] >= 0).all()


def test_cliques_cover_every_conflict_and_nothing_else():
    conflicts = compile_problem(scattered(1, 150, spacing_km=3)).conflicts
    start, members = conflicts.cliques
    covered = {pair for clique in np.split(members, start[1:-1]) for pair in itertools.permutations(clique.tolist(), 2)}
    assert covered == set(zip(conflicts.site.tolist(), conflicts.other.tolist(), strict=True))


def test_a_site_keeps_only_its_undominated_mixes():
    study = make_study({"x": [0], "vehicles": [500]}, {"x": [0], "places": [3], "power_kw": [150]})
    mixes = compile_problem(study).mixes
    assert list(zip(*mixes.chargers.T, mixes.capacity[:, 0], mixes.cost, strict=True)) == [
        (1, 0, 12, 2100),
        (2, 0, 24, 4100),
        (0, 1, 48, 6100),
        (1, 1, 60, 8100),
        (2, 1, 72, 10100),
    ]


def test_with_any_number_of_stations_none_is_left_idle():
    result = solve_study(make_study({"x": [0]}, {"x": [1, 2, 3]}), Request("milp"))
    assert [station.id for station in result.plan.stations] == ["s0"]


def test_too_many_pairs_are_refused_before_they_are_built(monkeypatch):
    monkeypatch.setattr(limits, "PAIRS", 10_000)
    with pytest.raises(InputError, match="about 20,000, and the limit is 10,000"):
        compile_problem(scattered(200, 100, radius_km="inf"))


def test_stop_is_heard_while_a_large_study_is_compiled():
    result = solve_study(scattered(3000, 300), Request(), stop=lambda: True)
    assert (result.status, result.bound) == ("unknown", None)


def test_a_high_max_per_level_is_refused_only_where_a_site_could_use_it():
    sites = {"x": [0], "places": [10**6], "power_kw": [10**9]}
    problem = compile_problem(make_study({"x": [0], "vehicles": [480]}, sites, max_per_level=999_999))
    assert problem.mixes.chargers[-1].tolist() == [0, 10]
    with pytest.raises(InputError, match="Lower max_per_level"):
        compile_problem(make_study({"x": [0], "vehicles": [10**6]}, sites, max_per_level=999_999))
