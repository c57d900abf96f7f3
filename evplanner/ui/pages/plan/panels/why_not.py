"""What it costs to have a station at a site that the plan leaves unused."""

from functools import partial

from evplanner.analysis.objectives import Measure
from evplanner.model.prices.placeholders import marked
from evplanner.model.result import Result
from evplanner.model.study import Study
from evplanner.model.wording import counted, money, named, quality
from evplanner.ui.pages.plan.panels.trial import Trial, show_trial
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace

JOB = "why-not"


def show_why_not(work: Workspace, solve: Solve, site: str) -> None:
    """Offer to solve again with the site required, and compare."""
    sites = work.study.sites
    trial = Trial(
        JOB,
        "Why not here?",
        "with a station here",
        change=lambda study: study.with_status(site, "required"),
        verdict=partial(verdict, work.study, site),
        about=site,
        adoption=f"require {sites.label(sites.index[site])}",
    )
    show_trial(work, solve, trial)


def verdict(study: Study, site: str, shown: Result, result: Result) -> list[str]:
    """In sentences, how the result with the site required differs from the one without it."""
    before = shown.plan
    assert before is not None
    after = result.plan
    if after is None:
        if result.status == "infeasible":
            return ["No plan can have a station here and still meet the settings."]
        return ["No plan with a station here was found, but none is ruled out."]
    spend = after.cost - before.cost
    sentences = [
        f"A station here {Measure.of(study).change(before.objective, after.objective)}. "
        f"The average trip goes from {before.average_km:.3f} km to {after.average_km:.3f} km.",
        marked(f"It costs {money(abs(spend), study.settings.currency)} {'more' if spend > 0 else 'less'}", study) + "."
        if spend
        else "It costs the same.",
    ]
    if study.goal.minimises_cost:
        sentences[-1] = f"The plan then costs {marked(money(after.cost, study.settings.currency), study)}."
    if lost := int(after.unserved.sum() - before.unserved.sum()):
        sentences[-1] += f" It serves {counted(abs(lost), 'vehicle')} a day {'fewer' if lost > 0 else 'more'}."
    closed = sorted(set(before.station_site.tolist()) - set(after.station_site.tolist()))
    if closed:
        sentences[-1] += f" It drops {named(study.sites, closed)}."
    if result.status != "optimal":
        sentences.append(
            f"This is {quality(result.gap)} with a station here."
            if result.gap
            else "A better plan with a station here may exist."
        )
    return sentences
