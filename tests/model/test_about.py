"""What a study says of its data stays true when the data changes: in memory, on disk and in the report."""

from dataclasses import replace

import pandas as pd
import pytest

import evplanner
from evplanner.report.plan import PlanHandover

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def folder(tmp_path):
    lat = [45.50, 45.51, 45.52]
    pd.DataFrame({"lat": lat, "lon": -73.6, "population": 9000}).to_csv(tmp_path / "people.csv", index=False)
    pd.DataFrame({"lat": lat, "lon": -73.601}).to_csv(tmp_path / "plots.csv", index=False)
    study = evplanner.import_study(demand=tmp_path / "people.csv", sites=tmp_path / "plots.csv")
    assert study.about.electric_cars
    own = replace(study.about, assumptions=(*study.about.assumptions, "Power at the market is a guess."))
    evplanner.save(replace(study, about=own), tmp_path / "town")
    return tmp_path / "town"


def rewritten(folder, file, **columns):
    pd.read_csv(folder / file).assign(**columns).to_csv(folder / file, index=False)
    return evplanner.load(folder)


def said(study):
    return " ".join(study.about.assumptions)


def test_blanks_are_counted_as_they_are_now(folder):
    assert "power is not known at 3 of 3" in said(evplanner.load(folder))
    assert "power is not known at 2 of 3" in said(rewritten(folder, "sites.csv", power_kw=[50, None, None]))
    study = rewritten(folder, "sites.csv", power_kw=50)
    assert "power is not known" not in said(study) and "places is not known at 3 of 3" in said(study)


def test_what_was_said_of_a_demand_goes_with_it(folder, tmp_path):
    study = rewritten(folder, "demand.csv", vehicles=[1, 2, 3])
    assert "people become" not in said(study) and "market is a guess" in said(study)
    assert b"Electric cars" not in PlanHandover(study, evplanner.solve(study, "milp").plan).report()
    evplanner.save(study, tmp_path / "again")
    assert "electric_cars" not in (tmp_path / "again" / "about.toml").read_text()


@pytest.mark.parametrize("stored_with_origins", [True, False])
def test_an_edited_demand_keeps_its_method_and_says_that_it_was_edited(folder, stored_with_origins):
    study = evplanner.load(folder)
    if not stored_with_origins:
        evplanner.save(replace(study, about=replace(study.about, origins=())), folder)
    vehicles = study.demand.vehicles.copy()
    vehicles[0] += 100
    edited = rewritten(folder, "demand.csv", vehicles=vehicles)
    assert "27,000 people become" in said(edited) and f"changed to {vehicles.sum():,} vehicles" in said(edited)
    assert edited.about.electric_cars == 0
    assert replace(edited, about=replace(edited.about, electric_cars=77)).about.electric_cars == 77


def test_a_figure_of_the_planners_own_outlasts_a_new_demand(folder):
    study = evplanner.load(folder)
    evplanner.save(replace(study, about=replace(study.about, electric_cars=77)), folder)
    assert rewritten(folder, "demand.csv", vehicles=1).about.electric_cars == 77


def test_the_detour_is_the_one_in_force_and_growth_changes_nothing(folder):
    for study in (evplanner.load(folder), evplanner.load("montreal")):
        assert study.with_settings({"growth": 3}).about == study.about
        assert "1.5 times" in said(study.with_settings({"detour": 1.5}))
        assert "straight line" not in said(study.with_settings({"distance": "manhattan"}))


def test_no_two_samples_have_one_name():
    assert evplanner.load("montreal").name != evplanner.load("montreal-typical").name
