"""Every rule by which `auto` proves a bound, forced to act on small studies and held against `milp`.

The tests run a share. For more: python -m tests.solvers.proofs FIRST_SEED LAST_SEED

No heuristic helps the tree, and the plan to beat is a little worse than the optimum. A rule that cuts
off too much therefore loses the optimum, and is not hidden by a plan that was found some other way.
"""

import math
import sys
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from unittest import mock

import numpy as np

from evplanner.model.compiled.obstacles import plainly_infeasible
from evplanner.model.compiled.problem import compile_problem
from evplanner.solvers.auto import covering, route, warm_up
from evplanner.solvers.auto.params import AutoParams, PieceParams
from evplanner.solvers.auto.restating import restated
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.goals import lexicographic
from evplanner.solvers.run import Run
from evplanner.solvers.subruns import Probe
from tests.support import questioning_study, tight_study, with_substations, with_uses

SPLITS = ("stations", "level 2", "level 3", "mixes")
PIECES = ("pieces", "parts", "layers", "knapsack")
RULES = (*SPLITS, *PIECES, "fixing", "row generation", "uses", "substations")
SMALL_PIECES = AutoParams(pieces=PieceParams(first_size=1.2, growth=1.8, first_visits=3, worth_going_on=0.2))


def forced_search(acted, bounds, rng, problem, asked):
    from evplanner.solvers.auto.bound import branching
    from evplanner.solvers.auto.bound.pieces import Pieces
    from evplanner.solvers.auto.bound.regions import ward_regions
    from evplanner.solvers.auto.bound.root import Root
    from evplanner.solvers.auto.bound.study_tree import StudyTree
    from evplanner.solvers.auto.shared import SharedState

    class Forced(StudyTree):
        def split_of(self, bounder, node, x):
            """Near the root each kind of split comes in turn, whether or not it has a fraction."""
            acted.update(["two threads"] * (len(self.in_hand) > 1))
            if (node.domain.last - node.domain.first).sum() < (self.whole.last - self.whole.first).sum():
                acted.add("fixing")
            threshold, fraction, allowed = self.branching.splits(node.domain, x, not shared.lacks_plan)
            kind = self.visits % 4
            if self.visits > 8 or not allowed[kind].any():
                return super().split_of(bounder, node, x)
            acted.add(SPLITS[kind])
            region = int(rng.choice(np.flatnonzero(allowed[kind])))
            return branching.Split(kind, region, int(threshold[kind, region]), float(fraction[kind, region]))

    if not problem.usable.any():
        route.solve(problem, asked, None)
        return
    if covering.must_reach_all(problem, asked):
        acted.add("row generation")
        covering.reach_all(problem, asked, asked.should_stop)
    run = restated(asked)
    problem = run.problem
    shared = SharedState(run, SMALL_PIECES)
    root, regions = Root(shared), ward_regions(problem.site_xy, problem.usable)
    # A root that stops early leaves work to the rest, and every rule must hold at any multipliers.
    root.climb(passes=rng.choice([1, 50]))
    whole = Pieces(root, regions)
    for _ in range(4):
        if shared.halted or not whole.grow():
            break
    shared.prove(whole.bound)
    bounds.append(whole.bound)
    acted.update(["pieces"] * any(part.rounds > 1 for part in whole.parts))
    acted.update(["parts"] * any(len(layer.parts) > 1 for layer in whole.layers))
    acted.update(["layers"] * (len(whole.layers) > 1))
    acted.update(["knapsack"] * any(layer.knapsack_bound > 0 for layer in whole.layers))
    tree = Forced(root, regions)
    tree.whole = tree.bounder.whole_domain()

    def grow(_):
        while not shared.halted and tree.grow():
            pass

    with ThreadPoolExecutor(2) as pool:
        list(pool.map(grow, range(2)))


def rules_that_acted(seed):
    """Solve one study both ways, and fail unless they agree."""
    warm_up()
    make = questioning_study if seed % 3 else tight_study
    study, acted = make(seed, points=7 + seed % 3, sites=5 + seed % 4), set()
    study = study.with_settings({"stations": "any"} if seed % 5 < 2 else {})
    if seed % 11 > 5:
        study = with_uses(study, seed)
        acted.add("uses")
        if seed % 2:
            study = study.with_settings({"uses.day.levels": "level2", "uses.fast.levels": "level3"})
    if seed % 13 > 7:
        study = with_substations(study, seed)
        acted.add("substations")
    if seed % 7 == 0:
        everybody = {"goal": "longest", "serve_share": 1, "district_share": 0, "growth": 0.5, "busy_limit": 1}
        study = study.with_settings(everybody)
    elif seed % 10 in (3, 9):
        study = study.with_settings({"goal": "cost", "serve_share": 0.5, "stations": "any", "budget": math.inf})
    bounds = []
    solver = partial(forced_search, acted, bounds, np.random.default_rng(seed))
    with mock.patch.object(lexicographic, "break_ties"):
        best = solve_study(study, Request("milp"))
        run = Run(compile_problem(study))
        if plainly_infeasible(run.problem):
            run.raise_bound(math.inf)
        elif best.plan and study.settings.goal != "longest":
            probe = Probe(run, run.problem, lambda solution: solution, math.inf, math.ceil(1.03 * best.objective + 1))
            solver(run.problem, probe)
            run.raise_bound(probe.bound)
            assert max(bounds, default=0) <= best.objective * (1 + 1e-6) + 1e-6, seed
        else:
            lexicographic.solve_goal(run.problem, run, solver)
    result = run.result("auto", None)
    assert (result.status, result.notes) == (best.status, ()), seed
    assert best.plan is None or math.isclose(result.objective, best.objective, rel_tol=1e-6), seed
    return acted | {best.status}


if __name__ == "__main__":
    print(Counter(rule for seed in range(*map(int, sys.argv[1:])) for rule in rules_that_acted(seed)))
