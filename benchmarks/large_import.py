"""Importing a made-up city of 100,000 road nodes and one of a million, and adding a site to each.

Usage: python -m benchmarks.large_import [--only NODES]
"""

import argparse
import os
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import osmium

import evplanner
from benchmarks.real_cities import run_command
from evplanner.files.importing.sites import joined, plain_sites

TARGET_SECONDS, TARGET_MB, TARGET_RATIO, TARGET_SITE_SECONDS = 60, 1500, 13, 2
CITIES = {100_000: (316, 300, 20_000), 1_000_000: (1000, 3000, 200_000)}
"""By road nodes: the junctions along a side, the car parks and the houses."""
CORNER, BLOCK = np.array([10.0, 49.0]), np.array([30 / 73_000, 30 / 111_000])
"""In degrees. A block is 30 m each way."""


def write_city(side: int, car_parks: int, houses: int, path: Path) -> None:
    """A street grid, in which two of every ten streets from west to east are one-way."""
    rng = np.random.default_rng(1)
    junctions = np.indices((side, side))[::-1].reshape(2, -1).T + rng.uniform(0, 0.2, (side * side, 2))
    corners = rng.uniform(0, side, (houses, 1, 2)) + np.array([(0, 0), (0.4, 0), (0.4, 0.4), (0, 0.4)])
    xy = CORNER + BLOCK * np.vstack((junctions, corners.reshape(-1, 2), rng.uniform(0, side, (car_parks, 2))))
    lines = [f"n{number} x{lon:.7f} y{lat:.7f}" for number, (lon, lat) in enumerate(xy.tolist(), 1)]
    lines[-car_parks:] = [f"{line} Tamenity=parking" for line in lines[-car_parks:]]
    grid, ways = np.arange(1, side * side + 1).reshape(side, side), []
    for row in range(side):
        oneway = {1: ",oneway=yes", 6: ",oneway=-1"}.get(row % 10, "")
        for start in range(0, side - 1, 10):
            ways.append((f"highway=residential{oneway}", grid[row, start : start + 11].tolist()))
            ways.append(("highway=residential", grid[start : start + 11, row].tolist()))
    ways += [("building=house", [*range(first, first + 4), first]) for first in side * side + 1 + 4 * np.arange(houses)]
    lines += [f"w{number} T{tags} Nn{',n'.join(map(str, nodes))}" for number, (tags, nodes) in enumerate(ways, 1)]
    with osmium.SimpleWriter(path) as writer:
        osmium.apply(osmium.io.Reader(osmium.io.FileBuffer("\n".join(lines).encode() + b"\n", "opl")), writer)


def add_a_site(folder: str) -> tuple[str, float, float]:
    """A study's size, the seconds to open it, and those until a new site in its middle has its distances."""
    began = time.perf_counter()
    study = evplanner.load(folder)
    opened = time.perf_counter()
    new = plain_sites(["new"], [""], study.demand.xy.mean(axis=0, keepdims=True), {})
    table = replace(study, sites=joined(study.sites, new)).travel_table
    seconds = time.perf_counter() - opened
    assert table is not None and (table.site == len(study.sites)).any()
    return f"{len(study.demand):,} | {len(study.sites):,}", opened - began, seconds


def main() -> None:
    """Print the table. Each step has a new process, and nothing is cached at the start."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", type=int, choices=CITIES)
    only, times = parser.parse_args().only, []
    print("| Road nodes | Points | Sites | Import | Memory | Opening | One more site |")
    print("|--:|--:|--:|--:|--:|--:|--:|")
    for nodes in [only] if only else CITIES:
        with (
            tempfile.TemporaryDirectory() as scratch,
            ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
        ):
            os.environ["EVPLANNER_CACHE_DIR"] = f"{scratch}/cache"
            pool.submit(write_city, *CITIES[nodes], Path(scratch, "city.osm.pbf")).result()
            _, seconds, memory = run_command(["import", "--osm", "city.osm.pbf", "--out", "study"], Path(scratch))
            size, opening, adding = pool.submit(add_a_site, f"{scratch}/study").result()
        times.append(seconds)
        print(
            f"| {nodes:,} | {size} | {seconds:.1f} s | {memory:,.0f} MB | {opening:.1f} s | {adding:.1f} s |",
            flush=True,
        )
    if not only:
        print(f"\nThe larger takes {times[1] / times[0]:.1f} times as long.")
    print(f"Targets: {TARGET_SECONDS} s, {TARGET_MB:,} MB, {TARGET_RATIO} times, and {TARGET_SITE_SECONDS} s a site.")


if __name__ == "__main__":
    main()
