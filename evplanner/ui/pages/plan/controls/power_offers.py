"""After a change of a charger's power: buttons for the price and the rate that go with it."""

from dataclasses import dataclass, field
from typing import NamedTuple

import streamlit as st

from evplanner.model.prices.lists import matching_price, price_list
from evplanner.model.prices.placeholders import list_of
from evplanner.model.settings import Level, LevelName, Settings
from evplanner.model.wording import counted, money, number
from evplanner.ui.pages.plan.controls.widgets import setting_writer
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.setting_box import takes_effect
from evplanner.ui.widgets.text import plain


class _PowerChange(NamedTuple):
    before: Level
    """The last charger whose price, or whose rate, went with its power."""
    after: Level


@dataclass
class _PowerChanges:
    of: dict[tuple[LevelName, str], _PowerChange] = field(default_factory=dict)
    """By the level, and by `cost` or `vehicles_per_day`."""


def write_power(work: Workspace, level: LevelName, kw: float) -> None:
    """Change the power, and remember the charger from which the offers are worked out."""
    old = _charger(work, level)
    before = {name: _before_change(work, level, name) or old for name in ("cost", "vehicles_per_day")}
    setting_writer(work, f"{level}.kw")(kw)
    for name, charger in before.items():
        work.state(_PowerChanges).of[level, name] = _PowerChange(charger, _charger(work, level))


def show_power_offers(work: Workspace, level: LevelName) -> None:
    """Offer the price of such a charger, and the rate that keeps a visit's energy."""
    settings = work.study.settings
    kw = _charger(work, level).kw
    if before := _before_change(work, level, "cost"):
        price = _price_at(settings, level, before, kw)
        tip = "The price moves with the power as the ICCT's published prices do."
        _offer(work, level, "cost", price, f"a price of {money(price, settings.currency)}", tip)
    before = _before_change(work, level, "vehicles_per_day")
    if before and takes_effect(settings, f"{level}.vehicles_per_day"):
        vehicles = max(round(before.vehicles_per_day * kw / before.kw), 1)
        tip = "A visit takes the same energy as before. Leave it if cars stay parked after they are full."
        _offer(work, level, "vehicles_per_day", vehicles, f"{counted(vehicles, 'vehicle')} a day", tip)


def _charger(work: Workspace, level: LevelName) -> Level:
    charger: Level = getattr(work.study.settings, level)
    return charger


def _before_change(work: Workspace, level: LevelName, name: str) -> Level | None:
    """The charger as it was before its power changed; None if the power or this field has been changed since."""
    change = work.state(_PowerChanges).of.get((level, name))
    now = _charger(work, level)
    if change is None or change.after.kw != now.kw:
        return None
    if getattr(change.after, name) != getattr(now, name):
        return None
    return change.before


def _price_at(settings: Settings, level: LevelName, before: Level, kw: float) -> float:
    """A price from a list is read off that list again, so that rounding does not add up."""
    source = list_of(settings.model_copy(update={level: before}), f"{level}.cost")
    if source:
        return price_list(source, settings).charger(level, kw)
    return matching_price(level, before, kw)


def _offer(work: Workspace, level: LevelName, name: str, value: float, words: str, tip: str) -> None:
    now = _charger(work, level)
    if value == getattr(now, name):
        return
    st.button(
        plain(f"At {number(now.kw)} kW, use {words}"),
        key=f"match-{level}-{name}",
        icon=":material/bolt:",
        width="stretch",
        help=tip,
        on_click=setting_writer(work, f"{level}.{name}"),
        args=(value,),
    )
