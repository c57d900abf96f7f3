"""Maps and charts for notebooks."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from evplanner.analysis.objectives import BARE, Measure
from evplanner.api import arguments
from evplanner.api.arguments import PlanLike, StudyLike
from evplanner.model.errors import InputError, unknown
from evplanner.model.goals import GOALS
from evplanner.model.result import Result

if TYPE_CHECKING:
    import plotly.graph_objects as go
    import pydeck


def plot(
    study: StudyLike, plan: PlanLike | None = None, *, basemap: str | None = None, use: str | None = None
) -> "pydeck.Deck":
    """The dashboard's map of a study, and of its plan if one is given.

    It fetches nothing, unless `basemap` is the address of a MapLibre style to draw a city on.
    With the name of a `use`, it shows that one's demand and trips alone.
    """
    from evplanner.views.map.standalone import standalone_map

    study = arguments.as_study(study)
    checked = None if plan is None else arguments.as_checked_plan(study, plan)
    if basemap is not None and not arguments.as_text("basemap", basemap).startswith(("https://", "http://")):
        raise arguments.wrong("basemap", "the web address of a MapLibre style", basemap)
    names = dict(study.settings.by_use)
    if use is not None and arguments.as_text("use", use) not in names:
        raise InputError(unknown("use", use, names))
    return standalone_map(study, checked, basemap, use or "")


def plot_convergence(result: Result | Mapping[str, Result]) -> "go.Figure":
    """The best plan and the bound over the seconds of a run. A dict of results is overlaid, by its keys."""
    from evplanner.views.charts.convergence import convergence, race

    if isinstance(result, Result):
        history = result.history
        return convergence(history.objectives, history.bounds, measure=_measure([result]), lasted=result.seconds)
    if not isinstance(result, Mapping) or not all(isinstance(run, Result) for run in result.values()):
        raise arguments.wrong("result", "what `solve` returns, or a dict of such results", result)
    runs = {str(name): (run.history.objectives, run.history.bounds, run.seconds) for name, run in result.items()}
    return race(runs, measure=_measure(result.values()))


def _measure(results: Iterable[Result]) -> Measure:
    """Objectives that cannot be read in one way, or whose goal no plan tells, stay bare numbers."""
    plans = [result.plan for result in results if result.plan]
    measures = {Measure(GOALS[plan.goal], plan.total_weight * GOALS[plan.goal].counts_served) for plan in plans}
    return measures.pop() if len(measures) == 1 else BARE
