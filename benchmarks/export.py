"""Time and memory of a very large export: `python -m benchmarks.export [POINTS]`."""

import resource
import sys
import tempfile
import time
from itertools import pairwise
from pathlib import Path

import numpy as np

import evplanner
from evplanner.files.disk import write_files
from evplanner.report.folder import handover_files
from evplanner.report.plan import PlanHandover

_SITES = 100


def _peak() -> str:
    return f"{resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024:,.0f} MB"


def main() -> None:
    """Export a plan that deals the points out to the sites. Its quality does not matter here."""
    points, rng = int(sys.argv[1]) if sys.argv[1:] else 1_000_000, np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, count in (("demand.csv", points), ("sites.csv", _SITES)):
            rows = (f"{row},{x:.4f},{y:.4f}\n" for row, (x, y) in enumerate(rng.uniform(0, 30, (count, 2))))
            (folder / file).write_text("id,x,y\n" + "".join(rows))
        study = evplanner.load(folder, {"level2.vehicles_per_day": points, "budget": "inf", "radius_km": 50})
        stations = tuple(evplanner.Station(site, 1, 0) for site in study.sites.ids)
        trips = (evplanner.Assignment(id_, stations[row % _SITES].id, 1) for row, id_ in enumerate(study.demand.ids))
        verdict = evplanner.check(study, evplanner.Plan(stations, tuple(trips)))
        assert verdict.plan is not None, verdict.violations[0]
        before, times = _peak(), [time.perf_counter()]
        files = handover_files(PlanHandover(study, verdict.plan), progress=lambda _: times.append(time.perf_counter()))
        write_files(folder / "plan", files)
        times.append(time.perf_counter())
    step = max(later - earlier for earlier, later in pairwise(times))
    print(f"{points:,} points: {times[-1] - times[0]:.0f} s, longest step {step:.1f} s")
    print(f"Peak memory: {before} before the export, {_peak()} after")


if __name__ == "__main__":
    main()
