"""Rule 9 over the years: the same trips, with each station and charger bought no sooner and no dearer than needed."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evplanner.model.arrays import Floats, Ints
from evplanner.model.compiled.problem import CLOSED, Problem, Solution
from evplanner.model.tolerances import money_tolerance


def without_early_spending(problems: Sequence[Problem], solutions: Sequence[Solution]) -> list[Solution]:
    """Give each station its cheapest chain of mixes. No phase gets dearer, so every budget still holds."""
    problem = problems[-1]
    loads = np.array([own.loads(one.pair, one.vehicles) for own, one in zip(problems, solutions, strict=True)])
    opened = np.logical_or.accumulate(loads.any(axis=2)) | problem.forced
    layouts = np.where(opened, [solution.layout for solution in solutions], CLOSED)
    waiting = np.flatnonzero(opened[-1] & (problem.mixes.counts > 1))
    while len(waiting):
        before = layouts.copy()
        for site in waiting.tolist():
            when = opened[:, site]
            layouts[when, site] = _cheapest_chain(problem, site, layouts[when], loads[when, site])
        # A change at one station alters what the others on its substation may do.
        changed = problem.power.of_site[(layouts != before).any(axis=0)]
        waiting = waiting[np.isin(problem.power.of_site[waiting], changed[changed >= 0])]
    return [replace(solution, layout=layout) for solution, layout in zip(solutions, layouts, strict=True)]


def _outlay(problem: Problem, site: int, rows: Ints, layout: Ints) -> Floats:
    """What each of a site's mixes would cost with its substation's upgrade, all else as it is."""
    mixes = problem.mixes
    substation = problem.power.of_site[site]
    if substation < 0:
        return mixes.cost[rows]
    drawn = problem.drawn(layout)[substation] + (mixes.draw[rows] - mixes.draw[layout[site]])
    return mixes.cost[rows] + problem.power.price(drawn, substation)


def _cheapest_chain(problem: Problem, site: int, layouts: Ints, loads: Ints) -> list[int]:
    """The mixes, never falling, that carry these loads for the least money summed over the phases.

    Among equals it has the fewest chargers. The dynamic programme runs on a table by Level 2 and Level 3 chargers.
    """
    mixes = problem.mixes
    rows = np.arange(mixes.start[site], mixes.start[site + 1])
    two, three = mixes.chargers[rows].T
    row_of = np.zeros((two.max() + 1, three.max() + 1), dtype=np.int64)
    row_of[two, three] = rows
    nudge = 1e-9 * (mixes.cost[rows[-1]] or 1.0) * (two + three)
    totals = []
    before = np.zeros(row_of.shape)
    for layout, load in zip(layouts, loads, strict=True):
        outlay = _outlay(problem, site, rows, layout)
        paid = outlay[layout[site] - rows[0]]
        allowed = (mixes.capacity[rows] >= load).all(axis=1) & (outlay <= paid + money_tolerance(paid) / 1000)
        allowed[layout[site] - rows[0]] = True
        total = np.full(row_of.shape, np.inf)
        total[two[allowed], three[allowed]] = (outlay + nudge)[allowed]
        totals.append(total + before)
        before = np.minimum.accumulate(np.minimum.accumulate(totals[-1], axis=0), axis=1)
    chain = []
    most = row_of.shape
    for total in reversed(totals):
        within = total[: most[0] + 1, : most[1] + 1]
        most = divmod(int(within.argmin()), within.shape[1])
        chain.append(int(row_of[most]))
    return chain[::-1]
