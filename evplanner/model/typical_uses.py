"""The three kinds of charging that public logs show, as settings, and the demand that electric cars make for each.

Sessions were parted by who is plugged in at 03:00. Stays, their spread, peaks, energy and arrivals are from the logs
that each use names. Visits a week rest on an assumed 2,200 kWh a year, parted as the ICCT parts it.
"""

from dataclasses import dataclass
from typing import Any

from evplanner.model.arrays import Floats
from evplanner.model.roads.walking import walk_km
from evplanner.model.settings import UseSettings

WALK_KM = walk_km(5)
"""Councils' rules range from 300 to 500 m."""
NO_CHARGER_SHARE = {"houses": 0.15, "flats": 0.5, "mixed": 0.3}
"""Owners with no charger of their own. The ICCT gives 10 to 20% in houses and 40 to 60% in flats; mixed is a guess."""
HOUSEHOLDS_COLUMN = "households_no_charger"
"""The column of the demand that counts the households with no charger of their own."""
FIRST_SHARE = 0.9
"""What an import sizes its first budget for. The last tenth of a use lives far apart, and costs the most."""
AFIR_KW = 1.3
"""The public charging that the EU asks for each battery car (Regulation 2023/1804, article 3)."""
LEVEL2 = {"level2.kw": 11.0, "level2.cost": 4_400.0}
"""A stay of 15 hours needs no more power. The price is the typical list's for that power."""


@dataclass(frozen=True)
class TypicalUse:
    """A use's settings, and where they come from."""

    name: str
    who: str
    settings: UseSettings
    weekly_visits: tuple[float, float]
    """Of a car whose owner has no charger, and of one whose owner has."""
    basis: str

    def vehicles(self, without_charger: Floats, with_charger: Floats) -> Floats:
        """The demand that these electric cars make, in the use's own unit and not yet rounded."""
        visits = without_charger * self.weekly_visits[0] + with_charger * self.weekly_visits[1]
        return visits / self.settings.visits_per_week


def _hours(weights: str) -> tuple[float, ...]:
    return tuple(map(float, weights.split()))


OVERNIGHT = TypicalUse(
    name="overnight",
    who="residents with no charger of their own",
    settings=UseSettings(
        levels="level2",
        distance="walking",
        radius_km=WALK_KM,
        stay_hours=15,
        stay_spread=0.45,
        visits_per_week=0.9,
        peak_share=0.07,
        session_kwh=25,
        arrivals=_hours("3.7 1.9 1.3 0 0 0 0.1 0.4 0.5 0.8 0.7 1.4 2.3 2.5 3.1 4.7 8.4 12.1 13 10.5 11.3 9.1 7.8 4.6"),
    ),
    weekly_visits=(0.9, 0.0),
    basis="In logs from Hamburg, Barnet, the Netherlands and Dundee, mean stays are 14.8 to 17.6 hours",
)
DAYTIME = TypicalUse(
    name="daytime",
    who="shoppers, workers and visitors",
    settings=UseSettings(
        levels="level2",
        distance="walking",
        radius_km=WALK_KM,
        stay_hours=2.8,
        stay_spread=0.85,
        importance=0.4,  # This is in step with the energy of a visit.
        peak_share=0.095,
        session_kwh=10,
        arrivals=_hours("0.1 0.1 0 0.1 0.3 1.1 2.2 5.1 9.7 8.9 7.7 8.5 8.9 8.3 7.2 6.5 6.4 7 5.5 3.8 1.6 0.6 0.3 0.1"),
    ),
    weekly_visits=(0.63, 0.11),
    basis="In seven public logs, among them Boulder, Turku and Perth, mean stays are 2.1 to 4.2 hours",
)
FAST = TypicalUse(
    name="fast",
    who="anyone in a hurry",
    settings=UseSettings(
        levels="level3",
        distance="roads",
        radius_km=3,
        stay_hours=0.6,
        stay_spread=1.0,
        peak_share=0.085,
        session_kwh=25,
        wait_minutes=10,
        arrivals=_hours(
            "1.1 1.2 0.9 0.6 0.5 0.8 1.2 1.9 3.6 5.4 5.8 7.2 7.4 7.1 7.3 7.7 7.4 7.8 7.1 5.6 4.2 3.9 2.5 1.7"
        ),
    ),
    weekly_visits=(0.55, 0.14),
    basis="In logs from Dundee, Perth, Turku and EPFL, mean stays are 26 to 41 minutes. The reach of 3 km and the "
    "wait of 10 minutes are guesses",
)
TYPICAL_USES = (OVERNIGHT, DAYTIME, FAST)


def typical_settings(has_roads: bool) -> dict[str, dict[str, Any]]:
    """The value of the setting `uses`. Without roads, trips are measured as the study measures them."""
    uses = {use.name: use.settings.flat() for use in TYPICAL_USES}
    if not has_roads:
        for own in uses.values():
            del own["distance"]
    return uses


def typical_assumptions() -> list[str]:
    """A sentence on each use, for a study's assumptions."""
    return [
        f"The use '{use.name}', for {use.who}, started from typical figures and not local ones. {use.basis}."
        for use in TYPICAL_USES
    ]
