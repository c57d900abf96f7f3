"""Step 3: how people become vehicles a day, and which chargers count."""

from dataclasses import replace
from functools import partial

import streamlit as st

from evplanner.files.importing.findings import Findings
from evplanner.files.importing.options import LEAST_KERBSIDE_M
from evplanner.files.importing.osm.kerbside import OFFER, USUAL_SPACING_M
from evplanner.model.errors import Advice
from evplanner.model.prices.lists import PRICE_LISTS
from evplanner.ui.pages.data.importing.draft import Draft
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.typed_numbers import Quantity

# Each assumption: its label, its help, and what its box takes.
_PERCENT = Quantity(0.1, 100, unit="%")
_CONTROLS = {
    "cars_per_head": ("Cars a head", "Cars of all kinds, divided by the population.", Quantity(0.01, 5)),
    "electric_share": ("Electric (%)", "The share of cars that are electric in the year planned for.", _PERCENT),
    "public_share": ("Charge in public (%)", "The share of electric cars that rely on public chargers.", _PERCENT),
    "sessions_per_week": ("Sessions a week", "How often such a car charges.", Quantity(0.1, 50)),
    "household_size": ("People a household", "Used only where the table counts households.", Quantity(0.5, 20)),
    "level2_max_kw": (
        "Level 2 up to (kW)",
        "An existing charger with more power is Level 3.",
        Quantity(1, 1000, unit="kW"),
    ),
    "cell_m": (
        "Cell size (m)",
        "Demand estimated from the map is gathered in squares.",
        Quantity(50, 10_000, unit="m"),
    ),
}


def _assume(draft: Draft, name: str, scale: int, typed: float | None) -> None:
    assumptions = draft.options.assumptions.changed({name: round((typed or 0) / scale, 8)})
    draft.options = replace(draft.options, assumptions=assumptions)


def offer_kerbside(draft: Draft, findings: Findings) -> None:
    """A button that does what the import suggests."""
    if any(isinstance(text, Advice) and text.flag == OFFER for text in (*findings.warnings, *findings.notes)):
        st.button(
            f"Add kerbside sites, {USUAL_SPACING_M} m apart",
            key="import-add-kerbside",
            icon=":material/add_road:",
            on_click=_assume,
            args=(draft, "kerbside_m", 1, USUAL_SPACING_M),
        )


def show_assumptions(draft: Draft) -> None:
    """The controls, which write to the draft's options."""

    def populate(people: int | None) -> None:
        draft.options = replace(draft.options, population=people)
        draft.cleared_population = None

    draft.follow_town()
    options = draft.options
    cells = [cell for _ in range(4) for cell in st.columns(2)]
    for cell, (name, (label, tip, quantity)) in zip(cells, _CONTROLS.items(), strict=False):
        scale = 100 if quantity is _PERCENT else 1
        shown = round((getattr(options.assumptions, name) or 0.3) * scale, 6)
        with cell:
            number_box(label, f"import-{name}", shown, partial(_assume, draft, name, scale), quantity, help=tip)
    with cells[-1]:
        tip = "Where there is no demand table, this many people are spread over the buildings."
        people = Quantity(least=1, whole=True)
        number_box(
            "Population", "import-population", options.population, populate, people, blank="Not stated", help=tip
        )
        if draft.cleared_population:
            st.caption(f"{draft.cleared_population:,.0f} was typed for another map or area, and has been cleared.")
    if draft.confirmed is not None or "osm" in draft.files:
        number_box(
            "Kerbside sites, so far apart (m)",
            "import-kerbside",
            options.assumptions.kerbside_m or None,
            partial(_assume, draft, "kerbside_m", 1),
            Quantity(LEAST_KERBSIDE_M, 10_000, unit="m"),
            blank="None",
            help="Candidate sites along town streets, beside the car parks.",
        )
    with st.container(horizontal=True):
        private = st.checkbox(
            "Keep private chargers and car parks",
            options.include_private,
            key="import-private",
            help="Those that a register or OpenStreetMap marks as closed to the public.",
        )
        closed = st.checkbox(
            "Keep chargers out of service",
            options.include_closed,
            key="import-closed",
            help="Those that are planned, broken or removed.",
        )
    prices = st.radio(
        "Prices",
        list(PRICE_LISTS),
        list(PRICE_LISTS).index(options.prices),
        format_func=lambda name: PRICE_LISTS[name].label,
        key="import-prices",
        horizontal=True,
        help="Typical prices are near what is paid, and leave room for the peak hour. The thesis's are far lower.",
    )
    draft.options = replace(options, include_private=private, include_closed=closed, prices=prices)
