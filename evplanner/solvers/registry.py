"""The list of algorithms. The command line and the dashboard learn of them from here."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from evplanner.model import limits
from evplanner.model.errors import InputError, unknown
from evplanner.model.problem import Problem
from evplanner.solvers import parameters as sets
from evplanner.solvers.parameters import Parameters
from evplanner.solvers.run import Run

Solver = Callable[[Problem, Run, Any], None]


@dataclass(frozen=True)
class Algorithm:
    """What users are told of an algorithm, and where its function is."""

    name: str
    summary: str
    function: str
    """`module:function` under `evplanner.solvers`, imported on first use."""
    parameters: Parameters = field(default_factory=Parameters)
    """Its default parameters."""
    exact: bool = False
    """Whether it proves optimality and infeasibility, given time."""
    uses_backend: bool = False
    has_tree: bool = False
    max_pairs: int = limits.PAIRS
    """The most pairs in reach that it can cope with."""

    def load(self) -> Solver:
        """Import the solver."""
        module, name = self.function.split(":")
        solver: Solver = getattr(import_module(f"evplanner.solvers.{module}"), name)
        return solver


def _tree(name: str, summary: str, function: str, parameters: Parameters) -> Algorithm:
    function = f"tree.variants:{function}"
    return Algorithm(
        name, summary, function, parameters, exact=True, uses_backend=True, has_tree=True, max_pairs=300_000
    )


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm(
            "milp",
            "The textbook model, handed whole to a mixed-integer solver.",
            "milp:solve",
            exact=True,
            uses_backend=True,
            max_pairs=300_000,
        ),
        _tree(
            "bnb-dfs-mindist",
            "Branch and bound, depth first, branching on the most central site.",
            "dfs_mindist",
            sets.TreeParameters(),
        ),
        _tree(
            "bnb-dfs-half",
            "Branch and bound, depth first, branching on the site nearest to half open.",
            "dfs_half",
            sets.TreeParameters(),
        ),
        _tree(
            "bnb-best-mindist",
            "Branch and bound, least bound first, branching on the most central site.",
            "best_mindist",
            sets.TreeParameters(),
        ),
        _tree(
            "bnb-best-half",
            "Branch and bound, least bound first, branching on the site nearest to half open.",
            "best_half",
            sets.TreeParameters(),
        ),
    )
}
DEFAULT = "milp"


def find(name: str) -> Algorithm:
    """The algorithm of that name."""
    if name not in ALGORITHMS:
        raise InputError(unknown("algorithm", name, ALGORITHMS))
    return ALGORITHMS[name]
