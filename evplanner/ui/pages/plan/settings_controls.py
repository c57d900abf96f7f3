"""The sidebar's controls for the study and its settings."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from evplanner.model.setting_words import describe
from evplanner.model.settings import Level, Settings
from evplanner.model.wording import counted, number
from evplanner.samples.catalog import sample_names
from evplanner.ui.session.state import sample
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound, fold
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.setting_box import setting_quantity
from evplanner.ui.widgets.text import plain, summary

_LIMITS = {"budget": "Any budget", "radius_km": "Any radius", "stations": "Any count"}
_LEVELS = ("level2", "level3")
_OPEN = {"budget": math.inf, "radius_km": math.inf, "stations": "any", "unserved_km": math.inf}


@dataclass
class _PowerChanges:
    """By level: the charger after a change of its power, and the one whose vehicles a day matched its power."""

    of: dict[str, tuple[Level, Level]] = field(default_factory=dict)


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
        "**1 Study**",
        f"study-{len(opened)}",
        f"opened-{work.opened.index(work.current)}",
        choose,
        options=[*opened, *sample_names()],
        format_func=lambda name: opened[name].label if name in opened else f"Sample: {name}",
        help="The studies opened in this tab, and the samples. Bring your own data on the Data page.",
    )
    st.caption(summary(work.study))


def limit_controls(work: Workspace) -> None:
    """Step 2: budget, radius, stations, and the less usual rules."""
    settings = work.study.settings
    _number(work, "budget", "**2 {}**")
    for column, name in zip(st.columns(2, gap="xsmall"), ("radius_km", "stations"), strict=True):
        with column:
            _number(work, name)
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
    settings = work.study.settings
    _number(work, "spacing_km")
    _number(work, "site_cost")
    _setting(work, st.text_input, "currency", max_chars=8)
    bound(
        st.toggle,
        "Serve every vehicle",
        "serve-all",
        math.isinf(settings.unserved_km),
        lambda on: _leave_open(work, ["unserved_km"], ["unserved_km"] * on),
        help="Off: vehicles may go unserved, and each then counts as a long trip.",
    )
    if math.isfinite(settings.unserved_km):
        _number(work, "unserved_km")
    _setting(work, st.toggle, "split")
    _travel_controls(work)
    _number(work, "default_places")
    _number(work, "default_power_kw")


def _leave_open(work: Workspace, names: Iterable[str], lifted: list[str]) -> None:
    """Lift these limits, and give the others of `names` back the last value that they had."""
    plan = work.latest.plan if work.latest else None
    existing = int(work.study.sites.having("existing").sum())
    fallback = Settings(stations=max(len(plan.stations) - existing, 1) if plan else 1, unserved_km=25)
    for name in names:
        if (name in lifted) != (getattr(work.study.settings, name) == _OPEN[name]):
            earlier = [step.study.settings for step in reversed(work.history) if step.opened is work.current]
            values = (getattr(settings, name) for settings in (*earlier, fallback))
            _writer(work, name)(_OPEN[name] if name in lifted else next(v for v in values if v != _OPEN[name]))


def _travel_controls(work: Workspace) -> None:
    study = work.study
    missing = {"table": study.distances is None, "roads": study.roads is None}
    _choice(work, "distance", without=[kind for kind, lacks in missing.items() if lacks])
    if study.settings.distance == "straight":
        _number(work, "detour")
    _choice(work, "radius_on")


def charger_controls(work: Workspace) -> None:
    """Step 3: the two kinds of charger."""
    fold("**3 Chargers**", "fold-chargers", partial(_level_controls, work))


def _level_controls(work: Workspace) -> None:
    for column, level in zip(st.columns(2, gap="xsmall"), _LEVELS, strict=True):
        with column:
            _number(work, f"{level}.cost")
            _number(work, f"{level}.kw", write=partial(_write_power, work, level))
            _number(work, f"{level}.vehicles_per_day")
    for level in _LEVELS:
        _offer_matching_vehicles(work, level)
    _number(work, "max_per_level")


def _write_power(work: Workspace, level: str, kw: float) -> None:
    changes, before = work.state(_PowerChanges).of, getattr(work.study.settings, level)
    _writer(work, f"{level}.kw")(kw)
    earlier, matched = changes.get(level, (before, before))
    changes[level] = getattr(work.study.settings, level), matched if earlier == before else before


def _offer_matching_vehicles(work: Workspace, level: str) -> None:
    """After a change of power, offer the vehicles a day that keep the energy of a visit as it was."""
    now: Level = getattr(work.study.settings, level)
    changed, matched = work.state(_PowerChanges).of.get(level, (None, now))
    if changed == now:
        vehicles = max(round(matched.vehicles_per_day * now.kw / matched.kw), 1)
        if vehicles != now.vehicles_per_day:
            st.button(
                f"At {number(now.kw)} kW, use {counted(vehicles, 'vehicle')} a day",
                key=f"match-{level}",
                icon=":material/bolt:",
                width="stretch",
                help="A visit takes the same energy as before, so vehicles a day follow the power.",
                on_click=_writer(work, f"{level}.vehicles_per_day"),
                args=(vehicles,),
            )


def _writer(work: Workspace, name: str) -> Callable[[Any], None]:
    return lambda value: work.edit(work.study.with_settings({name: value}), f"change '{describe(name).label}'")


def _setting(work: Workspace, widget: Callable[..., Any], name: str, **options: Any) -> None:
    words, value = describe(name), work.study.settings.flat()[name]
    bound(widget, words.label, f"setting-{name}", value, _writer(work, name), help=words.help, **options)


def _choice(work: Workspace, name: str, without: Iterable[str] = ()) -> None:
    words = describe(name).words
    _setting(work, st.selectbox, name, options=[one for one in words if one not in without], format_func=words.get)


def _number(work: Workspace, name: str, look: str = "{}", write: Callable[[Any], None] | None = None) -> None:
    """The box of a setting, with its heading in the Markdown of `look`. That of a limit is blank while it is lifted."""
    settings, words, store = work.study.settings, describe(name), write or _writer(work, name)
    value, limit = settings.flat()[name], name in _LIMITS
    number_box(
        look.format(words.heading(plain(settings.currency))),
        f"setting-{work.opened.index(work.current)}-{name}",
        None if limit and value == _OPEN[name] else value,
        lambda typed: store(_OPEN[name] if typed is None else typed),
        setting_quantity(name, settings.currency),
        blank="Any" if limit else "",
        help=words.help,
    )
