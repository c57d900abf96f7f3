"""The table of kinds of site, and the money that the prices are in."""

from functools import partial

import streamlit as st

from evplanner.files.importing.options import SITE_KINDS
from evplanner.ui.pages.data.importing.assumptions import assume, assumption_box
from evplanner.ui.pages.data.importing.draft import Draft
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.typed_numbers import Quantity

_FIGURES = {
    "cost": ("Cost (US$)", Quantity(0, 1e9, money=True)),
    "power_kw": ("kW", Quantity(0, 1e6, unit="kW")),
    "places": ("Most bays", Quantity(0, 100, whole=True)),
}
_LEVELS = {"both": "Both", "level2": "2 only", "level3": "3 only"}
_WIDTHS = (4, 5, 4, 4, 6)


def show_site_kinds(draft: Draft) -> None:
    """A row for each kind."""
    headings = ("Kind", *(heading for heading, _ in _FIGURES.values()), "Level")
    for cell, heading in zip(st.columns(_WIDTHS, gap="xsmall", vertical_alignment="bottom"), headings, strict=True):
        cell.caption(heading.replace("$", r"\$"))
    for key, label in SITE_KINDS.items():
        _show_kind(draft, key, label.capitalize())
    st.caption("These are guesses, but for the cost at the kerb, which is near the mean of National Grid's sample.")
    assumption_box(draft, "bay_share")
    left, right = st.columns(2)
    with left:
        assumption_box(draft, "dollar_rate", "1")
    with right:
        currency = draft.options.assumptions.currency
        write = partial(assume, draft, "currency", 1)
        bound(st.text_input, "Your currency sign", "import-currency", currency, write, max_chars=8, placeholder="$")


def _show_kind(draft: Draft, key: str, label: str) -> None:
    kind = getattr(draft.options.assumptions, key)
    first, *cells, last = st.columns(_WIDTHS, gap="xsmall", vertical_alignment="center")
    first.markdown(label)
    for cell, (name, (heading, quantity)) in zip(cells, _FIGURES.items(), strict=True):
        write = partial(assume, draft, f"{key}.{name}", 1)
        with cell:
            box = f"import-{key}-{name}"
            number_box(f"{label}: {heading}", box, getattr(kind, name), write, quantity, label_visibility="collapsed")
    with last:
        bound(
            st.selectbox,
            f"{label}: Level",
            f"import-{key}-levels",
            kind.levels,
            partial(assume, draft, f"{key}.levels", 1),
            options=list(_LEVELS),
            format_func=_LEVELS.get,
            label_visibility="collapsed",
        )
