import numpy as np
import pandas as pd
import pytest
import shapely

import evplanner
from evplanner import InputError, from_frames, to_frames
from evplanner.files.study.folder import study_files
from tests.osm_town import stand_in, town
from tests.support import tight_study

DEMAND = pd.DataFrame({"id": ["a", "b"], "x": [0, 4], "y": 0, "vehicles": [3, 1], "district": ["west", "east"]})
SITES = pd.DataFrame({"id": [10, 20, 30], "x": [1, 4, 9], "y": 0})
MATRIX = pd.DataFrame([[1.125, 4.5, np.nan], [3.5, 0.25, 6]], index=["a", "b"], columns=[10, 20, 30])
PAIRS = MATRIX.stack().rename_axis(["demand", "site"]).rename("km").reset_index()


class GeoFrame(pd.DataFrame):
    crs = "EPSG:3857"


def test_a_study_comes_back_whole_from_its_frames():
    study = tight_study(3)
    frames = to_frames(study)
    again = from_frames(frames.demand, frames.sites, settings=study.settings, name=study.name)
    assert study_files(again) == study_files(study)


def test_the_frames_are_the_csv_files(tmp_path):
    study = from_frames(DEMAND, SITES)
    result = evplanner.solve(study)
    evplanner.save(study, tmp_path)
    evplanner.export(study, result, tmp_path)
    frames, unplanned = to_frames(study, result.plan), to_frames(study)
    for name in ("demand", "sites", "stations", "assignments"):
        written = pd.read_csv(tmp_path / f"{name}.csv")
        assert list(getattr(frames, name)) == list(getattr(unplanned, name)) == list(written)
        assert len(getattr(frames, name)) == len(written)
    assert frames.stations[["id", "x", "load"]].to_numpy().tolist() == [["10", 1, 3], ["20", 4, 1]]
    assert unplanned.stations.merge(frames.sites, on="id").empty


@pytest.mark.parametrize(
    ("sites", "ids"),
    [
        (SITES.set_index("id"), ("10", "20", "30")),
        (SITES.set_index("id").rename_axis("lot"), ("10", "20", "30")),
        (SITES.astype({"id": float}), ("10", "20", "30")),
        (SITES.astype({"id": "category", "x": "Float32"}), ("10", "20", "30")),
        (SITES.drop(columns="id").iloc[1:], ("1", "2")),
        (SITES.rename(columns={"id": "lot"}).assign(side="n").set_index(["side", "lot"]), ("n-10", "n-20", "n-30")),
        (SITES.to_dict("records"), ("10", "20", "30")),
    ],
)
def test_ids_become_text_wherever_they_stand(sites, ids):
    assert from_frames(DEMAND, sites).sites.ids == ids


def test_every_kind_of_missing_value_is_a_blank():
    sites = SITES.assign(
        places=pd.array([2, None, 1], dtype="Int64"),
        power_kw=[1.125, np.nan, None],
        status=pd.Categorical(["required", None, "excluded"]),
        name=pd.array(["A", pd.NA, "C"], dtype="string"),
        seen=pd.to_datetime([None, None, "2020-01-01"]),
    )
    read = from_frames(DEMAND, sites).sites
    np.testing.assert_equal([read.places, read.power_kw], [[2, np.nan, 1], [1.125, np.nan, np.nan]])
    assert (read.status[1], read.names[1], read.extra["seen"][1]) == ("candidate", "", "")


def test_shapes_give_positions_in_their_own_system():
    demand = pd.DataFrame({"geometry": [shapely.box(10, 50, 10.2, 50.2)]})
    sites = GeoFrame({"shape": [shapely.Point(1113194.9079, 0)], "x": [1113194.9], "y": [0]})
    study = from_frames(demand, sites)
    assert study.geographic
    assert [*study.demand.xy[0], *study.sites.xy[0]] == pytest.approx([10.1, 50.1, 10, 0])
    assert "read as degrees" in study.about.assumptions[0]


@pytest.mark.parametrize(
    "distances",
    [
        MATRIX,
        MATRIX.T,
        MATRIX.to_numpy(),
        MATRIX.reset_index(),
        MATRIX.stack(),
        PAIRS,
        PAIRS.set_index(["site", "demand"]),
        PAIRS.pivot(index="demand", columns="site"),
    ],
)
def test_distances_are_a_list_or_a_matrix(distances):
    study = from_frames(DEMAND, SITES, distances=distances, settings=evplanner.Settings(budget=9000))
    assert study.travel_km(np.arange(2)[:, None], np.arange(3)).tolist() == MATRIX.fillna(np.inf).to_numpy().tolist()


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"demand": DEMAND.assign(vehicles=[1, 2.5])}, r"demand, row 2 \(index 1\): 'vehicles' must be a whole"),
        ({"demand": DEMAND.assign(x=[np.nan, 1])}, "'x' is blank"),
        ({"demand": DEMAND.assign(id="a")}, "duplicate id 'a'"),
        ({"demand": DEMAND.iloc[:0]}, "no rows"),
        ({"demand": DEMAND.drop(columns="y")}, "demand: the column 'y' is missing"),
        ({"demand": DEMAND.rename(columns={"vehicles": "population"})}, "Import the table"),
        ({"sites": pd.concat([SITES, SITES.x], axis=1)}, "'x' appears twice"),
        ({"sites": pd.DataFrame({"geometry": [shapely.Point(4e5, 5e6)]})}, "not in degrees"),
        ({"sites": pd.DataFrame({"geometry": ["POINT (1 2)", None]})}, "row 2 .* geometry is blank"),
        ({"distances": MATRIX.rename(columns={30: 31})}, "no site with the id '31'"),
        ({"distances": MATRIX.rename(columns={10: 11})}, "no site with the id '11'"),
        ({"distances": -MATRIX}, "cannot be negative"),
    ],
)
def test_a_faulty_frame_is_refused_as_a_file_is(given, message):
    with pytest.raises(InputError, match=message):
        from_frames(**{"demand": DEMAND, "sites": SITES} | given)


def test_indicators_of_the_whole_and_by_district():
    study = from_frames(DEMAND, SITES)
    plan = evplanner.solve(study).plan
    assert evplanner.indicators(study, plan).loc["Average trip", ["value", "unit"]].tolist() == [0.75, "km"]
    assert evplanner.indicators(study, plan, by="district")["Average trip"].to_dict() == {"east": 0, "west": 1}


@pytest.mark.usefixtures("private_cache")
def test_an_import_takes_files_and_frames_and_warns_of_what_it_leaves_out(tmp_path):
    (tmp_path / "town.osm").write_bytes(town().xml())
    census = pd.DataFrame({"population": [7000, 10], "geometry": [shapely.Point(21.785, 40.305), None]}, index=[5, 6])
    with pytest.warns(UserWarning) as doubts:
        study = evplanner.import_study(
            demand=census, osm=tmp_path / "town.osm", assume={"electric_share": 0.2}, out=tmp_path / "out"
        )
    assert any("Left out" in str(doubt.message) for doubt in doubts)
    assert (study.demand.ids, study.demand.vehicles.tolist(), study.settings.distance) == (("5",), [60], "roads")
    assert study_files(evplanner.load(tmp_path / "out")) == study_files(study)
    with pytest.raises(InputError, match="Sites are still missing"):
        evplanner.import_study(demand=census.iloc[:1])


@pytest.mark.parametrize("shape", [lambda km: km, pd.DataFrame.reset_index])
def test_an_import_matches_a_matrix_to_frames_by_their_index(shape):
    demand, sites = DEMAND.drop(columns="id"), SITES.drop(columns="id")
    km = pd.DataFrame([[1.5, 4.5, 9.5], [3.5, 0.25, 6]])
    with pytest.warns(UserWarning, match="names no unit"):
        study = evplanner.import_study(demand=demand, sites=sites, distances=shape(km), crs="plane")
    assert study.sites.ids == ("0", "1", "2")
    assert study.travel_km(np.arange(2)[:, None], np.arange(3)).tolist() == km.to_numpy().tolist()


@pytest.mark.usefixtures("private_cache")
@pytest.mark.filterwarnings("ignore::UserWarning")
def test_an_import_looks_a_place_up(monkeypatch):
    with stand_in() as server:
        for name, value in server.environment.items():
            monkeypatch.setenv(name, value)
        study = evplanner.import_study(place="Kozani")
    assert (study.name, study.demand.vehicles.sum()) == ("Κοζάνη", 180)
