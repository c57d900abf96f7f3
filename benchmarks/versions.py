"""This version beside an earlier one, in one run: `python -m benchmarks.versions CHECKOUT [real] [large] [cities]`.

CHECKOUT is a clone at the earlier commit. Each run is the `solve` command in a new process, so loading the
solver counts.
"""

import argparse
import csv
import json
import math
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

import evplanner
from benchmarks import published
from benchmarks.auto import city_cases
from benchmarks.tables import header, row

HERE = Path(__file__).resolve().parent.parent


def _python(checkout: Path, *arguments: str) -> str:
    environment = os.environ | {"PYTHONPATH": str(checkout)}
    return subprocess.run(
        [sys.executable, *arguments], cwd=checkout, env=environment, capture_output=True, text=True
    ).stdout


def _both(options: argparse.Namespace, study: evplanner.Study | Path, *flags: str) -> list[dict[str, Any]]:
    with tempfile.TemporaryDirectory() as folder:
        if isinstance(study, evplanner.Study):
            evplanner.save(study, path := Path(folder, "study.zip"))
        else:
            path = study
        command = "-m", "evplanner", "solve", str(path.resolve()), "--json", *flags
        return [json.loads(_python(checkout, *command)) for checkout in (options.earlier, HERE)]


def real(options: argparse.Namespace) -> None:
    """The 25 real cases, to a gap of 0.5% or for 10 s."""
    header("Study", "Changed settings", "Earlier gap", "After", "Gap", "After", "Plan against the known one")
    gaps = []
    for case in csv.DictReader((options.data / "real" / "cases.csv").read_text().splitlines()):
        flags = [f"--set={change}" for change in case["set"].split()]
        runs = _both(options, options.data / "real" / f"{case['study']}.zip", "--time-limit=10", "--gap=0.005", *flags)
        known = float(case["known_plan"])
        if runs[1]["bound"] > known + 0.005:
            raise SystemExit(f"A false bound on {case}: {runs[1]['bound']}")
        figures = [cell for run in runs for cell in (f"{run['gap']:.2%}", f"{run['seconds']:.1f} s")]
        row(case["study"], case["set"], *figures, f"{runs[1]['objective'] / known - 1:+.2%}")
        gaps.append([run["gap"] for run in runs])
    for name, own in zip(("Earlier", "Now"), zip(*gaps, strict=True), strict=True):
        counts = [sum(gap <= most + 1e-9 for gap in own) for most in (0.005, 0.02)]
        print(f"{name}: {counts[0]} within 0.5%, {counts[1]} within 2%, the worst {max(own):.2%}")


def large(options: argparse.Namespace) -> None:
    """How far above the best known value each is after 60 s."""
    header("Instance", "Earlier", "Now", "Proven gap", "Objective")
    above = []
    for study, best in published.large(options.data / "published" / "large"):
        runs = _both(options, study, "--time-limit=60")
        above.append([run["objective"] / best - 1 for run in runs])
        row(study.name, *(f"{share:.2%}" for share in above[-1]), f"{runs[1]['gap']:.2%}", runs[1]["objective"])
    row("Mean", *(f"{statistics.mean(own):.2%}" for own in zip(*above, strict=True)), "", "")


def cities(options: argparse.Namespace) -> None:
    """The time to each made-up city's gap, as the median of three runs."""
    header("Study", "Gap", "Earlier", "Now")
    ratios = []
    for study, limit, gap in city_cases(options.data, options.seed):
        runs = [_both(options, study, f"--time-limit={limit}", f"--gap={gap}") for _ in range(3)]
        earlier, now = (statistics.median(run["seconds"] for run in own) for own in zip(*runs, strict=True))
        row(study.name, f"{gap:.1%}", f"{earlier:.2f} s", f"{now:.2f} s")
        ratios.append(math.log(now / earlier))
    print(f"Geometric mean of the ratios: {math.exp(statistics.mean(ratios)):.2f}")


def main() -> None:
    """Print the tables."""
    parts = {"real": real, "large": large, "cities": cities}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", type=lambda path: Path(path).resolve(), metavar="CHECKOUT")
    parser.add_argument("parts", nargs="*", default=list(parts), help=f"any of {', '.join(parts)}")
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    parser.add_argument("--seed", type=int, default=2026, help="of the generated cities")
    options = parser.parse_args()
    for checkout in (options.earlier, HERE):
        _python(checkout, "-c", "from evplanner.solvers.auto import warm_up; warm_up()")
    for part in options.parts:
        parts[part](options)


if __name__ == "__main__":
    main()
