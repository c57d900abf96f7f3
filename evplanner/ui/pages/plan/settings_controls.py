"""The sidebar's controls for the study and its settings."""

import math
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

import streamlit as st

from evplanner.model.settings import Level, Settings
from evplanner.model.wording import counted, number
from evplanner.samples.catalog import sample_names
from evplanner.ui.session.state import sample
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound, fold, number_box
from evplanner.ui.widgets.text import plain, summary

_LIMITS = {"budget": "Any budget", "radius_km": "Any radius", "stations": "Any count"}
_OPEN = {"budget": math.inf, "radius_km": math.inf, "stations": "any", "unserved_km": math.inf}
_DISTANCES = {"straight": "Straight line", "manhattan": "Along a grid", "table": "From the table", "roads": "By road"}


def study_controls(work: Workspace) -> None:
    """Step 1: which study."""
    study = work.study

    def choose(name: str) -> None:
        if name:
            work.open(sample(name))

    bound(
        st.selectbox,
        "**1 Study**",
        f"study-{study.name}",
        "",
        choose,
        options=["", *sample_names()],
        format_func=lambda name: f"Sample: {name}" if name else study.name,
        help="Pick a sample here, or bring your own data on the Data page.",
    )
    st.caption(summary(study))


def limit_controls(work: Workspace) -> None:
    """Step 2: budget, radius, stations, and the less usual rules."""
    settings = work.study.settings
    sign, budget = plain(settings.currency), settings.budget
    step = 10.0 ** math.floor(math.log10(budget) - 0.8) if 100 < budget < math.inf else 1000.0
    _limit(work, "budget", f"**2 Budget** ({sign})", "The most that new sites and all chargers may cost.", step)
    left, right = st.columns(2, gap="xsmall")
    with left:
        _limit(work, "radius_km", "Radius (km)", "No vehicle is sent further than this.", 0.5)
    with right:
        _limit(work, "stations", "Stations", "Exactly this many new stations open. With Any, the budget decides.", 1.0)
    bound(
        st.pills,
        "Leave open",
        "left-open",
        [name for name in _LIMITS if getattr(settings, name) == _OPEN[name]],
        partial(_leave_open, work, _LIMITS),
        options=list(_LIMITS),
        format_func=_LIMITS.get,
        selection_mode="multi",
        label_visibility="collapsed",
        width="stretch",
    )
    fold("Spacing, site cost and more", "fold-rules", partial(_rule_controls, work))


def _rule_controls(work: Workspace) -> None:
    settings, sign = work.study.settings, plain(work.study.settings.currency)
    _amount(work, "spacing_km", "Spacing (km)", "No two stations are this close or closer. 0 turns it off.", 0.1)
    _amount(work, "site_cost", f"Site cost ({sign})", "To open a site that has no cost of its own.", 100.0)
    _setting(work, st.text_input, "currency", "Currency sign", "Nothing is converted.", max_chars=8)
    bound(
        st.toggle,
        "Serve every vehicle",
        "serve-all",
        math.isinf(settings.unserved_km),
        lambda on: _leave_open(work, ["unserved_km"], ["unserved_km"] * on),
        help="Off: vehicles may go unserved, and each then counts as a long trip.",
    )
    if math.isfinite(settings.unserved_km):
        _amount(work, "unserved_km", "An unserved vehicle counts as (km)", "Higher serves more vehicles.", 1.0)
    _setting(work, st.toggle, "split", "A point may use several stations", "Off: its vehicles all stay together.")
    _travel_controls(work)
    _amount(work, "default_places", "Assumed places", "For new sites whose places are blank.", 1.0)
    _amount(work, "default_power_kw", "Assumed power (kW)", "For new sites whose power is blank.", 10.0)


def _leave_open(work: Workspace, names: Iterable[str], lifted: list[str]) -> None:
    """Lift these limits, and give the others of `names` back the last value that they had."""
    plan = work.latest.plan if work.latest else None
    existing = int(work.study.sites.having("existing").sum())
    fallback = Settings(stations=max(len(plan.stations) - existing, 1) if plan else 1, unserved_km=25)
    for name in names:
        if (name in lifted) != (getattr(work.study.settings, name) == _OPEN[name]):
            earlier = [step.study.settings for step in reversed(work.history) if step.study.name == work.study.name]
            values = (getattr(settings, name) for settings in (*earlier, fallback))
            _writer(work, name)(_OPEN[name] if name in lifted else next(v for v in values if v != _OPEN[name]))


def _travel_controls(work: Workspace) -> None:
    study = work.study
    missing = {"table": study.distances is None, "roads": study.roads is None}
    kinds = [kind for kind in _DISTANCES if not missing.get(kind)]
    _setting(
        work,
        st.selectbox,
        "distance",
        "Trips are measured",
        "How far a vehicle travels to a site.",
        options=kinds,
        format_func=_DISTANCES.get,
    )
    if study.settings.distance == "straight":
        _amount(work, "detour", "Detour factor", "A trip is this many times the straight line.", step=0.1)
    names = {"travel": "The trip", "straight": "The straight line"}
    _setting(
        work,
        st.selectbox,
        "radius_on",
        "The radius limits",
        "What is compared with the radius.",
        options=list(names),
        format_func=names.get,
    )


def charger_controls(work: Workspace) -> None:
    """Step 3: the two kinds of charger."""
    fold("**3 Chargers**", "fold-chargers", partial(_level_controls, work))


def _level_controls(work: Workspace) -> None:
    settings = work.study.settings
    for column, digit in zip(st.columns(2, gap="xsmall"), "23", strict=True):
        level, name = f"level{digit}", f"Level {digit}"
        with column:
            _amount(
                work,
                f"{level}.cost",
                f"L{digit} cost ({plain(settings.currency)})",
                f"The price of one {name} charger.",
                step=500.0,
            )
            _power(work, level, digit)
            _amount(
                work,
                f"{level}.vehicles_per_day",
                f"L{digit} vehicles/day",
                f"What one {name} charger serves in a day.",
                step=1.0,
            )
    for digit in "23":
        _offer_matching_vehicles(work, f"level{digit}", digit)
    _amount(work, "max_per_level", "Most of each level at a station", "Chargers to buy, for each level.", step=1.0)


def _power(work: Workspace, level: str, digit: str) -> None:
    before: Level = getattr(work.study.settings, level)

    def write(kw: float) -> None:
        _writer(work, f"{level}.kw", f"Level {digit} power")(kw)
        earlier, matched = work.kept.get(level, (None, None))
        work.kept[level] = (getattr(work.study.settings, level), matched if earlier == before else before)

    tip = f"The power of one Level {digit} charger. It counts against a site's power."
    bound(number_box, f"L{digit} power (kW)", f"setting-{level}.kw", before.kw, write, step=1.0, help=tip)


def _offer_matching_vehicles(work: Workspace, level: str, digit: str) -> None:
    """After a change of power, offer the vehicles a day that keep the energy of a visit as it was."""
    now: Level = getattr(work.study.settings, level)
    changed, matched = work.kept.get(level, (None, None))
    if changed == now:
        vehicles = max(round(matched.vehicles_per_day * now.kw / matched.kw), 1)
        if vehicles != now.vehicles_per_day:
            st.button(
                f"At {number(now.kw)} kW, use {counted(vehicles, 'vehicle')} a day",
                key=f"match-{level}",
                icon=":material/bolt:",
                width="stretch",
                help="A visit takes the same energy as before, so vehicles a day follow the power.",
                on_click=_writer(work, f"{level}.vehicles_per_day", f"Level {digit} vehicles a day"),
                args=(vehicles,),
            )


def _writer(work: Workspace, name: str, words: str = "") -> Callable[[Any], None]:
    change = f"change {words or name.replace('_', ' ').replace('.', ' ').removesuffix(' km')}"
    return lambda value: work.edit(work.study.with_settings({name: value}), change)


def _setting(work: Workspace, widget: Callable[..., Any], name: str, label: str, tip: str, **options: Any) -> None:
    value = work.study.settings.flat()[name]
    bound(widget, label, f"setting-{name}", value, _writer(work, name), help=tip, **options)


def _amount(work: Workspace, name: str, label: str, tip: str, step: float) -> None:
    _setting(work, number_box, name, label, tip, step=step)


def _limit(work: Workspace, name: str, label: str, tip: str, step: float) -> None:
    """A box that is blank while its limit is lifted."""
    value, write = getattr(work.study.settings, name), _writer(work, name)
    bound(
        number_box,
        label,
        f"setting-{name}",
        None if value == _OPEN[name] else value,
        lambda typed: write(_OPEN[name] if typed is None else typed),
        placeholder="Any",
        help=tip,
        step=step,
    )
