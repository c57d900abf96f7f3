"""The functions behind `import evplanner`. pandas, pydeck and Plotly load only when a function needs them."""

from evplanner.api.drivers import business_case, simulate
from evplanner.api.experiments import compare, sweep
from evplanner.api.figures import plot, plot_convergence
from evplanner.api.frames import Frames, from_frames, indicators, to_frames
from evplanner.api.logs import calibrate
from evplanner.api.plans import check, check_rollout, export, mark_as_built, rollout, solve
from evplanner.api.reserve_sites import reserves
from evplanner.api.studies import generate, import_study, load, save

__all__ = [
    "Frames",
    "business_case",
    "calibrate",
    "check",
    "check_rollout",
    "compare",
    "export",
    "from_frames",
    "generate",
    "import_study",
    "indicators",
    "load",
    "mark_as_built",
    "plot",
    "plot_convergence",
    "reserves",
    "rollout",
    "save",
    "simulate",
    "solve",
    "sweep",
    "to_frames",
]
