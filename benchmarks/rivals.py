"""`auto` beside what a user would pick instead for a plain p-median problem: `python -m benchmarks.rivals`.

It needs `pip install spopt kmedoids`, which evplanner itself does not. All three run in this process with their
code loaded, from the distance matrix or the study in memory.
"""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import kmedoids
import numpy as np
import pulp
from spopt.locate import PMedian

import evplanner
from benchmarks import published
from benchmarks.tables import header, row
from evplanner.model.arrays import Floats
from evplanner.solvers.auto import warm_up

_SECONDS = 30
_RESTARTS = 20


def _timed(work: Callable[[], float]) -> tuple[float, float]:
    began = time.perf_counter()
    return work(), time.perf_counter() - began


def _spopt(km: Floats, stations: int) -> float:
    model = PMedian.from_cost_matrix(km, np.ones(len(km)), p_facilities=stations)
    model.problem.solve(pulp.HiGHS(msg=False, timeLimit=_SECONDS, gapRel=0))
    return float(model.problem.objective.value()) if model.problem.sol_status in (1, 2) else np.inf


def _fasterpam(km: Floats, stations: int, restarts: int) -> float:
    return min(float(kmedoids.fasterpam(km, stations, random_state=seed, n_cpu=1).loss) for seed in range(restarts))


def _compare(study: evplanner.Study, best: float) -> None:
    everyone, stations = np.arange(len(study.demand)), int(study.settings.stations)
    km = study.travel_km(everyone[:, None], everyone)
    result = evplanner.solve(study, time_limit=_SECONDS)
    found = next((seconds for seconds, value in result.history.objectives if value <= best), np.inf)
    others = (
        _timed(lambda: _spopt(km, stations)),
        _timed(lambda: _fasterpam(km, stations, 1)),
        _timed(lambda: _fasterpam(km, stations, _RESTARTS)),
    )
    ours = f"{result.history.objectives[0][0]:.3f} s", f"{found:.2f} s", f"{result.seconds:.2f} s"
    cells = (f"{value / best - 1:.2%} in {seconds:.3f} s" for value, seconds in others)
    row(f"{study.name} ({len(km)}, {stations})", *ours, *cells)


def main() -> None:
    """Print the table. A rival's cell says how far its plan is above the optimum, and its time."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", default=["pmed1", "pmed9", "pmed15", "pmed17", "pmed25"])
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    options = parser.parse_args()
    warm_up()
    evplanner.solve(evplanner.load("grid-small"))
    _spopt(1 - np.eye(3), 1)
    _fasterpam(1 - np.eye(3), 1, 1)
    header(
        "Instance (points, stations)",
        "`auto`: first plan",
        "optimum",
        "proof",
        "spopt",
        "FasterPAM",
        f"best of {_RESTARTS}",
    )
    for study, best in published.pmed(options.data / "published" / "pmed"):
        if study.name in options.names:
            _compare(study, best)


if __name__ == "__main__":
    main()
