"""`evplanner check`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from evplanner import api
from evplanner.analysis.objectives import Measure
from evplanner.analysis.substations import unchecked_draw, upgrade_words
from evplanner.commands import common
from evplanner.commands.progress import working
from evplanner.files.study.plan_files import exported_phases, holds_rollout
from evplanner.model.options import parse_assignments
from evplanner.model.prices.placeholders import marked
from evplanner.model.rollout.checker import RolloutVerdict
from evplanner.model.rollout.plans import Rollout
from evplanner.model.wording import money

_SHOWN = 50


def check(
    source: common.StudyArgument,
    plan_dir: Annotated[Path, typer.Argument(help="The folder with stations.csv and assignments.csv.")],
    settings: common.SetOption = None,
    as_json: common.JsonOption = False,
    phases: common.PhaseOption = None,
) -> None:
    """Judge an exported or hand-edited plan or roll-out. The exit code is 1 if it breaks a rule."""
    with working("Reading the study"):
        study = api.load(source, parse_assignments(settings or ()))
    with working("Checking the plan"):
        phased = phases or holds_rollout(plan_dir)
        verdict = api.check_rollout(study, plan_dir, phases or None) if phased else api.check(study, plan_dir)
    if phased and not phases and study.phases and exported_phases(plan_dir) not in ((), study.phases):
        common.say("It is judged by the phases.csv in its own folder, which differs from the study's.")
    plan = verdict.rollout if isinstance(verdict, RolloutVerdict) else verdict.plan
    noun = "roll-out" if phased else "plan"
    violations = verdict.violations
    last = plan.plans[-1] if isinstance(plan, Rollout) else plan
    if last is not None and (warning := unchecked_draw(study, last)):
        common.say(warning)
    if as_json:
        figures: dict[str, object] = {"objective": plan and plan.objective, "cost": plan and plan.cost}
        if len(study.substations):
            figures["upgrades"] = last and last.upgrades
        common.answer(json.dumps({"valid": verdict.ok, **figures, "violations": violations}))
    elif plan is not None and last is not None:
        cost = marked(money(plan.cost, study.settings.currency), study)
        if upgrades := upgrade_words(study, last):
            cost += f", with {upgrades}"
        objective = Measure.of(study).text(plan.objective)
        common.answer(f"The {noun} keeps every rule. Objective {objective}, cost {cost}.")
    else:
        more = [f"... and {len(violations) - _SHOWN:,} more."] if len(violations) > _SHOWN else []
        common.answer("\n- ".join([f"The {noun} breaks the rules:", *violations[:_SHOWN], *more]))
    raise typer.Exit(0 if verdict.ok else common.BROKEN_PLAN)
