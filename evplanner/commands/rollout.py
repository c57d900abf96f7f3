"""`evplanner rollout`."""

from typing import Annotated

import typer

from evplanner import api
from evplanner.analysis.operation.peak import served_only
from evplanner.analysis.rollout.years import gain, years_of
from evplanner.api.arguments import phased
from evplanner.commands import common, options, searching
from evplanner.commands.progress import working
from evplanner.model.prices.placeholders import marked
from evplanner.model.rollout.plans import RolloutResult, periods
from evplanner.model.wording import counted, money
from evplanner.solvers import registry
from evplanner.solvers.rollout.driver import solve_rollout


@options.grouped
def rollout(
    source: common.StudyArgument,
    phases: common.PhaseOption = None,
    algorithm: Annotated[str, typer.Option(metavar="auto|milp", help="The search, or one model.")] = registry.DEFAULT,
    *,
    solving: options.Solving,
    output: options.Output,
) -> None:
    """Plan what to build in which year. Ctrl-C keeps the best roll-out so far."""
    request = solving.request(algorithm)
    with working("Reading the study"):
        study = phased(api.load(source, solving.changes), phases or None)
    for name in sorted({"budget", "stations"} & set(solving.changes)):
        common.say(f"The setting '{name}' does not count in a roll-out: the phases' money decides.")
    result = searching.search(study, request, output, solve_rollout)
    searching.finish(study, result, output, lambda: _description(result))


def _description(result: RolloutResult) -> list[str]:
    if result.rollout is None:
        return []
    study = result.study
    currency = study.settings.currency
    lines = [searching.objective_line(study, result, f", summed over {counted(len(study.phases), 'phase')}")]
    for year in years_of(study, result.rollout):
        text = {key: figure.text(currency) for key, figure in year.figures.items()}
        shares = [f"{use.name} {text[use.key('share_served')]}" for use in study.uses if use.name]
        served = f"{text['share_served']} served" + f" ({', '.join(shares)})" * study.has_uses
        lines.append(
            f"{year.year}: {text['new']} new and {text['grown']} grown stations for {text['spent']}; "
            f"{served}, average trip {text['average_km']}, busy chance {text['busy_chance']}"
        )
    notes = {served_only(own, plan) for _, own, plan in periods(study, result.rollout)} - {""}
    return [*lines, *notes, marked(f"Cost {money(result.rollout.cost, currency)}", study), gain(result)]
