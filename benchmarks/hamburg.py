"""The simulation against Hamburg's log: the share of chargers in use at each hour.

A replay sends each site its very sessions, which tests the choosing and the counting. The other runs draw random
drivers at each site's own rate, with the town's stays and hours of arrival, which tests the model of a driver too.
Usage: python -m benchmarks.hamburg [--data FOLDER]
"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import evplanner
from benchmarks.tables import header, row
from benchmarks.typical import DATA
from evplanner.analysis.calibration.habits import habits_of, plugged_in_hours, sessions_by_use
from evplanner.analysis.drivers.compiled import chooser
from evplanner.analysis.drivers.layout import Layout
from evplanner.analysis.drivers.meter import Meter
from evplanner.analysis.drivers.outcomes import GAVE_UP
from evplanner.analysis.drivers.visits import VISIT, Choices
from evplanner.files.importing.logs.reading import Log
from evplanner.model.arrays import Bools, Floats, Ints, offsets

TARGET_POINTS = 3.0
_DAYS = 400
_VEHICLES_A_SESSION = 100
_ROUNDS = 6


class Town(NamedTuple):
    """The log, the site of each session, and each site's chargers."""

    log: Log
    site: Ints
    chargers: Ints

    @classmethod
    def read(cls, data: Path) -> "Town":
        """A site has as many chargers as the log names there."""
        log = evplanner.calibrate(data / "logs" / "hamburg_sessions.csv").log
        column = log.label_headers.index("location_id")
        _, site_of_spot = np.unique([spot.labels[column] for spot in log.spots], return_inverse=True)
        return cls(log, site_of_spot[log.spot], np.bincount(site_of_spot))

    @property
    def observed(self) -> Floats:
        """The per cent of chargers in use, by hour."""
        return 100 * plugged_in_hours(self.log.start, self.log.hours) / self.log.days / int(self.chargers.sum())

    def by_use(self) -> dict[str, Bools]:
        """The sessions as `calibrate` parts them."""
        return {name: chosen for name, chosen in sessions_by_use(self.log).items() if chosen.any()}

    def by_use_and_hour(self) -> dict[str, Bools]:
        """Each of those by its hour of arrival, so that a stay may depend on when it begins."""
        hour = self.log.start % 24 // 1
        parts = {f"{name}{at}": chosen & (hour == at) for name, chosen in self.by_use().items() for at in range(24)}
        return {name: chosen for name, chosen in parts.items() if chosen.any()}

    def simulated(self, parts: dict[str, Bools], with_turned_away: bool) -> Floats:
        """The same by simulation. `with_turned_away`, more drivers come, until as many charge as in the log."""
        sessions = np.array([np.bincount(self.site[part], minlength=len(self.chargers)) for part in parts.values()])
        factor = np.ones(len(self.chargers))
        simulation = evplanner.simulate(self._study(parts, sessions * factor), days=_DAYS)
        for _ in range(_ROUNDS * with_turned_away):
            factor *= sessions.sum(axis=0) / self.log.days / (simulation.sessions / simulation.days)
            simulation = evplanner.simulate(self._study(parts, sessions * factor), days=_DAYS)
        share: Floats = 100 * simulation.town_load.in_use[0] / self.chargers.sum()
        return share

    def replayed(self) -> Floats:
        """The same when the log's own arrivals and stays take the place of random ones."""
        everyone = np.ones(len(self.site), dtype=bool)
        study = self._study({"everyone": everyone}, np.ones((1, len(self.chargers))))
        layout = Layout.of(study, ())
        choices = Choices.of(study, layout)
        visits = np.zeros(len(self.site), VISIT)
        visits["arrival"] = self.log.start - self.log.start.min() // 24 * 24
        visits["stay_factor"] = self.log.hours / self.log.hours.mean()
        visits["point"] = self.site
        visits.sort(order="arrival")
        pool_start = offsets(layout.chargers.ravel())
        chooser()(visits, choices.points, choices.tried, pool_start, np.zeros(pool_start[-1]))
        days = range(int(visits["end"].max() // 24) + 1)
        meter = Meter(study, layout, days)
        meter.read(visits[visits["outcome"] < GAVE_UP], days)
        share: Floats = 100 * meter.town.in_use_sum[0] / self.log.days / self.chargers.sum()
        return share

    def _study(self, parts: dict[str, Bools], drivers: Floats) -> evplanner.Study:
        """The sites lie far apart on a line, so that no driver has a second one in reach."""
        x = 10.0 * np.arange(len(self.chargers))
        sites = pd.DataFrame({"x": x, "y": 0.0, "status": "existing", "installed_level2": self.chargers})
        demand = []
        uses = {}
        for (name, chosen), own in zip(parts.items(), drivers, strict=True):
            habits = habits_of(self.log, chosen)
            vehicles = np.rint(_VEHICLES_A_SESSION * own)
            demand.append(pd.DataFrame({"x": x, "y": 0.0, "vehicles": vehicles, "use": name})[own > 0])
            uses[name] = {
                "visits_per_week": 7 / self.log.days / _VEHICLES_A_SESSION,
                "stay_hours": habits.stay_hours,
                "stay_spread": habits.stay_spread,
                "arrivals": habits.arrivals,
            }
        settings = {"radius_km": 1, "uses": uses}
        return evplanner.from_frames(pd.concat(demand, ignore_index=True), sites, settings=settings)


def main() -> None:
    """Print the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA)
    town = Town.read(parser.parse_args().data)
    runs = {
        "Replay": town.replayed(),
        "Two uses": town.simulated(town.by_use(), False),
        "Two uses, and those turned away": town.simulated(town.by_use(), True),
        "Stays by hour": town.simulated(town.by_use_and_hour(), False),
        "Stays by hour, and those turned away": town.simulated(town.by_use_and_hour(), True),
    }
    print(f"{len(town.log.hours):,} sessions, {len(town.chargers)} sites and {town.chargers.sum()} chargers.")
    header("Hour", "Log", *runs)
    for hour, shares in enumerate(zip(town.observed, *runs.values(), strict=True)):
        row(f"{hour:02}:00", *(f"{share:.1f}%" for share in shares))
    gaps = [np.abs(shares - town.observed) for shares in runs.values()]
    row("Widest gap", "", *(f"{gap.max():.1f}" for gap in gaps))
    row(f"Hours within {TARGET_POINTS:g} points", "", *((gap <= TARGET_POINTS).sum() for gap in gaps))


if __name__ == "__main__":
    main()
