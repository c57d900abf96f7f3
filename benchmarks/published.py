"""Published p-median instances, read as studies, each with its best known objective."""

import csv
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import shortest_path

from evplanner import Settings, Study
from evplanner.files.study.study_tables import parse_places
from evplanner.files.tabular.tables import table_of
from evplanner.model.arrays import Floats
from evplanner.model.distances import DistanceTable
from evplanner.model.geometry import EARTH_RADIUS_KM, straight_km

SJC_BEST = {"SJC1": 17288.99, "SJC2": 33270.94, "SJC3a": 45335.16, "SJC4a": 61925.51, "p3038_600": 122710.58}


def pmed(folder: Path) -> Iterator[tuple[Study, float]]:
    """OR-Library's p-median problems on graphs."""
    lines = (folder / "pmedopt.txt").read_text().splitlines()[1:]
    for name, optimum in (line.split() for line in lines if line.strip()):
        if (path := folder / f"{name}.txt").exists():
            (size, _, stations), *edges = np.array(path.read_text().split(), dtype=int).reshape(-1, 3).tolist()
            graph = np.zeros((size, size))
            for a, b, cost in edges:
                graph[a - 1, b - 1] = graph[b - 1, a - 1] = cost
            study = _study(name, np.zeros((size, 2)), np.ones(size), size, stations)
            yield _with_table(study, shortest_path(graph)), float(optimum)


def pmedcap(path: Path) -> Iterator[tuple[Study, float]]:
    """OR-Library's capacitated problems, whose distances are rounded down."""
    numbers = iter(map(int, path.read_text().split()))
    for _ in range(next(numbers)):
        number, best, size, stations, capacity = (next(numbers) for _ in range(5))
        rows = np.fromiter(numbers, float, 4 * size).reshape(size, 4)
        xy = rows[:, 1:3]
        study = _study(f"{path.stem}-{number}", xy, rows[:, 3], capacity, stations)
        yield _with_table(study, np.floor(straight_km(xy[:, None], xy, False))), float(best)


def sjc(folder: Path) -> Iterator[tuple[Study, float]]:
    """Lorena and Senne's capacitated problems."""
    for name, best in SJC_BEST.items():
        yield _capacitated(folder / f"{name}.dat"), best


def _study(name: str, xy: Floats, demand: Floats, capacity: float, stations: int) -> Study:
    """Every point is a site with room for one charger, has weight 1, and cannot be split."""
    ones = [1] * len(xy)
    places = {"id": list(range(1, len(xy) + 1)), "x": xy[:, 0].tolist(), "y": xy[:, 1].tolist()}
    points, sites, _ = parse_places(
        table_of("demand", {**places, "vehicles": demand.tolist(), "weight": ones}),
        table_of("sites", {**places, "places": ones, "power_kw": [22] * len(xy)}),
    )
    changes = {"budget": "inf", "radius_km": "inf", "split": False, "level2.vehicles_per_day": capacity}
    return Study(name, points, sites, Settings(stations=stations).changed(changes), geographic=False)


def _with_table(study: Study, km: Floats) -> Study:
    demand, site = np.nonzero(np.isfinite(km))
    return replace(study, distances=DistanceTable(demand, site, km[demand, site])).with_settings({"distance": "table"})


def large(folder: Path) -> Iterator[tuple[Study, float]]:
    """Capacitated problems of 535 to 4,461 points."""
    for row in _rows(folder / "known.csv"):
        yield _capacitated(folder / f"{row['instance']}.txt"), float(row["best_known"])


def pcenter(folder: Path) -> Iterator[tuple[Study, float]]:
    """The graphs of `pmed`, with the least longest trip as the goal."""
    radii = {row["instance"]: float(row["radius"]) for row in _rows(folder / "pcenter.csv")}
    for study, _ in pmed(folder):
        if study.name in radii:
            yield study.with_settings({"goal": "longest"}), radii[study.name]


def covering(folder: Path) -> Iterator[tuple[Study, float]]:
    """Maximal covering problems, each with the most people known to be covered. A point's people are its weight."""
    for row in _rows(folder / "known.csv"):
        lines = [line.split() for line in (folder / f"{row['instance']}.txt").read_text().splitlines()]
        numbers = [[float(word) for word in words] for words in lines if words and not words[0][0].isalpha()]
        (lat, lon), people = (
            np.array(numbers[: len(numbers) // 2])[:, -2:].T,
            np.array(numbers[len(numbers) // 2 :])[:, -1],
        )
        places = {"id": list(range(len(lat))), "lat": lat.tolist(), "lon": lon.tolist()}
        points, sites, _ = parse_places(
            table_of("demand", {**places, "weight": people.tolist()}), table_of("sites", places)
        )
        # The published values take the Earth's radius as 6378.1 km.
        radius_km = int(row["radius_m"]) / 1000 * EARTH_RADIUS_KM / 6378.1
        changes = {"budget": "inf", "radius_km": radius_km, "level2.vehicles_per_day": len(lat)}
        settings = Settings(stations=int(row["p"]), goal="coverage").changed(changes)
        yield (
            Study(f"{row['instance']}, {row['p']}", points, sites, settings, geographic=True),
            float(row["best_known"]),
        )


def _capacitated(path: Path) -> Study:
    numbers = np.array(path.read_text().split(), dtype=float)
    rows = numbers[2:].reshape(-1, 4)
    return _study(path.stem, rows[:, :2], rows[:, 3], rows[0, 2], int(numbers[1]))


def _rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text().splitlines()))
