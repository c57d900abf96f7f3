"""A search in words: what an edge of its tree decides, and what happened at a step of the run."""

import math
from functools import lru_cache

from evplanner.analysis.objectives import Measure
from evplanner.model.places import Sites
from evplanner.model.study import Study
from evplanner.solvers.events import Node
from evplanner.views.trace import Trace

_LONGEST_SHORT_ID = 4


@lru_cache(maxsize=8)
def site_numbers(sites: Sites) -> tuple[str, ...]:
    """What tree and map call each site: its id where all are short, and else its row in the table, from 1."""
    if max(map(len, sites.ids), default=0) <= _LONGEST_SHORT_ID:
        return sites.ids
    return tuple(str(row) for row in range(1, len(sites) + 1))


def concerned(node: Node, sites: Sites) -> list[int]:
    """The rows of the sites that the edge to a node decides on."""
    ids = node.sites or ([] if node.site is None else [node.site])
    return [sites.index[id_] for id_ in ids if id_ in sites.index]


def edge_label(node: Node, sites: Sites, *, brief: bool = False) -> str:
    """Such as `open 7` or, if `brief`, `+7`. A decision on one site's chargers starts with its number."""
    rows = concerned(node, sites)
    number = site_numbers(sites)[rows[0]] if len(rows) == 1 else ""
    if node.detail or node.opened is None:
        return f"{number}: {node.short}" if number and node.short else node.short
    if node.opened:
        return f"+{number}" if brief else f"open {number}"
    return f"−{number}" if brief else f"close {number}"


def decision(node: Node, sites: Sites) -> str:
    """What the edge to a node decides, as a sentence without its stop."""
    if node.detail:
        return node.detail[0].upper() + node.detail[1:].rstrip(".")
    if node.site not in sites.index:
        return "The root, with nothing fixed"
    row = sites.index[node.site]
    name = f" ({sites.names[row]})" if sites.names[row] else ""
    return f"{'Open' if node.opened else 'Close'} site {site_numbers(sites)[row]}{name}"


def outcome(node: Node, best: float | None, measure: Measure) -> str:
    """A sentence on a node's fate. `best` is the objective of the best plan at that time."""
    if node.remark:
        return node.remark
    if node.fate == "waiting":
        return "It waits to be visited."
    if node.fate == "infeasible":
        return "Infeasible: no plan fits what is fixed so far."
    bound = node.bound if node.bound is not None and math.isfinite(node.bound) else None
    own, rival = _figures(measure, bound, best)
    if node.fate == "incumbent":
        return f"A new best plan: {rival}." if rival else "A new best plan."
    if node.fate == "branched":
        if not own:
            return "Split in two."
        if not rival:
            return f"Split in two: its bound, {own}, leaves it open."
        return f"Split in two: its bound, {own}, may beat the best plan, {rival}."
    if bound is None or best is None:
        return "Cut: it holds no better plan."
    verdict = "is no better than" if bound >= best * (1 - 1e-6) else "is close enough to"
    return f"Cut: its bound, {own}, {verdict} the best plan, {rival}."


def _figures(measure: Measure, *values: float | None) -> list[str]:
    """Values with one decimal, or with as many as it takes to tell them apart."""
    unit = "%" if measure.goal.counts_served else ""
    for digits in (1, 2, 3):
        texts = ["" if value is None else f"{measure.shown(value):,.{digits}f}{unit}" for value in values]
        if len(set(texts)) == len({value and round(value, 3) for value in values}):
            break
    return texts


def step_sentence(trace: Trace, study: Study, until: float) -> str:
    """What happened at one of the trace's moments."""
    measure = Measure.of(study)
    best = trace.objective(until)
    with trace.lock:
        branch = trace.tree.settled.get(until)
    if branch is not None:
        return f"{decision(branch.node, study.sites)}. {outcome(branch.node, best, measure)}"
    if best is not None and any(event.seconds == until for event in trace.incumbents):
        return f"A new best plan: {_figures(measure, best)[0]}."
    if any(seconds == until for seconds, _ in trace.bounds):
        return f"The bound tightens: no plan can beat {_figures(measure, trace.bound(until))[0]}."
    so_far = "no plan yet" if best is None else f"the best plan so far is {_figures(measure, best)[0]}"
    step = next((f" {sample.step:,}" for sample in trace.samples if sample.seconds == until), "")
    return f"Step{step} of the search: {so_far}."
