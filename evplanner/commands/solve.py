"""`evplanner solve`."""

from evplanner import api
from evplanner.analysis.floors import against_floor
from evplanner.analysis.objectives import Measure
from evplanner.analysis.operation.peak import swamped
from evplanner.analysis.people import nearby
from evplanner.analysis.unserved import why_unserved
from evplanner.commands import common, options, searching
from evplanner.commands.progress import working
from evplanner.model.prices.lists import TYPICAL_BUSY_LIMIT
from evplanner.model.prices.placeholders import marked
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.model.wording import counted, money, percent
from evplanner.solvers import registry
from evplanner.solvers.driver import solve_study


@options.grouped
def solve(
    source: common.StudyArgument,
    algorithm: options.Algorithm = registry.DEFAULT,
    *,
    solving: options.Solving,
    output: options.Output,
) -> None:
    """Find the best plan for a study. Ctrl-C keeps the best plan so far."""
    request = solving.request(algorithm)
    with working("Reading the study"):
        study = api.load(source, solving.changes)
    result = searching.search(study, request, output, solve_study)
    searching.finish(study, result, output, lambda: _description(study, result))


def _description(study: Study, result: Result) -> list[str]:
    plan = result.plan
    if plan is None:
        return []
    lines = [searching.objective_line(study, result)]
    if study.goal.states_answer:
        lines.append(Measure.of(study).standing(plan, result.bound))
    for use, own in zip(study.uses, plan.by_use, strict=True):
        served = f"{own.trip_vehicles.sum():,} of {use.study.demand.vehicles.sum():,} {use.unit} served"
        lines.append(use.prefixed(f"Average trip {own.average_km:.3f} km; {served}"))
    if study.has_uses:
        if near := nearby(study, plan):
            lines.append(f"{near.noun} within {near.reach}: {percent(near.after)}, and {percent(near.before)} today")
        lines += [cause for cause in why_unserved(study, plan) if cause not in result.reasons]
    level2, level3 = plan.chargers
    lines += [
        f"{counted(len(plan.stations), 'station')}; {level2} Level 2 and {level3} Level 3 chargers to buy",
        marked(f"Cost {money(plan.cost, study.settings.currency)}", study),
    ]
    if warning := swamped(study, plan):
        lines.append(f"{warning} To plan for the peak: --set busy_limit={TYPICAL_BUSY_LIMIT}")
    if districts := against_floor(study, plan):
        lines.append(f"The worst served district is '{districts[0].label}', at {percent(districts[0].share)}")
    if study.goal.minimises_cost and study.settings.stations != "any":
        lines.append("The number of stations is fixed. With --set stations=any the target may cost less.")
    return lines
