"""Studies with uses and substations, and their reserves: `python -m benchmarks.uses [--data FOLDER]`."""

import argparse
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

import evplanner
from benchmarks.auto import measure
from benchmarks.cities import draw_city_with_uses
from benchmarks.tables import header, row
from benchmarks.typical import DATA, WITH_USES, typical_study
from evplanner.model.geometry import straight_km
from evplanner.model.study import Study
from evplanner.model.substations import FEEDER, Substations
from evplanner.solvers.auto import warm_up
from evplanner.solvers.driver import Request

GOALS = {"coverage": {}, "cost": {"goal": "cost", "serve_share": 0.8, "budget": 1e9}}


def with_substations(study: Study, count: int, seed: int) -> Study:
    """The study with made-up substations, each of which feeds the sites nearest to it.

    A third have half the headroom that the plan without limits draws from them, so they bind. The rest have twice.
    """
    rng = np.random.default_rng(seed)
    sites = study.sites
    xy = sites.xy[rng.choice(len(sites), count, replace=False)]
    feeder = straight_km(sites.xy[:, None], xy[None], study.geographic).argmin(axis=1)
    ids = tuple(f"S{number + 1}" for number in range(count))
    unknown = np.full(count, np.nan)
    grid = Substations(ids, ids, xy, headroom_kw=unknown, upgrade_kw=np.zeros(count), upgrade_cost=np.zeros(count))
    sites = replace(sites, extra={**sites.extra, FEEDER: tuple(ids[number] for number in feeder)})
    study = replace(study, sites=sites, substations=grid)

    free_plan = evplanner.solve(study, gap=0.02).plan
    assert free_plan is not None
    share = np.full(count, 2.0)
    share[rng.choice(np.flatnonzero(free_plan.substation_kw), count // 3, replace=False)] = 0.5
    return replace(study, substations=replace(grid, headroom_kw=share * free_plan.substation_kw))


def _row(name: str, study: Study, gap: float, seconds: float) -> bool:
    """Print a run, and say whether it reached the gap."""
    run = measure(study, Request(time_limit=seconds, gap=gap))
    result = run.result
    row(
        name,
        f"{gap:.1%} in {seconds:.0f} s",
        f"{run.plans[0][0]:.1f} s",
        f"{result.gap:.2%}",
        f"{result.seconds:.1f} s",
    )
    return result.gap is not None and result.gap <= gap


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    data = parser.parse_args().data
    warm_up()
    header("Study", "Target", "First plan", "Gap", "Ended")
    for seed in (11, 12, 13):
        for goal, changes in GOALS.items():
            study = draw_city_with_uses(2000, seed).with_settings(changes)
            _row(f"{study.name}, {goal}", study, gap=0.01, seconds=10)
    towns = {place: typical_study(place, data, uses=True) for place in WITH_USES}
    for place, study in towns.items():
        for goal, changes in GOALS.items():
            for seconds in (10, 60):
                if _row(f"{place}, {goal}", study.with_settings(changes), gap=0.005, seconds=seconds):
                    break
    town = towns["Las Palmas"]
    for seed in (11, 12):
        _row(f"Las Palmas with 40 substations, draw {seed}", with_substations(town, 40, seed), gap=0.02, seconds=60)
    result = evplanner.solve(town, gap=0.01)
    began = time.perf_counter()
    found = evplanner.reserves(town, result)
    print(f"\nThe reserves of {len(found.stations)} stations in Las Palmas: {time.perf_counter() - began:.1f} s")


if __name__ == "__main__":
    main()
