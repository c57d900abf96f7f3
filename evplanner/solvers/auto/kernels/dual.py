"""The Lagrangian dual function, at given multipliers. docs/auto.md derives it.

With multipliers lambda[i] on the assignment rows, pi[r] on the shared limits and mu on the budget,

    L = sum_i lambda[i] v[i] - sum_r pi[r] b[r] - mu B + min_x sum_jk x[jk] (pi(jk) + mu f[jk] - g[jk])

where pi(jk) prices what mix k at site j takes of its shared limits, and g[jk] sums one knapsack a use, which fills
the mix's capacity with the vehicles of largest lambda[i] - c[ij]. The minimum opens the best sites, by a greedy
choice. mu is not left to the volume algorithm: a line search sets it here, so that the budget is just met.
Limits on chargers that branching adds are dualised as the shared limits are.
"""

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.jit import Records, kernel, part, wide
from evplanner.solvers.auto.kernels.knapsacks import fill_sites, serve
from evplanner.solvers.auto.kernels.relaxation import OPENING, POWER, STATIONS, Domain, Relaxation
from evplanner.solvers.auto.kernels.selection import meet_budget


@part
def _charge_side_rows(instance: Instance, relax: Relaxation, domain: Domain, multipliers: Floats) -> float:
    """Take the multipliers of the shared limits and the rows off the mixes' gains. Returns their constant term."""
    limits = relax.limits
    price = relax.limit_price
    at = len(instance.vehicles)
    constant = 0.0
    for site in range(len(relax.sites)):
        price[OPENING, site] = price[POWER, site] = 0.0
    for limit in range(len(limits.most)):
        if multipliers[at] > 0:
            constant -= multipliers[at] * limits.most[limit]
            for member in range(limits.start[limit], limits.start[limit + 1]):
                price[limits.kind[limit], limits.site[member]] += multipliers[at]
        at += 1
    for site in range(len(relax.sites)):
        for mix in range(domain.first[site], domain.last[site] + 1):
            relax.gain[mix] -= relax.charge[mix] + price[OPENING, site] + price[POWER, site] * limits.usage[POWER, mix]
    for row in domain.rows:
        above = multipliers[at]
        below = multipliers[at + 1]
        at += 2
        constant += below * row.fewest - above * row.most
        if above != below:
            for leaf in range(row.begin, row.end):
                for mix in range(domain.first[relax.leaves[leaf]], domain.last[relax.leaves[leaf]] + 1):
                    relax.gain[mix] -= (above - below) * relax.bought[row.kind, mix]
    return constant


@part
def _blended(site: Records, figures: Floats, kind: int, weight: float) -> float:
    """A figure of a site's mix, with this weight on the choice that is over the budget."""
    blend = 0.0
    if site.over >= 0:
        blend += weight * figures[kind, site.over]
    if site.within >= 0:
        blend += (1 - weight) * figures[kind, site.within]
    return blend


@part
def _measure_side_rows(instance: Instance, relax: Relaxation, domain: Domain, weight: float) -> None:
    """The subgradient of the shared limits and the rows."""
    limits = relax.limits
    at = len(instance.vehicles)
    for limit in range(len(limits.most)):
        used = 0.0
        for member in range(limits.start[limit], limits.start[limit + 1]):
            used += _blended(relax.sites[limits.site[member]], limits.usage, limits.kind[limit], weight)
        relax.subgradient[at] = used - limits.most[limit]
        at += 1
    for row in domain.rows:
        count = 0.0
        for leaf in range(row.begin, row.end):
            count += _blended(relax.sites[relax.leaves[leaf]], relax.bought, wide(row.kind), weight)
        relax.subgradient[at] = count - row.most
        relax.subgradient[at + 1] = row.fewest - count
        at += 2
    for unused in range(at, len(relax.subgradient)):
        relax.subgradient[unused] = 0.0


@kernel
def evaluate(instance: Instance, relax: Relaxation, domain: Domain, multipliers: Floats) -> float:
    """A lower bound for the domain. `multipliers` holds those of the points, the shared limits and then the rows."""
    bound = 0.0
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
    for site in range(len(relax.sites)):
        over = wide(relax.sites[site].over)
        within = wide(relax.sites[site].within)
        share = 0.0 if over == within else weight
        serve(instance, relax, site, within, 1 - share)
        serve(instance, relax, site, over, share)
    _measure_side_rows(instance, relax, domain, weight)
    return bound + value


@part
def _exchange_values(relax: Relaxation, domain: Domain) -> tuple[float, float]:
    """The most that opening a site could save by displacing another, and the least that replacing one would cost.

    One exchange is all that forcing a site in or out takes, whatever the regions' counts.
    """
    opened = 0
    worst_in = -np.inf
    best_out = np.inf
    for site in range(len(relax.sites)):
        own = relax.sites[site]
        if own.chosen >= 0:
            opened += int(relax.bought[STATIONS, own.chosen])
            if domain.may_close[site]:
                worst_in = max(worst_in, own.value)
        else:
            best_out = min(best_out, own.value)
    # Where the count may change, a site can open or close with no other taking its place.
    whole = domain.counts[len(domain.counts) - 1]
    if opened < whole.most:
        worst_in = max(worst_in, 0.0)
    if opened > whole.fewest:
        best_out = min(best_out, 0.0)
    return worst_in, best_out


@kernel
def narrow(instance: Instance, relax: Relaxation, domain: Domain, room: float) -> None:
    """Reduced-cost fixing: rule out each choice that would add `room` or more to the bound last evaluated."""
    worst_in, best_out = _exchange_values(relax, domain)
    multiplier = relax.state[0].budget_multiplier
    for site in range(len(relax.sites)):
        own = relax.sites[site]
        displaced = own.value if own.chosen >= 0 else min(worst_in, own.value)
        for _ in range(domain.last[site] - domain.first[site] + 1):
            low = domain.first[site]
            high = domain.last[site]
            if multiplier * instance.mix_cost[low] - relax.gain[low] - displaced >= room:
                domain.first[site] += 1
            elif multiplier * instance.mix_cost[high] - relax.gain[high] - displaced >= room:
                domain.last[site] -= 1
        if own.chosen >= 0 and best_out - own.value >= room:
            domain.may_close[site] = False
