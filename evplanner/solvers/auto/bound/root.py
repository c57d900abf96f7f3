"""The bound of the whole problem, and dives from it for plans."""

import math
from functools import cache, partial

import numpy as np

from evplanner.model.arrays import Floats, Indices
from evplanner.solvers.auto.bound.bounder import Bounder
from evplanner.solvers.auto.kernels.instance import spendable
from evplanner.solvers.auto.kernels.relaxation import new_relaxation, shared_limits
from evplanner.solvers.auto.shared import AveragedPrimal, SharedState


class Root:
    """The first multipliers, and the best found for the whole problem."""

    def __init__(self, shared: SharedState) -> None:
        problem = shared.problem
        self.shared = shared
        self._params = shared.params.ascent
        self._limits = shared_limits(shared.instance, problem.conflicts.cliques)
        self._stations = self._likely_stations()
        rank = math.ceil(self._params.second_choice * problem.usable.sum() / self._stations)
        self._guess = shared.cost_at_rank(rank, shared.instance.penalty)
        self._usual = self._usual_multipliers()
        least, most = (factor * self._usual for factor in self._params.scale_range)
        self.scale = np.maximum(problem.vehicles, 1) * np.clip(self._guess, least, most)
        self.bounder = self.new_bounder(np.flatnonzero(problem.usable).astype(np.int32))
        self.multipliers = self.bounder.ascent.best.copy()

    def new_bounder(self, leaves: Indices) -> Bounder:
        """A bounder of the whole problem, for one more user of the relaxation."""
        shared = self.shared
        instance = shared.instance
        budget_decides = instance.picks < 0 and math.isfinite(instance.budget)
        rounding = cache(partial(spendable, shared.problem)) if budget_decides else None
        chargers = shared.problem.mixes.chargers
        relax = new_relaxation(instance, chargers, self._limits, leaves, shared.needs_packing, self._params.relaxation)
        relax.charge[:] += shared.transfers
        return Bounder(instance, relax, self._params, self.scale, self._stations, rounding)

    def _likely_stations(self) -> float:
        problem = self.shared.problem
        forced = float(problem.forced.sum())
        if problem.picks is not None:
            return max(problem.picks + forced, 1.0)
        count = problem.budget / (2 * float(np.median(problem.least_cost[problem.usable])) or 1e-300)
        if problem.goal.minimises_cost:
            usual = np.maximum(np.median(problem.most_capacity[problem.usable], axis=0), 1)
            count = min(count, float((problem.demand_by_use / usual).max()))
        return min(max(count + forced, 1.0), float(problem.usable.sum()))

    def _usual_multipliers(self) -> Floats:
        """What a vehicle of each point is likely to be worth: a usual trip of its use, or its share of a station."""
        problem = self.shared.problem
        mixes = problem.mixes
        usual = np.ones(problem.n_points)
        for use, capacity in enumerate(mixes.capacity.T):
            own = problem.use == use
            if problem.goal.minimises_cost:
                bought = problem.new[mixes.site] & (capacity > 0) & (mixes.cost > 0)
                usual[own] = np.quantile(mixes.cost[bought] / capacity[bought], 0.1) if bought.any() else 1.0
                continue
            known = own & (problem.pairs.counts > 0) & (problem.unit_weight > 0)
            km = float(np.sum(self._guess[known] / problem.unit_weight[known])) / max(int(known.sum()), 1) or 1.0
            weight = problem.unit_weight[own]
            usual[own] = km * np.maximum(weight, 0.05 * (weight.sum() / max(len(weight), 1) or 1.0))
        return usual

    def climb(self, passes: float = math.inf, earlier: Floats | None = None) -> None:
        """Raise the bound of the whole problem until it stalls. `earlier` are the multipliers of a similar one."""
        shared = self.shared
        params = self._params
        bounder = self.bounder
        domain = bounder.whole_domain()
        self._begin(earlier)
        state = bounder.ascent.state
        history: list[float] = []
        while state["passes"][0] < passes and not shared.halted:
            bound = bounder.climb(domain, params.round_passes, shared.cutoff())
            shared.primal = bounder.primal()
            shared.prove(bound)
            history.append(bound)
            if len(history) % 4 == 0 and bound - history[-4] < params.levelling * abs(bound):
                state["blend"] = np.maximum(state["blend"] * params.slower_blend, params.least_blend)
            if len(history) > params.patience_rounds:
                gain = bound - history[-params.patience_rounds]
                if not gain > self._least_gain(bound, shared.primal):
                    break
        self.multipliers = bounder.ascent.best.copy()

    def _begin(self, earlier: Floats | None) -> None:
        """Any multipliers give a valid bound, so the earlier ones are taken wherever they give a higher one."""
        bounder = self.bounder
        first = self._first_multipliers()
        bounder.begin(first, step=1.0)
        if earlier is None:
            return
        # Where the sites' cliques have changed, only the points keep their rows.
        shared_rows = len(first) if len(earlier) == len(first) else min(len(earlier), len(self._guess))
        trial = np.zeros_like(first)
        trial[:shared_rows] = np.minimum(earlier[:shared_rows], bounder.ascent.ceiling[:shared_rows])
        domain = bounder.whole_domain()
        if bounder.evaluate(domain, first) < bounder.evaluate(domain, trial):
            bounder.begin(trial)

    def _least_gain(self, bound: float, primal: AveragedPrimal) -> float:
        """What some rounds must gain for the ascent to go on."""
        shared = self.shared
        params = self._params
        stalled = params.stalled * abs(bound)
        if shared.lacks_plan:
            return stalled
        worth_of_demand = float(primal.assignment_multipliers @ shared.problem.vehicles)
        return max(stalled, params.worth_waiting * min(shared.cutoff() - bound, params.usual_gap * worth_of_demand))

    def _first_multipliers(self) -> Floats:
        """Scarce capacity or money lifts all multipliers together, which the ascent would be slow to find."""
        bounder = self.bounder
        domain = bounder.whole_domain()
        best = self.multipliers
        best_bound = -math.inf
        for lift in (0.0, *(2.0**power for power in range(-1, 30))):
            trial = np.zeros_like(best)
            trial[: len(self._guess)] = self._guess + lift * self._usual
            trial = np.minimum(trial, bounder.ascent.ceiling)
            bound = bounder.evaluate(domain, trial)
            if bound <= best_bound or self.shared.halted:
                break
            best = trial
            best_bound = bound
        return best

    def dive(self, rng: np.random.Generator, passes: int = 0, at_once: float = 0.0) -> AveragedPrimal | None:
        """Fix the surest mixes, a few at a time, and let the rest adjust, until the average is nearly integral."""
        shared = self.shared
        bounder = self.bounder
        sure = self._params.sure
        multipliers = self.multipliers
        domain = bounder.whole_domain()
        primal = shared.primal
        while primal is not None and not shared.halted:
            doubtful = np.flatnonzero((primal.x > 1 - sure) & (primal.x < sure))
            if not len(doubtful):
                break
            surest = doubtful[np.argsort(-primal.x[doubtful] * rng.lognormal(0, 0.1, len(doubtful)))]
            surest = surest[: math.ceil(len(surest) * (at_once or self._params.fixed_at_once))]
            fixed = 0
            for mix in [*np.flatnonzero(primal.x >= sure), *surest]:
                site = shared.problem.mixes.site[mix]
                if domain.first[site] <= mix <= domain.last[site]:
                    fixed += domain.may_close[site] or domain.first[site] < domain.last[site]
                    domain.first[site] = domain.last[site] = mix
                    domain.may_close[site] = False
                    domain.last[shared.problem.conflicts.of(site)] = -1
            bounder.begin(multipliers)
            if not fixed or bounder.climb(domain, passes or self._params.dive_passes, math.inf) > shared.worst:
                break
            primal = bounder.primal()
            multipliers = bounder.ascent.best.copy()
        return primal
