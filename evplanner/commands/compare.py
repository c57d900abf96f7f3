"""`evplanner compare`."""

from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from typing import Annotated

import typer

from evplanner.analysis.compare.instances import find_instances
from evplanner.analysis.compare.log import Record, RunLog
from evplanner.analysis.compare.runs import Comparison, Trial, able_to_solve, requests_for
from evplanner.analysis.compare.summary import Summary
from evplanner.commands import common, options
from evplanner.commands.progress import working
from evplanner.commands.signals import interruptible
from evplanner.files.disk import write_files
from evplanner.files.faults import is_fault
from evplanner.model.options import parse_assignments
from evplanner.model.wording import counted, listed
from evplanner.solvers import registry


@options.grouped
def compare(
    sources: Annotated[
        list[str], typer.Argument(metavar="STUDY...", help="Studies, folders of studies, or classes such as 64_25_10.")
    ],
    out: Annotated[Path, typer.Option(metavar="DIR", help="Write runs.csv and the summaries here, or resume there.")],
    algorithms: Annotated[
        list[str] | None, typer.Option("--algorithm", metavar="NAME", help="One to compare; by default all that can.")
    ] = None,
    count: Annotated[int, typer.Option(metavar="N", help="Feasible instances to draw of each class.")] = 10,
    *,
    solving: options.Solving,
    sharing: options.Sharing,
) -> None:
    """Run several algorithms on several studies. After an interruption, the same command carries on."""
    shared = replace(solving, parameters=None).request(registry.DEFAULT)
    requests = requests_for(
        algorithms or list(registry.ALGORITHMS), shared, parse_assignments(solving.parameters or ())
    )
    with working("Reading and drawing the instances"):
        instances = [instance for source in sources for instance in find_instances(source, count, solving.seed)]
        if changes := solving.changes:
            instances = [replace(instance, study=instance.study.with_settings(changes)) for instance in instances]
        if not algorithms and len(able := able_to_solve([instance.study for instance in instances])) < len(requests):
            common.say(f"Only {listed(able)} take what these studies ask, so the other algorithms are left out.")
            requests = [request for request in requests if request.algorithm in able]
        trials = [Trial(instance, request) for instance in instances for request in requests]
        comparison = Comparison(trials, RunLog(out / "runs.csv"))
    total = len(comparison.trials)
    if comparison.records:
        common.say(f"Resuming: {len(comparison.records)} of {counted(total, 'run')} are in {out / 'runs.csv'}.")
    _run(comparison, sharing.workers, sharing.scheduler)

    records = comparison.records
    summary = Summary(records)
    write_files(out, summary.files())
    if records:
        common.answer("\n\n".join(table.turned().markdown() for table in summary.tables()))
    common.say(f"Wrote {len(records)} of {counted(total, 'run')} to {out}.")
    if len(records) < total:
        common.say("Run the same command again to carry on.")
        raise typer.Exit(common.INTERRUPTED)
    if all(record.error for record in records):
        common.say(f"Error: Every run failed. {records[0].error}")
        raise typer.Exit(common.OUR_FAULT if is_fault(records[0].error) else common.BAD_INPUT)


def _run(comparison: Comparison, workers: int | None, scheduler: str | None) -> None:
    """A terminal gets a progress bar, and anything else a line for each run."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress, TimeElapsedColumn

    console = Console(stderr=True)
    done = len(comparison.records)
    total = len(comparison.trials)
    bar = Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        TimeElapsedColumn(),
        console=console,
        transient=True,
        disable=not console.is_terminal,
    )
    task = bar.add_task("Comparing", total=total, completed=done)
    with interruptible() as stop, bar, nullcontext() if console.is_terminal else working("Comparing"):
        for number, record in enumerate(comparison.run(workers, scheduler, stop), done + 1):
            bar.advance(task)
            line = f"[{number}/{total}] {_line(record)}"
            if not console.is_terminal:
                common.say(line)
            elif record.error:
                console.out(line, highlight=False)


def _line(record: Record) -> str:
    objective = "" if record.objective is None else f" {record.objective:,.3f}"
    remark = record.error or f"{record.seconds:.2f} s"
    return f"{record.instance}, {record.algorithm}: {record.status}{objective} ({remark})"
