"""The search for better plans: cycles of annealing, from the averaged primal solution or the best layout."""

import math

import numpy as np

from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.solvers.auto.kernels.anneal import anneal
from evplanner.solvers.auto.kernels.balance import assign
from evplanner.solvers.auto.kernels.flow import new_flow
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.moves import new_walk
from evplanner.solvers.auto.plans.layouts import choose_sites, equip, rounded_layout
from evplanner.solvers.auto.plans.single_sourcing import single_source
from evplanner.solvers.auto.shared import AveragedPrimal, SharedState, solution_of


class Improver:
    """One thread's search. Each cycle is longer than the last, up to a limit."""

    def __init__(self, shared: SharedState, rng: np.random.Generator) -> None:
        self.shared = shared
        self.rng = rng
        self._params = shared.params.annealing
        self.flow = new_flow(shared.instance)
        self.walk = new_walk(shared.instance, self.flow, self._params.moves)
        self._hurried = 0
        self._depth = 8
        self._reserve = 0.0
        self._cycles = 0
        self._next_post = 0.0
        self._pace = 1e-9
        """The seconds that the last cycle took for each unit of effort."""

    def resume(self) -> None:
        """Begin with the sites of the run's earlier plan, made to fit the present settings."""
        shared = self.shared
        problem = shared.problem
        earlier = shared.run.start
        sites = shared.run.start_sites()
        if earlier is None or sites is None:
            return
        load = np.zeros((problem.n_sites, problem.n_uses), dtype=np.int64)
        for trip in earlier.assignments:
            site = problem.study.sites.index.get(trip.site)
            point = problem.study.demand.index.get(trip.demand)
            if site is not None:
                load[site, 0 if point is None else problem.use[point]] += trip.vehicles
        priority = sites * (1 + load.sum(axis=1)) + self.rng.random(len(sites))
        opened = choose_sites(shared, priority, int((sites & problem.free).sum()))
        if opened is not None:
            wanted = np.tile(problem.demand_by_use / max(opened.sum(), 1), (len(sites), 1))
            wanted[sites] = problem.mixes.capacity[problem.mixes.cheapest(np.flatnonzero(sites), load[sites])]
            self._improve(equip(shared, opened, wanted, self.rng), heat=0.0, effort=0.5)

    def cycle(self, primal: AveragedPrimal | None = None) -> bool:
        """Anneal once: from `primal` if it is given, or else from the best layout or the latest averaged primal."""
        shared = self.shared
        rng = self.rng
        heat, effort = self._next_heat_and_effort()
        layout = None if (best := shared.best) is None else best.layout
        if primal is not None:
            layout = rounded_layout(shared, primal.x, rng, 0.0)
            heat /= 2
        elif shared.primal is not None and (layout is None or self._cycles <= 1):
            layout = rounded_layout(shared, shared.primal.x, rng, min(0.1 * self._cycles, 1.0))
        elif shared.node_primal is not None and rng.random() < self._params.from_nodes:
            layout = rounded_layout(shared, shared.node_primal.x, rng, 0.3 * rng.random())
        if layout is not None:
            began = shared.run.seconds
            self._improve(layout, heat, effort)
            self._pace = (shared.run.seconds - began) / effort + 1e-9
        return True

    def _next_heat_and_effort(self) -> tuple[float, float]:
        shared = self.shared
        params = self._params
        root_is_slow = (
            shared.run.seconds > params.slow_root_seconds and shared.best is not None and shared.problem.split
        )
        if not shared.root_done.is_set() and not root_is_slow:
            return 0.0, params.first_effort
        self._cycles += 1
        # A cycle that the time limit cuts short is wasted, so the last ones are made to fit.
        seconds = min(0.7 * shared.run.remaining, max(params.longest_share * shared.run.seconds, 1.0))
        effort = params.effort * params.effort_growth ** min(self._cycles, params.growing_cycles)
        return params.heat * self.rng.lognormal(0, params.heat_spread), min(effort, max(seconds / self._pace, 1.0))

    def open_at(self, opened: Bools) -> None:
        """Make a plan of these sites, with the capacity shared out evenly as far as the budget goes."""
        usual = np.tile(self.shared.problem.demand_by_use / max(opened.sum(), 1), (len(opened), 1))
        self._improve(equip(self.shared, opened, usual, self.rng), heat=0.0, effort=0.1)

    def complete(self, primal: AveragedPrimal | None, effort: float) -> None:
        """Make a plan of a dive's sites. Annealing allows splits, so it would spoil them where points are packed."""
        shared = self.shared
        if primal is not None and (layout := rounded_layout(shared, primal.x, self.rng, 0.0)) is not None:
            shared.root_done.set()
            self._improve(layout, self._params.heat / 2, effort, moves_stations=not shared.needs_packing)

    def _improve(self, layout: Ints, heat: float, effort: float, moves_stations: bool = True) -> None:
        """Anneal from `heat` times a station's travel, with `effort` steps for each station and stage."""
        shared = self.shared
        split = shared.problem.split
        best = self.walk.state["best"]
        instance = self._priced_instance()
        whole_budget = instance.budget
        instance = instance._replace(budget=whole_budget * (1 - self._reserve))
        if not assign(instance, self.flow, layout):
            return
        stations = max(int((layout >= 0).sum()), 1)
        scale = self._begin_walk(instance)
        steps = math.ceil(effort * (stations + 10)) * moves_stations
        if split and shared.lacks_plan:
            anneal(instance, self.flow, self.walk, 0, 0.0, 0)
            self._post_walk()
        for temperature in self._cooling(heat * scale / stations):
            anneal(instance, self.flow, self.walk, steps, temperature, int(self.rng.integers(2**31)))
            if split and (shared.run.seconds >= self._next_post or shared.run.suffices(best[0])):
                self._post_walk()
            if shared.halted or (not split and shared.lacks_plan and best[0] < math.inf):
                break
        if split:
            self._post_walk()
        elif best[0] < math.inf:
            self._pack(instance._replace(budget=whole_budget), scale, effort)
        else:
            self._reserve /= 2

    def _priced_instance(self) -> Instance:
        """Where cost is minimised, the walk weighs money against a price for each vehicle that it does not serve.

        A stranded vehicle costs what the last one served is worth. One that a quota lets go costs less, and not
        nothing, so that serving more for the same money still counts as a gain.
        """
        shared = self.shared
        instance = shared.instance
        problem = shared.problem
        if not instance.minimises_cost:
            return instance
        multipliers = np.zeros(problem.n_points) if shared.primal is None else shared.primal.assignment_multipliers
        worth = np.array([self._marginal_worth(use) for use in range(problem.n_uses)])[problem.use]
        cost = instance.cost.copy()
        for _, pair, point, price in shared.quota_prices(multipliers):
            price = max(price, self._params.least_worth * worth[point].max())
            worth[point] = self._params.moves.kink * price
            cost[pair] = np.floor(price / self._params.moves.kink * 1024) / 1024
        return instance._replace(cost=cost, penalty=np.ceil(worth * 1024) / 1024 * instance.required)

    def _marginal_worth(self, use: int) -> float:
        problem = self.shared.problem
        own = (problem.use == use) & problem.required & (problem.vehicles > 0)
        primal = self.shared.primal
        fallback = float(problem.mixes.cost.max() / max(problem.most_capacity[:, use].max(), 1)) or 1.0
        if primal is None or not own.any():
            return fallback
        worth = np.quantile(
            primal.assignment_multipliers[own], 0.95, weights=problem.vehicles[own], method="inverted_cdf"
        )
        return self._params.moves.kink * float(worth) or fallback

    def _begin_walk(self, instance: Instance) -> float:
        """Set the walk's multipliers, and give the size of the objective that temperatures are a share of."""
        shared = self.shared
        walk = self.walk
        by_use = self._scale_by_use()
        scale = float(by_use.sum()) or float(shared.problem.unit_weight.max()) or 1.0
        walk.uses["detour"] = by_use / np.maximum(shared.problem.demand_by_use, 1)
        walk.state["best"] = math.inf
        walk.state["least_multiplier"] = 1e-3 * scale / (self.flow.total["spend"][0] or 1.0)
        walk.state["budget_multiplier"] = 100 * walk.state["least_multiplier"]
        if shared.primal is not None:
            walk.state["budget_multiplier"] = shared.primal.budget_multiplier
            opened = self._params.acceptance * shared.openness(shared.primal.x)
            walk.acceptance[:] = np.minimum(self._params.least_acceptance + opened, 1.0)
        if instance.minimises_cost:
            walk.state["budget_multiplier"] = 1.0
            walk.uses["detour"] = np.maximum(walk.uses["detour"], 1e-6 * scale)
            walk.uses["stranding_multiplier"] = np.maximum(walk.uses["stranding_multiplier"], walk.uses["detour"])
        return scale

    def _scale_by_use(self) -> Floats:
        """That is the travel of the served. Where others go unserved at a far higher price, or travel counts
        for nothing, a move must be able to lose some of them, so it is also what serving is worth.
        """
        problem = self.shared.problem
        primal = self.shared.primal
        trips = self.flow.trips[: self.flow.total["trips"][0]]
        served = trips[trips["pair"] >= 0]
        travel = np.bincount(problem.use[served["point"]], served["cost"] * served["amount"], problem.n_uses)
        worth = np.zeros(problem.n_uses)
        if primal is not None:
            worth += np.bincount(problem.use, primal.assignment_multipliers * problem.vehicles, problem.n_uses)
        if not problem.goal.prices_unserved:
            return worth
        leaves_some = self.flow.sinks["load"][-1] > self.flow.uses["stranded"].sum()
        if leaves_some and self.rng.random() < self._params.by_worth:
            return np.maximum(travel, worth)
        return travel.astype(np.float64)

    def _cooling(self, start: float) -> Floats:
        return start * np.linspace(1, 0, self._params.stages) ** 1.5

    def _post_walk(self) -> None:
        walk = self.walk
        run = self.shared.run
        if walk.state["best"][0] < self.shared.best_value * (1 - 1e-9):
            began = run.seconds
            self.shared.post(solution_of(walk.layout, walk.trips[: walk.state["trips"][0]]))
            self._next_post = began + (run.seconds - began) / self._params.checking_share

    def _pack(self, instance: Instance, scale: float, effort: float) -> None:
        """Restore single sourcing. Until there is a plan this is hurried, and after a failure it reaches further."""
        shared = self.shared
        params = shared.params.single_sourcing
        sweeps = effort * params.sweeps[shared.needs_packing]
        if shared.lacks_plan:
            self._hurried += 1
            sweeps *= min(self._hurried**2 / 30, 1)
        elif not shared.root_done.is_set():
            sweeps /= 10
        if instance.minimises_cost:
            instance = instance._replace(budget=min(instance.budget, shared.run.objective * (1 - 1e-9)))
        heats = self._cooling(params.heat[shared.needs_packing] * self.rng.lognormal(0, 0.6))
        found = single_source(instance, params, self.walk, scale, heats, math.ceil(sweeps), self._depth, self.rng)
        if found is None:
            self._depth = min(2 * self._depth, shared.problem.n_sites)
            if instance.picks < 0 and not instance.minimises_cost:
                step = self._reserve + 4 * params.reserve_step if shared.lacks_plan else params.reserve_step
                self._reserve = min(self._reserve + step, 0.6)
        else:
            self._reserve *= 0.8
            shared.post(found)
