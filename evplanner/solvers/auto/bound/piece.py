"""The tree of one piece of a study."""

import math
from itertools import islice

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.bound.bounder import Bounder
from evplanner.solvers.auto.bound.branching import Split
from evplanner.solvers.auto.bound.regions import Regions
from evplanner.solvers.auto.bound.tree import Tree, TreeNode
from evplanner.solvers.auto.params import AutoParams
from evplanner.solvers.events import Fate


class Piece(Tree):
    """Needs no plan: a node whose averaged primal solution is whole is set aside with its bound."""

    def __init__(self, bounder: Bounder, regions: Regions, params: AutoParams, multipliers: Floats, gap: float) -> None:
        bound = bounder.evaluate(bounder.whole_domain(), multipliers)
        super().__init__(bounder, regions, params.tree, bound, multipliers)
        self._own_params = params.pieces
        self._cutoff = self.waiting[0].bound + gap
        self.review_at = params.pieces.first_visits
        self.reviewed = self.bound

    def cutoff(self) -> float:
        return self._cutoff

    def split_of(self, bounder: Bounder, node: TreeNode, x: Floats) -> Split | Fate:
        splits = list(islice(self.branching.ranked(node.domain, x), self._own_params.candidates))
        if not splits:
            # An ascent that has not converged can look whole, and its bound would stand for good.
            bounder.ascent.state["blend"] = self._own_params.last_noise
            value = bounder.climb(node.domain, self._own_params.last_passes, self._cutoff)
            node = node._replace(bound=max(node.bound, value))
            splits = list(
                islice(self.branching.ranked(node.domain, bounder.ascent.x, noise=self._own_params.last_noise), 1)
            )
        if not splits:
            self.set_aside = min(self.set_aside, node.bound)
            return "waiting"
        if len(splits) == 1 or self.branching.is_known(splits[0]):
            return splits[0]
        # The product prefers a split that raises both children. The small term ranks those that raise only one.
        tie = 1e-3 * (self._cutoff - node.bound)
        return max(splits, key=lambda split: math.prod(self._try(node, split, upper) + tie for upper in (False, True)))

    def _try(self, node: TreeNode, split: Split, upper: bool) -> float:
        """What a short ascent gains in one child."""
        self.bounder.begin(node.multipliers)
        child = self.branching.child(node.domain, split, upper)
        value = self.bounder.climb(child, self._own_params.trial_passes, self._cutoff)
        gain = max(min(value, self._cutoff) - node.bound, 0.0)
        self.branching.learn(split, upper, gain)
        return gain
