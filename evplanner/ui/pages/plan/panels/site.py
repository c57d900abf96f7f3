"""The site that was clicked: its details, require and exclude, its reserves, and "Why not here?"."""

import streamlit as st

from evplanner.analysis.operation.peak import served_only
from evplanner.analysis.stations import Service, services
from evplanner.files.study.plan_files import station_columns
from evplanner.model.plan import CheckedPlan
from evplanner.model.prices.placeholders import marked
from evplanner.model.study import Study
from evplanner.model.wording import counted, money
from evplanner.ui.pages.plan.panels.reserves import show_reserves
from evplanner.ui.pages.plan.panels.substations import show_feeder
from evplanner.ui.pages.plan.panels.why_not import show_why_not
from evplanner.ui.session.solving import Solve
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.text import plain
from evplanner.views.map.plan import site_room
from evplanner.views.uses import shown_parts

_RULINGS = {
    "required": ("Require", "push_pin", "Every plan must have a station here."),
    "excluded": ("Exclude", "block", "No plan may have a station here."),
    "candidate": ("Release", "lock_open", "Let the plan decide again."),
}


def show_site(work: Workspace, solve: Solve, site: str) -> None:
    """The card of a site of the workspace's study.

    A press may reach the server together with a click on another site. So each button has the site in its key, and
    a ruling is a callback, which still knows the site that the card showed.
    """
    sites = work.study.sites
    plan = solve.plan
    row = sites.index[site]
    status = sites.status[row]
    name = sites.label(row)

    def rule(ruling: str, label: str) -> None:
        if site in work.study.sites.index:
            work.edit(work.study.with_status(site, ruling), f"{label.lower()} {name}")
        st.rerun()

    with st.container(horizontal=True, vertical_alignment="center", wrap=False):
        st.markdown(f"##### {plain(name)}", width="stretch")
        if st.button("Close", icon=":material/close:", type="tertiary", key=f"close-{site}"):
            work.selected = None
            st.rerun()
    st.caption(plain(f"{status.title()} site {site}: {site_room(work.study, row)}"))
    if address := sites.address(row):
        st.caption(plain(address))
    station = next((n for n, station in enumerate(plan.stations) if station.id == site), None) if plan else None
    if plan is not None and station is not None:
        st.markdown(
            "\n".join(f"- **{plain(label)}** {plain(words)}" for label, words in _facts(solve.study, plan, station))
        )
        if note := served_only(solve.study, plan):
            st.caption(plain(note))
    elif plan is not None:
        st.markdown("The plan on the map has no station here.")
    show_feeder(work, solve, site)
    if status != "existing":
        with st.container(horizontal=True, gap="xsmall"):
            for ruling, (label, icon, tip) in _RULINGS.items():
                if ruling != status:
                    key = f"{ruling}-{site}"
                    st.button(label, key, help=tip, icon=f":material/{icon}:", on_click=rule, args=(ruling, label))
    if plan is not None and station is None and not solve.active:
        show_why_not(work, solve, site)
    if plan is not None and station is not None and status == "candidate" and not solve.active:
        show_reserves(work, solve, plan, site)


def _facts(study: Study, plan: CheckedPlan, number: int) -> list[tuple[str, str]]:
    sites = study.sites
    station = plan.stations[number]
    row = plan.station_site[number]
    columns = station_columns(study, plan)
    facts = [("To buy:", f"{station.level2} Level 2 and {station.level3} Level 3 chargers")]
    if sites.status[row] == "existing":
        facts.append(("Installed:", f"{sites.installed_level2[row]} Level 2 and {sites.installed_level3[row]} Level 3"))
    facts.append(("Cost:", marked(money(float(plan.station_cost[number]), study.settings.currency), study)))
    facts.append(("Grid:", f"{columns['kw'][number]:,g} kW with every charger at full power"))
    in_use = f"{columns['time_in_use'][number]:.0%} of the time"
    served = services(study, plan, number)
    if study.has_uses:
        parts = {use.name: own for use, own in shown_parts(study, plan)}
        facts.append(("In use:", in_use))
        return facts + [(f"{one.use}:", _service_words(one, parts[one.use], number)) for one in served]
    (service,) = served
    facts.append(("Load:", f"{service.text}; in use {in_use}"))
    facts.append(("Busy chance:", f"{service.busy_chance:.0%} of those served find every charger taken at the peak"))
    facts.append(("Catchment:", counted(int((plan.trip_site == row).sum()), "demand point")))
    if service.load:
        facts.append(("Trips:", _trip_lengths(plan, number)))
    return facts


def _service_words(service: Service, plan: CheckedPlan, number: int) -> str:
    """What a station does for one use, given that use's part of the plan."""
    if not service.load:
        return f"nobody, with room for {service.unit.counted(service.capacity)}"
    served = f"{service.unit.counted(service.load)}, with room for {service.capacity:,}"
    return f"{served}. Trips are {_trip_lengths(plan, number)}. Busy chance {service.busy_chance:.0%}"


def _trip_lengths(plan: CheckedPlan, number: int) -> str:
    own = plan.trip_site == plan.station_site[number]
    average = float(plan.trip_km[own] @ plan.trip_vehicles[own]) / plan.station_load[number]
    return f"{average:.2f} km on average, {plan.trip_km[own].max():.2f} km at most"
