"""The business case of a plan or a roll-out, from what its new chargers sell to simulated drivers."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evplanner.analysis.business_case.cash_flow import Builds, CashFlow
from evplanner.analysis.business_case.terms import Terms
from evplanner.analysis.drivers.demands import Trial
from evplanner.analysis.drivers.simulation import Simulation
from evplanner.analysis.substations import upgrades_since
from evplanner.model import usage
from evplanner.model.arrays import Floats, Ints
from evplanner.model.plan import CheckedPlan
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import periods
from evplanner.model.study import Study
from evplanner.model.wording import money

DEMANDS = ("Half the demand", "Planned demand", "Double the demand")
_DAYS = 365


@dataclass(frozen=True, eq=False)
class BusinessCase:
    """The cash flow of the chargers that are bought, at half, the planned and double the demand."""

    study: Study
    terms: Terms
    first_year: int
    """That of the first phase; 0 for a single plan."""
    start: Ints
    """The year of each phase, counted from the first."""
    sites: Ints
    """The sites at which chargers are bought."""
    builds: Builds
    """With a row for each of `sites`, at the planned demand."""
    added_kwh: Floats
    """What each phase adds to a year's sales, with a row for each of the `DEMANDS`."""

    def __repr__(self) -> str:
        worth = money(round(self.planned.npv), self.study.settings.currency)
        return f"<Business case: net present value {worth}{', on placeholders' * bool(self.terms.placeholders)}>"

    @cached_property
    def totals(self) -> Builds:
        """What each phase adds at all stations together."""
        return Builds(*(figures.sum(axis=0) for figures in self.builds))

    @cached_property
    def flows(self) -> list[CashFlow]:
        """One for each of the `DEMANDS`."""
        return [CashFlow.of(self.terms, self.start, self.totals._replace(kwh=kwh)) for kwh in self.added_kwh]

    @property
    def half(self) -> CashFlow:
        """The cash flow at half the demand."""
        return self.flows[0]

    @property
    def planned(self) -> CashFlow:
        """The cash flow at the planned demand."""
        return self.flows[1]

    @property
    def double(self) -> CashFlow:
        """The cash flow at double the demand."""
        return self.flows[2]

    @property
    def years(self) -> list[int]:
        """The years of a cash flow's rows."""
        return [self.first_year + year for year in range(self.terms.term_years + 1)]

    @cached_property
    def station_npv(self) -> dict[str, float]:
        """Each station's net present value at the planned demand, by its id. They add up to that of the whole."""
        values = {}
        for at, site in enumerate(self.sites.tolist()):
            own = Builds(*(figures[at] for figures in self.builds))
            values[self.study.sites.ids[site]] = CashFlow.of(self.terms, self.start, own).npv
        return values


def business_case(study: Study, checked: Checked, trials: Sequence[Trial]) -> BusinessCase:
    """The case on the study's terms. `trials` has one for each period, and does not depend on those terms."""
    phases = periods(study, checked)
    last = phases[-1].plan
    sites = last.station_site[usage.bought(last).any(axis=1)]
    years = np.array([phase.year or 0 for phase in phases])
    so_far = [_so_far(study, phase.plan, trial.planned) for phase, trial in zip(phases, trials, strict=True)]
    builds = Builds(*np.diff(np.stack(so_far, axis=-1)[:, sites], prepend=0.0))
    builds = builds._replace(upgrade_cost=_upgrades(study, [phase.plan for phase in phases], sites, builds.kw))
    sold = [[_sold(run).sum() for run in (trial.half, trial.planned, trial.double)] for trial in trials]
    return BusinessCase(
        study=study,
        terms=Terms.of(study.settings),
        first_year=int(years[0]),
        start=years - years[0],
        sites=sites,
        builds=builds,
        added_kwh=np.diff(np.transpose(sold), prepend=0.0),
    )


def _so_far(study: Study, plan: CheckedPlan, simulation: Simulation) -> Floats:
    """The figures of `Builds` for all that stands, with a column for every site. Upgrades are left at 0."""
    levels = (study.settings.level2, study.settings.level3)
    bought = usage.bought(plan)
    rows = plan.station_site
    figures = Builds(*np.zeros((len(Builds._fields), len(study.sites))))
    figures.charger_cost[rows] = bought @ [level.cost for level in levels]
    figures.site_cost[rows] = plan.station_cost - figures.charger_cost[rows]
    figures.kw[rows] = bought @ [level.kw * level.simultaneity for level in levels]
    figures.kwh[simulation.layout.site] = _sold(simulation)
    return np.array(figures)


def _sold(simulation: Simulation) -> Floats:
    """Each station's kWh a year. What installed chargers sell is their present owner's."""
    return _DAYS * simulation.bought_kwh / simulation.days


def _upgrades(study: Study, plans: Sequence[CheckedPlan], sites: Ints, added_kw: Floats) -> Floats:
    """Each upgrade's cost in the phase that buys it, shared among its stations by what they draw in the end."""
    cost = np.zeros_like(added_kw)
    for phase, plan in enumerate(plans):
        for draw in upgrades_since(study, plan, plans[phase - 1] if phase else None):
            kw = added_kw.sum(axis=1) * (study.substation_of_site[sites] == draw.row)
            cost[:, phase] += draw.upgrade_cost * kw / kw.sum()
    return cost
