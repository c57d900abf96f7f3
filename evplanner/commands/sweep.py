"""`evplanner sweep`."""

from pathlib import Path
from typing import Annotated

import typer

from evplanner import api
from evplanner.analysis.objectives import Measure
from evplanner.analysis.sweep import Point, Sweep, run_sweep, sweep_files, value_text
from evplanner.commands import common, options
from evplanner.commands.progress import working
from evplanner.commands.signals import interruptible
from evplanner.files.disk import require_writable, write_files, written_to
from evplanner.files.faults import is_fault
from evplanner.model.errors import InputError
from evplanner.model.options import parse_assignments
from evplanner.model.prices.placeholders import marked
from evplanner.model.wording import counted, money, named, percent
from evplanner.report import handover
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
    with working("Reading the study"):
        study = api.load(source, solving.changes)
    runs = Sweep(study, key, [value for value in values.split(",") if value.strip()], request)
    require_writable(out)
    if key == "budget" and study.settings.stations != "any":
        common.say("The number of stations is fixed, so more money buys only chargers. Add --set stations=any.")
    with interruptible() as stop, working(f"Solving for {counted(len(runs.studies), 'value')} of {key}") as update:
        try:
            for point in run_sweep(runs, sharing.workers, sharing.scheduler, stop):
                common.say(f"[{len(runs.points)}/{len(runs.studies)}] {_line(key, point)}")
        finally:
            if runs.points:
                update(f"Writing to {out}")
                _write(runs, out)
                common.say(f"Wrote {counted(len(runs.points), 'run')} of {len(runs.studies)} to {out}.")
    if runs.points and all(point.error for point in runs.points):
        common.say(f"Error: {runs.points[0].error}")
        raise typer.Exit(common.OUR_FAULT if is_fault(runs.points[0].error) else common.BAD_INPUT)
    for point in runs.points:
        common.answer(_line(key, point))
    if bets := runs.safe_bets():
        common.answer(f"Safe bets, chosen in most plans: {named(study.sites, bets, most=10)}.")
    if not runs.plans:
        ruled_out = sum(point.result.status == "infeasible" for point in runs.points) == len(runs.studies)
        raise typer.Exit(common.EXIT_CODES["infeasible" if ruled_out else "unknown"])


def _write(runs: Sweep, out: Path) -> None:
    """The plans of an earlier sweep go with its tables. Those that the ledger does not know are told by their names."""
    files = {
        f"{folder}/{name}".lstrip("/"): data for folder, own in sweep_files(runs).items() for name, data in own.items()
    }
    known = {name.partition("/")[0] for name in written_to(out)}
    earlier = [path.name for path in out.glob("*=*") if path.name in known or path.name.startswith(f"{runs.key}=")]
    write_files(out, files, outdated=[f"{folder}/{name}" for folder in earlier for name in handover.FILES])


def _line(key: str, point: Point) -> str:
    parts: list[str] = [point.result.status]
    if (plan := point.result.plan) is not None:
        if not point.study.goal.minimises_cost:
            parts.append(Measure.of(point.study).text(plan.objective))
        for use, own in zip(point.study.uses, plan.by_use, strict=True):
            everyone = int(use.study.demand.vehicles.sum())
            share = percent(own.trip_vehicles.sum() / everyone if everyone else 1.0)
            parts.append(f"serves {share} of {use.name}" if use.name else f"serves {share}")
        parts += [f"average trip {plan.average_km:.3f} km"]
        cost = marked(money(plan.cost, point.study.settings.currency), point.study)
        parts += [counted(len(plan.stations), "station"), f"cost {cost}"]
    if point.carried_from is not None:
        parts.append(f"plan carried from {key}={value_text(point.carried_from)}")
    line = f"{key}={value_text(point.value)}: {', '.join(parts)}"
    return f"{line} ({point.error})" if point.error else line
