"""`evplanner sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from evplanner import api
from evplanner.analysis.sweep import Point, Sweep, run_sweep, sweep_files, value_text
from evplanner.commands import common, options
from evplanner.files.disk import require_writable, write_files
from evplanner.model.errors import InputError
from evplanner.model.options import parse_assignments
from evplanner.model.wording import counted, money, named
from evplanner.solvers import registry


@options.grouped
def sweep(
    source: common.StudyArgument,
    vary: Annotated[list[str], typer.Option(metavar="KEY=A,B,C", help="A setting and its values: budget=4e4,6e4.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write sweep.csv, safe_bets.csv and each plan here.")],
    algorithm: options.Algorithm = registry.DEFAULT,
    *,
    solving: options.Solving,
    sharing: options.Sharing,
) -> None:
    """Solve a study at several values of one setting. Ctrl-C keeps the runs that have ended."""
    if len(vary) > 1:
        raise InputError("A sweep varies one setting. Give --vary once, and fix the others with --set.")
    ((key, values),) = parse_assignments(vary).items()
    request = solving.request(algorithm)
    study = api.load(source, solving.changes)
    runs = Sweep(study, key, [value for value in values.split(",") if value.strip()], request)
    require_writable(out)
    with common.interruptible() as stop:
        try:
            for point in run_sweep(runs, sharing.workers, sharing.scheduler, stop):
                common.say(f"[{len(runs.points)}/{len(runs.studies)}] {_line(key, point)}")
        finally:
            if runs.points:
                for folder, files in sweep_files(runs).items():
                    write_files(out / folder, files)
                common.say(f"Wrote {counted(len(runs.points), 'run')} of {len(runs.studies)} to {out}.")
    if runs.points and all(point.error for point in runs.points):
        raise InputError(runs.points[0].error)
    for point in runs.points:
        common.answer(_line(key, point))
    if bets := runs.safe_bets():
        common.answer(f"Safe bets, chosen in most plans: {named(study.sites, bets, most=10)}.")
    ruled_out = sum(point.result.status == "infeasible" for point in runs.points) == len(runs.studies)
    raise typer.Exit(common.EXIT_CODES["feasible" if runs.plans else "infeasible" if ruled_out else "unknown"])


def _line(key: str, point: Point) -> str:
    parts: list[str] = [point.result.status]
    if (plan := point.result.plan) is not None:
        parts += [f"{plan.objective:,.3f} vehicle-km", f"average trip {plan.average_km:.3f} km"]
        parts += [counted(len(plan.stations), "station"), f"cost {money(plan.cost, point.study.settings.currency)}"]
    if point.carried_from is not None:
        parts.append(f"plan carried from {key}={value_text(point.carried_from)}")
    return f"{key}={value_text(point.value)}: {', '.join(parts)}{f' ({point.error})' if point.error else ''}"
