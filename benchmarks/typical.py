"""Three real places at typical prices: the first budget, what it buys, and the gap that `auto` proves.

Usage: python -m benchmarks.typical [--data FOLDER] [--time-limit S]
"""

import argparse
import warnings
from pathlib import Path
from typing import Any

import evplanner
from evplanner.model.study import Study
from evplanner.solvers.auto import warm_up

DATA = Path(__file__).resolve().parents[2] / "shared" / "data"
TARGET_GAP = 0.005
PLACES: dict[str, dict[str, Any]] = {
    "Las Palmas": {"osm": "las_palmas.osm.pbf", "boundary": "las_palmas_boundary.geojson", "population": 380_000},
    "Liechtenstein": {"osm": "liechtenstein.osm.pbf", "population": 39_151},
    "Harrisburg": {"osm": "harrisburg.osm.pbf", "demand": "harrisburg_blockgroups_2010.csv"},
    "Newport": {"osm": "newport.osm.pbf"},
}
WITHOUT_USES = ("Las Palmas", "Liechtenstein", "Harrisburg")
WITH_USES = ("Las Palmas", "Newport", "Liechtenstein")


def typical_study(place: str, data: Path = DATA, uses: bool = False) -> Study:
    """One of `PLACES`, as `evplanner import --prices typical` makes it, with or without `--uses`."""
    given: dict[str, Any] = {
        name: data / "osm" / value if isinstance(value, str) else value for name, value in PLACES[place].items()
    }
    with warnings.catch_warnings(action="ignore"):
        return evplanner.import_study(**given, prices="typical", uses=uses, name=place)


def main() -> None:
    """Print the table. It fails if a gap is above the target."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    parser.add_argument("--time-limit", type=float, default=10.0)
    options = parser.parse_args()
    warm_up()
    print("| Place | Points | Sites | Vehicles a day | Budget | Stations | Level 2 | Level 3 | Served | Trip | Gap |")
    print("|---|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|")
    missed = []
    for place in WITHOUT_USES:
        study = typical_study(place, options.data)
        result = evplanner.solve(study, time_limit=options.time_limit)
        if (plan := result.plan) is None or result.gap is None:
            raise SystemExit(f"{place}: no plan with a bound was found.")
        vehicles, (two, three) = study.demand.vehicles.sum(), plan.chargers
        print(
            f"| {place} | {len(study.demand):,} | {len(study.sites):,} | {vehicles:,} | {study.settings.budget:,.0f} "
            f"| {len(plan.stations):,} | {two:,} | {three:,} | {plan.trip_vehicles.sum() / vehicles:.1%} "
            f"| {plan.average_km:.2f} km | {result.gap:.2%} |"
        )
        missed += [place] * (result.gap > TARGET_GAP)
    if missed:
        raise SystemExit(f"Not proven within {TARGET_GAP:.1%}: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
