"""How soon there is a plan, and `auto` beside `milp` on whole points: `python -m benchmarks.first_plans`."""

import argparse
from dataclasses import replace
from pathlib import Path

import evplanner
from benchmarks.auto import measure
from benchmarks.tables import header, row
from evplanner.model.phases import Phase
from evplanner.model.rollout.plans import with_phases
from evplanner.solvers.auto import warm_up
from evplanner.solvers.driver import Request
from evplanner.solvers.rollout.driver import solve_rollout

_COVERAGE = {"goal": "coverage", "stations": "any", "budget": 2_000_000}


def metro(data: Path) -> None:
    """The first plan under each goal, and the first that builds anything."""
    study = evplanner.load(data / "cities" / "metro")
    squares = tuple(f"{x // 10:.0f} {y // 10:.0f}" for x, y in study.demand.xy.tolist())
    study = replace(study, demand=replace(study.demand, extra={"district": squares}))
    header("Settings", "First plan", "Second plan")
    for changes in (
        {"goal": "travel"},
        _COVERAGE,
        _COVERAGE | {"district_share": 0.5},
        {"goal": "cost", "stations": "any", "serve_share": 0.9},
        {"goal": "longest"},
    ):
        plans = measure(study.with_settings(changes), Request(time_limit=5, gap=0.01)).plans
        row(" ".join(f"{key}={value}" for key, value in changes.items()), *(f"{at:.1f} s" for at, _ in plans[:2]))
    shares = zip((0.5, 0.2, 0.15, 0.15), (0.4, 0.6, 0.8, 1.0), strict=True)
    phases = [Phase(year, money * study.settings.budget, growth) for year, (money, growth) in enumerate(shares)]
    row("A roll-out of four phases", f"{solve_rollout(with_phases(study, phases), Request(gap=1.0)).seconds:.1f} s", "")


def hard(data: Path) -> None:
    """Studies with floors and no splits, for up to 10 s."""
    header("Study", "Algorithm", "First plan", "Objective", "Gap", "Ended")
    for name in ("costly", "floors"):
        for algorithm in ("auto", "milp"):
            run = measure(evplanner.load(data / "hard" / name), Request(algorithm, time_limit=10))
            result = run.result
            figures = (f"{run.plans[0][0]:.1f} s", f"{result.objective:,.0f}", f"{result.gap:.2%}") if run.plans else ()
            row(name, algorithm, *figures, f"{result.seconds:.1f} s")


def main() -> None:
    """Print the tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    data = parser.parse_args().data
    warm_up()
    metro(data)
    hard(data)


if __name__ == "__main__":
    main()
