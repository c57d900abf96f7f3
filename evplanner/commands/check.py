"""`evplanner check`."""

import json
from pathlib import Path
from typing import Annotated

import typer

from evplanner import api
from evplanner.analysis.objectives import Measure
from evplanner.commands import common
from evplanner.commands.progress import working
from evplanner.model.options import parse_assignments
from evplanner.model.prices.placeholders import marked
from evplanner.model.wording import money

_SHOWN = 50


def check(
    source: common.StudyArgument,
    plan_dir: Annotated[Path, typer.Argument(help="The folder with stations.csv and assignments.csv.")],
    settings: common.SetOption = None,
    as_json: common.JsonOption = False,
) -> None:
    """Judge an exported or hand-edited plan. The exit code is 1 if it breaks a rule."""
    with working("Reading the study"):
        study = api.load(source, parse_assignments(settings or ()))
    with working("Checking the plan"):
        verdict = api.check(study, plan_dir)
    plan, violations = verdict.plan, verdict.violations
    if as_json:
        figures = {"objective": plan and plan.objective, "cost": plan and plan.cost}
        common.answer(json.dumps({"valid": verdict.ok, **figures, "violations": violations}))
    elif plan is not None:
        cost = marked(money(plan.cost, study.settings.currency), study)
        common.answer(f"The plan keeps every rule. Objective {Measure.of(study).text(plan.objective)}, cost {cost}.")
    else:
        more = [f"... and {len(violations) - _SHOWN:,} more."] if len(violations) > _SHOWN else []
        common.answer("\n- ".join(["The plan breaks the rules:", *violations[:_SHOWN], *more]))
    raise typer.Exit(0 if verdict.ok else common.BROKEN_PLAN)
