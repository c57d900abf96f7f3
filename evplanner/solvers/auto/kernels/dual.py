"""The Lagrangian dual function, at given multipliers. docs/auto.md derives it.

With multipliers lambda[i] on the assignment rows, pi[c] on the spacing cliques and mu on the budget,

    L = sum_i lambda[i] v[i] - sum_c pi[c] - mu B + min_x sum_jk x[jk] (pi(j) + mu f[jk] - g[jk])

where pi(j) sums the cliques of site j, and g[jk] is the knapsack that fills the capacity of mix k at
site j with the vehicles of largest lambda[i] - c[ij]. The minimum opens the best sites, by a greedy
choice. mu is not left to the volume algorithm: a line search sets it here, so that the budget is just met.
Limits on chargers that branching adds are dualised as the cliques are.
"""

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import kernel, part, wide
from evplanner.solvers.auto.kernels.knapsacks import fill_sites, serve
from evplanner.solvers.auto.kernels.relaxation import STATIONS, Domain, Relaxation
from evplanner.solvers.auto.kernels.selection import meet_budget


@part
def _charge_side_rows(instance: Instance, relax: Relaxation, domain: Domain, multipliers: Floats) -> float:
    """Take the multipliers of the cliques and rows off the mixes' gains. Returns their constant term."""
    sites, at, constant = relax.sites, len(instance.vehicles), 0.0
    for site in range(len(sites)):
        sites[site].clique_multiplier = 0.0
    for clique in range(len(relax.clique_start) - 1):
        constant -= multipliers[at]
        if multipliers[at] > 0:
            for member in range(relax.clique_start[clique], relax.clique_start[clique + 1]):
                sites[relax.clique_site[member]].clique_multiplier += multipliers[at]
        at += 1
    for site in range(len(sites)):
        for mix in range(domain.first[site], domain.last[site] + 1):
            relax.gain[mix] -= sites[site].clique_multiplier + relax.charge[mix]
    for row in domain.rows:
        above, below, at = multipliers[at], multipliers[at + 1], at + 2
        constant += below * row.fewest - above * row.most
        if above != below:
            for leaf in range(row.begin, row.end):
                for mix in range(domain.first[relax.leaves[leaf]], domain.last[relax.leaves[leaf]] + 1):
                    relax.gain[mix] -= (above - below) * relax.bought[row.kind, mix]
    return constant


@part
def _measure_side_rows(instance: Instance, relax: Relaxation, domain: Domain, weight: float) -> None:
    """The subgradient of the cliques and rows, for a blend with this weight on the rich choice."""
    sites, at = relax.sites, len(instance.vehicles)
    for clique in range(len(relax.clique_start) - 1):
        opened = 0.0
        for member in range(relax.clique_start[clique], relax.clique_start[clique + 1]):
            own = sites[relax.clique_site[member]]
            opened += weight * (own.rich >= 0) + (1 - weight) * (own.poor >= 0)
        relax.subgradient[at], at = opened - 1, at + 1
    for row in domain.rows:
        count = 0.0
        for leaf in range(row.begin, row.end):
            own = sites[relax.leaves[leaf]]
            if own.rich >= 0:
                count += weight * relax.bought[row.kind, own.rich]
            if own.poor >= 0:
                count += (1 - weight) * relax.bought[row.kind, own.poor]
        relax.subgradient[at], relax.subgradient[at + 1], at = count - row.most, row.fewest - count, at + 2
    for unused in range(at, len(relax.subgradient)):
        relax.subgradient[unused] = 0.0


@kernel
def evaluate(instance: Instance, relax: Relaxation, domain: Domain, multipliers: Floats) -> float:
    """A lower bound for the domain. `multipliers` holds those of the points, then the cliques, then the rows."""
    sites, bound = relax.sites, 0.0
    for point in range(len(instance.vehicles)):
        bound += multipliers[point] * instance.vehicles[point]
        relax.subgradient[point] = min(instance.vehicles[point], 1)
    fill_sites(instance, relax, domain, multipliers)
    bound += _charge_side_rows(instance, relax, domain, multipliers)
    value, weight = meet_budget(instance, relax, domain)
    if value == np.inf:
        return value
    for mix in range(len(relax.x)):
        relax.x[mix] = 0.0
    for site in range(len(sites)):
        rich, poor = wide(sites[site].rich), wide(sites[site].poor)
        serve(instance, relax, site, poor, 1.0 if rich == poor else 1 - weight)
        serve(instance, relax, site, rich, 0.0 if rich == poor else weight)
    _measure_side_rows(instance, relax, domain, weight)
    return bound + value


@part
def _exchange_values(relax: Relaxation, domain: Domain) -> tuple[float, float]:
    """The most that opening a site could save by displacing another, and the least that replacing one would cost.

    One exchange is all that forcing a site in or out takes, whatever the regions' counts.
    """
    sites, whole, opened = relax.sites, domain.counts[len(domain.counts) - 1], 0
    worst_in, best_out = -np.inf, np.inf
    for site in range(len(sites)):
        own = sites[site]
        if own.chosen >= 0:
            opened += int(relax.bought[STATIONS, own.chosen])
            if domain.may_close[site]:
                worst_in = max(worst_in, own.value)
        else:
            best_out = min(best_out, own.value)
    # Where the count may change, a site can open or close with no other taking its place.
    return max(worst_in, 0.0 if opened < whole.most else -np.inf), min(
        best_out, 0.0 if opened > whole.fewest else np.inf
    )


@kernel
def narrow(instance: Instance, relax: Relaxation, domain: Domain, room: float) -> None:
    """Reduced-cost fixing: rule out each choice that would add `room` or more to the bound last evaluated."""
    worst_in, best_out = _exchange_values(relax, domain)
    multiplier = relax.state[0].budget_multiplier
    for site in range(len(relax.sites)):
        own = relax.sites[site]
        displaced = own.value if own.chosen >= 0 else min(worst_in, own.value)
        for _ in range(domain.last[site] - domain.first[site] + 1):
            low, high = domain.first[site], domain.last[site]
            if multiplier * instance.mix_cost[low] - relax.gain[low] - displaced >= room:
                domain.first[site] += 1
            elif multiplier * instance.mix_cost[high] - relax.gain[high] - displaced >= room:
                domain.last[site] -= 1
        if own.chosen >= 0 and best_out - own.value >= room:
            domain.may_close[site] = False
