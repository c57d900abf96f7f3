"""The judge of every roll-out: each phase by rules 1 to 8, nothing removed, and nothing bought before it is needed."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise, product
from typing import NamedTuple

from evplanner.model.checker import check, loads_at, outlay
from evplanner.model.plan import CheckedPlan, Plan
from evplanner.model.rollout.plans import Rollout, phase_studies
from evplanner.model.station_rules import Mix, least_mixes, misfit, room_at
from evplanner.model.study import Study
from evplanner.model.tolerances import money_tolerance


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
    """A station in one of the years in which it is open, by its place `at` in that year's plan."""

    year: int
    plan: CheckedPlan
    at: int
    enough: tuple[Mix, ...]
    """The least mixes that carry its loads."""

    @property
    def mix(self) -> Mix:
        return self.plan.stations[self.at].mix


def check_rollout(study: Study, plans: Mapping[int, Plan]) -> RolloutVerdict:
    """Judge a layout for each year of the study's phases. A year that is left out has nothing built."""
    studies = phase_studies(study)
    years = tuple(phase.year for phase in study.phases)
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
            for level, had, has in zip((2, 3), station.mix, standing[station.id].mix, strict=True):
                if isinstance(had, int) and isinstance(has, int) and has < had:
                    yield (
                        f"{year}: Station '{station.id}' has a Level {level} charger removed: "
                        f"{had} bought by {before}, and {has} now."
                    )


def _waste(study: Study, plans: Mapping[int, CheckedPlan]) -> Iterator[str]:
    lives: dict[int, list[_Year]] = {}
    for year, plan in plans.items():
        for at, site in enumerate(plan.station_site.tolist()):
            enough = least_mixes(study.settings, room_at(study, site), loads_at(study, plan, at))
            lives.setdefault(site, []).append(_Year(year, plan, at, enough))
    for site, life in lives.items():
        if fault := _bought_early(study, site, life) or _bought_dear(study, site, life):
            yield fault


def _bought_early(study: Study, site: int, life: Sequence[_Year]) -> str:
    """A charger that could be left out could also wait, so it is enough to look at the year that buys it."""
    name = f"Station '{study.sites.ids[site]}'"
    had = (0, 0)
    for now in life:
        two, three = now.mix
        fate = "be left out" if now is life[-1] else "wait"
        if now is life[0] and not now.plan.station_load[now.at] and study.sites.status[site] == "candidate":
            return f"{now.year}: {name} opens and serves no vehicle, so it could {fate}."
        for level, bought, less in ((2, two > had[0], (two - 1, three)), (3, three > had[1], (two, three - 1))):
            if bought and any(less[0] >= mix[0] and less[1] >= mix[1] for mix in now.enough):
                return f"{now.year}: {name} buys a Level {level} charger that could {fate}: the others carry its load."
        had = now.mix
    return ""


def _bought_dear(study: Study, site: int, life: Sequence[_Year]) -> str:
    """Rule 9 stands where no later phase needs it to give way: other mixes must not be cheaper and never dearer."""
    room = room_at(study, site)
    # Each mix that the station could have by now at no more cost, with the first saving on the way to it.
    reached: dict[Mix, str] = {(0, 0): ""}
    for now in life:
        paid = outlay(study, now.plan, now.at, now.mix)
        earlier = reached
        reached = {}
        for (had, saving), least in product(earlier.items(), now.enough):
            mix = (max(had[0], least[0]), max(had[1], least[1]))
            saved = paid - outlay(study, now.plan, now.at, mix)
            if saved < -money_tolerance(paid) or reached.get(mix) or misfit(study.settings, room, mix):
                continue
            reached[mix] = saving
            if not saving and saved > money_tolerance(paid):
                reached[mix] = (
                    f"{now.year}: Station '{study.sites.ids[site]}' wastes {saved:,.2f}: {mix[0]} Level 2 and "
                    f"{mix[1]} Level 3 is a cheaper mix that carries its load, and makes no later year dearer."
                )
    return next(filter(None, reached.values()), "")
