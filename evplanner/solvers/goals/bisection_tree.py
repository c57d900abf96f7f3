"""The bisection over thresholds, shown as the tree that it is."""

from dataclasses import replace

from evplanner.solvers.events import Fate, Node
from evplanner.solvers.run import Run


class BisectionTree:
    """Each settled question splits the open node at its value. One side is done with, and the other stays open."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._open = Node(0.0, 0, None, 0, "waiting", run.bound, None, None, None)

    def split(self, value: float, has_plan: bool) -> None:
        """Record whether there is a plan at or below `value`."""
        run = self._run
        parent = self._open
        visit = parent.depth + 1
        what = f"a {run.problem.goal.label.lower()} of"
        shown = f"{value:,.3f} {run.problem.goal.unit}"
        child = Node(run.seconds, 0, parent.id, visit, "waiting", run.bound, None, None, None)
        below = replace(child, id=2 * visit - 1, detail=f"{what} at most {shown}", short=f"≤{shown}")
        above = replace(child, id=2 * visit, detail=f"{what} over {shown}", short=f">{shown}")
        if has_plan:
            below = replace(below, fate="incumbent")
            above = replace(above, fate="cut", bound=max(value, run.objective))
        else:
            below = replace(below, fate="infeasible", bound=None)
            if run.closes(run.bound, run.gap):
                above = replace(above, fate="cut")
        fate: Fate = "incumbent" if parent.fate == "incumbent" else "branched"
        for node in (replace(parent, seconds=run.seconds, fate=fate, order=visit), below, above):
            run.emit(node)
        self._open = below if has_plan else above
        run.nodes = visit
