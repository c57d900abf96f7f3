"""One study solved at several values of one setting."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from evplanner.analysis.indicators import shares_by_use, trips
from evplanner.analysis.objectives import merit
from evplanner.files.study.plan_files import plan_files
from evplanner.files.study.study_tables import Columns, position_columns
from evplanner.files.tabular.tables import Cell, cell_text, write_csv
from evplanner.model import limits
from evplanner.model.bounds import can_be_bound
from evplanner.model.checker import check
from evplanner.model.compiled.ties import outranks
from evplanner.model.errors import InputError
from evplanner.model.plan import CheckedPlan, Plan
from evplanner.model.result import PROOF_TOLERANCE, Result
from evplanner.model.study import Study
from evplanner.solvers.driver import Request, solve_study
from evplanner.workers.batch import run_tasks

MOST_VALUES = 200
_LIMITS = (
    "budget",
    "radius_km",
    "stations",
    "spacing_km",
    "serve_share",
    "district_share",
    "least_share",
    "busy_limit",
)
"""Settings that only decide which plans are allowed. A plan has the same objective at each of their values."""
Task = tuple[Study, Request, Plan | None]


@dataclass(frozen=True)
class Point:
    """What came of one value."""

    value: Any
    study: Study
    result: Result
    carried_from: Any = None
    """The value whose run found the plan, where that was another."""
    error: str = ""


class Sweep:
    """The runs may end in any order. Each value gets the best of all plans that the checker passes there.

    A plan stays valid as the budget or the radius grows, so neither ever shows a worse objective.
    """

    def __init__(
        self, study: Study, key: str, values: Sequence[Any], request: Request, start: Plan | None = None
    ) -> None:
        if not values:
            raise InputError(f"Give the values of '{key}' to try, such as {key}=1,2,3.")
        limits.refuse_above(MOST_VALUES, len(values), "values in a sweep")
        studies = (study.with_settings({key: value}) for value in values)
        self.study = study
        self.key = key
        self.request = request
        self.start = start
        self.studies = {changed.settings.flat()[key]: changed for changed in studies}
        self._ended: dict[Any, Point] = {}

    @property
    def points(self) -> list[Point]:
        """The values whose runs have ended, in the order given."""
        return [self._ended[value] for value in self.studies if value in self._ended]

    def tasks(self) -> Iterator[tuple[Any, Task]]:
        """Each value's run, which starts from the last plan known when it is taken up, or else from `start`."""
        for value, study in self.studies.items():
            plans = [point.result.plan for point in self.points if point.result.plan]
            yield value, (study, self.request, plans[-1] if plans else self.start)

    def record(self, value: Any, result: Result | None, error: str = "") -> None:
        """Take in the end of a run, and carry plans to and from the runs that ended before it."""
        result = result or Result("unknown", None, None, 0.0, self.request.algorithm, None)
        own = point = Point(value, self.studies[value], result, error=error)
        for other in self._ended.values():
            point = _better(point, other, self.key)
        self._ended = {other.value: _better(other, own, self.key) for other in self._ended.values()} | {value: point}

    def chosen(self) -> dict[int, int]:
        """For each candidate site that some plan opens, by its row, in how many plans; the most chosen first."""
        candidate = self.study.sites.having("candidate")
        return dict(
            Counter(row for plan in self.plans for row in plan.station_site.tolist() if candidate[row]).most_common()
        )

    def safe_bets(self) -> list[int]:
        """The rows of the candidate sites that more than half of the plans open. It takes two plans to tell."""
        return [row for row, count in self.chosen().items() if count >= 2 and 2 * count > len(self.plans)]

    @property
    def plans(self) -> list[CheckedPlan]:
        """The plans so far."""
        return [point.result.plan for point in self.points if point.result.plan]


def _better(point: Point, source: Point, key: str) -> Point:
    own = point.result.plan
    offered = source.result.plan
    is_limit = key.rpartition(".")[2] in _LIMITS
    if offered is None or (own is not None and is_limit and offered.objective > own.objective):
        return point
    plan = check(point.study, offered).plan
    if plan is None or (own is not None and not outranks(merit(point.study, plan), merit(point.study, own))):
        return point
    bound = point.result.bound
    bound = min(bound, plan.objective) if bound is not None and can_be_bound(bound, plan.objective) else None
    gap = plan.gap(bound)
    proven = gap is not None and gap <= PROOF_TOLERANCE
    result = replace(point.result, status="optimal" if proven else "feasible", plan=plan, bound=bound)
    found_at = source.value if source.carried_from is None else source.carried_from
    return replace(point, result=result, carried_from=found_at)


def solve_task(task: Task, stop: Callable[[], bool] | None = None) -> Result:
    """One run of a sweep, wherever it takes place."""
    study, request, start = task
    return solve_study(study, request, start=start, stop=stop)


def run_sweep(
    sweep: Sweep, workers: int | None = None, scheduler: str | None = None, stop: Callable[[], bool] | None = None
) -> Iterator[Point]:
    """Solve on local processes or on a Dask cluster, and yield each point as its run ends."""
    for outcome in run_tasks(solve_task, sweep.tasks(), workers=workers, scheduler=scheduler, stop=stop):
        sweep.record(outcome.key, outcome.value, outcome.error)
        yield next(point for point in sweep.points if point.value == outcome.key)


def value_text(value: Any) -> str:
    """A setting's value as `--set` takes it."""
    return str(value).lower() if isinstance(value, bool) else cell_text(value)


def curve_columns(sweep: Sweep) -> Columns:
    """The columns of sweep.csv: one row a value."""
    rows = [_row(sweep.key, point) for point in sweep.points]
    return {name: [row[name] for row in rows] for name in (rows[0] if rows else [sweep.key, "status"])}


def _row(key: str, point: Point) -> dict[str, Cell]:
    result = point.result
    plan = point.result.plan
    served = trips(point.study, plan) if plan else None
    return {
        key: value_text(point.value),
        **{name: getattr(result, name) for name in ("status", "objective", "bound", "gap", "cost")},
        "open_stations": len(plan.stations) if plan else None,
        **{name: getattr(served, name, None) for name in ("average_km", "longest_km", "share_served")},
        "seconds": round(result.seconds, 3),
        "carried_from": value_text(point.carried_from),
        "error": point.error,
        **_use_shares(point),
    }


def _use_shares(point: Point) -> dict[str, Cell]:
    plan = point.result.plan
    names = [f"share_served_{use.name}" for use in point.study.uses if use.name]
    if plan is None:
        return dict.fromkeys(names)
    return {name: share.value for name, share in zip(names, shares_by_use(point.study, plan), strict=True)}


def site_columns(sweep: Sweep) -> Columns:
    """The columns of safe_bets.csv: one row for each candidate site that some plan opens."""
    sites = sweep.study.sites
    chosen = sweep.chosen()
    safe = set(sweep.safe_bets())
    return {
        "id": [sites.ids[row] for row in chosen],
        "name": [sites.names[row] for row in chosen],
        **position_columns(sites.xy[list(chosen)], sweep.study.geographic),
        "plans": list(chosen.values()),
        "of_plans": [len(sweep.plans)] * len(chosen),
        "safe_bet": [value_text(row in safe) for row in chosen],
    }


def sweep_files(sweep: Sweep) -> dict[str, dict[str, bytes]]:
    """The files of a sweep by folder: the two tables at the top, and each plan in `KEY=VALUE`."""
    folders = {"": {"sweep.csv": write_csv(curve_columns(sweep)), "safe_bets.csv": write_csv(site_columns(sweep))}}
    for point in sweep.points:
        if point.result.plan is not None:
            name = re.sub(r"[^\w.=+-]", "_", f"{sweep.key}={value_text(point.value)}")
            folders[name] = plan_files(point.study, point.result.plan)
    return folders
