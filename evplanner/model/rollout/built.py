"""Marking a plan, or a phase, as built: the study that next year's work starts from."""

from dataclasses import replace

import numpy as np

from evplanner.model import usage
from evplanner.model.plan import CheckedPlan
from evplanner.model.rollout.plans import Rollout, phase_studies
from evplanner.model.study import Study
from evplanner.model.wording import counted


def as_built(study: Study, plan: CheckedPlan, label: str = "as built") -> Study:
    """The plan's stations as existing ones. Assumed places and power are written down, so that they can still grow."""
    sites, settings, rows = study.sites, study.settings, plan.station_site
    new = np.isin(np.arange(len(sites)), rows) & ~sites.having("existing")
    installed = np.column_stack((sites.installed_level2, sites.installed_level3))
    installed[rows] = usage.installed(study, plan) + usage.bought(plan)
    no_places, no_power = new & np.isnan(sites.places), new & np.isnan(sites.power_kw)
    built = replace(
        sites,
        status=tuple("existing" if opened else old for opened, old in zip(new.tolist(), sites.status, strict=True)),
        places=np.where(no_places, settings.default_places, sites.places),
        power_kw=np.where(no_power, settings.default_power_kw, sites.power_kw),
        installed_level2=installed[:, 0].copy(),
        installed_level3=installed[:, 1].copy(),
    )
    note = f"A plan's {counted(int(new.sum()), 'new station')} and all its chargers are marked as built."
    if assumed := int((no_places | no_power).sum()):
        note += f" At {assumed:,} of the stations, the places or the power are still the assumed ones."
    return replace(
        study,
        name=f"{study.name}, {label}",
        sites=built,
        settings=settings.changed({"stations": "any"}),
        about=replace(study.about, assumptions=(*study.about.assumptions, note)),
    )


def built_until(study: Study, rollout: Rollout, year: int) -> Study:
    """The study once a year is built. The later phases stay, and the next one has the money that is left over too."""
    at, studies = rollout.years.index(year), phase_studies(study)
    own, plan = studies[at], rollout.plans[at]
    later = [
        phase._replace(growth=then.settings.growth)
        for phase, then in zip(study.phases[at + 1 :], studies[at + 1 :], strict=True)
    ]
    left = max(own.settings.budget - plan.cost, 0.0)
    changes = {"budget": left}
    if later:
        later[0] = later[0]._replace(budget=later[0].budget + left)
        changes = {"budget": later[0].budget, "growth": studies[at + 1].settings.growth}
    return replace(as_built(own, plan, f"as built in {year}"), phases=tuple(later)).with_settings(changes)
