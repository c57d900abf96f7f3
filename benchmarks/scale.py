"""Time and memory of load, solve and export as a study grows: `python -m benchmarks.scale [POINTS...]`."""

import multiprocessing
import resource
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import evplanner
from benchmarks.cities import draw_city
from evplanner.solvers.auto import warm_up


def _steps(folder: Path) -> list[str]:
    cells, began = [], time.perf_counter()

    def lap(detail: str = "") -> None:
        nonlocal began
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
        cells.append(f"{time.perf_counter() - began:.2f} s, {peak:,.0f} MB{detail}")
        began = time.perf_counter()

    study = evplanner.load(folder)
    lap()
    result = evplanner.solve(study, gap=0.005, time_limit=120)
    lap(f", gap {result.gap:.2%}")
    assert result.plan is not None
    evplanner.export(study, result.plan, folder / "plan")
    lap()
    return cells


def main() -> None:
    """Print the table. Each size runs in a new process, and memory is that process's peak so far."""
    warm_up()
    print("| Points | Sites | Load | Solve to a 0.5% gap | Export |\n|--:|--:|--:|--:|--:|")
    for points in map(int, sys.argv[1:] or (2_000, 20_000, 100_000)):
        study = draw_city(points, seed=1)
        context = multiprocessing.get_context("forkserver")
        with tempfile.TemporaryDirectory() as folder, ProcessPoolExecutor(1, context) as pool:
            evplanner.save(study, folder)
            cells = pool.submit(_steps, Path(folder)).result()
        print(f"| {points:,} | {len(study.sites):,} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
