"""The warm-up: calls on the smallest of studies, which make Numba compile or load every kernel.

They come in two halves that take about equally long, so that two processes can share the compiling.
"""

import numpy as np

from evplanner.model.compiled.problem import compile_problem
from evplanner.model.places import Demand, Sites
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.kernels.anneal import anneal
from evplanner.solvers.auto.kernels.balance import assign
from evplanner.solvers.auto.kernels.cover import shift
from evplanner.solvers.auto.kernels.packing import new_packing, place_all, shake
from evplanner.solvers.auto.plans.coverer import Coverer
from evplanner.solvers.auto.plans.improver import Improver
from evplanner.solvers.auto.shared import SharedState
from evplanner.solvers.run import Run

_LAYOUT = np.array([0, -1])


def call_bounding_and_packing() -> None:
    """The first half."""
    shared = _shared()
    root = Root(shared)
    packing = new_packing(shared.instance, shared.params.single_sourcing.moves)
    root.climb(passes=1)
    root.bounder.narrowed(root.bounder.whole_domain(), root.multipliers, shared.cutoff())
    place_all(shared.instance, packing, _LAYOUT, np.zeros(2), np.full(2, -1))
    shake(shared.instance, packing, 0, 0.0, 1.0, 1.0, 0)


def call_annealing() -> None:
    """The second half."""
    shared = _shared()
    instance = shared.instance
    improver = Improver(shared, shared.run.rng)
    assign(instance, improver.flow, _LAYOUT)
    anneal(instance, improver.flow, improver.walk, 0, 0.0, 0)
    shift(instance, Coverer(shared, improver).cover_of(_LAYOUT >= 0), 0, 0.0, 0)


def _shared() -> SharedState:
    places = ("a", "b"), ("", ""), np.array([[0.0, 0.0], [1.0, 0.0]])
    blank = np.full(2, np.nan)
    none = np.zeros(2, dtype=np.int64)
    sites = Sites(*places, blank, blank, blank, ("candidate",) * 2, none, none)
    study = Study("", Demand(*places, none + 2, blank), sites, Settings(stations=1), geographic=False)
    return SharedState(Run(compile_problem(study)))
