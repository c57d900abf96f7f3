"""Random grid studies, drawn as the thesis draws them."""

import math
import re
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from evplanner.files.study.grid import grid_study
from evplanner.model import limits
from evplanner.model.errors import InputError
from evplanner.model.study import Grid, Study

THESIS_CLASSES = (
    *("25_10_5", "25_15_5", "36_15_10", "36_11_10", "64_25_10", "64_39_10"),
    *("100_20_10", "100_80_10", "100_40_15", "100_60_15", "225_40_15", "324_80_20"),
)


@dataclass(frozen=True)
class GridClass:
    """`points` cells of a grid are used: `clients` as demand and the rest as sites."""

    side: int
    points: int
    clients: int
    stations: int
    strictness: float = 7.0

    def __post_init__(self) -> None:
        limits.refuse_above(limits.GRID_POINTS, self.points, "points in a grid")
        limits.refuse_above(limits.GRID_SIDE, self.side, "cells on a side of the grid")
        if self.side < 1 or self.points > self.side**2:
            raise InputError(f"A grid of side {self.side} has no room for {self.points} points.")
        if not 0 < self.clients < self.points:
            raise InputError(f"Of {self.points} points, 1 to {self.points - 1} can be clients, not {self.clients}.")
        if not 0 < self.stations <= self.points - self.clients:
            raise InputError(f"{self.points - self.clients} sites cannot hold {self.stations} stations.")
        if not self.strictness >= 0.01:
            raise InputError(f"The strictness must be at least 0.01, not {self.strictness:g}.")

    @classmethod
    def named(cls, name: str, side: int | None = None, strictness: float = 7.0) -> "GridClass":
        """The class `K_CL_P`, on the smallest grid that holds it unless `side` is given."""
        if not re.fullmatch(r"[0-9]{1,9}_[0-9]{1,9}_[0-9]{1,9}", name):
            raise InputError(f"'{name}' is not a class. Write points_clients_stations, such as 225_40_15.")
        points, clients, stations = map(int, name.split("_"))
        if side is None:
            side = math.ceil(math.sqrt(points))
        return cls(side, points, clients, stations, strictness)

    @property
    def name(self) -> str:
        """`K_CL_P`."""
        return f"{self.points}_{self.clients}_{self.stations}"

    def draw(self, seed: int, number: int) -> Study:
        """Draw number `number` of a seed's sequence. It may be infeasible."""
        if seed < 0:
            raise InputError(f"The seed must be 0 or more, not {seed}.")
        rng = np.random.default_rng([seed, number, self.side, self.points, self.clients, self.stations])
        cells = rng.choice(self.side**2, size=self.points, replace=False)
        clients = cells[: self.clients]
        sites = np.sort(cells[self.clients :])
        room = np.column_stack((rng.integers(1, 6, len(sites)), rng.integers(22, 201, len(sites)))).astype(np.float64)
        client_limits = rng.integers(0, 2, self.stations).astype(float).tolist()
        pairs = list(combinations(range(self.stations), 2))
        widest = round((self.side - 1) * math.sqrt(2) / self.strictness)
        spacings = rng.integers(0, widest + 1, len(pairs)).astype(float).tolist()
        grid = Grid(
            self.side, tuple(client_limits), tuple((*pair, km) for pair, km in zip(pairs, spacings, strict=True))
        )
        return grid_study(f"{self.name} (seed {seed}, draw {number})", grid, clients, sites, room, self.stations)
