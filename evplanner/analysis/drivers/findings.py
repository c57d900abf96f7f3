"""What a planner should take from a simulation."""

import numpy as np

from evplanner.analysis.drivers.simulation import Simulation
from evplanner.model.arrays import Ints
from evplanner.model.wording import counted, number

IDLE = 0.05
"""A station whose chargers are in use for less of the time stands idle."""
_FEW_A_DAY = 0.05
"""Fewer drivers than this would be shown as 0.0."""


def busiest(simulation: Simulation) -> Ints:
    """The stations that turn drivers away, those that turn most away first."""
    daily = simulation.turned_away
    order = np.argsort(-daily, kind="stable")
    return order[daily[order] >= _FEW_A_DAY]


def idle(simulation: Simulation) -> Ints:
    """The stations that stand idle, the least used first."""
    share = simulation.time_in_use
    order = np.argsort(share, kind="stable")
    return order[share[order] < IDLE]


def run_in_words(simulation: Simulation) -> str:
    """`Simulated 200,312 visits in 91 days.`"""
    growth = simulation.study.settings.growth
    grown = "" if growth == 1 else f", at a growth of {number(growth)}"
    return f"Simulated {counted(simulation.visits, 'visit')} in {counted(simulation.days, 'day')}{grown}."


def in_100(share: float, error: float) -> str:
    """A share of 100 drivers with its error: `12.3 ± 0.4`. An error too small to show is left out."""
    margin = f"{100 * error:.1f}"
    return f"{100 * share:.1f}" if margin == "0.0" else f"{100 * share:.1f} ± {margin}"
