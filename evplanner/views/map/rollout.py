"""One year of a roll-out: what stands, what is new, what has grown, and what is still to come."""

from collections.abc import Sequence

import numpy as np

from evplanner.analysis.rollout.years import Year
from evplanner.analysis.stations import services
from evplanner.model import usage
from evplanner.model.wording import money
from evplanner.views.colors import Palette
from evplanner.views.map.layers import Layer, dots
from evplanner.views.map.plan import plan_layers

_FEW_STATIONS = 30


def year_layers(years: Sequence[Year], at: int, colors: Palette, only: str = "") -> list[Layer]:
    """The demand and trips of the year at this place, and the stations. The three states differ in shape too."""
    now = years[at]
    sites = years[at].study.sites
    works = {work.site: work for work in now.works}
    plan = now.plan
    currency = now.study.settings.currency
    opening = {work.site: year.year for year in years for work in year.works if work.opens}
    chargers = (usage.bought(plan) + usage.installed(now.study, plan)).tolist()
    tips = {}
    for station, site in enumerate(plan.station_site.tolist()):
        two, three = chargers[station]
        since = f"Opens in {opening[site]}" if site in opening else "Existing station"
        loads = [service.text for service in services(now.study, plan, station)]
        tips[site] = "\n".join([sites.label(site), since, f"{two} Level 2 and {three} Level 3", *loads])
        if work := works.get(site):
            added = f"{work.level2} Level 2 and {work.level3} Level 3 for {money(work.cost, currency)}"
            tips[site] += f"\n{now.year} adds {added}\n{work.final_kw:,g} kW in the end"
    standing = list(tips)
    later = [site for site, year in opening.items() if year > now.year]
    tips |= {site: f"{sites.label(site)}\nOpens in {opening[site]}" for site in later}
    size = float(np.clip(8 * (_FEW_STATIONS / max(len(tips), 1)) ** 0.45, 3, 8))

    def marks(name: str, rows: list[int], color: str, label: str, scale: float, ring: bool = False) -> Layer:
        own = [tips[site] for site in rows]
        return dots(name, sites.xy[rows], color, radius=scale * size, tips=own, label=label, ring=ring, alpha=255)

    new, grown = ([site for site, work in works.items() if work.opens == opens] for opens in (True, False))
    return [
        *plan_layers(now.study, plan, colors, hidden=("stations", "other-stations", "sites"), only=only),
        marks("later", later, colors.muted, "Comes later", 0.7, ring=True),
        marks("standing", [site for site in standing if site not in new], colors.ink, "Stands", 0.8),
        marks("grown", grown, colors.orange, f"Grown in {now.year}", 1.5, ring=True),
        marks("new", new, colors.blue, f"New in {now.year}", 1.2),
    ]
