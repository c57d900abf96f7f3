"""Three cities, from an .osm.pbf to a plan on road distances, by the two commands a planner runs.

Usage: python -m benchmarks.real_cities [--data FOLDER] [--time-limit S]
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import evplanner
from evplanner.files.road_distances import DiskStore

TARGET_SECONDS, TARGET_MB = 60, 1000
GAP = 0.005
CITIES = {
    "Las Palmas": "--osm las_palmas.osm.pbf --boundary las_palmas_boundary.geojson --population 380000",
    "Harrisburg": "--osm harrisburg.osm.pbf --demand harrisburg_blockgroups_2010.csv",
    "Porto Alegre": "--osm porto_alegre.osm.pbf --demand porto_alegre_hexgrid.csv --assume kerbside_m=300",
}


def run_command(arguments: list[str], folder: Path) -> tuple[str, float, float]:
    """A command's output, its seconds from launch to exit, and its peak memory in MB."""
    command, began = [sys.executable, "-m", "evplanner", *arguments], time.perf_counter()
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        if status:
            raise SystemExit(f"evplanner {' '.join(arguments)} failed in {folder}.")
        output.seek(0)
        return output.read(), seconds, usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)


def main() -> None:
    """Print the table. The cache of road distances is emptied first, so that routing counts."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    parser.add_argument("--time-limit", type=float, default=20.0)
    options = parser.parse_args()
    print("| City | Points | Sites | Import | Solve | Total (target) | Memory (target) | Gap | Served |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|")
    for city, flags in CITIES.items():
        with tempfile.TemporaryDirectory() as scratch:
            folder, stop = f"{scratch}/study", ["--gap", str(GAP), "--time-limit", str(options.time_limit)]
            shutil.rmtree(DiskStore().folder, ignore_errors=True)
            _, reading, reading_mb = run_command(["import", *flags.split(), "--out", folder], options.data / "osm")
            output, solving, solving_mb = run_command(["solve", folder, *stop, "--json"], options.data)
            study, result = evplanner.load(folder), json.loads(output)
        served = sum(trip["vehicles"] for trip in result["assignments"]) / study.demand.vehicles.sum()
        print(
            f"| {city} | {len(study.demand):,} | {len(study.sites):,} | {reading:.1f} s | {solving:.1f} s "
            f"| {reading + solving:.1f} s ({TARGET_SECONDS} s) | {max(reading_mb, solving_mb):.0f} MB "
            f"({TARGET_MB:,} MB) | {result['gap']:.2%} | {served:.1%} |"
        )


if __name__ == "__main__":
    main()
