import io
from dataclasses import replace

import numpy as np
import pytest

import evplanner
from evplanner.files.study.folder import read_zip, study_files, study_from_files, write_zip
from evplanner.files.study.roads_file import read_roads
from evplanner.files.tabular.archive import make_zip
from evplanner.model.about import About
from evplanner.model.errors import InputError
from evplanner.model.roads.network import RoadNetwork
from tests.support import DATA, needs_data, tight_study

FILES = {
    "demand.csv": "id,name,lat,lon,vehicles,district\n060750479.01,Κοζάνη,40.3,21.78,3,North\n007,=A1,40.31,21.79,,\n",
    "sites.csv": "id,lat,lon,places,power_kw,status\nA,40.3,21.79,2,44.5,required\nB,40.31,21.78,,,\n",
    "distances.csv": "demand,site,km\n060750479.01,A,1.5\n007,A,2\n007,B,\n",
    "settings.toml": 'distance = "table"\nbudget = inf\n[level3]\ncost = 9000\n',
}


def encoded(files):
    return {name: text.encode() for name, text in files.items()}


def changed(file, old, new):
    assert old in FILES[file]
    return study_from_files(encoded(FILES | {file: FILES[file].replace(old, new, 1)}), "town")


def test_a_folder_is_read_as_written():
    study = study_from_files(encoded(FILES), "town")
    assert study.demand.ids == ("060750479.01", "007")
    assert study.demand.vehicles.tolist() == [3, 1]
    assert study.demand.extra == {"district": ("North", "")}
    assert study.sites.status == ("required", "candidate")
    np.testing.assert_equal(study.sites.power_kw, [44.5, np.nan])
    assert study.travel_km(np.array([[0], [1]]), np.array([0, 1])).tolist() == [[1.5, np.inf], [2, np.inf]]
    assert (study.settings.level3.cost, study.settings.level3.kw, study.settings.budget) == (9000, 100, np.inf)


@pytest.mark.parametrize("name", ["folder", "study.zip"])
def test_a_study_with_everything_survives_a_round_trip(tmp_path, name):
    xy, flags = np.array([[21.78, 40.3], [21.79, 40.31]]), np.array([True, False])
    study = replace(
        study_from_files(encoded(FILES), "Kozani"),
        roads=RoadNetwork(xy, np.array([0, 1]), np.array([1, 0]), flags, ~flags),
        about=About("A town.", ("A guess.",), ("A source.",)),
        outlines=(xy,),
    )
    evplanner.save(study, tmp_path / name)
    again = evplanner.load(tmp_path / name)
    assert study_files(again) == study_files(study)
    assert (again.name, again.about, again.demand.names) == ("Kozani", study.about, ("Κοζάνη", "=A1"))
    assert (again.roads.oneway.tolist(), again.roads.through.tolist()) == ([True, False], [False, True])


@pytest.mark.parametrize("seed", range(10))
def test_random_studies_survive_a_round_trip(seed):
    study = tight_study(seed)
    again = read_zip(write_zip(study), "a.zip")
    assert again.settings == study.settings
    np.testing.assert_equal(vars(again.sites), vars(study.sites))
    np.testing.assert_equal(vars(again.demand), vars(study.demand))


def test_saving_over_a_study_leaves_none_of_its_files(tmp_path):
    evplanner.save(study_from_files(encoded(FILES), "old"), tmp_path)
    evplanner.save(tight_study(0), tmp_path)
    assert evplanner.load(tmp_path).distances is None


@pytest.mark.parametrize("header", ["Vehicles per day", "VEHICLES", "vehicles/day", "Fahrzeuge", "Οχήματα", "demand"])
def test_another_name_for_a_column_is_understood(header):
    study = changed("demand.csv", "vehicles", header)
    assert study.demand.vehicles.tolist() == [3, 1]
    assert bool(study.about.assumptions) == (header != "VEHICLES")


def test_positions_and_power_under_their_long_names():
    study = changed("sites.csv", "lat,lon,places,power_kw", "Latitude,Longitude,Parking spaces,Power (kW)")
    assert (study.sites.xy[0].tolist(), study.sites.places[0], study.sites.power_kw[0]) == ([21.79, 40.3], 2, 44.5)


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("demand.csv", "lat,", "north,", "row 1: the column 'lat' is missing"),
        ("demand.csv", "id,", "key,", "row 1: the column 'id' is missing"),
        ("demand.csv", "district", "Vehicles", "row 1: the column 'vehicles' appears twice"),
        ("demand.csv", "district", "vehicles", "row 1: the column 'vehicles' appears twice"),
        ("demand.csv", "vehicles", "vehicels", "row 1: there is no column 'vehicles', but there is 'vehicels'"),
        ("demand.csv", "vehicles", "vehicles per week", "row 1: there is no column 'vehicles'"),
        ("demand.csv", "vehicles", "population", "row 1: .* Import the table"),
        ("demand.csv", "007", "060750479.01", "row 3: duplicate id '060750479.01', first used in row 2"),
        ("demand.csv", "007", "", "row 3: 'id' is blank"),
        ("demand.csv", ",3,", ",-3,", "row 2: 'vehicles' cannot be negative"),
        ("demand.csv", ",3,", ",2.5,", "row 2: 'vehicles' must be a whole number"),
        ("demand.csv", ",3,", ",many,", "row 2: 'vehicles' must be a number, not 'many'"),
        ("demand.csv", ",3,", ",1_0,", "row 2: 'vehicles' must be a number"),
        ("demand.csv", "40.3,", "nan,", "row 2: 'lat' must be a number"),
        ("demand.csv", "40.3,", "140.3,", "row 2: 'lat' must be from -90 to 90"),
        ("demand.csv", "40.3,", ",", "row 2: 'lat' is blank"),
        ("demand.csv", "lat,lon", "x,y", "and sites.csv must give positions the same way"),
        ("sites.csv", "power_kw", "Power (MW)", "row 1: there is no column 'power_kw'"),
        ("sites.csv", "44.5", "inf", "row 2: 'power_kw' must be from 0"),
        ("sites.csv", "required", "requird", "row 2: unknown status 'requird'. Did you mean 'required'"),
        ("sites.csv", FILES["sites.csv"].partition("\n")[2], "", "the table has no rows"),
        ("distances.csv", "007,A", "7,A", "row 3: there is no demand with the id '7'"),
        ("distances.csv", "007,B,", "007,A,3", "row 4: this pair has another distance in row 3"),
        ("distances.csv", "1.5", "-1.5", "row 2: 'km' cannot be negative"),
        ("distances.csv", "km", "distance (m)", "row 1: there is no column 'km'"),
        ("settings.toml", "budget", "budgit", "row 2: unknown setting 'budgit'. Did you mean 'budget'"),
        ("settings.toml", "9000", "-1", "row 4: setting 'level3.cost' cannot be -1"),
        ("settings.toml", "9000", "9.000", "row 4: 9.000 is ambiguous"),
        ("settings.toml", "inf", "60,000", "row 2: this is not valid TOML"),
        ("settings.toml", "budget = inf", "format = 2\nnew = 1", "row 2: .* needs a newer evplanner"),
    ],
)
def test_bad_input_names_the_file_the_row_and_the_cause(file, old, new, message):
    with pytest.raises(InputError, match=f"^{file}[,:]? {message}"):
        changed(file, old, new)


def test_distances_that_no_setting_asks_for_are_mentioned():
    assert "distances.csv is used only" in changed("settings.toml", 'distance = "table"', "").about.assumptions[0]


def test_a_zip_may_hold_the_folder_and_the_litter_of_a_mac():
    files = {f"My town/{name.upper()}": data for name, data in encoded(FILES).items()}
    assert len(read_zip(make_zip(files | {"__MACOSX/My town/._demand.csv": b"\0"}), "a.zip").demand) == 2


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (make_zip(encoded(FILES))[:-30], "a.zip: this zip file cannot be read"),
        (make_zip({"notes.txt": b""}), "a study needs a demand.csv"),
        (make_zip({"a/demand.csv": b"", "b/demand.csv": b""}), "the zip holds 2 studies"),
        (make_zip({name.replace(".toml", ".toml.txt"): b"" for name in FILES}), "there is 'settings.toml.txt'"),
        (make_zip({name: text for name, text in encoded(FILES).items() if "dist" not in name}), "needs a distances"),
    ],
    ids=range(5),
)
def test_bad_zips(data, message):
    with pytest.raises(InputError, match=message):
        read_zip(data, "a.zip")


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"format": 2}, "needs a newer evplanner"),
        ({"head": [2]}, "a node that is not there"),
        ({"xy": [[0, 0], [500_000, 0]]}, "not at a longitude and latitude"),
        ({"xy": np.array([print], dtype=object)}, "cannot be read"),
    ],
)
def test_bad_road_files(changes, message):
    out = io.BytesIO()
    np.savez(out, **{"xy": [[0, 0], [1, 0]], "tail": [0], "head": [1], "oneway": [False]} | changes)
    with pytest.raises(InputError, match=f"roads.npz: .*{message}"):
        read_roads(out.getvalue())


@needs_data
def test_every_shared_study_is_read_without_a_guess():
    folders = [path.parent for path in DATA.glob("**/demand.csv")]
    assert len(folders) > 40
    assert not any(evplanner.load(folder).about.assumptions for folder in folders)
