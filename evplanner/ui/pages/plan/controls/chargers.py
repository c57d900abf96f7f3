"""The sidebar's controls for the chargers: prices, levels, power, stays and the peak hour."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from evplanner.analysis.operation.peak import rule_in_words
from evplanner.model.prices.lists import PRICE_LISTS, TYPICAL_BUSY_LIMIT, PricesName, priced
from evplanner.model.prices.placeholders import list_in_use, placeholders
from evplanner.model.settings import LEVELS, LevelName
from evplanner.ui.pages.plan.controls.managed import managed_controls
from evplanner.ui.pages.plan.controls.power_offers import show_power_offers, write_power
from evplanner.ui.pages.plan.controls.price_offers import offer_budget, show_budget_offer
from evplanner.ui.pages.plan.controls.widgets import box_key, setting_choice, setting_number, setting_writer
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound, field_widget, fold
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.setting_box import for_whom, takes_effect
from evplanner.ui.widgets.typed_numbers import Quantity

_STAY_UNITS = {"level2": "h", "level3": "min"}
_IN_A_DAY = {"h": 24, "min": 24 * 60}


@dataclass
class _Rates:
    as_stay: bool = False


def charger_controls(work: Workspace) -> None:
    """Step 3: the two kinds of charger."""
    # The container keeps the fold in its place in the page as the offer comes and goes.
    with st.container(key="budget-offer"):
        show_budget_offer(work)
    fold("3 Chargers", "fold-chargers", partial(_controls, work))


def _controls(work: Workspace) -> None:
    _price_list(work)
    if work.study.has_uses:
        setting_choice(work, "levels", help="What may be bought. Each use says which level serves it.")
    else:
        setting_choice(work, "levels")
    _level_controls(work)
    if takes_effect(work.study.settings, "busy_limit"):
        _peak_rule(work)
    setting_number(work, "peak_share")
    setting_number(work, "max_per_level")
    managed_controls(work)


def _price_list(work: Workspace) -> None:
    def switch(name: PricesName | None) -> None:
        if name is not None:
            offer_budget(work)
            work.edit(work.study.with_settings(priced(work.study.settings, name)), f"switch to {name} prices")

    bound(
        st.segmented_control,
        "Prices",
        "price-list",
        list_in_use(work.study.settings),
        switch,
        options=list(PRICE_LISTS),
        format_func=lambda name: PRICE_LISTS[name].label,
        selection_mode="single",
        width="stretch",
        help="Sets prices, stays, the peak-hour rule and the size of a site. Typical prices are near what is paid.",
    )


def _level_controls(work: Workspace) -> None:
    """A column of boxes for each level that is planned."""
    settings = work.study.settings
    rates = work.state(_Rates)
    levels = [level for level in LEVELS if settings.allows(level)]
    unset = placeholders(work.study)
    has_rates = takes_effect(settings, "level2.vehicles_per_day")
    for column, level in zip(st.columns(len(levels), gap="xsmall"), levels, strict=True):
        with column:
            star = r"\*" if f"{level}.cost" in unset else ""
            setting_number(work, f"{level}.cost", "{}" + star)
            setting_number(work, f"{level}.kw", write=partial(write_power, work, level))
            if has_rates and rates.as_stay:
                _stay_box(work, level)
            elif has_rates:
                setting_number(work, f"{level}.vehicles_per_day")
    if unset.keys() - {"site_cost"}:
        st.caption(r"\* A placeholder. Type in your own price.")
    for level in levels:
        show_power_offers(work, level)
    if has_rates:
        tip = "Give how long a vehicle stays, in place of the vehicles that a charger serves in a day."
        field_widget(st.toggle, "Rate as the length of a stay", "chargers", rates, "as_stay", help=tip)


def _stay_box(work: Workspace, level: LevelName) -> None:
    settings = work.study.settings
    name = f"{level}.vehicles_per_day"
    unit = _STAY_UNITS[level]
    stay = _IN_A_DAY[unit] / settings.value(name)
    number_box(
        f"Level {level[-1]} stay ({unit}){for_whom(settings, name)}",
        box_key(work, f"{level}-stay"),
        float(f"{stay:.4g}"),
        lambda typed: setting_writer(work, name)(_IN_A_DAY[unit] / typed),
        Quantity(least=0.01, unit=unit),
        help="How long a vehicle takes up the charger, whether or not it is still charging.",
    )


def _peak_rule(work: Workspace) -> None:
    def switch(on: bool) -> None:
        offer_budget(work)
        setting_writer(work, "busy_limit")(TYPICAL_BUSY_LIMIT if on else 1)

    settings = work.study.settings
    in_force = settings.busy_limit < 1
    label = "Leave room for the peak hour" + for_whom(settings, "busy_limit")
    tip = "Off: a charger counts as in use day and night, and many drivers would find none free."
    bound(st.toggle, label, "peak-rule", in_force, switch, help=tip)
    if in_force:
        st.caption(f"{rule_in_words(settings.busy_limit)}.")
        setting_number(work, "busy_limit")
