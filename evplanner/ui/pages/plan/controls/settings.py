"""The sidebar's controls for the study and its settings."""

import math
from collections.abc import Iterable
from functools import partial

import streamlit as st

from evplanner.analysis.indicators import group_columns
from evplanner.model.prices.placeholders import placeholders
from evplanner.model.roads.walking import walk_km, walk_minutes
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.model.wording import listed, number
from evplanner.samples.catalog import sample_names
from evplanner.ui.pages.plan.controls.uses import use_controls
from evplanner.ui.pages.plan.controls.widgets import (
    LIMITS,
    OPEN,
    box_key,
    setting_choice,
    setting_number,
    setting_widget,
    setting_writer,
)
from evplanner.ui.session.state import sample
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound, fold
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.setting_box import for_whom, takes_effect
from evplanner.ui.widgets.text import summary
from evplanner.ui.widgets.typed_numbers import Quantity


def study_controls(work: Workspace) -> None:
    """Step 1: which study, of those opened in this tab and the samples."""
    opened = {f"opened-{number}": entry for number, entry in enumerate(work.opened)}

    def choose(name: str) -> None:
        if name in opened:
            work.return_to(opened[name])
        else:
            work.open(sample(name))

    bound(
        st.selectbox,
        "1 Study",
        f"study-{len(opened)}",
        f"opened-{work.opened.index(work.current)}",
        choose,
        options=[*opened, *sample_names()],
        format_func=lambda name: opened[name].label if name in opened else f"Sample: {name}",
        help="The studies opened in this tab, and the samples. Bring your own data on the Data page.",
    )
    st.caption(summary(work.study))


def limit_controls(work: Workspace) -> None:
    """Step 2: the budget or the target, radius, stations, and the less usual rules. Each shows where it applies."""
    settings = work.study.settings
    limits = dict(LIMITS)
    if work.study.goal.minimises_cost and math.isinf(settings.budget):
        del limits["budget"]
    if work.study.has_uses:
        del limits["radius_km"]
    applies = {
        "budget": "budget" in limits,
        "serve_share": work.study.goal.has_target,
        "district_share": _floor_applies(work) and not work.study.goal.prices_unserved,
    }
    for place, name in enumerate(filter(applies.get, applies)):
        with st.container(key=f"limit-{place}"):
            setting_number(work, name, "{}" if place else "2 {}")
    _radius_and_stations(work)
    bound(
        st.pills,
        "Leave open",
        f"left-open-{'-'.join(limits)}",
        [name for name in limits if getattr(settings, name) == OPEN[name]],
        partial(_leave_open, work, limits),
        options=list(limits),
        format_func=LIMITS.get,
        selection_mode="multi",
        label_visibility="collapsed",
        width="stretch",
    )
    use_controls(work)
    opened = fold("Spacing, site cost and more", "fold-rules", partial(_rule_controls, work))
    if not opened and (rules := _folded_rules(work)):
        st.caption(f":material/rule: In force there: {listed(rules)}.")


def _radius_and_stations(work: Workspace) -> None:
    settings = work.study.settings
    if work.study.has_uses:
        setting_number(work, "stations")  # The reach of each use is in the table of uses.
        return
    left, right = st.columns(2, gap="xsmall")
    with left:
        if settings.distance == "walking" and settings.radius_on == "travel":
            _walk_box(work)
        else:
            setting_number(work, "radius_km")
    with right:
        setting_number(work, "stations")


def _folded_rules(work: Workspace) -> list[str]:
    """The rules that shape a plan from within the fold, and that its heading does not name."""
    settings = work.study.settings
    rules = []
    if settings.district_share and work.study.goal.prices_unserved and _floor_applies(work):
        rules.append(f"a floor of {number(100 * settings.district_share)}% for each district")
    if settings.growth != 1:
        rules.append(f"{number(settings.growth)} times the demand")
    if not settings.split:
        rules.append("one station for each demand point")
    return rules


def _floor_applies(work: Workspace) -> bool:
    study = work.study
    if not takes_effect(study.settings, "district_share"):
        return False
    return study.settings.district_share > 0 or (bool(study.districts.names) and _may_leave_out(study))


def _may_leave_out(study: Study) -> bool:
    return not all(use.study.settings.serves_all for use in study.uses)


def _walk_box(work: Workspace) -> None:
    km = work.study.settings.radius_km
    number_box(
        "Walk (minutes)",
        box_key(work, "walk"),
        round(walk_minutes(km), 6) if math.isfinite(km) else None,
        lambda minutes: setting_writer(work, "radius_km")(math.inf if minutes is None else walk_km(minutes)),
        Quantity(unit="min"),
        blank="Any",
        help=f"The radius. Nobody walks further from a station, at {walk_km(1) * 1000:g} m a minute.",
    )


def _rule_controls(work: Workspace) -> None:
    setting_number(work, "growth")
    setting_number(work, "spacing_km")
    setting_number(work, "site_cost", "{}, a placeholder" if "site_cost" in placeholders(work.study) else "{}")
    setting_widget(work, st.text_input, "currency", max_chars=8)
    settings = work.study.settings
    columns = group_columns(work.study)
    if work.study.goal.prices_unserved:
        _unserved_controls(work)
        if _floor_applies(work):
            setting_number(work, "district_share")
    if _may_leave_out(work.study) and set(columns) - {settings.district_column}:
        setting_widget(
            work, st.selectbox, "district_column", options=list(dict.fromkeys((settings.district_column, *columns)))
        )
    setting_widget(work, st.toggle, "split")
    _travel_controls(work)
    setting_number(work, "default_places")
    setting_number(work, "default_power_kw")


def _unserved_controls(work: Workspace) -> None:
    settings = work.study.settings
    if not takes_effect(settings, "unserved_km"):
        return
    serves_all = settings.serves_all
    bound(
        st.toggle,
        "Serve every vehicle" + for_whom(settings, "unserved_km"),
        "serve-all",
        serves_all,
        lambda on: _leave_open(work, ["unserved_km"], ["unserved_km"] if on else []),
        help="Off: vehicles may go unserved, and each then counts as a long trip.",
    )
    if not serves_all:
        setting_number(work, "unserved_km")


def _leave_open(work: Workspace, names: Iterable[str], lifted: list[str]) -> None:
    """Lift these limits, and give the others of `names` back the last value that they had."""
    plan = work.latest.plan if work.latest else None
    existing = int(work.study.sites.having("existing").sum())
    fallback = Settings(stations=max(len(plan.stations) - existing, 1) if plan else 1, unserved_km=25)
    for name in names:
        is_open = getattr(work.study.settings, name) == OPEN[name]
        if name in lifted and not is_open:
            setting_writer(work, name)(OPEN[name])
        elif name not in lifted and is_open:
            values = (getattr(settings, name) for settings in (*work.current.earlier, fallback))
            setting_writer(work, name)(next(value for value in values if value != OPEN[name]))


def _travel_controls(work: Workspace) -> None:
    study = work.study
    missing = {"table": study.distances is None, "roads": study.roads is None, "walking": study.roads is None}
    if takes_effect(study.settings, "distance"):
        setting_choice(work, "distance", without=[kind for kind, lacks in missing.items() if lacks])
    if any(use.study.settings.distance == "straight" for use in study.uses):
        setting_number(work, "detour")
    setting_choice(work, "radius_on")
