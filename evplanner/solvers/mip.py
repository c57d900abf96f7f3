"""Solving a `LinearModel` to proof or to a limit, on HiGHS or on Gurobi."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import highspy
import numpy as np

from evplanner.model.arrays import Floats
from evplanner.solvers.linear import LinearModel
from evplanner.solvers.run import Run

# On small models, these parts of HiGHS take longer than they save.
LEAN = {
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
}


@dataclass(frozen=True)
class Outcome:
    """The best point found, and a lower bound. The bound is `inf` if the model is infeasible."""

    x: Floats | None
    bound: float
    nodes: int = 0
    failure: str = ""
    """What went wrong in the solver, if anything did. There is then no bound."""


@dataclass(frozen=True)
class Watch:
    """How a solve is limited and observed."""

    seconds: float
    stop: Callable[[], bool]
    on_solution: Callable[[Floats], object] | None = None
    on_bound: Callable[[float], object] | None = None
    start: Floats | None = None
    highs_options: Mapping[str, Any] = field(default_factory=dict)
    cutoff: float = math.inf
    """Only points below this are wanted, and no bound above it is reported."""


def solve_mip(model: LinearModel, run: Run, watch: Watch) -> Outcome:
    """Solve on the run's backend, or on HiGHS with a note where Gurobi cannot."""
    if len(model.cost) == 0:
        feasible = (model.row_lower <= 1e-9).all() and (model.row_upper >= -1e-9).all()
        return Outcome(np.empty(0), model.offset) if feasible else Outcome(None, math.inf)
    began = run.seconds
    before = run.bound
    scaled = model.scaled()
    if 0 < watch.cutoff < scaled.unit:
        scaled = model.scaled(watch.cutoff)
    outcome = _solve_scaled(scaled, run, watch)
    found = math.inf if outcome.x is None else float(model.cost @ outcome.x) + model.offset
    if 0 < found < scaled.unit and not watch.stop():
        # The optimum is far smaller than the usual cost, and was lost in the solver's tolerances.
        left = watch.seconds - (run.seconds - began)
        again = _solve_scaled(model.scaled(found), run, replace(watch, seconds=left, start=outcome.x))
        outcome = replace(again, x=outcome.x if again.x is None else again.x, bound=max(again.bound, outcome.bound))
    if outcome.failure:
        run.retract_bound(before)
        run.fault("the MILP solver failed, so its bound is not used", outcome.failure)
        return replace(outcome, bound=-math.inf)
    return outcome


def _solve_scaled(model: LinearModel, run: Run, watch: Watch) -> Outcome:
    def own(bound: float) -> float:
        return min(model.bound_from(bound), watch.cutoff)

    report = watch.on_bound
    inner = replace(watch, cutoff=watch.cutoff / model.unit, on_bound=report and (lambda bound: report(own(bound))))
    gurobi = load_gurobi(model, run) if run.backend == "gurobi" else None
    outcome = _on_highs(model, inner) if gurobi is None else _on_gurobi(gurobi, model, inner)
    return replace(outcome, bound=own(outcome.bound))


def run_highs(highs: Any) -> Any:
    """Solve, and give the model's status; `kSolveError` if the call itself failed."""
    status = highs.run()
    if status == highspy.HighsStatus.kError and highs.getModelStatus() == highspy.HighsModelStatus.kNotset:
        # HiGHS fixes its number of threads at its first use, which may have been the caller's own. 0 accepts any.
        highs.setOptionValue("threads", 0)
        status = highs.run()
    return highspy.HighsModelStatus.kSolveError if status == highspy.HighsStatus.kError else highs.getModelStatus()


def load_highs(model: LinearModel, relax: bool = False) -> Any:
    """A silent, single-threaded HiGHS that holds the model, or with `relax` its LP relaxation."""
    highs: Any = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    rowwise = int(highspy.MatrixFormat.kRowwise)
    minimise = int(highspy.ObjSense.kMinimize)
    highs.passModel(
        *(len(model.cost), len(model.row_lower), len(model.value), rowwise, minimise, model.offset),
        *(model.cost, model.lower, model.upper, model.row_lower, model.row_upper),
        *(model.start, model.index, model.value, (model.whole & (not relax)).astype(np.int32)),
    )
    return highs


def load_gurobi(model: LinearModel, run: Run, relax: bool = False) -> Any:
    """A silent Gurobi model. Where there can be none: None, and the run moves to HiGHS with a note."""
    try:
        import gurobipy
    except ImportError:
        return _fall_back(run, "gurobipy is not installed")
    from scipy.sparse import csr_array

    try:
        gurobi = gurobipy.Model(env=gurobipy.Env(params={"OutputFlag": 0}))
        kinds = np.where(model.whole & (not relax), "I", "C")
        x = gurobi.addMVar(len(model.cost), lb=model.lower, ub=model.upper, obj=model.cost, vtype=kinds)
        gurobi.ObjCon = model.offset
        matrix = csr_array((model.value, model.index, model.start), shape=(len(model.row_lower), len(model.cost)))
        equal = model.row_lower == model.row_upper
        for sense, side in (("=", model.row_lower), ("<", model.row_upper), (">", model.row_lower)):
            rows = np.flatnonzero(np.isfinite(side) & (equal == (sense == "=")))
            gurobi.addMConstr(matrix[rows], x, sense, side[rows])
        # The licence's size limit shows only when a solve begins.
        gurobi.Params.TimeLimit = 0
        gurobi.optimize()
        gurobi.Params.TimeLimit = math.inf
    except gurobipy.GurobiError as error:
        too_large = error.errno == gurobipy.GRB.Error.SIZE_LIMIT_EXCEEDED
        cause = "the Gurobi licence is too small for this model" if too_large else f"Gurobi failed ({error})"
        return _fall_back(run, cause)
    return gurobi


def _fall_back(run: Run, cause: str) -> None:
    run.backend = "highs"
    run.note(f"Solving on HiGHS: {' '.join(cause.split())}.")


def _on_highs(model: LinearModel, watch: Watch) -> Outcome:
    highs = load_highs(model)
    options = {"time_limit": max(watch.seconds, 1e-3), "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, **watch.highs_options}
    for name, value in {**options, "objective_bound": watch.cutoff}.items():
        highs.setOptionValue(name, value)
    if watch.start is not None:
        highs.setSolution(len(watch.start), np.arange(len(watch.start), dtype=np.int32), watch.start)

    def improved(event: Any) -> None:
        if watch.on_solution is not None:
            watch.on_solution(np.array(event.data_out.mip_solution))

    def poll(event: Any) -> None:
        if watch.on_bound is not None and math.isfinite(event.data_out.mip_dual_bound):
            watch.on_bound(event.data_out.mip_dual_bound)
        if watch.stop():
            event.interrupt()

    highs.cbMipImprovingSolution.subscribe(improved)
    highs.cbMipInterrupt.subscribe(poll)
    status = run_highs(highs)
    info = highs.getInfo()
    kinds = highspy.HighsModelStatus
    nodes = max(int(info.mip_node_count), 0)
    # Every variable of our models is bounded, so "unbounded or infeasible" means infeasible.
    if status in (kinds.kInfeasible, kinds.kUnboundedOrInfeasible):
        return Outcome(None, math.inf, nodes)
    if status not in (kinds.kOptimal, kinds.kTimeLimit, kinds.kInterrupt, kinds.kSolutionLimit, kinds.kObjectiveBound):
        return Outcome(None, -math.inf, nodes, f"HiGHS ended with '{highs.modelStatusToString(status)}'.")
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    x = np.array(highs.getSolution().col_value) if found else None
    if not model.whole.any():
        return Outcome(x, info.objective_function_value if status == kinds.kOptimal else -math.inf)
    return Outcome(x, info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else -math.inf, nodes)


def _on_gurobi(gurobi: Any, model: LinearModel, watch: Watch) -> Outcome:
    from gurobipy import GRB

    variables = gurobi.getVars()
    gurobi.Params.TimeLimit = max(watch.seconds, 1e-3)
    gurobi.Params.MIPGap = gurobi.Params.MIPGapAbs = 0.0
    if watch.start is not None:
        gurobi.setAttr("Start", variables, watch.start.tolist())

    def callback(_: Any, where: int) -> None:
        if where == GRB.Callback.MIPSOL and watch.on_solution is not None:
            watch.on_solution(np.array(gurobi.cbGetSolution(variables)))
        if where == GRB.Callback.MIP and watch.on_bound is not None:
            bound = gurobi.cbGet(GRB.Callback.MIP_OBJBND)
            if abs(bound) < GRB.INFINITY:
                watch.on_bound(bound)
        if watch.stop():
            gurobi.terminate()

    gurobi.optimize(callback)
    if gurobi.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD):
        return Outcome(None, math.inf, int(gurobi.NodeCount))
    if gurobi.Status not in (GRB.OPTIMAL, GRB.TIME_LIMIT, GRB.INTERRUPTED):
        return Outcome(None, -math.inf, failure=f"Gurobi ended with status {gurobi.Status}.")
    x = np.array(gurobi.getAttr("X", variables)) if gurobi.SolCount else None
    if not model.whole.any():
        return Outcome(x, gurobi.ObjVal if gurobi.Status == GRB.OPTIMAL else -math.inf)
    bound = getattr(gurobi, "ObjBound", -math.inf)
    return Outcome(x, bound if abs(bound) < GRB.INFINITY else -math.inf, int(gurobi.NodeCount))
