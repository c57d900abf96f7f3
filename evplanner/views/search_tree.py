"""A search tree as it grows, and where to draw its nodes."""

import heapq
import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from evplanner.solvers.events import Node

MOST_DRAWN = 5000


@dataclass(eq=False, slots=True)
class Branch:
    """A node, with what has become of it and of all below it."""

    node: Node
    born: float
    parent: "Branch | None"
    children: list["Branch"] = field(default_factory=list)
    size: int = 0
    """The nodes in its subtree, itself included."""
    waiting: int = 0
    """How many of those are still to be visited."""

    @property
    def split(self) -> float:
        """The time at which it met its fate, and got any children."""
        return math.inf if self.node.fate == "waiting" else self.node.seconds

    def path(self) -> list["Branch"]:
        """From here up to the root."""
        path = [self]
        while path[-1].parent is not None:
            path.append(path[-1].parent)
        return path


class Placed(NamedTuple):
    """A node to draw, at `x` from 0 to 1. `hidden` nodes are folded into it."""

    branch: Branch
    x: float
    hidden: int


class SearchTree:
    """The nodes that a run has reported."""

    def __init__(self) -> None:
        self.branches: dict[int, Branch] = {}
        self.roots: list[Branch] = []
        self.incumbents: list[Branch] = []
        self.settled: dict[float, Branch] = {}
        """The nodes that have met their fate, by the time at which they did."""
        self.first_of_site: dict[str, Node] = {}
        """For each site that an edge decides on alone, the first such node."""

    def __len__(self) -> int:
        return len(self.branches)

    def add(self, node: Node) -> None:
        """Record a new node, or the fate of a known one."""
        known = self.branches.get(node.id)
        was_waiting = known is not None and known.node.fate == "waiting"
        waiting = int(node.fate == "waiting") - int(was_waiting)
        if known is None:
            parent = None if node.parent is None else self.branches.get(node.parent)
            branch = self.branches[node.id] = Branch(node, node.seconds, parent)
            siblings = self.roots if parent is None else parent.children
            siblings.append(branch)
        else:
            branch = known
            known.node = node
        for above in branch.path():
            above.size += int(known is None)
            above.waiting += waiting
        site = node.sites[0] if len(node.sites) == 1 else node.site
        if site:
            self.first_of_site.setdefault(site, node)
        if node.fate != "waiting":
            self.settled[node.seconds] = branch
        if node.fate == "incumbent":
            self.incumbents.append(branch)

    def copy(self) -> "SearchTree":
        """One that can grow without changing this one."""
        tree = SearchTree()
        own = tree.branches
        for number, branch in self.branches.items():
            parent = own[branch.parent.node.id] if branch.parent else None
            own[number] = replace(branch, parent=parent, children=[])
            siblings = tree.roots if parent is None else parent.children
            siblings.append(own[number])
        tree.incumbents = [own[branch.node.id] for branch in self.incumbents]
        tree.settled = {seconds: own[branch.node.id] for seconds, branch in self.settled.items()}
        tree.first_of_site = dict(self.first_of_site)
        return tree

    def best_path(self, until: float) -> list[Branch]:
        """From the node that held the best plan at that time up to the root."""
        found = [branch for branch in self.incumbents if branch.node.seconds <= until]
        return found[-1].path() if found else []

    def layout(self, most: int = MOST_DRAWN) -> list[Placed]:
        """Leaves side by side and each parent above its children, with subtrees folded to fit `most`."""
        unfolded = self._unfolded(most)
        order = []
        stack = self.roots[::-1]
        while stack:
            order.append(stack.pop())
            if order[-1] in unfolded:
                stack += order[-1].children[::-1]
        leaves = [branch for branch in order if branch not in unfolded]
        x = {branch: (number + 0.5) / len(leaves) for number, branch in enumerate(leaves)}
        for branch in reversed(order):
            if branch in unfolded:
                x[branch] = (x[branch.children[0]] + x[branch.children[-1]]) / 2
        return [Placed(branch, x[branch], 0 if branch in unfolded else branch.size - 1) for branch in order]

    def _unfolded(self, most: int) -> set[Branch]:
        """Unfold the path to the best plan first, then unfinished subtrees, then finished ones from the top."""
        best = set(self.best_path(float("inf")))
        unfolded: set[Branch] = set()
        room = most - len(self.roots)
        fresh = self.roots
        heap: list[tuple[bool, bool, int, int]] = []
        while True:
            for branch in fresh:
                if branch.children:
                    heapq.heappush(heap, (branch not in best, not branch.waiting, branch.node.depth, branch.node.id))
            if not heap:
                return unfolded
            branch = self.branches[heapq.heappop(heap)[-1]]
            room -= len(branch.children)
            fresh = branch.children
            if room < 0:
                return unfolded
            unfolded.add(branch)
