import pytest

import evplanner
from evplanner.files.study.folder import read_zip, write_zip
from evplanner.files.study.grid import read_grid, write_grid
from evplanner.model.errors import InputError
from evplanner.samples.generator import THESIS_CLASSES, GridClass
from tests.support import DATA, needs_data

GRID = """9 2 2 1
2 clients:
5
0
2 candidate facilities:
1
8
2 places:
3
1
2 power:
150
22
1 client limits:
0 1
1 spacings:
0 1 2
2 site to site:
1 8 3 2.236068
8 1 3 2.236068
4 client to site:
0 1 1 1.000000
0 8 4 2.828427
5 1 2 1.414214
5 8 1 1.000000
"""


def test_a_grid_file_means_what_the_thesis_means():
    study = read_grid(GRID.encode(), "g.txt")
    assert (study.demand.ids, study.demand.xy.tolist()) == (("5", "0"), [[2, 1], [0, 0]])
    assert (study.sites.places.tolist(), study.sites.power_kw.tolist()) == ([3, 1], [150, 22])
    expected = {"stations": 1, "spacing_km": 2, "distance": "manhattan", "radius_on": "straight"}
    assert study.settings == evplanner.Settings(**expected)
    assert study.grid.client_limits == (1,)


@pytest.mark.parametrize(
    "data", [GRID.encode("utf-16"), GRID.replace("\n", " \r\n\r\n").encode(), GRID.replace(".", ",").encode()]
)
def test_a_grid_file_saved_another_way_is_the_same(data):
    assert write_grid(read_grid(data, "g.txt")) == write_grid(read_grid(GRID.encode(), "g.txt"))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("9 2 2 1", "9 2 2", "row 1: a grid file starts with four whole numbers"),
        ("9 2 2 1", "9 3 2 1", "row 2: the clients have 2 rows, and line 1 calls for 3"),
        ("5\n0\n", "5\n", "row 4: the clients end after 1 of their 2 rows"),
        ("5\n0\n", "5\n5\n", "row 4: in the clients, a cell is a duplicate"),
        ("5\n0\n", "9\n0\n", "row 3: in the clients, a cell lies outside the grid"),
        ("150", "-150", "row 12: in the power, a number is negative"),
        ("150", "lots", "row 12: the power need 1 number"),
        ("5 1 2 1.4", "5 1 7 1.4", "row 24: .* a distance is not that of these cells"),
        ("5 8 1 1.000000\n", "", "row 24: the file is truncated"),
        ("5 8 1 1.000000\n", "5 8 1 1.0\n5 8 1 1.0\n", "row 26: there are more rows"),
    ],
)
def test_bad_grid_files(old, new, message):
    with pytest.raises(InputError, match=f"g.txt, {message}"):
        read_grid(GRID.replace(old, new).encode(), "g.txt")


def test_a_grid_file_cut_anywhere_is_refused():
    for length in range(GRID.rindex(" ")):
        with pytest.raises(InputError, match=r"^g\.txt"):
            read_grid(GRID[:length].encode(), "g.txt")


@needs_data
def test_the_thesis_files_are_written_back_as_they_were():
    for path in sorted(DATA.glob("grid/[236]?_*/*.txt")):
        assert write_grid(evplanner.load(path)).split() == path.read_bytes().split(), path


@pytest.mark.parametrize("name", THESIS_CLASSES[:7])
def test_a_draw_has_its_class_and_survives_both_formats(name):
    points, clients, stations = map(int, name.split("_"))
    (study,) = evplanner.generate(name, seed=3)
    assert (len(study.demand), len(study.sites), study.settings.stations) == (clients, points - clients, stations)
    assert len({*study.demand.ids, *study.sites.ids}) == points
    assert set(study.sites.places) <= set(range(1, 6))
    assert set(study.sites.power_kw) <= set(range(22, 201))
    data = write_grid(study)
    assert write_grid(read_grid(data, "g.txt")) == data
    assert write_grid(read_zip(write_zip(study), "g.zip")) == data


def test_the_seed_decides_the_draws():
    first, again, other = ([*map(write_grid, evplanner.generate("25_10_5", count=2, seed=seed))] for seed in (1, 1, 2))
    assert first == again
    assert len({*first, *other}) == 4


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("25-10-5", "is not a class"),
        ("25_25_5", "1 to 24 can be clients"),
        ("25_10_16", "15 sites cannot hold 16 stations"),
        ("1000000_10_5", "Too many points"),
    ],
)
def test_bad_classes(name, message):
    with pytest.raises(InputError, match=message):
        GridClass.named(name)


def test_a_study_that_a_grid_file_cannot_hold_is_refused():
    with pytest.raises(InputError, match="Save this study as a folder"):
        write_grid(read_grid(GRID.encode(), "g.txt").with_status("1", "required"))
