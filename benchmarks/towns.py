"""Three towns, from the map file to a plan with uses, by the two commands that a planner runs.

Usage: python -m benchmarks.towns [--data FOLDER] [--time-limit S] [--keep FOLDER]
"""

import argparse
import json
import shutil
import tempfile
from collections import Counter
from pathlib import Path

import evplanner
from benchmarks import tables
from benchmarks.real_cities import run_command
from evplanner.files.road_distances import DiskStore
from evplanner.model.study import Study
from evplanner.solvers.auto import warm_up

TARGET_GAP = 0.02
TARGET_SECONDS = 90
TARGET_MB = 1500
TOWNS = {
    "Las Palmas": "--osm las_palmas.osm.pbf --boundary las_palmas_boundary.geojson --population 380000",
    "Newport": "--osm newport.osm.pbf",
    "Liechtenstein": "--osm liechtenstein.osm.pbf",
}


def _shares(study: Study, assignments: list[dict[str, str | int]]) -> str:
    """The share served of each use."""
    served = Counter[str]()
    for trip in assignments:
        served[study.demand.cell("use", study.demand.index[str(trip["demand"])])] += int(trip["vehicles"])
    return ", ".join(f"{served[use.name] / use.study.demand.vehicles.sum():.0%}" for use in study.uses)


def _meets_targets(town: str, maps: Path, folder: Path, time_limit: float) -> bool:
    """Print a town's row. The cache of road distances is emptied first, so that routing counts."""
    shutil.rmtree(DiskStore().folder, ignore_errors=True)
    _, reading, reading_mb = run_command(["import", *TOWNS[town].split(), "--uses", "--out", str(folder)], maps)
    stop = ["--gap", str(TARGET_GAP), "--time-limit", str(time_limit)]
    output, solving, solving_mb = run_command(["solve", str(folder), *stop, "--json"], maps)
    study = evplanner.load(folder)
    result = json.loads(output)
    megabytes = max(reading_mb, solving_mb)
    chargers = (sum(station[level] for station in result["stations"]) for level in ("level2", "level3"))
    tables.row(
        town,
        *(f"{count:,.0f}" for count in (len(study.demand), len(study.sites), study.settings.budget, *chargers)),
        _shares(study, result["assignments"]),
        f"{reading:.1f} s",
        f"{solving:.1f} s",
        f"{megabytes:.0f} MB",
        f"{result['gap']:.2%}",
    )
    return bool(result["gap"] <= TARGET_GAP and reading + solving < TARGET_SECONDS and megabytes < TARGET_MB)


def main() -> None:
    """Print the table. It fails if a town misses a target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    parser.add_argument("--time-limit", type=float, default=70.0)
    parser.add_argument("--keep", type=Path, help="Keep the studies in this folder.")
    options = parser.parse_args()
    warm_up()
    served = "Served overnight, by day, fast"
    tables.header("Town", "Points", "Sites", "Budget", "Level 2", "Level 3", served, "Import", "Solve", "Memory", "Gap")
    with tempfile.TemporaryDirectory() as scratch:
        home = (options.keep or Path(scratch)).resolve()
        maps = options.data / "osm"
        missed = [town for town in TOWNS if not _meets_targets(town, maps, home / town, options.time_limit)]
    if missed:
        targets = f"{TARGET_GAP:.0%} in under {TARGET_SECONDS} s and {TARGET_MB:,} MB"
        raise SystemExit(f"Not within {targets}: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
