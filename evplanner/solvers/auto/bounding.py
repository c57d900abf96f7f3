"""The Lagrangian bound: at the root, and for any node of the tree."""

import math
from functools import cache, partial

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.kernels.instance import Instance, spendable
from evplanner.solvers.auto.kernels.relaxation import Domain, evaluate, narrow, new_relaxation
from evplanner.solvers.auto.kernels.volume import ascend, new_ascent
from evplanner.solvers.auto.shared import AveragedPrimal, SharedState

_ROUND_PASSES = 25
_PATIENCE_ROUNDS = 8
_DIVE_PASSES = 50


class Bounder:
    """Runs the volume algorithm, and publishes its bound and its averaged primal solution."""

    def __init__(self, shared: SharedState) -> None:
        self.shared, self.instance = shared, shared.instance
        problem, instance = shared.problem, shared.instance
        self.relax = new_relaxation(instance, problem.conflicts.cliques, bool(shared.needs_packing))
        self._spendable = cache(partial(spendable, problem))
        stations, weight = self._likely_stations(), problem.unit_weight

        # A first guess at each assignment multiplier: the cost of the site that would be next best in an even spread.
        self._guess = self._cost_at_rank(math.ceil(0.7 * problem.usable.sum() / stations), instance.penalty)
        known = (problem.pairs.counts > 0) & (weight > 0)
        usual_km = float(np.sum(self._guess[known] / weight[known])) / max(int(known.sum()), 1) or 1.0
        self._usual = usual_km * np.maximum(weight, 0.05 * (weight.mean() or 1.0))

        size, cliques = np.maximum(instance.vehicles, 1), np.ones(len(self.relax.clique_start) - 1)
        scale = size * np.clip(self._guess, 0.3 * self._usual, 5 * self._usual)
        self.ascent = new_ascent(
            self.relax,
            ceiling=np.append(np.where(problem.must_serve, np.inf, instance.penalty), cliques * np.inf),
            size=np.append(size, cliques),
            scale=np.append(scale, cliques * scale.mean() * math.sqrt(problem.n_points / stations)),
        )
        self.ascent.state["reach"] = 0.02 * scale.sum()
        self.relax.state["least_multiplier"] = 1e-5 * scale.sum() / (stations * (instance.mix_cost.mean() or 1.0))
        dearest = self._cost_at_rank(problem.n_sites, 0 * weight) if problem.must_serve else instance.penalty
        self._worst = 1.001 * float(instance.vehicles @ dearest) + 1.0
        """No plan is as bad as this, so a bound that reaches it proves that there is none."""

    def _cost_at_rank(self, rank: int, unreached: Floats) -> Floats:
        """The cost of each point's site of this rank, or else of its last one."""
        counts, cost = self.shared.problem.pairs.counts, unreached.copy()
        reached = counts > 0
        cost[reached] = self.instance.cost[(self.instance.start[:-1] + np.minimum(counts - 1, rank))[reached]]
        return cost

    def _likely_stations(self) -> float:
        problem, instance = self.shared.problem, self.instance
        if instance.picks >= 0:
            return max(instance.picks + float(problem.forced.sum()), 1.0)
        affordable = problem.budget / max(2 * float(np.median(problem.least_cost[problem.usable])), 1e-9)
        return min(max(affordable + float(problem.forced.sum()), 1.0), float(problem.usable.sum()))

    def whole_domain(self) -> Domain:
        """Every choice that the study allows."""
        start = self.instance.mix_start.astype(np.int32)
        picks = self.instance.picks
        counts = (picks, picks) if picks >= 0 else (0, int(self.instance.free.sum()))
        return Domain(start[:-1].copy(), start[1:] - 1, ~self.instance.forced, *counts)

    def _within(self, domain: Domain) -> Instance:
        """The instance as a node sees it. Once the count is decided, less of the budget may be spendable."""
        if self.instance.picks >= 0 or domain.fewest < domain.most or math.isinf(self.instance.budget):
            return self.instance
        return self.instance._replace(budget=self._spendable(domain.most))

    def cutoff(self) -> float:
        """A node with this bound holds no plan worth having: none at all, or none better by the run's gap."""
        run = self.shared.run
        if math.isinf(run.objective):
            return self._worst
        target = run.sufficient_bound(run.objective, run.gap)
        target += 1e-6 * (run.objective - target)
        # With whole objectives, a bound just over the whole number below the target is enough.
        return min(target, math.ceil(target) - 1 + 1e-4 + 1e-8 * target) if run.problem.whole_objective else target

    def proven(self, bound: float) -> float:
        """What a bound proves: beyond the worst conceivable plan, that there is none."""
        return math.inf if bound >= self._worst else bound

    def primal(self) -> AveragedPrimal:
        """The averaged primal solution of the latest ascent."""
        state = self.relax.state[0]
        return AveragedPrimal(self.ascent.x.copy(), float(max(state["budget_multiplier"], state["least_multiplier"])))

    def climb_root(self, passes: float = math.inf) -> Floats:
        """Raise the bound of the whole problem until it stalls. Returns the multipliers."""
        shared, domain, state = self.shared, self.whole_domain(), self.ascent.state
        self.ascent.best[:] = self._first_multipliers(domain)
        state["passes"], state["step"], state["blend"] = 0, 1.0, 0.1
        history: list[float] = []  # The bound after each round. As it levels off, the average grows longer.
        while state["passes"][0] < passes and not shared.halted:
            cutoff = self.cutoff()
            ascend(self.instance, self.relax, domain, self.ascent, _ROUND_PASSES, cutoff)
            bound = float(state["bound"][0])
            shared.primal = self.primal()
            shared.prove(self.proven(bound))
            history.append(bound)
            if len(history) % 4 == 0 and history[-1] - history[-4] < 0.005 * abs(bound):
                state["blend"] = np.maximum(state["blend"] * 0.6, 0.005)
            if len(history) > _PATIENCE_ROUNDS and bound - history[-_PATIENCE_ROUNDS] <= 1e-5 * abs(bound):
                break
        return self.ascent.best.copy()

    def _first_multipliers(self, domain: Domain) -> Floats:
        """Scarce capacity or money lifts all multipliers together, which the ascent would be slow to find."""
        best, best_bound, points = self.ascent.best, -math.inf, len(self._guess)
        for lift in (0.0, *(2.0**power for power in range(-1, 30))):
            trial = np.zeros_like(best)
            trial[:points] = self._guess + lift * self._usual
            trial = np.minimum(trial, self.ascent.ceiling)
            bound = evaluate(self.instance, self.relax, domain, trial)
            if bound <= best_bound or self.shared.halted:
                break
            best, best_bound = trial, bound
        return best

    def dive(self, multipliers: Floats, rng: np.random.Generator) -> AveragedPrimal | None:
        """Fix the surest mixes, a few at a time, and let the rest adjust, until the average is nearly integral."""
        shared, domain, primal = self.shared, self.whole_domain(), self.shared.primal
        while primal is not None and not shared.halted:
            doubtful = np.flatnonzero((primal.x > 0.1) & (primal.x < 0.9))
            if not len(doubtful):
                break
            surest = doubtful[np.argsort(-primal.x[doubtful] * rng.lognormal(0, 0.1, len(doubtful)))]
            fixed = 0
            for mix in [*np.flatnonzero(primal.x >= 0.9), *surest[: math.ceil(len(surest) * 0.1)]]:
                site = shared.mix_site[mix]
                if domain.first[site] <= mix <= domain.last[site]:
                    fixed += domain.may_close[site] or domain.first[site] < domain.last[site]
                    domain.first[site], domain.last[site], domain.may_close[site] = mix, mix, False
                    domain.last[shared.problem.conflicts.of(site)] = -1
            if not fixed or self.climb_node(domain, multipliers, _DIVE_PASSES, math.inf) > self._worst:
                break
            primal, multipliers = self.primal(), self.ascent.best.copy()
        return primal

    def climb_node(self, domain: Domain, multipliers: Floats, passes: int, cutoff: float) -> float:
        """Raise a node's bound from its parent's multipliers."""
        state = self.ascent.state
        self.ascent.best[:] = multipliers
        state["passes"], state["step"], state["blend"] = 0, 0.01, 0.1
        ascend(self._within(domain), self.relax, domain, self.ascent, passes, cutoff)
        return float(state["bound"][0])

    def narrowed(self, domain: Domain, multipliers: Floats) -> Domain:
        """The domain without the choices that these multipliers show to be no use."""
        bound = evaluate(self._within(domain), self.relax, domain, multipliers)
        domain = domain._replace(first=domain.first.copy(), last=domain.last.copy(), may_close=domain.may_close.copy())
        if math.isfinite(bound):
            narrow(self.instance, self.relax, domain, self.cutoff() - bound)
        return domain
