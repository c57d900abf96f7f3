"""How people become demand, and which chargers count: a few numbers first, and the rest folded."""

from dataclasses import replace
from functools import partial

import streamlit as st

from evplanner.files.importing.findings import Findings
from evplanner.files.importing.options import LEAST_KERBSIDE_M, Assumptions
from evplanner.files.importing.osm.kerbside import OFFER, USUAL_SPACING_M
from evplanner.model.errors import Advice
from evplanner.model.prices.lists import PRICE_LISTS
from evplanner.model.typical_uses import NO_CHARGER_SHARE
from evplanner.model.wording import percent
from evplanner.ui.pages.data.importing.draft import Draft
from evplanner.ui.widgets.controls import bound
from evplanner.ui.widgets.number_box import number_box
from evplanner.ui.widgets.typed_numbers import Quantity

# Each assumption: its label, its help, and what its box takes.
_PERCENT = Quantity(0.1, 100, unit="%")
_CONTROLS = {
    "electric_share": ("Cars that are electric (%)", "In the year planned for. The 10% is a guess.", _PERCENT),
    "public_share": (
        "Cannot charge at home (%)",
        f"Of the electric cars. By the ICCT it is about {percent(NO_CHARGER_SHARE['houses'])} in houses and "
        f"{percent(NO_CHARGER_SHARE['flats'])} in flats. Elsewhere {percent(NO_CHARGER_SHARE['mixed'])} is a guess.",
        _PERCENT,
    ),
    "cars_per_head": ("Cars a head", "Cars of all kinds, over the population. 0.5 is a guess.", Quantity(0.01, 5)),
    "household_size": ("People a household", "The 2.3 is a guess.", Quantity(0.5, 20)),
    "sessions_per_week": ("Sessions a week", "How often such a car charges. The 2 is a guess.", Quantity(0.1, 50)),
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
    "kerbside_m": (
        "Kerbside sites, so far apart (m)",
        "Candidate sites along town streets, beside the car parks.",
        Quantity(LEAST_KERBSIDE_M, 10_000, unit="m"),
    ),
    "bay_share": ("Spaces that may become bays (%)", "Of a car park's spaces. The 25% is a guess.", _PERCENT),
    "dollar_rate": (
        "A US dollar is, in your money",
        "The typical prices are dollars, and are shown in $ until you give this.",
        Quantity(1e-3, 1e6),
    ),
}


def assume(draft: Draft, name: str, scale: int, typed: float | str | None) -> None:
    """Change an assumption by what was typed in its box. A blank spacing, reach or price stands for 0."""
    value = round(typed / scale, 8) if isinstance(typed, float | int) else typed
    if name in ("kerbside_m", "substation_km", "cable_per_m"):
        value = value or 0
    draft.options = replace(draft.options, assumptions=draft.options.assumptions.changed({name: value}))


def assumption_box(draft: Draft, name: str, blank: str = "") -> None:
    """The box of one of the assumptions. With a word for `blank`, it may be left empty."""
    label, tip, quantity = _CONTROLS[name]
    scale = 100 if quantity is _PERCENT else 1
    value = getattr(draft.options.assumptions, name)
    shown = round(value * scale, 6) if value else None
    number_box(label, f"import-{name}", shown, partial(assume, draft, name, scale), quantity, blank=blank, help=tip)


def offer_kerbside(draft: Draft, findings: Findings) -> None:
    """A button that does what the import suggests."""
    if any(isinstance(text, Advice) and text.flag == OFFER for text in (*findings.warnings, *findings.notes)):
        st.button(
            f"Add kerbside sites, {USUAL_SPACING_M} m apart",
            key="import-add-kerbside",
            icon=":material/add_road:",
            on_click=assume,
            args=(draft, "kerbside_m", 1, USUAL_SPACING_M),
        )


def show_main_numbers(draft: Draft) -> None:
    """What decides most of the plan: the people, their electric cars, and who cannot charge at home."""

    def populate(people: int | None) -> None:
        draft.options = replace(draft.options, population=people)
        draft.cleared_population = None

    draft.follow_town()
    _follow_uses(draft)
    options = draft.options
    left, right = st.columns(2)
    with left:
        assumption_box(draft, "electric_share")
        tip = "Where there is no demand table, this many people are spread over the map's homes."
        people = Quantity(least=1, whole=True)
        number_box(
            "Population", "import-population", options.population, populate, people, blank="From the map", help=tip
        )
    with right:
        usual = "By kind of home" if options.uses else percent(NO_CHARGER_SHARE["mixed"])
        assumption_box(draft, "public_share", usual)
        assumption_box(draft, "cars_per_head")
    if draft.cleared_population:
        st.caption(f"{draft.cleared_population:,.0f} was typed for another map or area, and has been cleared.")
    st.caption("The figures that you have not typed are guesses. Each box's help says what it rests on.")
    bound(
        st.toggle,
        "Plan three kinds of charging",
        "import-uses",
        options.uses,
        partial(setattr, draft, "wants_uses"),
        help="Residents overnight, visitors by day, and fast charging. Off, there is one demand, at people's homes.",
    )


def _follow_uses(draft: Draft) -> None:
    """Unless the planner has chosen, there are uses wherever a map can say where people go."""
    uses = draft.wants_uses
    if uses is None:
        uses = draft.has_map or not draft.files
    options = draft.options
    assumptions = options.assumptions
    if uses == options.uses:
        return
    if assumptions.kerbside_m == Assumptions.usual(options.uses).kerbside_m:
        assumptions = assumptions.changed({"kerbside_m": Assumptions.usual(uses).kerbside_m})
    draft.options = replace(options, uses=uses, assumptions=assumptions)


def show_more_assumptions(draft: Draft) -> None:
    """The rest of the controls, which write to the draft's options."""
    options = draft.options
    blanks = {"household_size": "", "level2_max_kw": "", "cell_m": ""}
    if not options.uses:
        blanks["sessions_per_week"] = ""
    if draft.has_map:
        blanks["kerbside_m"] = "None"
    cells = [cell for _ in range(0, len(blanks), 2) for cell in st.columns(2)]
    for cell, (name, blank) in zip(cells, blanks.items(), strict=False):
        with cell:
            assumption_box(draft, name, blank)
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
    prices = options.prices
    if not options.uses:
        prices = st.radio(
            "Prices",
            list(PRICE_LISTS),
            list(PRICE_LISTS).index(prices),
            format_func=lambda name: PRICE_LISTS[name].label,
            key="import-prices",
            horizontal=True,
            help="Typical prices are near what is paid, and leave room for the peak hour. The thesis's are far lower.",
        )
    draft.options = replace(options, include_private=private, include_closed=closed, prices=prices)
