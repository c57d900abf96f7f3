"""The functions behind `import evplanner`. pandas, pydeck and Plotly load only when a function needs them."""

from evplanner.api.experiments import compare, sweep
from evplanner.api.figures import plot, plot_convergence
from evplanner.api.frames import Frames, from_frames, indicators, to_frames
from evplanner.api.plans import check, export, solve
from evplanner.api.studies import generate, import_study, load, save

__all__ = [
    "Frames",
    "check",
    "compare",
    "export",
    "from_frames",
    "generate",
    "import_study",
    "indicators",
    "load",
    "plot",
    "plot_convergence",
    "save",
    "solve",
    "sweep",
    "to_frames",
]
