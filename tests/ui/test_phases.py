"""The table of phases, without a browser."""

import pytest

from evplanner import Phase
from evplanner.model.rollout.plans import with_phases
from evplanner.ui.pages.rollout.page import _sidebar
from evplanner.ui.session.workspace import Workspace
from tests.support import make_study
from tests.ui.driving import drawn, labelled, words


@pytest.fixture
def work():
    phases = [Phase(2027, 100, 1), Phase(2030, 200, 1), Phase(2033, 300, 1)]
    return Workspace(with_phases(make_study({"x": [0]}, {"x": [1]}), phases))


def years(app):
    return [box for box in app.text_input if box.label.startswith("Year")]


def test_rows_stay_in_place_while_their_years_are_typed(work):
    app = drawn(_sidebar, work)
    for row, year in enumerate(("2035", "2040", "2045")):
        years(app)[row].set_value(year).run()
    assert [phase[:2] for phase in work.study.phases] == [(2035, 100), (2040, 200), (2045, 300)]
    work.undo()
    assert [box.value for box in years(app.run())] == ["2033", "2035", "2040"]


def test_a_year_with_two_phases_holds_work_back_only_while_it_has_them(work):
    app = drawn(_sidebar, work)
    years(app)[0].set_value("2030").run()
    assert "2030 has two phases" in words(app) and labelled(app.button, "Plan the roll-out").disabled
    years(app)[1].set_value("2031").run()
    assert "two phases" not in words(app) and not labelled(app.button, "Plan the roll-out").disabled
    assert [phase[:2] for phase in work.study.phases] == [(2030, 100), (2031, 200), (2033, 300)]


def test_the_year_27_is_queried_and_taken(work):
    app = drawn(_sidebar, work)
    years(app)[0].set_value("27").run()
    assert "Is the year 27 meant?" in words(app) and work.study.phases[0].year == 27
    labelled(app.button, "Make it 2027").click().run()
    assert "meant?" not in words(app) and work.study.phases[0].year == 2027
