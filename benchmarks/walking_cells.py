"""How far the size of the demand cells flatters the share of Las Palmas within a five-minute walk of 40 sites.

The sites are chosen greedily on cells of each size, and then judged on cells of 50 m.

Usage: python -m benchmarks.walking_cells [--data FOLDER]
"""

import argparse
from pathlib import Path

import numpy as np

from evplanner.files.importing.assemble import assemble
from evplanner.files.importing.options import Assumptions, ImportOptions
from evplanner.files.importing.osm.extract import Extract, read_extract
from evplanner.model.arrays import Bools, Floats
from evplanner.model.roads.walking import walk_km

STATIONS = 40


def in_reach(extract: Extract, cell_m: float) -> tuple[Bools, Floats]:
    """Which sites each cell can walk to, and its share of the people."""
    study = assemble({}, extract, None, ImportOptions(assumptions=Assumptions(cell_m=cell_m))).study
    assert study is not None
    study = study.with_settings({"distance": "walking", "radius_km": walk_km(5)})
    km = study.travel_km(np.arange(len(study.demand))[:, None], np.arange(len(study.sites)))
    people = np.array(study.demand.extra["population"], dtype=float)
    return km <= walk_km(5), people / people.sum()


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path(__file__).resolve().parents[2] / "shared" / "data")
    extract = read_extract(parser.parse_args().data / "osm" / "las_palmas.osm.pbf", None)
    finest, finest_people = in_reach(extract, 50)
    print("| Cells | Points | Share claimed | Share on cells of 50 m |\n|--:|--:|--:|--:|")
    for cell_m in (300, 150, 100):
        near, left = in_reach(extract, cell_m)
        chosen = []
        for _ in range(STATIONS):
            chosen.append((left @ near).argmax())
            left[near[:, chosen[-1]]] = 0
        judged = finest_people[finest[:, chosen].any(axis=1)].sum()
        print(f"| {cell_m} m | {len(left):,} | {1 - left.sum():.1%} | {judged:.1%} |")


if __name__ == "__main__":
    main()
