"""From a town's name or a planner's files to a study, in three steps with a preview beside them."""

from dataclasses import replace
from pathlib import PurePath

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from evplanner.files.importing.assemble import Imported, add_substations, assemble
from evplanner.files.importing.sheets import Sheet
from evplanner.model.errors import InputError
from evplanner.ui.frame import go_to
from evplanner.ui.pages.data.importing import preview
from evplanner.ui.pages.data.importing.assumptions import offer_kerbside, show_main_numbers, show_more_assumptions
from evplanner.ui.pages.data.importing.draft import Draft, errors_beside
from evplanner.ui.pages.data.importing.map_data import map_data, show_map_data
from evplanner.ui.pages.data.importing.site_kinds import show_site_kinds
from evplanner.ui.pages.data.importing.substations import is_for_current_study, offer_substations
from evplanner.ui.pages.data.importing.tables import TITLES, is_offered, show_table
from evplanner.ui.session.steps import SMALL_BYTES, UnfinishedError, is_small
from evplanner.ui.session.workspace import Opened, Workspace
from evplanner.ui.widgets.number_box import CORRECT_FIRST, any_refused
from evplanner.ui.widgets.text import plain, show_error
from evplanner.ui.widgets.waiting import show_unfinished


def show_import(work: Workspace, beside: DeltaGenerator) -> bool:
    """Draw the steps here and the preview `beside` them. The current study stays until the user takes the new one.

    Says whether there was anything to preview. An import that was taken is the current study, with any edits since.
    """
    draft = work.state(Draft)
    draft.refused = False
    st.markdown("**1 Map data** :gray[for roads, and for whatever has no table below]")
    waiting = show_map_data(work)
    st.markdown("**2 The numbers that matter**")
    show_main_numbers(draft)
    st.markdown("**3 Tables** :gray[any that you have]")
    sheets: dict[str, Sheet] = {}
    faults: list[InputError] = []
    unfinished: list[UnfinishedError] = []
    for kind in TITLES:
        if not is_offered(draft, kind, sheets):
            continue
        with st.container(border=True, key=f"import-{kind}"):
            try:
                with errors_beside(draft):
                    if sheet := show_table(work, kind):
                        sheets[kind] = sheet
            except UnfinishedError as error:
                unfinished.append(error)
    if draft.options.uses:
        with st.expander("Kinds of site, and money"):
            show_site_kinds(draft)
    with st.expander("More assumptions"):
        show_more_assumptions(draft)
    if draft.refused:
        faults.append(InputError("A file cannot be used. The reason is shown beside it."))
    if any_refused("import"):
        faults.append(InputError(CORRECT_FIRST))
    imported = None
    try:
        if not (faults or waiting or unfinished):
            imported = _imported(work, sheets)
    except InputError as error:
        faults.append(error)
    except UnfinishedError as error:
        unfinished.append(error)
    draft.stop(but=[error.step for error in unfinished])
    if _opened_as(draft, imported) is work.current:
        beside.caption("This import is the current study. Change a file or an assumption to preview another.")
        return False
    with beside, st.container(key="import-preview"):
        st.subheader("Preview", anchor=False)
        if waiting is not None:
            preview.show_area(waiting.area)
        elif unfinished:
            show_unfinished(unfinished[0], "The import was stopped. Your files and choices are kept.")
        elif faults:
            for fault in faults:
                show_error(fault)
        else:
            _show_result(work, draft, imported)
    return True


def _opened_as(draft: Draft, imported: Imported | None) -> Opened | None:
    return draft.taken[1] if draft.taken is not None and draft.taken[0] is imported else None


def _imported(work: Workspace, sheets: dict[str, Sheet]) -> Imported | None:
    draft = work.state(Draft)
    if is_for_current_study(draft):
        quick = is_small(work.study) and len(draft.files["substations"].data) <= SMALL_BYTES
        return draft.run(work, "study", add_substations, work.study, sheets["substations"], draft.options, quick=quick)
    (extract, area) = map_data(work)
    options = draft.options
    if extract is None:
        quick = sum(len(draft.files[kind].data) for kind in sheets) <= SMALL_BYTES
        return draft.run(work, "study", assemble, sheets, None, area, options, quick=quick) if sheets else None
    if draft.confirmed is not None and area is draft.confirmed[0].area:
        options = replace(options, population=options.population or draft.confirmed[0].area_population)
    return draft.run(work, "study", assemble, sheets, extract, area, options)


def _show_result(work: Workspace, draft: Draft, imported: Imported | None) -> None:
    if imported is None:
        st.info("Find a town, or add a file. What is read appears here, before anything replaces the current study.")
        return
    preview.show_lead(draft, imported.findings)
    if imported.demand or imported.sites:
        preview.show_points(imported)
    if imported.study is None:
        st.info(plain(imported.missing))
    elif is_for_current_study(draft):
        offer_substations(work, imported)
    elif opened := _opened_as(draft, imported):
        label = f"Go back to {plain(opened.label)}"
        st.button(label, type="primary", help="This import, as you left it.", on_click=work.return_to, args=(opened,))
    else:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            suggested = _suggested_name(draft)
            name = st.text_input("Name", key="import-name", placeholder=suggested, help="What to call the study.")
            if st.button("Plan this study", key="import-plan", type="primary", icon=":material/map:"):
                work.open(replace(imported.study, name=name.strip() or suggested))
                draft.taken = imported, work.current
                go_to("plan")
    offer_kerbside(draft, imported.findings)
    preview.show_findings(draft, imported)


def _suggested_name(draft: Draft) -> str:
    if draft.confirmed is not None:
        return draft.confirmed[0].short_name
    file = next(draft.files[slot] for slot in ("osm", *TITLES) if slot in draft.files)
    return PurePath(file.name).name.partition(".")[0].replace("_", " ").title()
