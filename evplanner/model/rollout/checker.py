"""The judge of every roll-out: each phase by rules 1 to 8, nothing removed, and nothing bought before it is needed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from evplanner.model.checker import check, fits, least_mixes, price_of
from evplanner.model.plan import CheckedPlan, Plan
from evplanner.model.rollout.plans import Rollout, phase_studies
from evplanner.model.study import Study
from evplanner.model.tolerances import money_tolerance

Mix = tuple[int, int]


@dataclass(frozen=True)
class RolloutVerdict:
    """The rules that a roll-out breaks, one sentence each with its year; or else the roll-out, measured."""

    violations: tuple[str, ...]
    rollout: Rollout | None = None

    @property
    def ok(self) -> bool:
        """Whether the roll-out keeps every rule."""
        return self.rollout is not None

    def __bool__(self) -> bool:
        return self.ok


class _Year(NamedTuple):
    """A station in one of the years in which it is open."""

    year: int
    mix: Mix
    load: int


def check_rollout(study: Study, plans: Mapping[int, Plan]) -> RolloutVerdict:
    """Judge a layout for each year of the study's phases. A year that is left out has nothing built."""
    studies, years = phase_studies(study), tuple(phase.year for phase in study.phases)
    layouts = [plans.get(year, Plan((), ())) for year in years]
    verdicts = [check(own, layout, cheapest=False) for own, layout in zip(studies, layouts, strict=True)]
    violations = [f"{year} is not a year of the phases." for year in sorted(set(plans) - set(years))]
    for year, verdict in zip(years, verdicts, strict=True):
        violations += [f"{year}: {text}" for text in verdict.violations]
    passed = {year: verdict.plan for year, verdict in zip(years, verdicts, strict=True) if verdict.plan}
    violations += _removals(dict(zip(years, layouts, strict=True)))
    violations = violations or list(_waste(study, passed))
    return RolloutVerdict(tuple(violations), None if violations else Rollout(years, tuple(passed.values())))


def _removals(layouts: Mapping[int, Plan]) -> Iterator[str]:
    for (before, old), (year, new) in pairwise(layouts.items()):
        standing = {station.id: station for station in new.stations}
        for station in old.stations:
            if station.id not in standing:
                yield f"{year}: Station '{station.id}' is open in {before} and is removed."
                continue
            for level, had, has in zip((2, 3), station[1:], standing[station.id][1:], strict=True):
                if isinstance(had, int) and isinstance(has, int) and has < had:
                    yield (
                        f"{year}: Station '{station.id}' has a Level {level} charger removed: "
                        f"{had} bought by {before}, and {has} now."
                    )


def _waste(study: Study, plans: Mapping[int, CheckedPlan]) -> Iterator[str]:
    lives: dict[int, list[_Year]] = {}
    for year, plan in plans.items():
        rows = zip(plan.stations, plan.station_site.tolist(), plan.station_load.tolist(), strict=True)
        for (_, two, three), site, load in rows:
            lives.setdefault(site, []).append(_Year(year, (two, three), load))
    for site, life in lives.items():
        enough = [least_mixes(study, site, year.load) for year in life]
        if fault := _bought_early(study, site, life, enough) or _bought_dear(study, site, life, enough):
            yield fault


def _bought_early(study: Study, site: int, life: Sequence[_Year], enough: Sequence[Sequence[Mix]]) -> str:
    """A charger that could be left out could also wait, so it is enough to look at the year that buys it."""
    name, had = f"Station '{study.sites.ids[site]}'", (0, 0)
    for (year, (two, three), load), least in zip(life, enough, strict=True):
        fate = "be left out" if year == life[-1].year else "wait"
        if year == life[0].year and not load and study.sites.status[site] == "candidate":
            return f"{year}: {name} opens and serves no vehicle, so it could {fate}."
        for level, bought, less in ((2, two > had[0], (two - 1, three)), (3, three > had[1], (two, three - 1))):
            if bought and any(less[0] >= mix[0] and less[1] >= mix[1] for mix in least):
                return f"{year}: {name} buys a Level {level} charger that could {fate}: the others carry its load."
        had = two, three
    return ""


def _bought_dear(study: Study, site: int, life: Sequence[_Year], enough: Sequence[Sequence[Mix]]) -> str:
    """Rule 9 stands where no later phase needs it to give way: other mixes must not be cheaper and never dearer."""
    reached: dict[Mix, str] = {(0, 0): ""}
    for (year, mix, _), least in zip(life, enough, strict=True):
        paid, earlier, reached = price_of(study.settings, *mix), reached, {}
        for had, saving in earlier.items():
            for two, three in ((max(had[0], two), max(had[1], three)) for two, three in least):
                saved = paid - price_of(study.settings, two, three)
                if saved < -money_tolerance(paid) or reached.get((two, three)) or not fits(study, site, two, three):
                    continue
                reached[two, three] = saving
                if not saving and saved > money_tolerance(paid):
                    reached[two, three] = (
                        f"{year}: Station '{study.sites.ids[site]}' wastes {saved:,.2f}: {two} Level 2 and {three} "
                        "Level 3 is a cheaper mix that carries its load, and makes no later year dearer."
                    )
    return next(filter(None, reached.values()), "")
