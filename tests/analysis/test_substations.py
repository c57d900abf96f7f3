"""What is said of substations: the table, the spend, what is built, and why there is no plan."""

import csv
import math
from dataclasses import replace

import pytest

import evplanner
from evplanner.analysis import indicators
from evplanner.analysis.rollout.years import years_of
from evplanner.analysis.substations import draw_columns, unchecked_draw
from evplanner.files.scenarios.scenario_file import Scenario, read_scenario, write_scenario
from evplanner.files.study.folder import study_files, study_from_files
from evplanner.files.study.substations_file import parse_substations
from evplanner.files.tabular.tables import read_csv
from tests.support import make_study

SITES = "id,x,y,substation\ns0,0,0,A\ns1,1,0,B\n"


def fed_study(vehicles, feeders, substations, **settings):
    """Points 10 km apart, each with a site for Level 2 alone. `substations` are rows of id, name and the figures."""
    x = [10 * row for row in range(len(vehicles))]
    study = make_study({"x": x, "vehicles": vehicles}, {"x": x, "substation": feeders}, levels="level2", **settings)
    table = read_csv(f"id,name,headroom_kw,upgrade_kw,upgrade_cost\n{substations}".encode(), "substations.csv")
    return replace(study, substations=parse_substations(table, geographic=False))


def two_ends(substations="A,North,30,50,700\nB,,,,", **settings):
    """Two sites far apart. The first needs three chargers of 22 kW, and the second one."""
    return fed_study([36, 12], ["A", "B"], substations, **settings)


def read(substations, sites=SITES):
    files = {"demand.csv": "id,x,y\nd,0,0", "sites.csv": sites, "substations.csv": substations}
    return study_from_files({name: text.encode() for name, text in files.items()}, "test")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,5,,\nA,6,,", "substations.csv, row 3: duplicate id 'A'"),
        ("A,5,,\nB,-1,,", "substations.csv, row 3: 'headroom_kw' cannot be negative"),
        ("A,5,-9,1\nB,1,,", "substations.csv, row 2: 'upgrade_kw' cannot be negative"),
        ("A,5,9,-1\nB,1,,", "substations.csv, row 2: 'upgrade_cost' cannot be negative"),
        ("A,5,,\nB,1,50,", "substations.csv, row 3: the upgrade has a size and no price"),
        ("A,5,,900\nB,1,,", "substations.csv, row 2: the upgrade has a price and no size"),
        ("A,lots,,\nB,1,,", "substations.csv, row 2: 'headroom_kw' must be a number"),
        ("A,5,,\n,1,,", "substations.csv, row 3: 'id' is blank"),
        ("A,5,,", "sites.csv, row 3: unknown substation 'B'"),
    ],
)
def test_a_bad_row_is_refused(rows, message):
    with pytest.raises(evplanner.InputError, match=message):
        read(f"id,headroom_kw,upgrade_kw,upgrade_cost\n{rows}")


def test_a_misspelt_header_is_not_passed_over():
    with pytest.raises(evplanner.InputError, match="no column 'upgrade_kw', but there is 'upgrade_mw'"):
        read("id,headroom_kw,upgrade_mw\nA,1,2\nB,1,2")


def test_the_files_and_the_frames_keep_everything():
    study = read("id,name,x,y,headroom_kw,upgrade_kw,upgrade_cost,owner\nA,=North,1,2,5.5,9,0,us\nB,,,,,0,,")
    files = study_files(study)
    assert study_files(study_from_files(files, "test")) == files
    frames = evplanner.to_frames(study)
    again = evplanner.from_frames(frames.demand, frames.sites, substations=frames.substations)
    assert study_files(again)["substations.csv"] == files["substations.csv"]
    assert again.substations.names[0] == "=North" and math.isnan(again.substations.headroom_kw[1])
    with pytest.raises(evplanner.InputError, match=r"sites, row 2 \(index 1\): unknown substation 'B'"):
        evplanner.from_frames(frames.demand, frames.sites, substations=frames.substations[:1])


def test_the_table_and_the_spend_have_the_upgrade():
    study = two_ends()
    result = evplanner.solve(study, "milp")
    table = draw_columns(study, result.plan)
    assert (table["draw_kw"], table["left_kw"], table["upgrade_cost"]) == ([66, 22], [14, None], [700, 0])
    assert table["note"] == ["", "headroom unknown"]
    spend = [figure.value for figure in indicators.network(study, result.plan) if figure.label.startswith("Spend")]
    assert sum(spend) == result.cost == 8900
    assert "Grid: no headroom for another charger at substation 'North'." in indicators.binding_limits(
        study, result.plan
    )
    assert "substation 'B' is unknown, so the 22 kW" in unchecked_draw(study, result.plan)
    saved = read_scenario(write_scenario(Scenario("one", study, result)), "one.zip")
    assert saved.plan.upgrades == ("A",)


def test_an_upgrade_is_spent_in_one_year_and_built_once(tmp_path):
    study = two_ends(unserved_km=50)
    result = evplanner.rollout(study, [(2027, 4200, 0.3), (2028, 2700, 0.6), (2029, 2000, 1)], algorithm="milp")
    years = years_of(result.study, result.rollout)
    assert [year.figures["spent"].value for year in years] == [4200, 2700, 2000]
    assert [year.figures["upgrades"].value for year in years] == [0, 700, 0]
    evplanner.export(study, result, tmp_path)
    with (tmp_path / "substation_draw.csv").open(encoding="utf-8-sig") as file:
        rows = [(row["draw_kw"], row["upgrade"], row["upgrade_cost"]) for row in csv.DictReader(file)]
    assert rows[::2] == [("22", "", "0"), ("44", "to buy", "700"), ("66", "bought earlier", "0")]
    assert "upgrade of substation North (+50 kW, €700)" in (tmp_path / "report.html").read_text()

    before = evplanner.mark_as_built(study, result, 2027).substations
    assert (before.headroom_kw[0], before.upgrade_kw[0]) == (8, 50)
    built = evplanner.mark_as_built(study, result, 2028)
    after = built.substations
    assert (after.headroom_kw[0], after.upgrade_kw[0], after.upgrade_cost[0]) == (36, 0, 0)
    assert math.isnan(after.headroom_kw[1])
    assert evplanner.rollout(built, algorithm="milp").cost == 2000


@pytest.mark.parametrize(
    ("key", "value", "message"),
    [
        ("substations.C.headroom_kw", 1, "unknown substation 'C'"),
        ("substations.A.headroom_kw", -1, "0 or more"),
        ("substations.A.headroom", 1, "must have the form"),
    ],
)
def test_a_bad_change_of_headroom_is_refused(key, value, message):
    with pytest.raises(evplanner.InputError, match=message):
        two_ends().with_settings({key: value})
