"""The day of the town, of one substation or of one station, beside its limits."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from evplanner.analysis.drivers.meter import Load
from evplanner.analysis.drivers.simulation import Simulation
from evplanner.model.settings import LEVELS


@dataclass(frozen=True)
class Hours:
    """One row of a `Load`."""

    label: str
    load: Load
    row: int
    chargers: int
    limit_kw: float = np.nan
    limit: str = ""
    """What the limit is called, if there is one."""


def hours_of(simulation: Simulation, upgrades: Collection[str] = ()) -> list[Hours]:
    """The town, the substations that feed a bought charger, and the stations. `upgrades` are those that are bought."""
    study = simulation.study
    layout = simulation.layout
    chargers = simulation.chargers
    hours = [Hours("The whole town", simulation.town_load, 0, int(chargers.sum()))]
    substations = study.substations
    feeder = study.substation_of_site[layout.site]
    for row in np.unique(feeder[(feeder >= 0) & layout.bought.any(axis=1)]).tolist():
        kw = substations.headroom_kw[row]
        limit = "Headroom"
        if substations.ids[row] in upgrades:
            kw += substations.upgrade_kw[row]
            limit = "Headroom with the upgrade"
        bought = int(layout.bought[feeder == row].sum())
        label = f"Substation {_told_apart(substations.label(row), substations.ids[row])}"
        hours.append(Hours(label, simulation.substation_load, row, bought, kw, limit))
    rated = layout.chargers @ [getattr(study.settings, level).kw for level in LEVELS]
    for row, site in enumerate(layout.site.tolist()):
        label = f"Station {_told_apart(study.sites.label(site), study.sites.ids[site])}"
        hours.append(Hours(label, simulation.station_load, row, int(chargers[row]), rated[row], "Rated power"))
    return hours


def _told_apart(label: str, id_: str) -> str:
    """Two places may have one name."""
    return label if label == id_ else f"{label} ({id_})"
