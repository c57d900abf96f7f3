"""Putting the report together."""

import datetime
from collections.abc import Mapping
from typing import Any

from evplanner.analysis.business_case import words
from evplanner.analysis.hinges import hinges
from evplanner.analysis.idle import why_idle
from evplanner.analysis.indicators import binding_limits
from evplanner.analysis.operation.peak import swamped
from evplanner.analysis.paper import Paper
from evplanner.analysis.substations import unchecked_draw
from evplanner.analysis.unserved import why_unserved
from evplanner.model.result import Checked
from evplanner.model.rollout.plans import periods
from evplanner.model.study import Study
from evplanner.report.document import details, summary
from evplanner.report.document.districts import district_tables
from evplanner.report.document.stations import station_tables, whereabouts
from evplanner.report.document.subject import Subject, Table
from evplanner.report.printed_map.maps import RADIUS, printed_maps
from evplanner.report.printed_map.overview import overview
from evplanner.views.colors import LIGHT
from evplanner.views.map.backdrop import backdrop_credit, name_color

_HINGES = (
    "Drivers' habits and prices were made worse one at a time, with the same chargers. These do the most to the "
    "drivers served, the cost and the profit. The section “Method” lists them all."
)
_VARIED = (
    "Nothing was planned again, so the chargers and their sites are the same throughout. A change in the drivers "
    "served counts only if it is larger than the simulation's error."
)


def templates() -> Any:
    """The pages of the hand-over, which escape every text."""
    from jinja2 import Environment, PackageLoader, StrictUndefined

    loader = PackageLoader("evplanner", "report")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True)


def write_report(
    study: Study,
    checked: Checked,
    paper: Paper | None,
    title: str,
    *,
    standing: list[str],
    settings: Mapping[str, str],
    assumptions: list[str],
) -> bytes:
    """One HTML file that needs no network and prints on A4. `standing` says how good the search's answer is."""
    subject = Subject(periods(study, checked), paper)
    last = subject.study
    plan = subject.plan
    maps = printed_maps(last, plan)
    variations = paper.variations if paper else []
    values = {
        "title": title or summary.town_name(study),
        "date": datetime.date.today(),
        "study": study,
        "subject": subject,
        "proposal": summary.proposal(subject),
        "comparison": summary.comparison(subject),
        "notices": list(filter(None, (why_idle(last, plan), swamped(last, plan), unchecked_draw(last, plan)))),
        "overview": overview(subject.periods, maps.scenery),
        "districts": district_tables(subject),
        "demands": summary.demand_table(subject),
        "hinges": summary.variation_table("What else the answer hinges on", hinges(variations), _HINGES),
        "stations": station_tables(subject),
        "maps": maps,
        "places": [f"{last.sites.label(site)}\n{whereabouts(last, site)}" for site in plan.station_site.tolist()],
        "service": details.service_tables(subject, study, checked),
        "why_unserved": why_unserved(last, plan) if last.has_uses else [],
        "groups": details.group_tables(subject),
        "grid": details.grid_tables(subject, study, checked),
        "finance": details.finance_tables(subject),
        "finance_method": words.method(paper.business) if paper and len(paper.business.sites) else [],
        "standing": standing,
        "limits": [] if subject.is_phased else binding_limits(last, plan),
        "variations": summary.variation_table("Every assumption that was varied", variations, _VARIED),
        "settings": Table("Settings", [], list(settings.items()), words=(0, 1)),
        "assumptions": assumptions,
        "radius": RADIUS,
        "colors": LIGHT,
        "name_color": name_color(LIGHT),
        "map_credit": backdrop_credit(study),
    }
    page: str = templates().get_template("document/report.html").render(values)
    return page.encode(errors="replace")
