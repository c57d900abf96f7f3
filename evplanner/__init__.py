"""Plan a city's charging stations. The names in `__all__` are the whole public Python interface."""

from evplanner.analysis.business_case.case import BusinessCase
from evplanner.analysis.drivers.simulation import Simulation
from evplanner.analysis.reserves.found import Reserves
from evplanner.api import (
    Frames,
    business_case,
    calibrate,
    check,
    check_rollout,
    compare,
    export,
    from_frames,
    generate,
    import_study,
    indicators,
    load,
    mark_as_built,
    plot,
    plot_convergence,
    reserves,
    rollout,
    save,
    simulate,
    solve,
    sweep,
    to_frames,
)
from evplanner.model.checker import Verdict
from evplanner.model.errors import InputError
from evplanner.model.phases import Phase
from evplanner.model.plan import Assignment, Plan, Station
from evplanner.model.result import Fix, Result
from evplanner.model.rollout.checker import RolloutVerdict
from evplanner.model.rollout.plans import RolloutResult
from evplanner.model.settings import Settings
from evplanner.model.study import Study

__all__ = [
    "Assignment",
    "BusinessCase",
    "Fix",
    "Frames",
    "InputError",
    "Phase",
    "Plan",
    "Reserves",
    "Result",
    "RolloutResult",
    "RolloutVerdict",
    "Settings",
    "Simulation",
    "Station",
    "Study",
    "Verdict",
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
