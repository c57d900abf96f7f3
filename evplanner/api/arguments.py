"""What callers pass, as the types that the package works with. Whatever has no plain meaning is an `InputError`."""

import math
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from evplanner.files.study.phases_file import parse_phase
from evplanner.files.study.plan_files import exported_phases, holds_rollout, read_layouts, read_plan
from evplanner.files.tabular.tables import cell_text
from evplanner.model import checker
from evplanner.model.errors import InputError
from evplanner.model.phases import Phase
from evplanner.model.plan import Assignment, CheckedPlan, Plan, Station
from evplanner.model.result import BaseResult, Checked, Result
from evplanner.model.rollout.checker import check_rollout
from evplanner.model.rollout.plans import Rollout, RolloutResult, with_phases
from evplanner.model.study import Study
from evplanner.samples.catalog import open_study
from evplanner.solvers import registry
from evplanner.solvers.driver import Request

PathLike = str | os.PathLike[str]
StudyLike = Study | PathLike
PlanLike = Plan | Result | PathLike


def wrong(name: str, wanted: str, value: object) -> InputError:
    """The error for an argument of the wrong kind."""
    plain = value is None or isinstance(value, str | Real)
    given = reprlib.repr(value) if plain else f"a value of type {type(value).__name__}"
    return InputError(f"`{name}` must be {wanted}, not {given}.")


def as_text(name: str, value: object) -> str:
    """A text."""
    if not isinstance(value, str):
        raise wrong(name, "text", value)
    return value


def as_flag(name: str, value: object) -> bool:
    """True or false. A text is refused, since "no" would count as true."""
    if value is not None and not isinstance(value, Integral | np.bool_):
        raise wrong(name, "True or False", value)
    return bool(value)


def as_number(name: str, value: Any) -> float:
    """A number, which may be given as text."""
    if not isinstance(value, bool | np.bool_):
        with suppress(TypeError, ValueError, OverflowError):
            if not math.isnan(number := float(value)):
                return number
    raise wrong(name, "a number", value)


def as_whole(name: str, value: Any) -> int:
    """A whole number, which may be given as text or as 3.0."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        return int(value)
    if not (number := as_number(name, value)).is_integer():
        raise wrong(name, "a whole number", value)
    return int(number)


def as_seed(value: object) -> int:
    """A seed. None is the default one."""
    return 0 if value is None else as_whole("seed", value)


def as_path(name: str, value: object) -> Path:
    """A path, in which `~` is the home folder."""
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not text or "\0" in text:
        raise wrong(name, "a path", value)
    return Path(os.path.expanduser(text))


def as_mapping(name: str, value: object) -> dict[str, Any]:
    """Values by their names. None is no values."""
    if value is not None and not isinstance(value, Mapping):
        raise wrong(name, "a dict", value)
    return {str(key): item for key, item in (value or {}).items()}


def as_list(name: str, value: object) -> list[Any]:
    """The items of a list, a range, an array or a Series. A lone value is a list of one, and None of none."""
    if isinstance(value, Mapping) or getattr(value, "ndim", 1) > 1:
        raise wrong(name, "a list", value)
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return list(value)
    return [] if value is None else [value]


def as_function(name: str, value: Any) -> Callable[..., Any] | None:
    """A function, or None."""
    if value is not None and not callable(value):
        raise wrong(name, "a function", value)
    return value


def as_study(value: object, name: str = "study") -> Study:
    """A study, or the one that a path or a sample's name stands for."""
    if isinstance(value, Study):
        return value
    if not isinstance(value, str | os.PathLike):
        raise wrong(name, "a Study, a path or a sample's name", value)
    return open_study(as_path(name, value))


def as_plan(study: Study, value: object, name: str = "plan") -> Plan:
    """A plan, that of a result, or the one in the folder of an export."""
    if isinstance(value, Result):
        if value.plan is None:
            raise _nothing_in(value)
        return value.plan
    if isinstance(value, CheckedPlan):
        return value
    if isinstance(value, Plan):
        return _tidied(value)
    if value is None:
        raise InputError("There is no plan to check. Give a result's `plan`, or the folder of an export.")
    if not isinstance(value, str | os.PathLike):
        raise wrong(name, "a Plan, a Result or the folder of an export", value)
    return read_plan(study, as_path(name, value))


def _tidied(plan: Plan) -> Plan:
    """A plan written by hand may hold plain tuples, and numbers as ids. The checker judges the counts."""
    try:
        return Plan(
            tuple(Station(cell_text(id_), _count(two), _count(three)) for id_, two, three in plan.stations),
            tuple(Assignment(cell_text(point), cell_text(site), _count(n)) for point, site, n in plan.assignments),
        )
    except (TypeError, ValueError):
        raise InputError(
            "A plan holds rows of Station(id, level2, level3) and of Assignment(demand, site, vehicles)."
        ) from None


def _count(value: Any) -> Any:
    return int(value) if isinstance(value, float) and value.is_integer() else value


def as_checked_plan(study: Study, value: object) -> CheckedPlan:
    """A plan that the checker passes for this very study, whichever study it was made for."""
    verdict = checker.check(study, as_plan(study, value))
    if verdict.plan is None:
        raise InputError(f"This plan does not fit the study: {verdict.violations[0]}")
    return verdict.plan


def found(result: RolloutResult) -> Rollout:
    """The roll-out of a result that must have one."""
    if result.rollout is None:
        raise _nothing_in(result)
    return result.rollout


def _nothing_in(result: BaseResult) -> InputError:
    return InputError(f"There is no {result.noun} in this result: its status is '{result.status}'.")


def rechecked(study: Study, result: RolloutResult) -> RolloutResult:
    """The result as one of this very study. If that changes its objective, it says nothing of how good it is."""
    study = with_phases(study, result.study.phases)
    verdict = check_rollout(study, found(result).by_year)
    if verdict.rollout is None:
        raise InputError(f"This roll-out does not fit the study: {verdict.violations[0]}")
    if verdict.rollout.objective == result.objective and study.settings == result.study.settings:
        return replace(result, study=study, rollout=verdict.rollout)
    return RolloutResult(study, "feasible", verdict.rollout, None, result.seconds, result.algorithm, result.backend)


def as_checked(study: Study, value: object) -> tuple[Study, Checked]:
    """A plan or a roll-out that the checker passes, and the study, which takes a roll-out's phases."""
    if isinstance(value, RolloutResult):
        result = rechecked(study, value)
        return result.study, found(result)
    if not isinstance(value, str | os.PathLike) or not holds_rollout(folder := as_path("plan", value)):
        return study, as_checked_plan(study, value)
    study = phased(study, exported_phases(folder) or None)
    verdict = check_rollout(study, read_layouts(study, folder))
    if verdict.rollout is None:
        raise InputError(f"This roll-out does not fit the study: {verdict.violations[0]}")
    return study, verdict.rollout


def phased(study: Study, phases: Any) -> Study:
    """The study with these phases, or with its own if there are none."""
    if phases is None:
        return study
    rows = phases.to_dict("records") if hasattr(phases, "columns") else phases
    if not (listed := as_list("phases", rows)):
        raise InputError("`phases` is empty. Give one at least, or None for those of the study.")
    return with_phases(study, map(_phase, listed))


def _phase(row: Any) -> Phase:
    if isinstance(row, str):
        return parse_phase(row)
    cells = [row.get(name) for name in Phase._fields] if isinstance(row, Mapping) else as_list("phases", row)
    if len(cells) not in (2, 3):
        raise wrong("phases", "rows of (year, budget) or (year, budget, growth)", row)
    year, budget, growth = (*cells, None)[:3]
    phase = Phase(as_whole("year", year), as_number("budget", budget))
    if growth is None or (isinstance(growth, float) and math.isnan(growth)):
        return phase
    return phase._replace(growth=as_number("growth", growth))


def as_request(
    algorithm: object,
    backend: object,
    time_limit: object,
    gap: object,
    seed: object,
    parameters: object,
    preset: object,
) -> Request:
    """How to solve. None is no time limit, and otherwise the default."""
    if isinstance(algorithm, Real):
        raise InputError(f"`algorithm` is a name such as 'auto'. For seconds, write time_limit={algorithm}.")
    if isinstance(time_limit, timedelta):
        time_limit = time_limit.total_seconds()
    return Request(
        registry.DEFAULT if algorithm is None else as_text("algorithm", algorithm),
        Request.backend if backend is None else as_text("backend", backend),
        math.inf if time_limit is None else as_number("time_limit", time_limit),
        Request.gap if gap is None else as_number("gap", gap),
        as_seed(seed),
        as_mapping("parameters", parameters),
        Request.preset if preset is None else as_text("preset", preset),
    )
