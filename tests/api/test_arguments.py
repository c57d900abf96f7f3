"""A wrong argument does the obvious thing, or raises InputError."""

import inspect
import subprocess
import sys
from datetime import timedelta

import numpy as np
import pandas as pd
import pytest

import evplanner
from evplanner import InputError, Plan
from tests.support import make_study

STUDY = make_study({"id": [1], "x": [0]}, {"id": [7], "x": [2]})
PLAN = Plan([(7, 1.0, 0)], [(1, 7, np.int64(1))])
FRAME = pd.DataFrame({"x": [0], "y": [0]})
LOG = pd.DataFrame({"plug in": ["2026-01-20 08:00"], "plug out": ["2026-01-20 10:00"]})
SOUND = {
    "load": {"source": STUDY},
    "save": {"study": STUDY, "path": "saved"},
    "generate": {"name": "25_10_5"},
    "import_study": {"sites": FRAME, "demand": FRAME},
    "from_frames": {"demand": FRAME, "sites": FRAME},
    "to_frames": {"study": STUDY},
    "solve": {"study": STUDY},
    "check": {"study": STUDY, "plan": PLAN},
    "export": {"study": STUDY, "plan": PLAN, "folder": "plan"},
    "indicators": {"study": STUDY, "plan": PLAN},
    "sweep": {"study": STUDY, "key": "budget", "values": [1]},
    "compare": {"studies": STUDY},
    "plot": {"study": STUDY},
    "simulate": {"study": STUDY},
    "calibrate": {"log": LOG},
    "reserves": {"study": STUDY, "plan": PLAN},
    "business_case": {"study": STUDY, "plan": PLAN},
    "plot_convergence": {},
    "rollout": {"study": STUDY, "phases": [(2030, 9000)]},
    "check_rollout": {"study": STUDY, "plans": {2030: PLAN}, "phases": [(2030, 9000)]},
    "mark_as_built": {"study": STUDY, "plan": PLAN},
}


@pytest.mark.parametrize("name", [name for name in evplanner.__all__ if name.islower()])
def test_every_argument_refuses_a_value_of_no_meaning(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    function = getattr(evplanner, name)
    for argument in inspect.signature(function).parameters:
        for value in (object(), np.zeros((2, 2)), [object()]):
            with pytest.raises(InputError):
                function(**SOUND[name] | {argument: value})
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: evplanner.solve(STUDY, 60), "time_limit=60"),
        (lambda: evplanner.solve(STUDY, seed=1.5), "`seed` must be a whole number, not 1.5"),
        (lambda: evplanner.solve(STUDY, gap=float("nan")), "`gap` must be a number"),
        (lambda: evplanner.solve(STUDY, explain="no"), "True or False"),
        (lambda: evplanner.check(PLAN, STUDY), "`study` must be a Study"),
        (lambda: evplanner.check(STUDY, Plan([7], [])), "rows of Station"),
        (lambda: evplanner.plot(STUDY, evplanner.solve(STUDY.with_settings({"budget": 1}))), "'infeasible'"),
        (lambda: evplanner.plot(STUDY.with_settings({"radius_km": 1}), PLAN), "beyond the radius"),
        (lambda: evplanner.sweep(STUDY, "budget", []), "Give the values"),
        (lambda: evplanner.compare([], "milp"), "at least one study"),
        (lambda: evplanner.export(STUDY, PLAN, "plan", bound=3), "cannot be a bound"),
        (lambda: evplanner.save(STUDY, ""), "must be a path"),
    ],
)
def test_the_message_names_the_cause(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_what_is_plainly_meant_is_done():
    named = evplanner.solve("grid-small", seed=None, time_limit=None, gap="0")
    again = evplanner.solve("grid-small", start=named, time_limit=timedelta(minutes=5), seed=np.int64(3))
    assert named.status == again.status == "optimal"
    assert evplanner.check("grid-small", again).plan.objective == named.objective
    assert evplanner.check(STUDY, PLAN).plan.objective == 2
    assert STUDY.with_status(7, "required").sites.status == ("required",)


def test_a_notebook_shows_summaries():
    study = evplanner.load("montreal")
    result = evplanner.solve(study, "myopic")
    assert f"demand points: {len(study.demand)}" in repr(study)
    assert f"{len(result.plan.stations)} stations" in repr(result)
    for shown in (study, study.demand, result, evplanner.check(study, result), evplanner.to_frames(study, result)):
        assert len(repr(shown)) < 600


def test_importing_loads_no_heavy_library():
    heavy = {"pandas", "plotly", "pydeck", "streamlit", "pyomo", "numba", "scipy", "shapely"}
    code = "import sys, evplanner; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not heavy & set(loaded.split())
