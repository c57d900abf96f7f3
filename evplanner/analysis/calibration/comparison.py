"""The sessions that a log shows at today's stations, against those that the study's drivers make there."""

import math
from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np

from evplanner.analysis.calibration.matching import SAME_PLACE_KM, match_spots, unmatched_names
from evplanner.analysis.drivers.run import simulate
from evplanner.files.importing.findings import some
from evplanner.files.importing.logs.reading import Log
from evplanner.model.arrays import Floats, Ints
from evplanner.model.errors import InputError
from evplanner.model.progress import Progress, silent
from evplanner.model.study import Study
from evplanner.model.wording import counted, listed, number

BLIND_SPOT = (
    "A log cannot show demand where there is no charger, nor the drivers who found every charger taken. "
    "So it tests the demand only near today's stations."
)
_FEWEST_RANKS = 3
_FEW_RANKS = 10
_CLOSE = 0.01
_MOST_GROWTH = 1000.0
_LEAST_GROWTH = 1e-4
_MOST_TRIALS = 9
_LEAST_ELASTICITY = 0.02
"""Where sessions follow the demand less than this, the chargers are full."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """Sessions a day at the existing stations that the log has. Arrays run beside `site`."""

    study: Study
    site: Ints
    matched_by: tuple[str, ...]
    observed: Floats
    simulated: Floats
    growth: float | None
    """The study's `growth` at which the totals agree; None if none does."""
    unmatched: tuple[str, ...]
    """The log's stations that the study lacks."""

    @property
    def rank_correlation(self) -> float | None:
        """Spearman's; None of too few stations, or of stations that do not differ."""
        from scipy.stats import spearmanr

        if len(self.site) < _FEWEST_RANKS or not (np.ptp(self.observed) and np.ptp(self.simulated)):
            return None
        return float(spearmanr(self.observed, self.simulated).statistic)

    def columns(self) -> dict[str, Any]:
        """A row a station."""
        sites = self.study.sites
        return {
            "id": [sites.ids[row] for row in self.site.tolist()],
            "name": [sites.names[row] for row in self.site.tolist()],
            "matched_by": list(self.matched_by),
            "observed_per_day": self.observed.round(4).tolist(),
            "simulated_per_day": self.simulated.round(4).tolist(),
        }

    def to_dict(self) -> dict[str, Any]:
        """The key `comparison` of `evplanner calibrate --json`."""
        columns = self.columns()
        return {
            "observed_per_day": float(self.observed.sum()),
            "simulated_per_day": float(self.simulated.sum()),
            "rank_correlation": self.rank_correlation,
            "growth": self.growth,
            "stations": [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)],
            "unmatched": list(self.unmatched),
            "remark": BLIND_SPOT,
        }

    def findings(self) -> list[str]:
        """What the figures say, in sentences."""
        if not len(self.site):
            return [self._why_none()]
        totals = f"{self.observed.sum():,.1f} sessions a day, and the study's drivers make {self.simulated.sum():,.1f}"
        return [
            f"At {counted(len(self.site), 'station')} the log has {totals}.",
            self._ranks_in_words(),
            self._growth_in_words(),
        ]

    def matches_in_words(self) -> list[str]:
        """How the stations were matched, and which are left out."""
        if not len(self.site):
            return []
        ways = [f"{count:,} by {way}" for way, count in Counter(self.matched_by).most_common()]
        sentences = [f"Stations matched: {listed(ways)}."]
        if self.unmatched:
            sentences.append(f"In the log and not in the study, so left out: {some(self.unmatched)}.")
        if absent := int(self.study.sites.having("existing").sum()) - len(self.site):
            sentences.append(f"Simulated, but not in the log and so not compared: {counted(absent, 'station')}.")
        return sentences

    def _why_none(self) -> str:
        if not self.study.sites.having("existing").any():
            return "The study has no existing stations to hold the log against. Import today's chargers with it."
        if self.unmatched == ("no name",):
            return "The log does not name its stations, and gives no position near one, so they cannot be compared."
        return (
            f"None of the log's stations ({some(self.unmatched)}) has the id or the name of an existing one, or lies "
            f"within {1000 * SAME_PLACE_KM:g} m of one. Give the study's stations the log's names."
        )

    def _ranks_in_words(self) -> str:
        rho = self.rank_correlation
        if rho is None:
            return f"There is no rank correlation: that needs {_FEWEST_RANKS} stations, and sessions that differ."
        if len(self.site) < _FEW_RANKS:
            verdict = "so few stations say little"
        elif rho >= 0.7:
            verdict = "the study tells the busy stations from the quiet ones well"
        elif rho >= 0.3:
            verdict = "the study tells the busy stations from the quiet ones only roughly"
        else:
            verdict = "the study does not tell the busy stations from the quiet ones, so doubt where it puts the demand"
        return f"The rank correlation is {rho:.2f}, where 1 is the same order and 0 is chance: {verdict}."

    def _growth_in_words(self) -> str:
        present = self.study.settings.growth
        if self.growth == present:
            return f"The totals agree at the study's growth of {number(present)}."
        if self.growth is None:
            return "No growth of demand matches the total. Check these stations' chargers, the stays and the radius."
        return f"A growth of {number(self.growth)} would match the total. The study has {number(present)}."


def compare(log: Log, study: Study, seed: int = 0, progress: Progress = silent) -> Comparison:
    """Simulate today's chargers, with no plan, and set each station beside the log's."""
    progress("Matching the stations", None)
    matches = match_spots(log, study)
    unmatched = tuple(unmatched_names(log, matches))
    ways = {match.site: match.by for match in reversed(matches) if match}
    site = np.array(sorted(ways), dtype=np.int64)
    if not ways:
        return Comparison(study, site, (), np.zeros(0), np.zeros(0), None, unmatched)
    site_of_session = np.array([match.site if match else -1 for match in matches])[log.spot]
    observed = np.bincount(site_of_session + 1)[site + 1] / log.days
    simulated = _sessions(study, site, seed, progress)
    growth = _matching_growth(study, site, float(observed.sum()), float(simulated.sum()), seed, progress)
    return Comparison(study, site, tuple(ways[row] for row in site.tolist()), observed, simulated, growth, unmatched)


def _sessions(study: Study, site: Ints, seed: int, progress: Progress) -> Floats:
    simulation = simulate(study, (), None, seed, progress)
    daily: Floats = simulation.sessions[np.searchsorted(simulation.layout.site, site)] / simulation.days
    return daily


def _matching_growth(
    study: Study, site: Ints, wanted: float, total: float, seed: int, progress: Progress
) -> float | None:
    """Sessions grow more slowly than demand as chargers fill, so this is the secant method on their logarithms."""

    def tell(doing: str, share: float | None) -> None:
        progress("Finding the growth that matches", None)

    growth = study.settings.growth
    tried = {growth: total}
    elasticity = 1.0
    while total and abs(total / wanted - 1) > _CLOSE and len(tried) <= _MOST_TRIALS:
        step = np.clip(math.log(wanted / total) / elasticity, -7, 3)
        following = float(f"{np.clip(growth * math.exp(step), _LEAST_GROWTH, _MOST_GROWTH):.3g}")
        if following in tried:
            break
        try:
            reached = float(_sessions(study.with_settings({"growth": following}), site, seed, tell).sum())
        except InputError:
            break  # So much demand is too large to simulate.
        tried[following] = reached
        # A short step shows mostly sampling error.
        if reached and abs(step) > 0.1:
            elasticity = min(math.log(reached / total) / math.log(following / growth), 1.0)
        if elasticity < _LEAST_ELASTICITY:
            if reached < wanted:
                break
            elasticity = _LEAST_ELASTICITY
        growth = following
        total = reached
    best = min(tried, key=lambda growth: abs(tried[growth] - wanted))
    return best if abs(tried[best] / wanted - 1) <= 5 * _CLOSE else None
