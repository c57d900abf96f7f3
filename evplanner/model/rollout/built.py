"""Marking a plan, or a phase, as built: the study that next year's work starts from, under the same rules."""

import re
from dataclasses import replace

import numpy as np

from evplanner.model import usage
from evplanner.model.places import Sites
from evplanner.model.plan import CheckedPlan
from evplanner.model.rollout.plans import Rollout, phase_studies
from evplanner.model.study import Study
from evplanner.model.wording import counted

_MARKED = re.compile(r"(, as built( in \d+)?)+$")


def as_built(study: Study, plan: CheckedPlan, label: str = "as built") -> Study:
    """The plan's stations as existing ones. Assumed places and power are written down, so that they can still grow."""
    sites = study.sites
    settings = study.settings
    new = np.isin(np.arange(len(sites)), plan.station_site) & ~sites.having("existing")
    no_places = new & np.isnan(sites.places)
    no_power = new & np.isnan(sites.power_kw)

    bought = np.zeros((len(sites), 2), dtype=np.int64)
    bought[plan.station_site] = usage.bought(plan)
    installed = np.column_stack((sites.installed_level2, sites.installed_level3))
    installed[plan.station_site] = usage.installed(study, plan) + usage.bought(plan)
    # The limits are on what is bought, so each marking would otherwise grant them anew.
    own_limits = np.column_stack((sites.max_level2, sites.max_level3))
    limits = np.where(bought > 0, np.fmin(own_limits, settings.max_per_level) - bought, own_limits)

    built = replace(
        sites,
        status=tuple(np.where(new, "existing", sites.status).tolist()),
        places=np.where(no_places, settings.default_places, sites.places),
        power_kw=np.where(no_power, settings.default_power_kw, sites.power_kw),
        installed_level2=installed[:, 0].copy(),
        installed_level3=installed[:, 1].copy(),
        max_level2=limits[:, 0].copy(),
        max_level3=limits[:, 1].copy(),
    )
    note = f"A plan's {counted(int(new.sum()), 'new station')} and all its chargers are marked {label}."
    if assumed := int((no_places | no_power).sum()):
        note += f" At {assumed:,} of the stations, that rests on assumed places or power."
    if len(study.substations):
        note += " What they draw is taken off the substations' headroom, and any upgrade that was bought is added."
    return replace(
        study,
        name=f"{_MARKED.sub('', study.name)}, {label}",
        sites=built,
        substations=study.substations.after(plan.substation_kw, plan.upgrades),
        settings=settings.changed({"stations": "any"}),
        about=replace(study.about, assumptions=(*study.about.assumptions, note)),
    )


def built_until(study: Study, rollout: Rollout, year: int) -> Study:
    """The study once a year is built. The later phases stay, and the next one has the money that is left over too."""
    at = rollout.years.index(year)
    studies = phase_studies(study)
    plan = rollout.plans[at]
    later = [
        phase._replace(growth=own.settings.growth)
        for phase, own in zip(study.phases[at + 1 :], studies[at + 1 :], strict=True)
    ]
    left = round(max(studies[at].settings.budget - plan.cost, 0.0), 6)
    changes = {"budget": left}
    if later:
        later[0] = later[0]._replace(budget=later[0].budget + left)
        changes = {"budget": later[0].budget, "growth": studies[at + 1].settings.growth}
    built = as_built(studies[at], plan, f"as built in {year}")
    return replace(
        built,
        sites=_held_to_their_cables(built.sites, study, plan, rollout.plans[-1]),
        phases=tuple(later),
        about=replace(built.about, built_year=year),
    ).with_settings(changes)


def _held_to_their_cables(built: Sites, study: Study, plan: CheckedPlan, last: CheckedPlan) -> Sites:
    """Each site with work done gets its power in the end, which is what the build list said to order."""
    sites = study.sites
    ordered = np.zeros(len(sites), dtype=bool)
    ordered[plan.station_site] = usage.bought(plan).any(axis=1)
    if study.about.built_year:
        # A cable that an earlier marking laid stays, even if this roll-out needs less of it.
        limited = ~np.isnan(sites.max_level2) | ~np.isnan(sites.max_level3)
        ordered &= ~(sites.having("existing") & limited)
    final_kw = np.zeros(len(sites))
    final_kw[last.station_site] = usage.rated_kw(study, last)
    return replace(built, power_kw=np.where(ordered, final_kw, built.power_kw))
