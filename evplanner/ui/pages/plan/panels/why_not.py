"""What it costs to have a station at a site that the plan leaves unused."""

from functools import partial

from evplanner.analysis.objectives import Measure
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import marked
from evplanner.model.result import PROOF_TOLERANCE, Result
from evplanner.model.study import Study
from evplanner.model.wording import money, named
from evplanner.ui.pages.plan.panels.trial import Trial, both_proven, doubt, show_trial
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


def verdict(study: Study, site: str, shown: Result, tried: Result) -> list[str]:
    """In sentences, how the result with the site required differs from the one on the map."""
    before = shown.plan
    after = tried.plan
    assert before is not None
    if after is None and tried.status == "infeasible":
        return ["No plan can have a station here and still meet the settings."]
    if after is None:
        return ["No plan with a station here was found, but none is ruled out."]
    sentences = []
    idle = not (after.trip_site == study.sites.index[site]).any()
    if idle:
        sentences.append("The station here serves nobody in the best plan found.")
    if both_proven(shown, tried):
        sentences.append(_effect("A station here", study, before, after))
    elif idle and after.objective < before.objective:
        sentences.append("That plan is better than the one on the map, but only because the search ran again.")
    else:
        sentences.append(_effect("The best plan found with a station here", study, before, after))
        sentences.append(f"{_least_loss(study, before, tried)} {doubt(shown, tried)}")
    return [*sentences, _other_differences(study, before, after)]


def _effect(subject: str, study: Study, before: CheckedPlan, after: CheckedPlan) -> str:
    return (
        f"{subject} {Measure.of(study).change(before.objective, after.objective)}. "
        f"The average trip goes from {before.average_km:.3f} km to {after.average_km:.3f} km."
    )


def _least_loss(study: Study, before: CheckedPlan, tried: Result) -> str:
    """Only a bound above the plan on the map proves that the site makes a difference."""
    if tried.bound is None or tried.bound <= before.objective * (1 + PROOF_TOLERANCE):
        return "That may be due to the search, and not to the site."
    return f"At best, a station here {Measure.of(study).change(before.objective, tried.bound)}."


def _other_differences(study: Study, before: CheckedPlan, after: CheckedPlan) -> str:
    currency = study.settings.currency
    spend = after.cost - before.cost
    if study.goal.minimises_cost:
        words = f"The plan then costs {marked(money(after.cost, currency), study)}."
    elif spend:
        direction = "more" if spend > 0 else "less"
        words = marked(f"The plan costs {money(abs(spend), currency)} {direction}", study) + "."
    else:
        words = "The plan costs the same."
    for use, old, new in zip(study.uses, before.by_use, after.by_use, strict=True):
        if lost := int(new.unserved.sum() - old.unserved.sum()):
            subject = f"Of {use.name}, it" if use.name else "It"
            words += f" {subject} serves {use.unit.counted(abs(lost))} {'fewer' if lost > 0 else 'more'}."
    if closed := sorted(set(before.station_site.tolist()) - set(after.station_site.tolist())):
        words += f" It drops {named(study.sites, closed)}."
    return words
