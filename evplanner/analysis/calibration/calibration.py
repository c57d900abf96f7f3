"""All that a log says: its figures, and with a study its offers and the comparison."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

from evplanner.analysis.calibration.comparison import Comparison
from evplanner.analysis.calibration.habits import Habits, habits_by_use
from evplanner.analysis.calibration.offers import Offer, busy_hours, offers
from evplanner.files.importing.logs.reading import Log
from evplanner.model.wording import counted, percent

_UNKNOWN = "not known"


@dataclass(frozen=True, eq=False)
class Calibration:
    """What `calibrate` found."""

    log: Log
    comparison: Comparison | None = None

    def __repr__(self) -> str:
        return f"<Calibration: {self.summary}>"

    @cached_property
    def uses(self) -> dict[str, Habits]:
        """The figures of each use that the log has."""
        return habits_by_use(self.log)

    @cached_property
    def offers(self) -> list[Offer]:
        """What the study could take from the log."""
        return offers(self.log, self.comparison.study) if self.comparison else []

    @property
    def summary(self) -> str:
        """`1,858 sessions in 91 days`."""
        return f"{counted(len(self.log.hours), 'session')} in {counted(self.log.days, 'day')}"

    def reading(self) -> list[str]:
        """How the log was read, in sentences."""
        columns = "; ".join(f"{meaning} from '{header}'" for meaning, header in self.log.columns.items())
        return [f"Read: {columns}.", *self.log.notes]

    def table(self) -> dict[str, list[str]]:
        """The figures of the uses in words, by column."""
        uses = self.uses.values()
        columns = {"Use": list(self.uses), "Sessions": [f"{use.sessions:,}" for use in uses]}
        if self.log.only_charging:
            columns["Charging time"] = [f"{use.charging_hours:.3g} h" for use in uses]
        else:
            columns["Stay"] = [f"{use.stay_hours:.3g} h" for use in uses]
            columns["Spread"] = [f"{use.stay_spread:.2f}" for use in uses]
            columns["Peak share"] = [percent(use.peak_share or 0) for use in uses]
        columns["Energy"] = [f"{use.session_kwh:.1f} kWh" if use.session_kwh else _UNKNOWN for use in uses]
        columns["Half of arrivals"] = [busy_hours(use.arrivals) for use in uses]
        return columns

    def to_dict(self) -> dict[str, Any]:
        """What `evplanner calibrate --json` prints."""
        return {
            "uses": {name: asdict(use) | {"arrivals": list(use.arrivals)} for name, use in self.uses.items()},
            "days": self.log.days,
            "only_charging_times": self.log.only_charging,
            "columns": dict(self.log.columns),
            "notes": list(self.log.notes),
            "warnings": list(self.log.warnings),
            "offers": [{"use": offer.use, "basis": offer.basis, "set": offer.set} for offer in self.offers],
            "comparison": self.comparison and self.comparison.to_dict(),
        }
