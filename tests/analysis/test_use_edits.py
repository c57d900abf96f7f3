import json

import pytest

import evplanner
from evplanner import InputError
from evplanner.analysis import use_edits
from evplanner.files.study.folder import read_zip, write_zip
from evplanner.model.prices.budget import first_budget, matching_limits
from tests.street import street_with_uses
from tests.support import make_study, tight_study, with_substations, with_uses

SITES = {"x": [0, 2]}


def town(**settings):
    demand = {"x": [0, 1, 2], "vehicles": [30, 0, 40], "taxis": [2, 3, None], "district": list("AAB")}
    return make_study(demand | {"population": [300, 10, 400]}, SITES, **settings)


def demands(study):
    return {use.name: use.study.demand.vehicles.tolist() for use in study.uses}


def test_one_use_of_all_rows_has_the_same_plan():
    study = tight_study(4)
    assert evplanner.solve(use_edits.with_uses(study)).objective == pytest.approx(evplanner.solve(study).objective)


def test_a_column_of_uses_becomes_uses():
    study = make_study({"x": [0, 1, 2], "Use": ["a", "", "b"]}, SITES)
    assert demands(use_edits.with_uses(study)) == {"a": [1], "general": [1], "b": [1]}


def test_a_use_from_a_column_keeps_districts_and_counts_nobody_twice():
    study = use_edits.add_use_from_column(town(), " taxi ", "taxis", {"levels": "level3"})
    assert demands(study) == {"general": [30, 0, 40], "taxi": [2, 3]}
    assert study.demand.ids[3:] == ("d0-taxi", "d1-taxi")
    assert study.demand.column("district")[3:] == ("A", "A")
    assert study.demand.column("population")[3:] == ("", "")
    assert demands(read_zip(write_zip(study), "study.zip")) == demands(study)
    assert use_edits.count_columns(town()) == ["taxis", "population"]


def test_a_use_from_a_file_takes_its_counts_as_they_are():
    data = b"id,x,y,cars\nd0,1.9,0,12\nrank,,,3\n"
    study, doubts = use_edits.add_use_from_file(town(), "taxi", data, "ranks.csv")
    assert demands(study)["taxi"] == [12]
    assert (study.demand.ids[-1], study.demand.column("district")[-1]) == ("d0-taxi", "B")
    assert "1 row, such as row 3" in doubts[-1]


def test_a_use_from_a_map_file():
    point = {"type": "Point", "coordinates": [-73.58, 45.52]}
    data = {"type": "FeatureCollection", "features": [{"type": "Feature", "geometry": point, "properties": {"n": 9}}]}
    add = use_edits.add_use_from_file
    study = evplanner.load("montreal")
    assert demands(add(study, "taxi", json.dumps(data).encode(), "ranks.geojson", "n")[0])["taxi"] == [9]
    with pytest.raises(InputError, match="say which column counts the vehicles of 'taxi'"):
        add(study, "taxi", b"lat,lon,population\n45.5,-73.6,900\n", "people.csv")


def test_a_table_of_distances_follows_the_rows():
    frames = evplanner.to_frames(town())
    table = frames.demand[["id"]].merge(frames.sites[["id"]], how="cross").set_axis(["demand", "site"], axis=1)
    study = evplanner.from_frames(frames.demand, frames.sites, distances=table.assign(km=[1, 2, 3, 4, 5, 6]))
    study = use_edits.drop_use(use_edits.add_use_from_column(study, "taxi", "taxis"), "general")
    assert study.distances.km.tolist() == [1, 2, 3, 4]


def test_a_renamed_use_keeps_its_place_its_settings_and_its_plan():
    study = street_with_uses()
    result = evplanner.solve(study)
    renamed = use_edits.rename_use(study, "night", "résidents")
    assert list(demands(renamed)) == ["résidents", "fast"]
    assert evplanner.check(renamed, result).plan.objective == result.objective


def test_the_last_use_leaves_a_plain_study_of_its_visits():
    study = use_edits.drop_use(street_with_uses(), "fast")
    assert list(demands(study)) == ["night"]
    study = use_edits.drop_use(study, "night")
    assert demands(study) == {"": [2, 3, 1, 4]}
    settings = study.settings
    assert (settings.radius_km, settings.levels, settings.level2.vehicles_per_day) == (0.4, "level2", 2)
    assert "use" not in study.demand.extra


def test_typical_uses_part_the_same_visits():
    plain = evplanner.load("montreal")
    study = use_edits.with_typical_uses(plain)
    assert list(demands(study)) == ["overnight", "daytime", "fast"]
    assert study.total(study.demand.vehicles) == pytest.approx(plain.demand.vehicles.sum(), abs=1.1)
    assert set(plain.about.assumptions) < set(study.about.assumptions)
    assert (study.settings.goal, study.settings.level2.kw) == ("coverage", 11)


@pytest.mark.parametrize(
    ("edit", "arguments", "message"),
    [
        ("rename_use", ("nihgt", "x"), "unknown use 'nihgt'. Did you mean 'night'"),
        ("rename_use", ("night", "fast"), "There is a use 'fast' already"),
        ("rename_use", ("night", "a.b"), "no dot"),
        ("rename_use", ("night", " "), "Give the use a name"),
        ("drop_use", ("",), "unknown use"),
        ("add_use_from_column", ("taxi", "taxis"), "unknown column 'taxis'"),
        ("add_use_from_column", ("taxi", "district"), "'district' must be a number, not 'West'"),
        ("add_use_from_column", ("taxi", "households_no_charger", {"reach": 1}), "uses.taxi.reach"),
        ("with_typical_uses", (), "has uses already"),
    ],
)
def test_what_cannot_be_done_is_said(edit, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(use_edits, edit)(street_with_uses(), *arguments)


@pytest.mark.parametrize("seed", range(6))
def test_a_first_budget_pays_for_its_share_of_each_use_within_the_substations(seed):
    study = with_substations(with_uses(tight_study(seed), seed), seed)
    lifted = {f"uses.{use.name}.{name}": 0 for use in study.uses for name in ("least_share", "district_share")}
    study = study.with_settings({**lifted, "stations": "any", "goal": "coverage", "spacing_km": 0})
    most = first_budget(study).by_use
    budget = first_budget(study, 0.6, spare=0)
    assert all(served >= 0.6 * could for served, could in zip(budget.by_use, most, strict=True))
    shares = {
        use.key("least_share"): served / use.study.demand.vehicles.sum()
        for use, served in zip(study.uses, budget.by_use, strict=True)
    }
    assert evplanner.solve(study.with_settings({**shares, "budget": budget.amount}), "milp", gap=1).plan


def test_only_the_use_that_the_sites_fail_may_go_unserved():
    limits = matching_limits(street_with_uses(goal="travel"))
    assert limits.keys() == {"budget", "stations", "uses.night.unserved_km"}
    assert limits["uses.night.unserved_km"] == 1.2
