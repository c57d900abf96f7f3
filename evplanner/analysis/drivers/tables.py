"""A simulation as files."""

import json

import numpy as np

from evplanner.analysis.drivers.outcomes import OUTCOMES
from evplanner.analysis.drivers.simulation import Simulation
from evplanner.files.study.study_tables import Columns, position_columns
from evplanner.files.tabular.tables import write_csv


def simulation_files(simulation: Simulation) -> dict[str, bytes]:
    """By file name. None is named as a file of a plan is, so they can be written into the plan's folder."""
    return {
        "simulation.json": json.dumps(simulation.to_dict(), indent=1).encode(),
        "simulated_stations.csv": write_csv(simulation.station_columns()),
        "simulated_demand.csv": write_csv(_demand_columns(simulation)),
        "simulated_hours.csv": write_csv(_hour_columns(simulation)),
    }


def _demand_columns(simulation: Simulation) -> Columns:
    study = simulation.study
    daily = (simulation.by_point / simulation.days).round(6)
    return {
        "id": study.demand.ids,
        "name": study.demand.names,
        **position_columns(study.demand.xy, study.geographic),
        "use": [study.uses[at].name for at in study.use_of_point.tolist()],
        **{f"{name}_per_day": daily[:, at].tolist() for at, name in enumerate(OUTCOMES)},
    }


def _hour_columns(simulation: Simulation) -> Columns:
    substations = simulation.study.substations.ids
    stations = simulation.station_columns()["id"]
    kinds = ["town"] + ["substation"] * len(substations) + ["station"] * len(stations)
    loads = (simulation.town_load, simulation.substation_load, simulation.station_load)
    columns: Columns = {
        "kind": [kind for kind in kinds for _ in range(24)],
        "id": [id_ for id_ in ("", *substations, *stations) for _ in range(24)],
        "hour": list(range(24)) * len(kinds),
    }
    for name in ("in_use", "kw", "highest_kw"):
        columns[name] = np.vstack([getattr(load, name) for load in loads]).round(4).ravel().tolist()
    return columns
