"""`vns`: shake in neighbourhood k, search locally, and go back to k = 1 on a gain or else on to k + 1."""

from evplanner.model.compiled.problem import Problem
from evplanner.solvers.heuristics.construct import starting_point
from evplanner.solvers.heuristics.search import LocalSearch
from evplanner.solvers.parameters import VnsParameters
from evplanner.solvers.run import Run


def solve(problem: Problem, run: Run, parameters: VnsParameters) -> None:
    """Pass through the neighbourhoods until that stops giving better plans."""
    search = LocalSearch(problem, run)
    layout = search.descend(starting_point(search))
    idle = 0
    for iteration in range(parameters.iterations):
        before = run.objective
        k = 1
        while k <= parameters.neighbourhoods and not search.over():
            other = search.descend(search.judge(search.shake(layout.opened, k)))
            gain = layout.value(search.penalty) - other.value(search.penalty)
            k = 1 if gain > 1e-9 * search.scale else k + 1
            # An equally good set is taken too, so that the search drifts across plateaus.
            if gain >= -1e-9 * search.scale:
                layout = other
        search.sample_layout(iteration, layout, best=run.objective)
        search.adapt(layout, 1.2)
        idle = 0 if run.objective < before else idle + 1
        if idle >= parameters.patience or search.over():
            break
    search.finish()
