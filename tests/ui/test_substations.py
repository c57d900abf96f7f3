"""Substations on the pages, without a browser."""

from dataclasses import replace

import pytest
import streamlit as st

import evplanner
from evplanner.analysis.grid_price import grid_price
from evplanner.model.errors import InputError
from evplanner.model.progress import silent
from evplanner.ui.pages.data.typed_tables import Edits, as_text, read_substations
from evplanner.ui.pages.plan.controls.chargers import charger_controls
from evplanner.ui.pages.plan.panels.new_site import with_site
from evplanner.ui.pages.plan.panels.site import show_site
from evplanner.views.colors import LIGHT
from evplanner.views.map.substations import substation_layers
from tests.analysis.test_substations import two_ends
from tests.support import make_study
from tests.ui.driving import drawn, labelled, words
from tests.ui.test_questions import work_on


@pytest.fixture(scope="module")
def solved():
    return work_on(two_ends("A,North,50,,\nB,,,,", goal="coverage"))


@pytest.fixture
def work(solved):
    return solved.copy()


def chargers(work):
    st.session_state["fold-chargers"] = True
    charger_controls(work)


def test_managed_charging_is_offered_only_with_substations(work):
    app = drawn(chargers, work)
    labelled(app.toggle, "Managed charging").set_value(True).run()
    assert work.study.settings.level2.simultaneity == 0.5 and work.out_of_date
    labelled(app.text_input, "share of power drawn").set_value("100").run()
    assert not labelled(app.toggle, "Managed charging").value and not work.out_of_date
    work.edit(make_study({"x": [0]}, {"x": [0]}), "change")
    assert not any("Managed" in toggle.label for toggle in app.run().toggle)


def test_another_headroom_puts_the_plan_out_of_date(work):
    changed = work.study.with_settings({"substations.A.headroom_kw": 60})
    assert work.latest.basis.what_changed(changed) == "You have changed the substations."


def test_a_new_site_gets_the_nearest_substation_until_it_is_told_another(work):
    assert with_site(work.study, 500, 0).substation_of_site[-1] == -1
    work.edit(with_site(work.study, 9, 0), "add a site")
    app = drawn(lambda work: show_site(work, work.latest, "new-1"), work)
    assert labelled(app.selectbox, "assumed").value == 1
    app.selectbox[0].set_value(0).run()
    assert work.study.sites.cell("substation", 2) == "A" and app.selectbox[0].label == "Substation"
    assert "draws 44 of 50 kW" not in words(drawn(lambda work: show_site(work, work.latest, "s0"), work))
    work.undo()
    work.undo()
    assert "draws 44 of 50 kW" in words(drawn(lambda work: show_site(work, work.latest, "s0"), work))


def test_the_table_of_substations_is_checked_by_row(work):
    study = work.study
    grid, sites = (Edits("Table", one, as_text(one, False, silent)) for one in (study.substations, study.sites))
    grid.frame.loc[0, "headroom_kw"] = "72,5 kW"
    assert read_substations(grid, sites, False, silent).headroom_kw[0] == 72.5
    grid.frame.loc[1, "id"] = "C"
    with pytest.raises(InputError, match=r"row 2 \(id 's1'\): unknown substation 'B'"):
        read_substations(grid, sites, False, silent)


def test_the_map_says_how_full_each_is(work):
    layers = {layer.name: list(layer.rows) for layer in substation_layers(work.study, work.latest.plan, LIGHT)}
    assert [row["t"] for row in layers["substation-shares"]] == ["88%", "?"]
    assert layers["substations-full"][0]["tip"] == "Substation North\nFeeds 1 site\nThe plan draws 44 of 50 kW"


def test_the_price_of_the_grid_claims_only_what_is_proven(work):
    study = work.study
    free = evplanner.solve(replace(study, substations=study.substations.unlimited()), "milp")
    said = " ".join(grid_price(study, work.result, free))
    assert said.startswith("The grid lowers the share served from 100.00% to 75.00%.") and "'North' by 16 kW" in said
    unproven = " ".join(grid_price(study, replace(work.result, status="feasible", bound=0.0), free))
    assert "may be due to the search" in unproven and "The grid lowers" not in unproven
    bounded = " ".join(grid_price(study, replace(work.result, status="feasible", bound=6.0), free))
    assert "At the least, the grid lowers the share served from 100.00% to 87.50%" in bounded
