"""`auto` beside `milp`, in one run: `python -m benchmarks.auto [thesis] [cities] [published] [stop]`."""

import argparse
import math
import multiprocessing
import resource
import statistics
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, replace
from pathlib import Path

import evplanner
from benchmarks import published
from benchmarks.cities import draw_city
from benchmarks.tables import header, row
from evplanner import InputError, Result, Study
from evplanner.samples.generator import THESIS_CLASSES
from evplanner.solvers.auto import warm_up
from evplanner.solvers.driver import Request, solve_study
from evplanner.solvers.events import Bound, Event, Incumbent


@dataclass(frozen=True)
class Measured:
    """A run, with the seconds and objective of each plan, and the seconds and value of each bound."""

    result: Result
    plans: list[tuple[float, float]]
    bounds: list[tuple[float, float]]
    peak_mb: float

    def reached(self, objective: float) -> float:
        """When the plan was first this good."""
        return next((seconds for seconds, value in self.plans if value <= objective), math.inf)

    def proved(self, gap: float) -> float:
        """When the gap was first this small."""
        moments = (max(seconds, self.reached(bound / (1 - gap))) for seconds, bound in self.bounds)
        return min(moments, default=math.inf)


def _measure(study: Study, request: Request, stop_after: float, enough: float) -> Measured:
    plans: list[tuple[float, float]] = []
    bounds: list[tuple[float, float]] = []
    began = time.perf_counter()

    def note(event: Event) -> None:
        if isinstance(event, Incumbent):
            plans.append((event.seconds, event.plan.objective))
        elif isinstance(event, Bound):
            bounds.append((event.seconds, event.value))

    def stop() -> bool:
        return time.perf_counter() - began >= stop_after or (bool(plans) and plans[-1][1] <= enough)

    result = solve_study(study, request, on_event=note, stop=stop)
    return Measured(result, plans, bounds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)


def measure(study: Study, request: Request, stop_after: float = math.inf, enough: float = -1.0) -> Measured:
    """Solve in a new process, so that loading the solver counts. It stops early at the objective `enough`."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as pool:
        return pool.submit(_measure, study, request, stop_after, enough).result()


def baseline(study: Study, seconds: float) -> str:
    """What `milp` achieves in the same time."""
    try:
        result = measure(study, Request("milp", time_limit=seconds)).result
    except InputError:
        return "refuses the size"
    plan = "no plan" if result.objective is None else f"{result.objective:,.1f}, gap {_percent(result.gap)}"
    return f"{plan}, {result.seconds:.1f} s"


def _percent(share: float | None) -> str:
    return "unknown" if share is None else f"{share:.2%}"


def _seconds(seconds: float) -> str:
    return f"{seconds:.2f} s" if math.isfinite(seconds) else "never"


def thesis(options: argparse.Namespace) -> None:
    """Both in one warm process, so that `milp` does not pay for importing Pyomo."""
    header("Class", "`milp`", "`auto`", "Times faster", "Proven and equal")
    evplanner.solve(evplanner.load("grid-small"), "milp")
    every: list[tuple[Result, Result]] = []
    for name in (*THESIS_CLASSES, "All"):
        runs = every
        if name != "All":
            studies = evplanner.generate(name, count=10, seed=options.seed, feasible=True)
            runs = [(evplanner.solve(study, "milp"), evplanner.solve(study, "auto")) for study in studies]
            every += runs
        slow, fast = (statistics.geometric_mean(run[side].seconds for run in runs) for side in (0, 1))
        agreed = sum(a.status == b.status == "optimal" and a.objective == b.objective for a, b in runs)
        row(name, f"{1e3 * slow:,.0f} ms", f"{1e3 * fast:.1f} ms", f"{slow / fast:.1f}", f"{agreed} of {len(runs)}")


def _variants(city: Study) -> Iterator[Study]:
    settings = city.settings
    least = 125 * city.demand.vehicles.sum()
    for name, changes in {
        "budget 5% over the least": {"budget": 1.05 * least + settings.site_cost * int(settings.stations)},
        "any number of stations": {"stations": "any"},
        "no splits": {"split": False},
        "half the budget, some unserved": {"budget": settings.budget / 2, "unserved_km": 25},
    }.items():
        yield replace(city.with_settings(changes), name=f"{city.name}, {name}")


def city_cases(data: Path, seed: int) -> list[tuple[Study, int, float]]:
    """Made-up cities, each with its time limit and the gap whose time is measured."""
    town, city, tight, metro = (
        evplanner.load(data / "cities" / name) for name in ("town", "city", "city-tight", "metro")
    )
    fresh = [draw_city(2000, seed + draw) for draw in range(3)]
    cases = [(study, 10, 0.005) for study in (town, city, tight, *fresh)]
    return [*cases, *((study, 30, 0.02) for study in _variants(city)), (metro, 60, 0.01)]


def cities(options: argparse.Namespace) -> None:
    """Each study runs to its time limit, or to proof."""
    header(
        "Study", "Limit", "First plan", "Gap", "Reached after", "Objective", "Final gap", "Ended", "Memory", "`milp`"
    )
    for study, limit, gap in city_cases(options.data, options.seed):
        run = measure(study, Request("auto", time_limit=limit))
        times = (_seconds(run.reached(math.inf)), f"{gap:.1%}", _seconds(run.proved(gap)))
        end = (f"{run.result.objective:,.2f}", _percent(run.result.gap), _seconds(run.result.seconds))
        row(study.name, f"{limit} s", *times, *end, f"{run.peak_mb:,.0f} MB", baseline(study, limit))


def published_sets(options: argparse.Namespace) -> None:
    """With --until-best a run is stopped on reaching the published value, which saves the time of the proof."""
    folder = options.data / "published"
    header("Instance", "Limit", "Published", "`auto`", "Above", "Found after", "Proven gap", "Ended")
    sets = (published.pmed(folder / "pmed"), published.pmedcap(folder / "pmedcap1.txt"), published.sjc(folder / "sjc"))
    for instances, limit in zip(sets, (60, 30, 60), strict=True):
        for study, best in instances:
            run = measure(study, Request("auto", time_limit=limit), enough=best + 0.01 if options.until_best else -1)
            value = run.result.objective or math.inf
            figures = (f"{best:,.2f}", f"{value:,.2f}", f"{max(value / best - 1, 0):.2%}", _seconds(run.reached(value)))
            row(study.name, f"{limit} s", *figures, _percent(run.result.gap), _seconds(run.result.seconds))


def stopping(options: argparse.Namespace) -> None:
    """How long a run goes on after Stop, pressed at several moments."""
    moments = (0.1, 0.5, 1.0, 2.0, 5.0)
    header("Study", *(f"Stop at {moment:g} s" for moment in moments))
    studies = [evplanner.load(options.data / "cities" / name) for name in ("city", "metro")]
    for study in (*studies, *(study for study, _ in published.sjc(options.data / "published" / "sjc"))):
        if len(study.demand) > 400:
            late = (measure(study, Request("auto"), moment).result.seconds - moment for moment in moments)
            row(study.name, *(_seconds(max(seconds, 0)) for seconds in late))


def main() -> None:
    """Print the tables."""
    parts = {"thesis": thesis, "cities": cities, "published": published_sets, "stop": stopping}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=f"any of {', '.join(parts)}")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds cities/ and published/")
    parser.add_argument("--seed", type=int, default=2026, help="of the generated instances")
    parser.add_argument("--until-best", action="store_true", help=published_sets.__doc__)
    options = parser.parse_args()
    warm_up()
    for part in options.parts:
        parts[part](options)


if __name__ == "__main__":
    main()
