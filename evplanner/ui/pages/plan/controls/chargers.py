"""The sidebar's controls for the chargers: prices, levels, power, stays and the peak hour."""

from dataclasses import dataclass, field
from functools import partial

import streamlit as st

from evplanner.analysis.operation.peak import rule_in_words
from evplanner.model.prices.lists import PRICE_LISTS, TYPICAL_BUSY_LIMIT, PricesName, matching_price, priced
from evplanner.model.prices.placeholders import list_in_use, list_of, placeholders
from evplanner.model.settings import LEVELS, Level, LevelName
from evplanner.model.wording import counted, money, number
from evplanner.ui.pages.plan.controls.price_offers import offer_budget, show_budget_offer
from evplanner.ui.pages.plan.controls.widgets import setting_choice, setting_number, setting_writer
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound, field_widget, fold
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.typed_numbers import Quantity

_STAY_UNITS = {"level2": ("h", 24), "level3": ("min", 24 * 60)}
"""The unit of each level's stay, and how many of it make a day."""


@dataclass
class _Chargers:
    as_stay: bool = False
    powered: dict[tuple[LevelName, str], tuple[Level, Level]] = field(default_factory=dict)
    """By level and field: the charger after a change of power, and the last one in which the field matched it."""


def charger_controls(work: Workspace) -> None:
    """Step 3: the two kinds of charger."""
    # The container keeps the fold in its place in the page as the offer comes and goes.
    with st.container(key="budget-offer"):
        show_budget_offer(work)
    fold("3 Chargers", "fold-chargers", partial(_controls, work))


def _controls(work: Workspace) -> None:
    settings, state = work.study.settings, work.state(_Chargers)
    bound(
        st.segmented_control,
        "Prices",
        "price-list",
        list_in_use(settings),
        partial(_switch_prices, work),
        options=list(PRICE_LISTS),
        format_func=lambda name: PRICE_LISTS[name].label,
        selection_mode="single",
        width="stretch",
        help="Sets prices, stays, the peak-hour rule and the size of a site. Typical prices are near what is paid.",
    )
    setting_choice(work, "levels")
    levels, unset = [level for level in LEVELS if settings.allows(level)], placeholders(work.study)
    for column, level in zip(st.columns(len(levels), gap="xsmall"), levels, strict=True):
        with column:
            setting_number(work, f"{level}.cost", r"{}\*" if f"{level}.cost" in unset else "{}")
            setting_number(work, f"{level}.kw", write=partial(_write_power, work, level))
            if state.as_stay:
                _stay(work, level)
            else:
                setting_number(work, f"{level}.vehicles_per_day")
    if unset.keys() - {"site_cost"}:
        st.caption(r"\* A placeholder. Type in your own price.")
    for level in levels:
        _offer_matches(work, level)
    tip = "Give how long a vehicle stays, in place of the vehicles that a charger serves in a day."
    field_widget(st.toggle, "Rate as the length of a stay", "chargers", state, "as_stay", help=tip)
    _peak_controls(work)
    setting_number(work, "max_per_level")


def _switch_prices(work: Workspace, name: PricesName | None) -> None:
    if name is not None:
        offer_budget(work)
        work.edit(work.study.with_settings(priced(work.study.settings, name)), f"switch to {name} prices")


def _stay(work: Workspace, level: LevelName) -> None:
    (unit, a_day), name = _STAY_UNITS[level], f"{level}.vehicles_per_day"
    number_box(
        f"Level {level[-1]} stay ({unit})",
        f"setting-{work.opened.index(work.current)}-{level}-stay",
        float(f"{a_day / work.study.settings.flat()[name]:.4g}"),
        lambda stay: setting_writer(work, name)(a_day / stay),
        Quantity(least=0.01, unit=unit),
        help="How long a vehicle takes up the charger, whether or not it is still charging.",
    )


def _peak_controls(work: Workspace) -> None:
    def switch(on: bool) -> None:
        offer_budget(work)
        setting_writer(work, "busy_limit")(TYPICAL_BUSY_LIMIT if on else 1)

    limit = work.study.settings.busy_limit
    tip = "Off: a charger counts as in use day and night, and many drivers would find none free."
    bound(st.toggle, "Leave room for the peak hour", "peak-rule", limit < 1, switch, help=tip)
    if limit < 1:
        st.caption(f"{rule_in_words(limit)}.")
        setting_number(work, "busy_limit")
    setting_number(work, "peak_share")


def _write_power(work: Workspace, level: LevelName, kw: float) -> None:
    powered, before = work.state(_Chargers).powered, getattr(work.study.settings, level)
    setting_writer(work, f"{level}.kw")(kw)
    for name in ("cost", "vehicles_per_day"):
        powered[level, name] = getattr(work.study.settings, level), _matched(work, level, name, before) or before


def _matched(work: Workspace, level: LevelName, name: str, now: Level) -> Level | None:
    """The charger as it was before its power changed, unless this field has been changed since."""
    changed, matched = work.state(_Chargers).powered.get((level, name), (None, None))
    return matched if changed and (changed.kw, getattr(changed, name)) == (now.kw, getattr(now, name)) else None


def _offer_matches(work: Workspace, level: LevelName) -> None:
    """After a change of power, offer the price of such a charger, and the rate that keeps a visit's energy."""
    settings = work.study.settings
    now: Level = getattr(settings, level)
    if before := _matched(work, level, "cost", now):
        source = list_of(settings.model_copy(update={level: before}), f"{level}.cost")
        price = PRICE_LISTS[source].charger(level, now.kw) if source else matching_price(level, before, now.kw)
        tip = "The price moves with the power as the ICCT's published prices do."
        _offer(work, level, "cost", price, f"a price of {money(price, settings.currency)}", tip)
    if before := _matched(work, level, "vehicles_per_day", now):
        vehicles = max(round(before.vehicles_per_day * now.kw / before.kw), 1)
        tip = "A visit takes the same energy as before. Leave it if cars stay parked after they are full."
        _offer(work, level, "vehicles_per_day", vehicles, f"{counted(vehicles, 'vehicle')} a day", tip)


def _offer(work: Workspace, level: LevelName, name: str, value: float, words: str, tip: str) -> None:
    now = getattr(work.study.settings, level)
    if value != getattr(now, name):
        st.button(
            plain(f"At {number(now.kw)} kW, use {words}"),
            key=f"match-{level}-{name}",
            icon=":material/bolt:",
            width="stretch",
            help=tip,
            on_click=setting_writer(work, f"{level}.{name}"),
            args=(value,),
        )
