"""The sidebar's controls for the study and its settings."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from evplanner.analysis.indicators import group_columns
from evplanner.model.roads.walking import walk_km, walk_minutes
from evplanner.model.setting_words import describe
from evplanner.model.settings import Level, Settings
from evplanner.model.wording import counted, number
from evplanner.samples.catalog import sample_names
from evplanner.ui.session.state import sample
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound, fold
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.setting_box import setting_quantity, setting_scale
from evplanner.ui.widgets.text import plain, summary
from evplanner.ui.widgets.typed_numbers import Quantity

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
    """Step 2: the budget or the target, radius, stations, and the less usual rules. Each shows where it applies."""
    settings, limits = work.study.settings, dict(_LIMITS)
    if settings.goal == "cost" and math.isinf(settings.budget):
        del limits["budget"]
    applies = {
        "budget": "budget" in limits,
        "serve_share": settings.goal in ("cost", "longest"),
        "district_share": settings.district_share > 0 or (bool(work.study.districts.names) and not settings.serves_all),
    }
    for place, name in enumerate(filter(applies.get, applies)):
        _number(work, name, "{}" if place else "**2 {}**")
    left, right = st.columns(2, gap="xsmall")
    with left:
        if settings.distance == "walking" and settings.radius_on == "travel":
            _walk_box(work)
        else:
            _number(work, "radius_km")
    with right:
        _number(work, "stations")
    bound(
        st.pills,
        "Leave open",
        f"left-open-{len(limits)}",
        [name for name in limits if getattr(settings, name) == _OPEN[name]],
        partial(_leave_open, work, limits),
        options=list(limits),
        format_func=_LIMITS.get,
        selection_mode="multi",
        label_visibility="collapsed",
        width="stretch",
    )
    fold("Spacing, site cost and more", "fold-rules", partial(_rule_controls, work))


def _walk_box(work: Workspace) -> None:
    km = work.study.settings.radius_km
    number_box(
        "Walk (minutes)",
        f"setting-{work.opened.index(work.current)}-walk",
        round(walk_minutes(km), 6) if math.isfinite(km) else None,
        lambda minutes: _writer(work, "radius_km")(math.inf if minutes is None else walk_km(minutes)),
        Quantity(unit="min"),
        blank="Any",
        help=f"The radius. Nobody walks further from a station, at {walk_km(1) * 1000:g} m a minute.",
    )


def _rule_controls(work: Workspace) -> None:
    _number(work, "spacing_km")
    _number(work, "site_cost")
    _setting(work, st.text_input, "currency", max_chars=8)
    settings, columns = work.study.settings, group_columns(work.study)
    if settings.goal == "travel":
        _unserved_controls(work)
    if not settings.serves_all and set(columns) - {settings.district_column}:
        _setting(
            work, st.selectbox, "district_column", options=list(dict.fromkeys((settings.district_column, *columns)))
        )
    _setting(work, st.toggle, "split")
    _travel_controls(work)
    _number(work, "default_places")
    _number(work, "default_power_kw")


def _unserved_controls(work: Workspace) -> None:
    serves_all = work.study.settings.serves_all
    bound(
        st.toggle,
        "Serve every vehicle",
        "serve-all",
        serves_all,
        lambda on: _leave_open(work, ["unserved_km"], ["unserved_km"] * on),
        help="Off: vehicles may go unserved, and each then counts as a long trip.",
    )
    if not serves_all:
        _number(work, "unserved_km")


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
    missing = {"table": study.distances is None, "roads": study.roads is None, "walking": study.roads is None}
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
    value, limit, scale = settings.flat()[name], name in _LIMITS, setting_scale(name)
    value = value if scale == 1 else round(value * scale, 9)
    number_box(
        look.format(words.heading(plain(settings.currency))),
        f"setting-{work.opened.index(work.current)}-{name}",
        None if limit and value == _OPEN[name] else value,
        lambda typed: store(_OPEN[name] if typed is None else typed if scale == 1 else round(typed / scale, 12)),
        setting_quantity(name, settings.currency),
        blank="Any" if limit else "",
        help=words.help,
    )
