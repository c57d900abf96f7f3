"""Step 3: how people become vehicles a day, and which chargers count."""

from dataclasses import replace

import streamlit as st

from evplanner.ui.pages.data.importing.draft import Draft

# Each assumption: its label, its help, what it is multiplied by on screen, and its least, greatest and step there.
_CONTROLS = {
    "cars_per_head": ("Cars a head", "Cars of all kinds, divided by the population.", 1, 0.01, 5.0, 0.05),
    "electric_share": (
        "Electric (%)",
        "The share of cars that are electric in the year planned for.",
        100,
        0.1,
        100.0,
        1.0,
    ),
    "public_share": (
        "Charge in public (%)",
        "The share of electric cars that rely on public chargers.",
        100,
        0.1,
        100.0,
        5.0,
    ),
    "sessions_per_week": ("Sessions a week", "How often such a car charges.", 1, 0.1, 50.0, 0.5),
    "household_size": ("People a household", "Used only where the table counts households.", 1, 0.5, 20.0, 0.1),
    "level2_max_kw": ("Level 2 up to (kW)", "An existing charger with more power is Level 3.", 1, 1.0, 1000.0, 1.0),
    "cell_m": ("Cell size (m)", "Demand estimated from buildings is gathered in squares.", 1, 50.0, 10_000.0, 50.0),
}


def show_assumptions(draft: Draft) -> None:
    """The controls, which write to the draft's options."""
    options, cells, values = draft.options, st.columns(2) + st.columns(2) + st.columns(2) + st.columns(2), {}
    for cell, (name, (label, help_, scale, least, most, step)) in zip(cells, _CONTROLS.items(), strict=False):
        shown = round(getattr(options.assumptions, name) * scale, 6)
        given = cell.number_input(label, least, most, shown, step, "%g", key=f"import-{name}", help=help_)
        values[name] = round(given / scale, 8)
    population = cells[-1].number_input(
        "Population",
        1,
        value=None if options.population is None else int(options.population),
        step=1000,
        key="import-population",
        placeholder="Not stated",
        help="Where there is no demand table, this many people are spread over the buildings.",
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
    draft.options = replace(
        options,
        assumptions=options.assumptions.changed(values),
        population=population,
        include_private=private,
        include_closed=closed,
    )
