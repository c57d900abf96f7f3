"""`evplanner rollout`."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from evplanner import api
from evplanner.analysis.objectives import Measure
from evplanner.analysis.rollout.impossible import explained
from evplanner.analysis.rollout.years import gain, years_of
from evplanner.api.rollouts import phased
from evplanner.commands import common, options
from evplanner.commands.progress import working
from evplanner.commands.searching import SearchProgress, aside
from evplanner.commands.signals import interruptible
from evplanner.files.disk import require_writable, write_files
from evplanner.model.prices.placeholders import marked
from evplanner.model.rollout.plans import RolloutResult
from evplanner.model.wording import counted, quality
from evplanner.report.rollout.folder import export_files
from evplanner.solvers import registry
from evplanner.solvers.driver import STOPPED_ROUTING
from evplanner.solvers.rollout.driver import solve_rollout


@options.grouped
def rollout(
    source: common.StudyArgument,
    phases: common.PhaseOption = None,
    algorithm: Annotated[str, typer.Option(metavar="auto|milp", help="The search, or one model.")] = registry.DEFAULT,
    *,
    solving: options.Solving,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the roll-out's files here.")] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Plan what to build in which year. Ctrl-C keeps the best roll-out so far."""
    request = solving.request(algorithm)
    with working("Reading the study"):
        study = phased(api.load(source, solving.changes), phases or None)
    for assumption in study.about.assumptions:
        common.say(f"Assumed: {assumption}")
    for name in sorted({"budget", "stations"} & set(solving.changes)):
        common.say(f"The setting '{name}' does not count in a roll-out: the phases' money decides.")
    if out is not None:
        require_writable(out)
    with interruptible() as stop, working("Solving") as update:
        result = aside(partial(solve_rollout, study, request, on_event=SearchProgress(update), stop=stop), stop)
        if result.status == "infeasible":
            common.say("No roll-out exists. Looking for the year and the cause.")
            update("Looking for the year and the cause")
            result = explained(result, request.time_limit, stop)
    try:
        common.answer(json.dumps(result.to_dict(), allow_nan=False) if as_json else _summary(result))
    finally:
        if out is not None:
            _export(result, out)
    raise typer.Exit(common.EXIT_CODES[result.status])


def _export(result: RolloutResult, out: Path) -> None:
    if result.rollout is not None:
        with working(f"Writing the roll-out to {out}"):
            write_files(out, export_files(result, result.rollout))
        common.say(f"Wrote the roll-out to {out}.")
    elif (out / "stations.csv").exists():
        common.say(f"Nothing was written. The files in {out} are those of an earlier run.")


def _summary(result: RolloutResult) -> str:
    study = result.study
    lines = [f"{study.name}: {result.status} ({result.algorithm}, {result.seconds:.2f} s)"]
    if result.rollout is not None:
        proof = f", {quality(result.gap)}" if result.gap else ""
        total = Measure.of(study).text(result.rollout.objective)
        lines.append(f"Objective {total}, summed over {counted(len(study.phases), 'phase')}{proof}")
        for year in years_of(study, result.rollout):
            text = {key: figure.text(study.settings.currency) for key, figure in year.figures.items()}
            lines.append(
                f"{year.year}: {text['new']} new and {text['grown']} grown stations for {text['spent']}; "
                f"{text['share_served']} served, average trip {text['average_km']}, busy chance {text['busy_chance']}"
            )
        lines += [marked(f"Cost {text['cost']}", study), gain(result)]
    elif STOPPED_ROUTING in result.notes:
        lines.append(STOPPED_ROUTING)
    elif result.status == "unknown":
        lines.append("No roll-out was found, and none is ruled out. Try a longer time limit.")
    return "\n".join(filter(None, [*lines, *result.reasons]))
