"""The tree of one piece of a study."""

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.bound.bounder import Bounder
from evplanner.solvers.auto.bound.branching import Split
from evplanner.solvers.auto.bound.regions import Regions
from evplanner.solvers.auto.bound.tree import Tree, TreeNode
from evplanner.solvers.auto.params import PieceParams
from evplanner.solvers.events import Fate


class Piece(Tree):
    """Needs no plan: a node whose averaged primal solution is whole is set aside with its bound."""

    def __init__(
        self, bounder: Bounder, regions: Regions, params: PieceParams, multipliers: Floats, gap: float
    ) -> None:
        bound = bounder.evaluate(bounder.whole_domain(), multipliers)
        super().__init__(bounder, regions, params.tree, bound, multipliers)
        self._own_params = params
        self._cutoff = self.waiting[0].bound + gap
        self.review_at = params.first_visits
        self.reviewed = self.bound

    def cutoff(self) -> float:
        return self._cutoff

    def split_of(self, bounder: Bounder, node: TreeNode, x: Floats) -> Split | Fate:
        params = self._own_params
        split = self.forced_split(bounder, node.domain, x) or next(self.branching.ranked(node.domain, x), None)
        if split is not None:
            return split
        # An ascent that has not converged can look whole, and its bound would stand for good.
        bounder.begin(node.multipliers)
        bounder.ascent.state["blend"] = params.last_noise
        value = bounder.climb(node.domain, params.last_passes, self._cutoff)
        split = next(self.branching.ranked(node.domain, bounder.ascent.x, noise=params.last_noise), None)
        if split is None:
            self.set_aside = min(self.set_aside, max(node.bound, value))
        return split or "waiting"
