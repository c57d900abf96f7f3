"""The bound by pieces, under each choice of how many stations and chargers there are in all.

Pieces buy at the budget's multiplier, and so cannot see that the money buys only whole stations and
chargers. Branching on the totals first shows them that.
"""

import math

from evplanner.model.arrays import Floats
from evplanner.solvers.auto.bound.bounder import Bounder
from evplanner.solvers.auto.bound.branching import Split
from evplanner.solvers.auto.bound.pieces import Pieces
from evplanner.solvers.auto.bound.regions import Regions
from evplanner.solvers.auto.bound.root import Root
from evplanner.solvers.auto.bound.tree import Tree, TreeNode
from evplanner.solvers.events import Fate


class TotalsTree(Tree):
    """Each leaf is cut into pieces. The work goes to whichever node or leaf has the least bound."""

    def __init__(self, root: Root, regions: Regions) -> None:
        shared = root.shared
        self.shared = shared
        self._root = root
        super().__init__(
            root.new_bounder(regions.leaves), regions, shared.params.tree, shared.run.bound, root.multipliers
        )
        self.leaves: list[Pieces] = []
        self.bounder.evaluate(self.bounder.whole_domain(), root.multipliers)
        self._money_binds = self.bounder.money_binds

    def cutoff(self) -> float:
        return self.shared.cutoff()

    def split_of(self, bounder: Bounder, node: TreeNode, x: Floats) -> Split | Fate:
        split = self.branching.on_count(node.domain, x) or self.branching.on_all_chargers(node.domain, x)
        if split is None:
            self.leaves.append(Pieces(self._root, bounder, node, x))
        return split or "branched"

    def grow(self) -> bool:
        """Work for a moment, and say whether there is more to do."""
        if not self._money_binds:
            return False
        has_more = self._grow_least()
        self.shared.prove(min([self.bound, *(leaf.bound for leaf in self.leaves)]))
        return has_more

    def _grow_least(self) -> bool:
        leaf = min(self.leaves, key=lambda leaf: leaf.bound, default=None)
        if self.can_grow and self.waiting[0].bound < (math.inf if leaf is None else leaf.bound):
            self.visit()
            return True
        return leaf is not None and leaf.bound < self.cutoff() and (leaf.grow() or leaf.bound >= self.cutoff())
