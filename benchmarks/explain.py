"""How soon an impossible city is told why, and what would work: `python -m benchmarks.explain STUDY`."""

import argparse
import json
import subprocess
import sys
import time
from typing import Any

import evplanner

TARGET_SECONDS = 10


def explained(source: str, changes: dict[str, float]) -> tuple[dict[str, Any], float]:
    """The answer of `evplanner solve --json`, and the seconds that the whole command took."""
    flags = [f"--set={key}={value}" for key, value in changes.items()]
    began = time.perf_counter()
    run = subprocess.run([sys.executable, "-m", "evplanner", "solve", source, "--json", *flags], capture_output=True)
    return json.loads(run.stdout), time.perf_counter() - began


def main() -> None:
    """Print the table. Each fix is then solved afresh, outside the time shown."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", nargs="?", default="../shared/data/cities/city")
    source = parser.parse_args().study
    study = evplanner.load(source)
    evplanner.solve(study, gap=1.0)  # The first run after an install compiles the solver.
    cases = {
        "a tenth of the budget": ({"budget": study.settings.budget / 10}, f"{TARGET_SECONDS} s"),
        "a tenth of the radius": ({"radius_km": study.settings.radius_km / 10}, "none"),
    }
    print("| Study | Whole command | Target | Reasons | Fixes | Fixes that give a plan |\n|---|--:|--:|--:|---|--:|")
    for name, (changes, target) in cases.items():
        answer, seconds = explained(source, changes)
        fixes = [fix["set"] for fix in answer["fixes"]]
        works = sum(evplanner.solve(study.with_settings(changes | fix), gap=1.0).plan is not None for fix in fixes)
        shown = "; ".join(", ".join(f"`{key}={value}`" for key, value in fix.items()) for fix in fixes)
        cells = (f"{seconds:.1f} s", target, len(answer["reasons"]), shown, f"{works} of {len(fixes)}")
        print(f"| {study.name}, {name} | {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
