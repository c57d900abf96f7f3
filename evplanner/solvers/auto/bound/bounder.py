"""The volume algorithm on one instance, for any node of its tree."""

import math
from collections.abc import Callable

import numpy as np

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.kernels.dual import evaluate, narrow
from evplanner.solvers.auto.kernels.instance import Instance
from evplanner.solvers.auto.kernels.relaxation import LIMIT, MOST_ROWS, STATIONS, Domain, Relaxation
from evplanner.solvers.auto.kernels.volume import ascend, new_ascent
from evplanner.solvers.auto.params import AscentParams
from evplanner.solvers.auto.shared import AveragedPrimal


class Bounder:
    """Holds the relaxation and the state of the latest ascent."""

    def __init__(
        self,
        instance: Instance,
        relax: Relaxation,
        params: AscentParams,
        scale: Floats,
        stations: float,
        spendable: Callable[[int], float] | None = None,
    ) -> None:
        """`scale` is the likely size of each point's term of the bound, and `stations` the likely number open.

        `spendable` gives the part of the budget that a number of stations can spend.
        """
        self.instance = instance
        self.relax = relax
        self._params = params
        self._spendable = spendable
        sides = np.append(np.ones(len(relax.limits.most)), np.full(2 * MOST_ROWS, params.row_scale))
        # A side row acts on the points of about one station, whose moves add up as a random walk does.
        side_scale = scale.sum() / math.sqrt(max(len(scale), 1) * stations)
        self.ascent = new_ascent(
            relax,
            ceiling=np.append(np.where(instance.required, np.inf, instance.penalty), sides * np.inf),
            size=np.append(np.maximum(instance.vehicles, 1), np.ones(len(sides))),
            scale=np.append(scale, sides * side_scale),
            params=params.volume,
        )
        self.ascent.state["target"] = params.target * scale.sum()
        relax.state["least_multiplier"] = 1e-5 * scale.sum() / (stations * (instance.mix_cost.mean() or 1.0))

    def whole_domain(self) -> Domain:
        """Every choice that the instance allows."""
        instance = self.instance
        start = instance.mix_start.astype(np.int32)
        count = (instance.picks, instance.picks) if instance.picks >= 0 else (0, int(instance.free.sum()))
        counts = np.array([(0, len(self.relax.leaves), STATIONS, *count)], dtype=LIMIT)
        return Domain(start[:-1].copy(), start[1:] - 1, ~instance.forced, counts, counts[:0].copy())

    @property
    def budget_multiplier(self) -> float:
        """That of the latest evaluation."""
        return float(self.relax.state["budget_multiplier"][0])

    def primal(self) -> AveragedPrimal:
        """The averaged primal solution of the latest ascent."""
        least = float(self.relax.state["least_multiplier"][0])
        multipliers = self.ascent.best[: len(self.instance.vehicles)].copy()
        return AveragedPrimal(self.ascent.x.copy(), max(self.budget_multiplier, least), multipliers)

    def evaluate(self, domain: Domain, multipliers: Floats) -> float:
        """The bound at these multipliers."""
        return evaluate(self.within(domain), self.relax, domain, multipliers)

    def begin(self, multipliers: Floats, step: float | None = None) -> None:
        """Start an ascent from these multipliers, by default with the short step of a node."""
        self.ascent.best[:] = multipliers
        self.ascent.state["passes"] = 0
        self.ascent.state["step"] = step or self._params.node_step
        self.ascent.state["blend"] = self._params.blend

    def climb(self, domain: Domain, passes: int, cutoff: float) -> float:
        """Carry the ascent on for some passes, or until the bound reaches `cutoff`."""
        ascend(self.within(domain), self.relax, domain, self.ascent, passes, cutoff)
        return float(self.ascent.state["bound"][0])

    def narrowed(self, domain: Domain, multipliers: Floats, cutoff: float) -> Domain:
        """The domain without the choices that these multipliers show to reach `cutoff`."""
        bound = self.evaluate(domain, multipliers)
        domain = domain.copy()
        if math.isfinite(bound):
            narrow(self.instance, self.relax, domain, cutoff - bound)
        return domain

    def within(self, domain: Domain) -> Instance:
        """The instance as a node sees it. Once the count is decided, less of the budget may be spendable."""
        *_, fewest, most = domain.counts[-1].tolist()
        if self._spendable is None or fewest < most:
            return self.instance
        return self.instance._replace(budget=self._spendable(most))
