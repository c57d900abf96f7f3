"""Running a simulation: how long for, and in which pieces."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from evplanner.analysis.drivers.compiled import chooser
from evplanner.analysis.drivers.layout import Layout
from evplanner.analysis.drivers.meter import Meter
from evplanner.analysis.drivers.outcomes import GAVE_UP, OUTCOMES
from evplanner.analysis.drivers.simulation import Simulation
from evplanner.analysis.drivers.visits import Choices, daily_visits, draw_visits, mean_stays
from evplanner.model import limits
from evplanner.model.arrays import offsets
from evplanner.model.errors import InputError
from evplanner.model.plan import Station
from evplanner.model.progress import Progress, silent
from evplanner.model.study import Study

_ENOUGH_VISITS = 200_000
"""What a run of no stated length aims at. A share is then known to about half a point."""
_USUAL_DAYS = (14, 1000)
_LONGEST_WARM_UP = 365
_PIECE_VISITS = 50_000
_PIECE_SITE_DAYS = 20_000
"""A piece keeps within both, so that memory stays small and Stop is heard."""
_DOING = "Simulating the drivers"


def simulate(
    study: Study, stations: Iterable[Station], days: int | None = None, seed: int = 0, progress: Progress = silent
) -> Simulation:
    """Let the study's drivers choose among today's chargers and those that `stations` buy.

    The drivers depend on the seed and the demand alone, so two layouts can be tried on the very same ones.
    """
    layout = Layout.of(study, stations)
    daily = sum(map(daily_visits, study.uses))
    if days is None:
        days = int(np.clip(math.ceil(_ENOUGH_VISITS / max(daily, 1)), *_USUAL_DAYS))
    warm_up = _warm_up_days(study)
    counted = range(warm_up, warm_up + days)
    _refuse_unfit(days, seed, daily, counted.stop)
    study.route(progress)
    progress(_DOING, 0.0)
    choices = Choices.of(study, layout)
    choose = chooser()
    pool_start = offsets(layout.chargers.ravel())
    free_at = np.zeros(pool_start[-1])
    meter = Meter(study, layout, counted)
    by_day = np.zeros((days, len(study.uses), len(OUTCOMES)), dtype=np.int64)
    by_point = np.zeros((len(study.demand), len(OUTCOMES)), dtype=np.int64)
    rng = np.random.default_rng(seed)
    for piece in _pieces(counted, daily, len(study.sites) + len(study.substations)):
        progress(_DOING, piece.start / counted.stop)
        visits = draw_visits(study, piece, rng)
        choose(visits, choices.points, choices.tried, pool_start, free_at)
        meter.read(visits.compress(visits["outcome"] < GAVE_UP), piece)
        if piece.start in counted:
            day = np.minimum(visits["arrival"].astype(np.int64) // 24, piece[-1]) - warm_up
            np.add.at(by_day, (day, study.use_of_point[visits["point"]], visits["outcome"]), 1)
            np.add.at(by_point, (visits["point"], visits["outcome"]), 1)
    return Simulation(
        study=study,
        layout=layout,
        days=days,
        seed=seed,
        by_day=by_day,
        by_point=by_point,
        nearest=choices.nearest,
        sessions=meter.sessions,
        peak_kw=meter.peak_kw,
        bought_kwh=meter.bought_kwh,
        station_load=meter.stations,
        substation_load=meter.substations,
        town_load=meter.town,
        day=meter.day,
    )


def _warm_up_days(study: Study) -> int:
    """A day, and five times the mean length of a stay that is under way, so that the empty start is forgotten."""
    hours = max(mean_stays(use).max() * (1 + use.study.settings.stay_spread**2) for use in study.uses)
    return math.ceil(min(1 + 5 * hours / 24, _LONGEST_WARM_UP))


def _refuse_unfit(days: int, seed: int, daily: float, days_in_all: int) -> None:
    if days < 1:
        raise InputError(f"The days to simulate must be 1 or more, not {days}.")
    if seed < 0:
        raise InputError(f"The seed must be 0 or more, not {seed}.")
    limits.refuse_above(limits.SIMULATED_DAYS, days, "days to simulate")
    limits.refuse_above(limits.SIMULATED_VISITS_A_DAY, round(daily), "visits a day to simulate", "Lower the growth.")
    visits = round(daily * days_in_all)
    limits.refuse_above(limits.SIMULATED_VISITS, visits, "visits to simulate, with the warm-up", "Ask for fewer days.")


def _pieces(counted: range, daily: float, sites: int) -> Iterator[range]:
    """The days of the warm-up and then the counted ones, some at a time."""
    step = max(int(min(_PIECE_VISITS / max(daily, 1), _PIECE_SITE_DAYS / max(sites, 1))), 1)
    for days in (range(counted.start), counted):
        for first in range(0, len(days), step):
            yield days[first : first + step]
