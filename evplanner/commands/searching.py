"""What `solve` and `rollout` share: a search with its progress on standard error, its answer, and its files."""

import json
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from pathlib import Path
from typing import NoReturn, TypeVar

import typer

from evplanner.analysis.explain.results import explained
from evplanner.analysis.objectives import Measure
from evplanner.analysis.paper import prepare_paper
from evplanner.analysis.substations import unchecked_draw, upgrade_words
from evplanner.analysis.sweep import value_text
from evplanner.commands import common
from evplanner.commands.options import Output
from evplanner.commands.progress import working
from evplanner.commands.signals import interruptible
from evplanner.files.disk import require_writable
from evplanner.files.study.plan_files import plan_files
from evplanner.model.prices.placeholders import price_note
from evplanner.model.progress import progress_words
from evplanner.model.result import BaseResult
from evplanner.model.roads.network import ROUTING
from evplanner.model.rollout.plans import periods
from evplanner.model.study import Study
from evplanner.model.wording import quality
from evplanner.report.folder import handover_files, handover_of, write_export
from evplanner.report.handover import Handover
from evplanner.solvers.driver import STOPPED_ROUTING, Request
from evplanner.solvers.events import Bound, Compiling, Event, Incumbent, Note, Routing
from evplanner.solvers.rollout.run import Found

R = TypeVar("R", bound=BaseResult)


def search(study: Study, request: Request, output: Output, solve: Callable[..., R]) -> R:
    """Solve, and explain a result that needs it. Ctrl-C ends either with what has been found."""
    for assumption in study.about.assumptions:
        common.say(f"Assumed: {assumption}")
    if output.out is not None:
        require_writable(output.out)
    with interruptible() as stop, working("Solving") as update:
        result = aside(partial(solve, study, request, on_event=_SearchProgress(update), stop=stop), stop)
        if result.status == "infeasible":
            common.say(f"No {result.noun} exists. Looking for the reasons, and for changes that would work.")
            update("Looking for reasons and fixes")
        return explained(study, result, request.time_limit, stop)


def finish(study: Study, result: BaseResult, output: Output, description: Callable[[], list[str]]) -> NoReturn:
    """Print the answer, write the files even if that fails, and exit."""
    try:
        common.answer(_json(study, result) if output.as_json else _summary(study, result, description()))
    finally:
        if output.out is not None:
            _export(study, result, output, output.out)
    raise typer.Exit(common.EXIT_CODES[result.status])


def objective_line(study: Study, result: BaseResult, remark: str = "") -> str:
    """The objective of a result that has one, and how near the best possible it is."""
    line = f"Objective {Measure.of(study).text(result.objective or 0.0)}{remark}"
    return f"{line}, {quality(result.gap)}" if result.gap else line


def _json(study: Study, result: BaseResult) -> str:
    answer = result.to_dict()
    if result.best is not None and (note := price_note(study)):
        answer["notes"].append(note)
    if result.best is not None and (warning := unchecked_draw(study, periods(study, result.best)[-1].plan)):
        answer["notes"].append(warning)
    return json.dumps(answer, allow_nan=False)


def _summary(study: Study, result: BaseResult, description: list[str]) -> str:
    backend = f" on {result.backend}" if result.backend else ""
    lines = [f"{study.name}: {result.status} ({result.algorithm}{backend}, {result.seconds:.2f} s)", *description]
    if result.best is not None:
        last = periods(study, result.best)[-1].plan
        if upgrades := upgrade_words(study, last):
            lines.append(f"The cost includes {upgrades}")
        lines.append(unchecked_draw(study, last))
    if STOPPED_ROUTING in result.notes:
        lines.append(STOPPED_ROUTING)
    elif result.status == "unknown":
        lines.append(
            f"No {result.noun} was found, and none is ruled out. Try a longer time limit or an exact algorithm."
        )
    lines += [f"Why: {reason}" for reason in result.reasons]
    for fix in result.fixes:
        changes = [f"{key}={value_text(value)}" for key, value in fix.set.items()]
        flags = [f'--set "{change}"' if " " in change else f"--set {change}" for change in changes]
        flags += [f"--phase {phase.text}" for phase in fix.phases]
        lines.append(f"Fix: {fix.text} ({' '.join(flags)})")
    return "\n".join(filter(None, lines))


def _export(study: Study, result: BaseResult, output: Output, out: Path) -> None:
    noun = result.noun
    if result.best is None:
        if (out / "stations.csv").exists():
            common.say(f"Nothing was written. The {noun} in {out} is that of an earlier run.")
        return
    handover = handover_of(study, result, output.title)
    try:
        if output.paper:
            with working("Preparing the paper") as update:
                handover.paper = prepare_paper(study, result.best, lambda *told: update(progress_words(*told)))
    finally:
        if output.paper and handover.paper is None:
            common.say(f"The paper was not finished. Writing the {noun} without it.")
        _write(handover, noun, out)


def _write(handover: Handover, noun: str, out: Path) -> None:
    with working(f"Writing the {noun} to {out}") as update:
        try:
            write_export(out, handover_files(handover, update))
        except KeyboardInterrupt:
            common.say(f"Stopped. Writing only the {noun}'s CSV files. Press Ctrl-C again to write nothing.")
            write_export(out, plan_files(handover.study, handover.checked))
            raise
    common.say(f"Wrote the {noun} to {out}.")


def aside(solve: Callable[[], R], stop: Callable[[], bool]) -> R:
    """Only the main thread hears Ctrl-C, and it would be deaf for as long as HiGHS is in a large LP."""
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(solve)
        while not running.done() and not stop():
            wait([running], timeout=0.1)
        if wait([running], timeout=1).not_done:
            common.say("Stopping once the solver ends its step. Press Ctrl-C again to leave at once, with no plan.")
        return running.result()


class _SearchProgress:
    """Prints notes and the first plan at once, and later plans and bounds twice a second at most."""

    def __init__(self, update: Callable[[str], None]) -> None:
        self._update = update
        self._figures: dict[str, float] = {}
        self._printed = -math.inf

    def __call__(self, event: Event | Found) -> None:
        if isinstance(event, Note):
            common.say(event.text)
        elif isinstance(event, Routing):
            self._update(progress_words(ROUTING, event.share) if event.share < 1 else "Solving")
        elif isinstance(event, Compiling):
            self._update("Solving" if event.done else "Compiling")
        elif isinstance(event, Bound):
            self._show(event.seconds, "bound", event.value)
        elif isinstance(event, Incumbent):
            self._show(event.seconds, "plan", event.plan.objective)
        elif isinstance(event, Found):
            self._show(event.seconds, "plan", event.rollout.objective)

    def _show(self, seconds: float, name: str, value: float) -> None:
        first = name not in self._figures
        self._figures[name] = value
        if first or seconds >= self._printed + 0.5:
            self._printed = seconds
            figures = (f"{name} {self._figures[name]:,.3f}" for name in ("plan", "bound") if name in self._figures)
            common.say(f"{seconds:7.2f} s  {'  '.join(figures)}")
