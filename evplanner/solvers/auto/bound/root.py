"""The bound of the whole problem, and dives from it for plans."""

import math
from functools import cache, partial

import numpy as np

from evplanner.model.arrays import Floats, Indices
from evplanner.solvers.auto.bound.bounder import Bounder
from evplanner.solvers.auto.kernels.instance import spendable
from evplanner.solvers.auto.shared import AveragedPrimal, SharedState

_ROUND_PASSES = 25
"""The bound and the averaged primal solution are published after each round."""
_PATIENCE_ROUNDS, _STALLED = 8, 1e-5
"""The ascent ends once so many rounds have raised the bound by less than this share."""
_WORTH_WAITING, _USUAL_GAP = 0.01, 0.05
"""It also ends once they close less than the first share of the gap, counted up to the second."""
_LEVELLING, _SLOWER_BLEND, _LEAST_BLEND = 0.005, 0.6, 0.005
"""Once four rounds gain less than the first share, the average is taken over more passes, which makes it exact."""
_NEXT_BEST = 0.7
"""Among evenly spread stations, a point's second choice has about this many of a station's sites before it."""
_SCALE_RANGE = 0.3, 5.0
"""A multiplier's steps follow its first guess, within these multiples of the usual one."""
_DIVE_PASSES, _SURE, _FIXED_AT_ONCE = 50, 0.9, 0.1
"""Each step of a dive fixes the mixes that are this sure, and this share of the doubtful ones."""


class Root:
    """The first multipliers, and the best found for the whole problem."""

    def __init__(self, shared: SharedState) -> None:
        self.shared, problem = shared, shared.problem
        self._stations, weight = self._likely_stations(), problem.unit_weight
        rank = math.ceil(_NEXT_BEST * problem.usable.sum() / self._stations)
        self._guess = shared.cost_at_rank(rank, shared.instance.penalty)
        known = (problem.pairs.counts > 0) & (weight > 0)
        usual_km = float(np.sum(self._guess[known] / weight[known])) / max(int(known.sum()), 1) or 1.0
        self._usual = usual_km * np.maximum(weight, 0.05 * (weight.mean() or 1.0))
        limits = (factor * self._usual for factor in _SCALE_RANGE)
        self.scale = np.maximum(problem.vehicles, 1) * np.clip(self._guess, *limits)
        self.bounder = self.new_bounder(np.flatnonzero(problem.usable).astype(np.int32))
        self.multipliers = self.bounder.ascent.best.copy()

    def new_bounder(self, leaves: Indices) -> Bounder:
        """A bounder of the whole problem, for one more user of the relaxation."""
        shared, instance = self.shared, self.shared.instance
        budget_decides = instance.picks < 0 and math.isfinite(instance.budget)
        rounding = cache(partial(spendable, shared.problem)) if budget_decides else None
        cliques = shared.problem.conflicts.cliques
        return Bounder(instance, cliques, leaves, shared.needs_packing, self.scale, self._stations, rounding)

    def _likely_stations(self) -> float:
        problem, instance = self.shared.problem, self.shared.instance
        if instance.picks >= 0:
            return max(instance.picks + float(problem.forced.sum()), 1.0)
        affordable = problem.budget / (2 * float(np.median(problem.least_cost[problem.usable])) or 1e-300)
        return min(max(affordable + float(problem.forced.sum()), 1.0), float(problem.usable.sum()))

    def climb(self, passes: float = math.inf) -> None:
        """Raise the bound of the whole problem until it stalls."""
        shared, bounder, domain = self.shared, self.bounder, self.bounder.whole_domain()
        bounder.begin(self._first_multipliers(), step=1.0)
        state = bounder.ascent.state
        history: list[float] = []
        while state["passes"][0] < passes and not shared.halted:
            bound = bounder.climb(domain, _ROUND_PASSES, shared.cutoff())
            shared.primal = bounder.primal()
            shared.prove(bound)
            history.append(bound)
            worth = (
                0.0
                if shared.lacks_plan
                else _WORTH_WAITING * min(shared.cutoff() - bound, _USUAL_GAP * shared.primal.demand_value)
            )
            if len(history) % 4 == 0 and bound - history[-4] < _LEVELLING * abs(bound):
                state["blend"] = np.maximum(state["blend"] * _SLOWER_BLEND, _LEAST_BLEND)
            if len(history) > _PATIENCE_ROUNDS and not bound - history[-_PATIENCE_ROUNDS] > max(
                _STALLED * abs(bound), worth
            ):
                break
        self.multipliers = bounder.ascent.best.copy()

    def _first_multipliers(self) -> Floats:
        """Scarce capacity or money lifts all multipliers together, which the ascent would be slow to find."""
        bounder, domain = self.bounder, self.bounder.whole_domain()
        best, best_bound = self.multipliers, -math.inf
        for lift in (0.0, *(2.0**power for power in range(-1, 30))):
            trial = np.zeros_like(best)
            trial[: len(self._guess)] = self._guess + lift * self._usual
            trial = np.minimum(trial, bounder.ascent.ceiling)
            bound = bounder.evaluate(domain, trial)
            if bound <= best_bound or self.shared.halted:
                break
            best, best_bound = trial, bound
        return best

    def dive(
        self, rng: np.random.Generator, passes: int = _DIVE_PASSES, at_once: float = _FIXED_AT_ONCE
    ) -> AveragedPrimal | None:
        """Fix the surest mixes, a few at a time, and let the rest adjust, until the average is nearly integral."""
        shared, bounder, multipliers = self.shared, self.bounder, self.multipliers
        domain, primal = bounder.whole_domain(), shared.primal
        while primal is not None and not shared.halted:
            doubtful = np.flatnonzero((primal.x > 1 - _SURE) & (primal.x < _SURE))
            if not len(doubtful):
                break
            surest = doubtful[np.argsort(-primal.x[doubtful] * rng.lognormal(0, 0.1, len(doubtful)))]
            fixed = 0
            for mix in [*np.flatnonzero(primal.x >= _SURE), *surest[: math.ceil(len(surest) * at_once)]]:
                site = shared.mix_site[mix]
                if domain.first[site] <= mix <= domain.last[site]:
                    fixed += domain.may_close[site] or domain.first[site] < domain.last[site]
                    domain.first[site], domain.last[site], domain.may_close[site] = mix, mix, False
                    domain.last[shared.problem.conflicts.of(site)] = -1
            bounder.begin(multipliers)
            if not fixed or bounder.climb(domain, passes, math.inf) > shared.worst:
                break
            primal, multipliers = bounder.primal(), bounder.ascent.best.copy()
        return primal
