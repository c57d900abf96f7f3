"""The sidebar's folded table of uses: the reach, the stay and the least share of each, and what else is its own."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from evplanner.analysis.use_edits import drop_use, rename_use
from evplanner.model.study import Use
from evplanner.ui.pages.plan.controls.new_uses import show_add_use, show_first_uses
from evplanner.ui.pages.plan.controls.widgets import box_key, setting_number, setting_writer
from evplanner.ui.session.workspace import Workspace
from evplanner.ui.widgets.controls import bound, fold
from evplanner.ui.widgets.number_box import number_box, words_box
from evplanner.ui.widgets.text import plain
from evplanner.ui.widgets.typed_numbers import Quantity
from evplanner.ui.widgets.typed_words import reach_text, read_reach, read_stay, stay_words

_WIDTHS = (0.5, 0.28, 0.22)
_HEADINGS = ("Reach", "Stay", "Least %")
_TIP = (
    "**Reach** is how far its drivers go, such as '5-minute walk', '3 km by road' or 'any'. **Stay** is how long a "
    "visit takes a charger, such as '15 h' or '40 min'. **Least** is the share that must be served, whatever the "
    "question. Click a name for more."
)
_LEVELS = {"level2": "Level 2", "level3": "Level 3", "both": "Either level"}
_OVERRIDES = ("busy_limit", "peak_share", "district_share", "unserved_km", "session_kwh")
"""Settings of the study that a use may have its own value for."""


@dataclass
class _Table:
    unfolded: str = ""
    """The use whose further settings are on show."""


def use_controls(work: Workspace) -> None:
    """The fold. A study without uses has the ways to get them there, unless it is one of the thesis's grids."""
    study = work.study
    if study.has_uses or study.grid is None:
        draw = _show_table if study.has_uses else show_first_uses
        fold("Uses: kinds of charging", "fold-uses", partial(draw, work))


def _show_table(work: Workspace) -> None:
    with st.container(key="use-table", gap="xxsmall"):
        for column, heading, tip in zip(st.columns(_WIDTHS, gap="xxsmall"), _HEADINGS, (_TIP, None, None), strict=True):
            column.caption(heading, help=tip)
        for use in work.study.uses:
            _show_name(work, use)
            _show_row(work, use)
            if work.state(_Table).unfolded == use.name:
                with st.container(border=True, key="use-more"):
                    _show_more(work, use)
    show_add_use(work)


def _show_name(work: Workspace, use: Use) -> None:
    table = work.state(_Table)
    is_open = table.unfolded == use.name
    demand = use.unit.counted(use.study.demand.vehicles.sum())
    st.button(
        f"**{plain(use.name)}** :gray[{demand}]",
        key=box_key(work, use.key("more")),
        icon=":material/expand_more:" if is_open else ":material/chevron_right:",
        type="tertiary",
        on_click=setattr,
        args=(table, "unfolded", "" if is_open else use.name),
    )


def _show_row(work: Workspace, use: Use) -> None:
    study = work.study
    reach = reach_text(use.study.settings)
    stay = stay_words(study.settings.value(use.key("stay_hours")))

    def write_reach(typed: str) -> None:
        changes = read_reach(typed, reach, has_roads=study.roads is not None and study.geographic)
        changed = work.study.with_settings({use.key(name): value for name, value in changes.items()})
        work.edit(changed, f"change the reach of {use.name}")

    def write_stay(typed: str) -> None:
        setting_writer(work, use.key("stay_hours"))(read_stay(typed, stay))

    def write_least(percent: float | None) -> None:
        setting_writer(work, use.key("least_share"))(round((percent or 0) / 100, 12))

    name = plain(use.name)
    left, middle, right = st.columns(_WIDTHS, gap="xxsmall")
    with left:
        words_box(f"Reach of {name}", box_key(work, use.key("reach")), reach, write_reach, label_visibility="collapsed")
    with middle:
        key = box_key(work, use.key("stay"))
        words_box(f"Stay of {name}", key, stay, write_stay, placeholder="usual", label_visibility="collapsed")
    with right:
        number_box(
            f"Least share of {name} (%)",
            box_key(work, use.key("least")),
            round(100 * use.least_share, 9) or None,
            write_least,
            Quantity(most=100, unit="%"),
            blank="0",
            label_visibility="collapsed",
        )


def _show_more(work: Workspace, use: Use) -> None:
    def rename(typed: str) -> None:
        place = [one.name for one in work.study.uses].index(use.name)
        work.edit(rename_use(work.study, use.name, typed), f"rename {use.name}")
        work.state(_Table).unfolded = work.study.uses[place].name

    def drop() -> None:
        work.edit(drop_use(work.study, use.name), f"drop the use {use.name}")

    words_box("Name", box_key(work, use.key("name")), use.name, rename)
    levels = use.key("levels")
    bound(
        st.selectbox,
        "Served by",
        box_key(work, levels),
        use.study.settings.levels,
        setting_writer(work, levels),
        options=list(_LEVELS),
        format_func=_LEVELS.get,
    )
    for name in ("visits_per_week", "importance"):
        setting_number(work, use.key(name))
    own = dict(work.study.settings.by_use)[use.name].flat()
    for name in _OVERRIDES:
        if name in own:
            setting_number(work, use.key(name))
    tip = "Take its demand out of the study. Undo brings it back."
    if len(work.study.uses) == 1:
        tip = "Go back to a study without uses, which keeps this demand and these settings."
    st.button("Drop this use", key=box_key(work, use.key("drop")), icon=":material/delete:", help=tip, on_click=drop)
