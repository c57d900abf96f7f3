"""The Plan page."""

from evplanner.ui.live import live
from evplanner.ui.map.draw import draw_map
from evplanner.ui.map.plan import plan_layers
from evplanner.ui.state import workspace


def show() -> None:
    """Draw the page."""
    work = workspace()
    if work.latest is None:
        work.solve()
    latest = work.latest
    assert latest is not None
    live(lambda: draw_map(latest.study, plan_layers(latest.study, latest.plan), key="plan-map"), latest.job)
