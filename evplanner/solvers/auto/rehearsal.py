"""A run on the smallest of studies, which makes Numba compile or load every kernel."""

import numpy as np

from evplanner.model.problem import compile_problem
from evplanner.model.settings import Settings
from evplanner.model.study import Demand, Sites, Study
from evplanner.solvers.auto.board import Board
from evplanner.solvers.auto.bounding import Bounder
from evplanner.solvers.auto.improving import Improver
from evplanner.solvers.run import Run


def rehearse() -> None:
    """Call each kernel once, with the types that real runs give it."""
    places = ("a", "b"), ("", ""), np.array([[0.0, 0.0], [1.0, 0.0]])
    blank, none = np.full(2, np.nan), np.zeros(2, dtype=np.int64)
    sites = Sites(*places, blank, blank, blank, ("candidate",) * 2, none, none)
    study = Study("", Demand(*places, none + 2, blank), sites, Settings(stations=1, split=False), geographic=False)
    board = Board(Run(compile_problem(study)))
    bounder = Bounder(board)
    bounder.narrowed(bounder.whole_domain(), bounder.climb_root(passes=1))
    Improver(board, np.random.default_rng(0)).cycle()
