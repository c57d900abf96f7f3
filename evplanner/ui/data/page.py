"""The Data page."""

from evplanner.ui.map.draw import draw_map
from evplanner.ui.map.plan import plan_layers
from evplanner.ui.state import workspace


def show() -> None:
    """Draw the page."""
    study = workspace().study
    draw_map(study, plan_layers(study), key="data-map")
