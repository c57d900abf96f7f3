"""Whether each method of `auto` earns its place: the gap after some seconds, with one switched off at a time.

Usage: python -m benchmarks.ablation [--data FOLDER] [--time-limit S] [METHOD]...
"""

import argparse
from dataclasses import replace
from pathlib import Path

import evplanner
from benchmarks.tables import header, row
from benchmarks.typical import DATA, typical_study
from benchmarks.uses import GOALS
from evplanner.model.compiled.problem import Problem, compile_problem
from evplanner.solvers import auto
from evplanner.solvers.auto.params import TUNED
from evplanner.solvers.parameters import Parameters
from evplanner.solvers.run import Run

METHODS = (
    "annealing",
    "annealing from dives",
    "dived neighbourhoods",
    "exact neighbourhoods",
    "tree",
    "pieces",
)


def _problems(data: Path) -> dict[str, Problem]:
    with_uses = typical_study("Las Palmas", data, uses=True)
    studies = {
        "Las Palmas": typical_study("Las Palmas", data),
        "with uses": with_uses,
        "for least cost": with_uses.with_settings(GOALS["cost"]),
        "Liechtenstein": typical_study("Liechtenstein", data),
        "`las-palmas`, any number": evplanner.load(data / "real" / "las-palmas.zip", {"stations": "any"}),
        "`las-palmas-2035`, no splits": evplanner.load(data / "real" / "las-palmas-2035.zip", {"split": False}),
    }
    for study in studies.values():
        study.route()
    return {name: compile_problem(study) for name, study in studies.items()}


def _gap(problem: Problem, without: tuple[str, ...], seconds: float) -> str:
    run = Run(problem, time_limit=seconds)
    auto.solve(problem, run, Parameters(), replace(TUNED, portfolio=replace(TUNED.portfolio, without=without)))
    return f"{run.result('auto', None).gap:.2%}"


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("methods", nargs="*", default=METHODS)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--time-limit", type=float, default=5.0)
    options = parser.parse_args()
    auto.warm_up()
    problems = _problems(options.data)
    header("Without", *problems)
    for without in [(), *((method,) for method in options.methods)]:
        row(", ".join(without) or "nothing", *(_gap(own, without, options.time_limit) for own in problems.values()))


if __name__ == "__main__":
    main()
