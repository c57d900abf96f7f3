"""The six searches, each a choice of parts."""

from evplanner.model.compiled.problem import Problem
from evplanner.solvers.heuristics import annealing, vns
from evplanner.solvers.parameters import AnnealedTreeParameters, TreeParameters, VnsTreeParameters
from evplanner.solvers.run import Run
from evplanner.solvers.tree.parts import BestFirst, DepthFirst, least_distance, nearest_half
from evplanner.solvers.tree.search import TreeSearch


def dfs_mindist(problem: Problem, run: Run, parameters: TreeParameters) -> None:
    """`bnb-dfs-mindist`."""
    TreeSearch(problem, run, parameters, DepthFirst(), least_distance(problem)).explore()


def dfs_half(problem: Problem, run: Run, parameters: TreeParameters) -> None:
    """`bnb-dfs-half`."""
    TreeSearch(problem, run, parameters, DepthFirst(), nearest_half).explore()


def best_mindist(problem: Problem, run: Run, parameters: TreeParameters) -> None:
    """`bnb-best-mindist`."""
    TreeSearch(problem, run, parameters, BestFirst(), least_distance(problem)).explore()


def best_half(problem: Problem, run: Run, parameters: TreeParameters) -> None:
    """`bnb-best-half`."""
    TreeSearch(problem, run, parameters, BestFirst(), nearest_half).explore()


def after_annealing(problem: Problem, run: Run, parameters: AnnealedTreeParameters) -> None:
    """`bnb-sa`."""
    annealing.solve(problem, run, parameters)
    best_mindist(problem, run, parameters)


def after_vns(problem: Problem, run: Run, parameters: VnsTreeParameters) -> None:
    """`bnb-vns`."""
    vns.solve(problem, run, parameters)
    best_mindist(problem, run, parameters)
