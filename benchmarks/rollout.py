"""Real places at typical prices, in four phases: the proven gap, the memory, and the gain over year by year.

Usage: python -m benchmarks.rollout [--data FOLDER] [--time-limit S] [STUDY]...
"""

import argparse
import multiprocessing
import resource
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import evplanner
from benchmarks.typical import DATA, typical_study
from evplanner.analysis.rollout.years import first_phases
from evplanner.model.rollout.plans import with_phases
from evplanner.solvers.auto import warm_up
from evplanner.solvers.driver import Request
from evplanner.solvers.rollout.driver import solve_rollout
from evplanner.solvers.rollout.run import Found

TARGET_GAP = 0.015
TARGET_MB = 1500
STEEP_GROWTH = (0.25, 0.5, 1.0, 2.0)
CASES = (
    ("Las Palmas", ""),
    ("Liechtenstein", ""),
    ("Las Palmas", "steep"),
    ("Las Palmas", "uses"),
    ("Newport", "uses"),
)


def measure(folder: Path, time_limit: float) -> tuple[str, bool]:
    """A row of the table, and whether it meets the targets. A study without phases gets the dashboard's first ones."""
    study, events = evplanner.load(folder), list[object]()
    study = with_phases(study, study.phases or first_phases(study))
    result = solve_rollout(study, Request(time_limit=time_limit), on_event=events.append)
    alone, megabytes = result.year_by_year.objective, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    if result.objective is None or result.gap is None:
        return f"| {folder.name} | {result.status} |", False
    first = next(event.seconds for event in events if isinstance(event, Found) and event.rollout.cost > 0)
    gain = "not known" if alone is None or result.year_by_year.is_rough else f"{1 - result.objective / alone:.2%}"
    stations = ", ".join(str(len(plan.stations)) for plan in result.plans.values())
    row = (
        f"| {folder.name} | {stations} | {first:.1f} s | {result.gap:.2%} | {gain} "
        f"| {result.seconds:.0f} s | {megabytes:.0f} MB |"
    )
    return row, result.gap <= TARGET_GAP and megabytes <= TARGET_MB


def _saved(place: str, kind: str, data: Path, scratch: Path) -> Path:
    study = typical_study(place, data, uses=kind == "uses")
    if kind == "steep":
        phases = zip(first_phases(study), STEEP_GROWTH, strict=True)
        study = with_phases(study, [phase._replace(growth=growth) for phase, growth in phases])
    folder = scratch / f"{place} {kind}".strip()
    evplanner.save(study, folder)
    return folder


def main() -> None:
    """Print the table. It fails if a target is missed."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("studies", type=Path, nargs="*", help="Study folders, in place of the usual cases.")
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--time-limit", type=float, default=60.0)
    options = parser.parse_args()
    warm_up()
    print("| Place | Stations by phase | First roll-out | Gap | Better than year by year | Time | Memory |")
    print("|---|---|--:|--:|--:|--:|--:|")
    met = []
    with tempfile.TemporaryDirectory() as scratch:
        for folder in options.studies or [_saved(*case, options.data, Path(scratch)) for case in CASES]:
            # Each has a process of its own, so that the memory is that of its roll-out.
            with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
                row, good = pool.submit(measure, folder.resolve(), options.time_limit).result()
            print(row, flush=True)
            met.append(good)
    if not all(met):
        raise SystemExit(f"Not within {TARGET_GAP:.1%} and {TARGET_MB:,} MB.")


if __name__ == "__main__":
    main()
