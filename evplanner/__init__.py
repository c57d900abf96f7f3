"""Plan a city's charging stations. The names in `__all__` are the whole public Python interface."""

from evplanner.api import (
    Frames,
    check,
    compare,
    export,
    from_frames,
    generate,
    import_study,
    indicators,
    load,
    plot,
    plot_convergence,
    save,
    solve,
    sweep,
    to_frames,
)
from evplanner.model.checker import Verdict
from evplanner.model.errors import InputError
from evplanner.model.plan import Assignment, Plan, Station
from evplanner.model.result import Fix, Result
from evplanner.model.settings import Settings
from evplanner.model.study import Study

__all__ = [
    "Assignment",
    "Fix",
    "Frames",
    "InputError",
    "Plan",
    "Result",
    "Settings",
    "Station",
    "Study",
    "Verdict",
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
