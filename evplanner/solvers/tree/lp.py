"""One LP kept alive for a whole search. Between nodes only the bounds of the sites change."""

import math
from dataclasses import dataclass
from typing import Any, Protocol

import highspy
import numpy as np

from evplanner.model.arrays import Bools, Floats
from evplanner.solvers.linear import LinearModel
from evplanner.solvers.mip import load_gurobi, load_highs, run_highs
from evplanner.solvers.run import Run


@dataclass(frozen=True, eq=False)
class Relaxed:
    """A solved LP: its value, `inf` if it is infeasible, and how far each site is open."""

    value: float
    z: Floats


INFEASIBLE = Relaxed(math.inf, np.empty(0))


class Lp(Protocol):
    """An LP whose first columns are the sites."""

    def solve(self, lower: Bools, upper: Bools) -> Relaxed | None:
        """Solve with these bounds on the sites. None if it was interrupted or the solver failed."""

    def basis(self) -> Any:
        """The basis that the last solve ended with."""

    def restore(self, basis: Any) -> None:
        """Start the next solve from an earlier basis."""


def open_lp(model: LinearModel, run: Run) -> Lp:
    """The model's relaxation on the run's backend, or on HiGHS with a note where Gurobi cannot."""
    model = model.scaled()
    gurobi = load_gurobi(model, run, relax=True) if run.backend == "gurobi" else None
    return _Highs(model, run) if gurobi is None else _Gurobi(gurobi, model, run)


class _Highs:
    def __init__(self, model: LinearModel, run: Run) -> None:
        self._model = model
        self._run = run
        self._highs = load_highs(model, relax=True)
        self._highs.setOptionValue("presolve", "off")
        # Devex pricing, whose weights cost nothing to set up again after a jump to another basis.
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
        self._highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(run.interrupted()))

    def solve(self, lower: Bools, upper: Bools) -> Relaxed | None:
        highs = self._highs
        kinds = highspy.HighsModelStatus
        sites = len(lower)
        highs.changeColsBounds(sites, np.arange(sites, dtype=np.int32), lower.astype(float), upper.astype(float))
        for _ in ("from the basis", "afresh"):
            status = run_highs(highs)
            if status == kinds.kOptimal:
                return Relaxed(
                    self._model.bound_from(highs.getObjectiveValue()), np.array(highs.getSolution().col_value[:sites])
                )
            if status in (kinds.kInfeasible, kinds.kUnboundedOrInfeasible):
                return INFEASIBLE
            if self._run.interrupted():
                break
            highs.clearSolver()
        return None

    def basis(self) -> Any:
        return self._highs.getBasis()

    def restore(self, basis: Any) -> None:
        self._highs.setBasis(basis)


class _Gurobi:
    def __init__(self, gurobi: Any, model: LinearModel, run: Run) -> None:
        self._gurobi = gurobi
        self._model = model
        self._run = run
        self._columns = gurobi.getVars()
        self._rows = gurobi.getConstrs()
        gurobi.Params.Method = 1

    def solve(self, lower: Bools, upper: Bools) -> Relaxed | None:
        from gurobipy import GRB

        gurobi = self._gurobi
        sites = self._columns[: len(lower)]
        gurobi.setAttr("LB", sites, lower.astype(float).tolist())
        gurobi.setAttr("UB", sites, upper.astype(float).tolist())
        gurobi.optimize(lambda model, _: self._run.interrupted() and model.terminate())
        if gurobi.Status == GRB.OPTIMAL:
            return Relaxed(self._model.bound_from(gurobi.ObjVal), np.array(gurobi.getAttr("X", sites)))
        return INFEASIBLE if gurobi.Status in (GRB.INFEASIBLE, GRB.INF_OR_UNBD) else None

    def basis(self) -> Any:
        parts = self._gurobi.getAttr("VBasis", self._columns), self._gurobi.getAttr("CBasis", self._rows)
        return [np.array(part, dtype=np.int8) for part in parts]

    def restore(self, basis: Any) -> None:
        self._gurobi.setAttr("VBasis", self._columns, basis[0].tolist())
        self._gurobi.setAttr("CBasis", self._rows, basis[1].tolist())
