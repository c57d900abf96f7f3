"""Whatever is done to a file, reading it gives a study or a message, and never another exception."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evplanner
from evplanner.files.importing.osm.extract import read_upload
from evplanner.files.study.folder import read_zip, study_files, study_from_files, write_zip
from evplanner.files.study.grid import read_grid, write_grid
from evplanner.files.study.roads_file import write_roads
from evplanner.model.compiled.problem import compile_problem
from evplanner.model.errors import InputError
from tests.importing import imported, workbook
from tests.osm_town import town
from tests.support import tight_study

ODD = [
    *(
        b"",
        b" ",
        b"0",
        b"-1",
        b"1.5",
        b"1,234",
        b"1.000",
        b"1e400",
        b"1e300",
        b"nan",
        b"inf",
        b"9" * 30,
        b"true",
        b"null",
    ),
    *(b",", b";", b"\t", b"\n", b"\r", b'"', b"'", b"[", b"{}", b"[]", b"=", b":", b"\0", b"\xff", b"\xff\xfe", b"id"),
    *("²".encode(), "٣".encode(), "Κοζάνη".encode("cp1253"), b"POINT EMPTY", b"\\ud800"),
]
(GRID,) = evplanner.generate("9_3_2")
STUDY = study_files(tight_study(1, points=3, sites=3)) | {
    "about.toml": study_files(GRID)["about.toml"],
    "distances.csv": b"demand,site,km\nd0,s0,1.5\nd1,s2,2\n",
    "outlines.geojson": b'{"type": "MultiLineString", "coordinates": [[[0, 0], [1, 1]]]}',
    "roads.npz": write_roads(read_upload(town().xml(), "town.osm", None).roads),
}
POINT = {"type": "Feature", "geometry": {"type": "Point", "coordinates": [9.01, 48.01]}, "properties": {"id": "A"}}
TABLES = {
    "demand": b"id;Breite;Laenge;Einwohner\n1;48,01;9,01;1.200\n2;48,02;9,02;900\n",
    "sites": b"id,lat,lon\nA,48,9\n",
}
IMPORTS = [
    *TABLES.items(),
    ("sites", b"name;WKT;places;power;status\nA;POINT (9.01 48.01);4;22;required\nB;48.02, 9.02;;;\n"),
    ("sites", b"id,x,y,crs\nA,500000,5316300,25832\nB,500100,5316400,25832\n"),
    ("sites", json.dumps({"type": "FeatureCollection", "features": [POINT, POINT]}).encode()),
    ("sites", workbook(Sites={"A1": ["id", "lat", "lon"], "A2": ["A", 48, 9]})),
    ("existing", b"id,lat,lon,points,power,access,level2\nE,48,9,2,22,public,\nE,48,9,1,50,public,1\n"),
    ("distances", b"from,to,km\n1,A,1.5\n2,A,3\n"),
    ("distances", b",A\n1,1.5\n2,3\n"),
]


@st.composite
def mutated(draw, data):
    for _ in range(draw(st.integers(1, 3))):
        pieces = re.findall(draw(st.sampled_from([rb"[\w.]+|[^\w.]", rb"[^\n]*\n?"])), data) or [b""]
        at = draw(st.integers(0, len(pieces) - 1))
        odd = draw(st.sampled_from(ODD) | st.binary(max_size=3))
        changes = ([odd], [odd, pieces[at]], [pieces[at]] * 2, [pieces[draw(st.integers(0, len(pieces) - 1))]], None)
        change = draw(st.sampled_from(changes))
        data = b"".join(pieces[:at] if change is None else [*pieces[:at], *change, *pieces[at + 1 :]])
    return data


def assert_a_study_or_a_message(read):
    try:
        study = read()
    except InputError as error:
        assert 20 < len(str(error)) < 1500
    else:
        if study is not None:
            assert compile_problem(study).n_points == len(study.demand)
            again = read_zip(write_zip(study), "again.zip")
            assert (again.demand.ids, again.sites.ids, again.settings) == (
                study.demand.ids,
                study.sites.ids,
                study.settings,
            )


@settings(max_examples=200)
@given(mutated(write_grid(GRID)))
def test_grid_files(data):
    assert_a_study_or_a_message(lambda: read_grid(data, "grid.txt"))


@pytest.mark.parametrize("name", STUDY)
@settings(max_examples=70)
@given(st.data())
def test_the_files_of_a_study(name, data):
    files = STUDY | {name: data.draw(mutated(STUDY[name]))}
    assert_a_study_or_a_message(lambda: study_from_files(files, "study"))


@given(mutated(write_zip(GRID)))
def test_zips(data):
    assert_a_study_or_a_message(lambda: read_zip(data, "study.zip"))


@pytest.mark.parametrize(("kind", "content"), IMPORTS, ids=range(len(IMPORTS)))
@settings(max_examples=60)
@given(st.data())
@pytest.mark.slow
def test_imported_tables(kind, content, data):
    tables = TABLES | {kind: data.draw(mutated(content))}
    assert_a_study_or_a_message(lambda: imported(**tables).study)
