"""A simulation on the map: where drivers fail, and the stations at one moment of a day."""

import numpy as np

from evplanner.analysis.drivers.findings import busiest, idle
from evplanner.analysis.drivers.outcomes import GAVE_UP, OUT_OF_REACH
from evplanner.analysis.drivers.simulation import ALL, Simulation
from evplanner.model.arrays import Floats, Ints
from evplanner.views.colors import Palette
from evplanner.views.map.layers import Layer, dots

NAMED = 5
"""How many of the stations that turn most away are marked and listed."""
_LARGEST_PIXELS = 11
_SMALLEST_PIXELS = 1.5


def failure_layers(simulation: Simulation, group: str, colors: Palette) -> list[Layer]:
    """The drivers of a group who find no charger, by cause, with a dot's area in step with their number."""
    study = simulation.study
    chosen = np.array([group in (ALL, use.name) for use in study.uses])[study.use_of_point]
    # The uses' rows may share a position, and would hide each other.
    xy, first, place = np.unique(study.demand.xy[chosen], axis=0, return_index=True, return_inverse=True)
    names = np.flatnonzero(chosen)[first]
    daily = np.zeros((len(xy), simulation.by_point.shape[1]))
    np.add.at(daily, place.ravel(), simulation.by_point[chosen] / simulation.days)
    most = daily[:, [GAVE_UP, OUT_OF_REACH]].max(initial=0) or 1.0
    layers = [dots("drivers", xy, colors.muted, radius=_SMALLEST_PIXELS, alpha=110)]
    for outcome, color, label in (
        (OUT_OF_REACH, colors.purple, "No station in reach"),
        (GAVE_UP, colors.orange, "Give up"),
    ):
        rows = np.flatnonzero(daily[:, outcome])
        tips = [
            f"Demand {study.demand.label(names[row])}\n{label}: {daily[row, outcome]:,.2f} of "
            f"{daily[row].sum():,.2f} drivers a day"
            for row in rows.tolist()
        ]
        radius = _LARGEST_PIXELS * np.sqrt(daily[rows, outcome] / most)
        layers.append(dots(f"failed-{outcome}", xy[rows], color, radius=radius, tips=tips, label=label, alpha=190))
    return layers + _station_layers(simulation, colors)


def _station_layers(simulation: Simulation, colors: Palette) -> list[Layer]:
    busy = busiest(simulation)[:NAMED]
    unused = idle(simulation)
    others = np.setdiff1d(np.arange(len(simulation.layout)), [*busy, *unused])
    rows = simulation.stations
    layers = []
    for stations, color, radius, label in (
        (others, colors.blue, 4, "Station"),
        (unused, colors.green, 7, "Stands idle"),
        (busy, colors.ink, 10, "Turns most away"),
    ):
        tips = [
            f"{_title(simulation, at)}\n{rows[at]['sessions_per_day']:,.1f} sessions a day, in use "
            f"{rows[at]['time_in_use']:.0%} of the time\nTurns away {rows[at]['turned_away_per_day']:,.1f} a day"
            for at in stations.tolist()
        ]
        layers.append(dots(label, _xy(simulation, stations), color, radius=radius, ring=True, tips=tips, label=label))
    return layers


def moment_layers(simulation: Simulation, frame: int, colors: Palette) -> list[Layer]:
    """Each station as a ring whose area counts its chargers, filled as far as they are in use."""
    chargers = simulation.chargers
    in_use = simulation.day[:, frame]
    stations = np.flatnonzero(chargers)
    scale = _LARGEST_PIXELS / np.sqrt(max(chargers.max(initial=0), 4))
    layers = []
    for full, color, label in ((False, colors.blue, "Chargers in use"), (True, colors.red, "Every charger taken")):
        own = stations[(in_use[stations] == chargers[stations]) == full]
        layers.append(dots(label, _xy(simulation, own), color, radius=scale * np.sqrt(in_use[own]), label=label))
    tips = [f"{_title(simulation, at)}\n{in_use[at]:,} of {chargers[at]:,} in use" for at in stations.tolist()]
    radius = scale * np.sqrt(chargers[stations])
    rings = dots(
        "stations", _xy(simulation, stations), colors.muted, radius=radius, ring=True, tips=tips, label="Station"
    )
    return [*layers, rings]


def _xy(simulation: Simulation, stations: Ints) -> Floats:
    return simulation.study.sites.xy[simulation.layout.site[stations]]


def _title(simulation: Simulation, station: int) -> str:
    return f"Station {simulation.study.sites.label(simulation.layout.site[station])}"
