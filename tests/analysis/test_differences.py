import evplanner
from evplanner.analysis.differences import difference, side_by_side
from evplanner.files.scenarios.scenario_file import Scenario
from tests.support import make_study

STUDY = make_study({"x": [0, 3, 20, 40, 60], "vehicles": [10] * 5}, {"x": [0, 3, 20, 40, 60]}, unserved_km=50)


def scenario(study, *excluded):
    for site in excluded:
        study = study.with_status(site, "excluded")
    return Scenario("any", study, evplanner.solve(study, "milp"))


def test_stations_gained_lost_and_resized_and_who_is_better_off():
    found = difference(scenario(STUDY, "s1", "s2"), scenario(STUDY, "s3"))
    kinds = {change.name: change.kind for change in found.stations}
    assert kinds == {"s0": "resized", "s1": "gained", "s2": "gained", "s3": "lost", "s4": "unchanged"}
    assert found.verdict.tolist() == [0, 1, 1, -1, 0]
    assert (found.before_km[1], found.after_km[1]) == (3, 0)


def test_unrelated_studies_share_nothing_whatever_their_ids():
    found = difference(scenario(STUDY), scenario(make_study({"x": [7]}, {"x": [7]})))
    assert not len(found.points) and {change.kind for change in found.stations} == {"gained", "lost"}


def test_the_table_shows_only_the_settings_that_differ():
    rows = side_by_side([scenario(STUDY), scenario(STUDY.with_settings({"budget": 2100}))])
    assert [label for label in rows if label.startswith("Setting")] == ["Setting: Budget"]
    assert rows["Served"] == ["100.0%", "24.0%"]


def test_rollouts_are_compared_with_their_years_their_phases_and_their_own_proofs():
    def rolled_out(*phases):
        return Scenario.of_rollout("any", evplanner.rollout(STUDY, phases, algorithm="milp"))

    rows = side_by_side([rolled_out((2028, 2100, 1), (2030, 0, 1)), rolled_out((2027, 0, 0.5), (2030, 9000, 2))])
    assert rows["Best possible"] == ["proven", "proven"]
    assert rows["Phases"] == ["2028, 2030", "2027, 2030"]
    assert rows["2027: money, growth"] == ["–", "€0, 0.5 times"]
    assert rows["2028: stations, served"] == ["1, 24.0%", "–"]
    assert [label[:4] for label in rows if label.endswith("growth")] == ["2027", "2028", "2030"]
