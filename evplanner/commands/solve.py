"""`evplanner solve`."""

import json
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from evplanner import api
from evplanner.analysis.explain.explanation import explained
from evplanner.analysis.floors import against_floor
from evplanner.analysis.objectives import Measure
from evplanner.analysis.operation.peak import swamped
from evplanner.analysis.sweep import value_text
from evplanner.commands import common, options
from evplanner.commands.progress import working
from evplanner.commands.searching import SearchProgress, aside
from evplanner.commands.signals import interruptible
from evplanner.files.disk import require_writable
from evplanner.files.study.plan_files import plan_files
from evplanner.model.prices.lists import TYPICAL_BUSY_LIMIT
from evplanner.model.prices.placeholders import marked, price_note
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.model.wording import counted, money, percent, quality
from evplanner.report.plan_folder import handover_files, write_plan
from evplanner.solvers import registry
from evplanner.solvers.driver import STOPPED_ROUTING, solve_study


@options.grouped
def solve(
    source: common.StudyArgument,
    algorithm: options.Algorithm = registry.DEFAULT,
    *,
    solving: options.Solving,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Write the plan's files here.")] = None,
    as_json: common.JsonOption = False,
) -> None:
    """Find the best plan for a study. Ctrl-C keeps the best plan so far."""
    request = solving.request(algorithm)
    with working("Reading the study"):
        study = api.load(source, solving.changes)
    for assumption in study.about.assumptions:
        common.say(f"Assumed: {assumption}")
    if out is not None:
        require_writable(out)
    with interruptible() as stop, working("Solving") as update:
        result = aside(partial(solve_study, study, request, on_event=SearchProgress(update), stop=stop), stop)
        if result.status == "infeasible":
            common.say("No plan exists. Looking for the reasons, and for changes that would work.")
            update("Looking for reasons and fixes")
            result = explained(study, result, request.time_limit, stop)
    try:
        common.answer(_json(study, result) if as_json else _summary(study, result))
    finally:
        if out is not None:
            _export(study, result, out)
    raise typer.Exit(common.EXIT_CODES[result.status])


def _json(study: Study, result: Result) -> str:
    answer = result.to_dict()
    if result.plan is not None and (note := price_note(study)):
        answer["notes"] = [*result.notes, note]
    return json.dumps(answer, allow_nan=False)


def _export(study: Study, result: Result, out: Path) -> None:
    if result.plan is not None:
        with working(f"Writing the plan to {out}") as update:
            try:
                write_plan(out, handover_files(study, result.plan, result.bound, update))
            except KeyboardInterrupt:
                common.say("Stopped. Writing only the plan's two CSV files. Press Ctrl-C again to write nothing.")
                write_plan(out, plan_files(study, result.plan))
                raise
        common.say(f"Wrote the plan to {out}.")
    elif (out / "stations.csv").exists():
        common.say(f"Nothing was written. The plan in {out} is that of an earlier run.")


def _summary(study: Study, result: Result) -> str:
    backend = f" on {result.backend}" if result.backend else ""
    lines = [f"{study.name}: {result.status} ({result.algorithm}{backend}, {result.seconds:.2f} s)"]
    plan = result.plan
    if plan is not None:
        proof = f", {quality(result.gap)}" if result.gap else ""
        served = f"{plan.trip_vehicles.sum():,} of {study.demand.vehicles.sum():,} vehicles a day served"
        level2, level3 = plan.chargers
        measure = Measure.of(study)
        lines += [
            f"Objective {measure.text(plan.objective)}{proof}",
            *[measure.standing(plan, result.bound)] * study.goal.states_answer,
            f"Average trip {plan.average_km:.3f} km; {served}",
            f"{counted(len(plan.stations), 'station')}; {level2} Level 2 and {level3} Level 3 chargers to buy",
            marked(f"Cost {money(plan.cost, study.settings.currency)}", study),
        ]
        if warning := swamped(study, plan):
            lines.append(f"{warning} To plan for the peak: --set busy_limit={TYPICAL_BUSY_LIMIT}")
        if districts := against_floor(study, plan):
            lines.append(f"The worst served district is '{districts[0].name}', at {percent(districts[0].share)}")
        if study.goal.minimises_cost and study.settings.stations != "any":
            lines.append("The number of stations is fixed. With --set stations=any the target may cost less.")
    elif STOPPED_ROUTING in result.notes:
        lines.append(STOPPED_ROUTING)
    elif result.status == "unknown":
        lines.append("No plan was found, and none is ruled out. Try a longer time limit or an exact algorithm.")
    lines += [f"Why: {reason}" for reason in result.reasons]
    for fix in result.fixes:
        flags = " ".join(f"--set {key}={value_text(value)}" for key, value in fix.set.items())
        lines.append(f"Fix: {fix.text} ({flags})")
    return "\n".join(lines)
