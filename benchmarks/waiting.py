"""How long a planner waits: for the first run after installing, for an answer, and after a small change.

Usage: python -m benchmarks.waiting {first,answers,changes} [--data FOLDER] [STUDY]...
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import evplanner
from benchmarks.tables import header, row
from benchmarks.typical import DATA, typical_study
from evplanner.model.goals import GOALS
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.solvers.auto import warm_up
from evplanner.solvers.driver import Request, Search, solve_study
from evplanner.solvers.patience import ENDED_EARLY, Patience
from evplanner.ui.session.workspace import DEFAULT_GAP

AS_IN_THE_DASHBOARD = Request(gap=DEFAULT_GAP, ends_early=True)
MORE_SECONDS = 15


def first(data: Path) -> None:
    """The command with an empty cache and a limit of 10 s."""
    header("Study", "Gap", "Time, with compiling")
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-m", "evplanner", "solve", str(data / "cities" / "town"), "--time-limit", "10"]
        environment = os.environ | {"EVPLANNER_CACHE_DIR": cache}
        answer = json.loads(subprocess.run([*command, "--json"], env=environment, stdout=subprocess.PIPE).stdout)
    row("town", f"{answer['gap']:.2%}", f"{answer['seconds']:.0f} s")


def answers(studies: list[Study]) -> None:
    """When the dashboard's run ends, and what asking for more would have gained."""
    header("Study", "Ends after", "Gap", f"Gap after {MORE_SECONDS} s more", "Plan better by")
    for study in studies:
        searches: list[Search[Result]] = []
        result = solve_study(study, AS_IN_THE_DASHBOARD, keep=searches.append)
        cells = ["", ""]
        if ENDED_EARLY in result.notes and result.plan is not None:
            more = searches[0].go_on(MORE_SECONDS)
            cells = [f"{more.gap:.2%}", f"{result.plan.gap(more.objective):.2%}"]
        row(study.name, f"{result.seconds:.1f} s", f"{result.gap:.2%}", *cells)


def changes(studies: list[Study]) -> None:
    """Exclude each of three stations, spread over the plan's list, and nudge the budget."""
    header("Study", "Change", "As close after", "Ends after", "Gap")
    for study in studies:
        before = solve_study(study, AS_IN_THE_DASHBOARD)
        assert before.plan is not None and before.gap is not None
        row(study.name, "none", _as_close_after(before, before.gap), f"{before.seconds:.1f} s", f"{before.gap:.2%}")
        sites = study.sites
        new = [station.id for station in before.plan.stations if sites.status[sites.index[station.id]] == "candidate"]
        changed = {f"without {id_}": study.with_status(id_, "excluded") for id_ in new[:: len(new) // 3 + 1]}
        changed["1% less money"] = study.with_settings({"budget": 0.99 * study.settings.budget})
        for change, own in changed.items():
            after = solve_study(own, AS_IN_THE_DASHBOARD, start=before.plan)
            row("", change, _as_close_after(after, before.gap), f"{after.seconds:.1f} s", f"{after.gap:.2%}")


def _as_close_after(result: Result, gap: float) -> str:
    """When the run first came so near to this gap that nobody would notice the difference."""
    plan = result.plan
    assert plan is not None
    history = result.history
    goal = GOALS[plan.goal]
    for seconds, _ in sorted(history.objectives + history.bounds):
        objective = min((value for at, value in history.objectives if at <= seconds), default=None)
        bound = max((value for at, value in history.bounds if at <= seconds), default=0.0)
        if objective is not None and goal.gap(objective, bound, plan.total_weight) < gap + Patience.noticeable:
            return f"{seconds:.1f} s"
    return "never"


def main() -> None:
    """Print one table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("first", "answers", "changes"))
    parser.add_argument("studies", type=Path, nargs="*", help="In place of two places at typical prices.")
    parser.add_argument("--data", type=Path, default=DATA)
    options = parser.parse_intermixed_args()
    if options.table == "first":
        first(options.data)
        return
    warm_up()
    studies = [evplanner.load(path) for path in options.studies]
    studies = studies or [typical_study(place, options.data) for place in ("Las Palmas", "Liechtenstein")]
    for study in studies:
        study.route()
    {"answers": answers, "changes": changes}[options.table](studies)


if __name__ == "__main__":
    main()
