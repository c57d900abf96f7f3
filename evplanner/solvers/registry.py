"""The list of algorithms. The command line and the dashboard learn of them from here."""

from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from evplanner.model import limits
from evplanner.model.compiled.problem import Problem
from evplanner.model.errors import InputError, unknown
from evplanner.model.goals import TRAVEL
from evplanner.model.study import Study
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
    takes_all: bool = False
    """Whether it takes the whole model: goals other than travel, floors, uses and substations."""
    max_pairs: int = limits.PAIRS
    """The most pairs in reach that it can cope with."""

    def refusal(self, study: Study) -> str:
        """Why it cannot take this study; nothing if it can."""
        settings = study.settings
        asked = {
            f"goal = {settings.goal!r}": study.goal != TRAVEL,
            "district_share": settings.district_share > 0,
            "uses": study.has_uses,
            "substations": len(study.substations) > 0,
        }
        beyond = [setting for setting, used in asked.items() if used and not self.takes_all]
        return f"'{self.name}' does not take {' or '.join(beyond)}. Use the algorithm 'auto'." if beyond else ""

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


def _heuristic(name: str, summary: str, function: str, parameters: Parameters, max_pairs: int = 1_000_000) -> Algorithm:
    return Algorithm(name, summary, f"heuristics.{function}", parameters, max_pairs=max_pairs)


ALGORITHMS = {
    algorithm.name: algorithm
    for algorithm in (
        Algorithm(
            "auto",
            "A plan at once, then better plans and proof of how good they are. For studies of any size.",
            "auto:solve",
            has_tree=True,
            takes_all=True,
            exact=True,
            uses_backend=True,
        ),
        Algorithm(
            "milp",
            "The textbook model, handed whole to a mixed-integer solver.",
            "milp:solve",
            takes_all=True,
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
        _tree(
            "bnb-sa",
            "bnb-best-mindist, started from the plan of simulated annealing.",
            "after_annealing",
            sets.AnnealedTreeParameters(patience=1),
        ),
        _tree(
            "bnb-vns",
            "bnb-best-mindist, started from the plan of variable neighbourhood search.",
            "after_vns",
            sets.VnsTreeParameters(patience=3),
        ),
        _heuristic(
            "myopic",
            "Opens sites one at a time, each time the one that lowers travel most.",
            "construct:myopic",
            Parameters(),
        ),
        _heuristic(
            "random",
            "Draws sites and chargers at random until they make a plan.",
            "construct:randomized",
            sets.RandomParameters(),
        ),
        _heuristic(
            "init-population",
            "Draws sites at random, and gives each its cheapest chargers.",
            "construct:init_population",
            sets.InitPopulationParameters(),
        ),
        _heuristic(
            "sa",
            "Simulated annealing: moves one station at a time, early on also for the worse.",
            "annealing:solve",
            sets.AnnealingParameters(),
        ),
        _heuristic(
            "vns",
            "Variable neighbourhood search: shakes ever more stations, then searches locally.",
            "vns:solve",
            sets.VnsParameters(),
        ),
        _heuristic(
            "ga",
            "The thesis's genetic algorithm, with chargers, trips and sites as genes.",
            "ga:solve",
            sets.GaParameters(),
            50_000,
        ),
        _heuristic(
            "ga-sites",
            "A genetic algorithm on the set of open sites, with repair.",
            "ga_sites:solve",
            sets.GaSitesParameters(),
        ),
    )
}
DEFAULT = "auto"


def find(name: str) -> Algorithm:
    """The algorithm of that name."""
    if name not in ALGORITHMS:
        raise InputError(unknown("algorithm", name, ALGORITHMS))
    return ALGORITHMS[name]
