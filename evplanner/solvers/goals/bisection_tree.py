"""The search over budgets or radii, shown as the tree that it is."""

from dataclasses import replace

from evplanner.model.wording import money
from evplanner.solvers.events import Fate, Node
from evplanner.solvers.run import Run


class BisectionTree:
    """Each settled question splits the open node at its value. One side is done with, and the other stays open."""

    def __init__(self, run: Run) -> None:
        self._run, self._open = run, Node(0.0, 0, None, 0, "waiting", run.bound, None, None, None)

    def split(self, value: float, has_plan: bool) -> None:
        """Record whether there is a plan at or below `value`."""
        run, parent, visit = self._run, self._open, self._open.depth + 1
        if run.problem.goal == "cost":
            what, shown = "a cost of", money(value, run.problem.study.settings.currency)
        else:
            what, shown = "a longest trip of", f"{value:,.3f} km"
        child = Node(run.seconds, 0, parent.id, visit, "waiting", run.bound, None, None, None)
        below = replace(child, id=2 * visit - 1, detail=f"{what} at most {shown}", short=f"≤{shown}")
        above = replace(child, id=2 * visit, detail=f"{what} over {shown}", short=f">{shown}")
        if has_plan:
            below, above = replace(below, fate="incumbent"), replace(above, fate="cut", bound=max(value, run.objective))
        else:
            below = replace(below, fate="infeasible", bound=None)
            above = replace(above, fate="cut") if run.closes(run.bound, run.gap) else above
        fate: Fate = "incumbent" if parent.fate == "incumbent" else "branched"
        for node in (replace(parent, seconds=run.seconds, fate=fate, order=visit), below, above):
            run.emit(node)
        self._open, run.nodes = below if has_plan else above, visit
