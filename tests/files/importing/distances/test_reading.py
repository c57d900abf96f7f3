import numpy as np
import pytest

from evplanner.files.importing.options import ImportOptions
from evplanner.model.errors import InputError
from tests.importing import imported, warnings_of

PLACES = {
    "demand": "id,name,lat,lon,vehicles\n2,Mill - East,48.00,9.00,10\n1,Farm,48.02,9.00,20\n",
    "sites": "id,name,lat,lon\n1,North,48.03,9.0\n2,South,47.99,9.0\n",
}
RIGHT = [[4, 1.5], [1.25, np.inf]]


def km_of(text, options=None, **corrections):
    result = imported(options, distances=text, **PLACES, distance_corrections=corrections)
    return result.study.travel_km(np.array([[0], [1]]), np.array([0, 1])).round(6).tolist(), warnings_of(result)


@pytest.mark.parametrize(
    "text",
    [
        "InputID,TargetID,Distance\n2,1,4000\n2,2,1500\n1,1,1250",
        "FROM_ID,TO_ID,DURATION_H,DIST_KM\n2,1,0.1,4\n2,2,0.05,1.5\n1,1,0.04,1.25",
        "ObjectID,Name,OriginID,DestinationID,DestinationRank,Total_TravelTime,Total_Kilometers,Shape_Length\n"
        "1,Mill - East - North,1,1,2,8,4,3300\n2,Mill - East - South,1,2,1,3,1.5,1100\n"
        "3,Farm - North,2,1,1,2,1.25,1100",
        "ID,1,2\n2,4000,1500\n1,1250,",
    ],
    ids=["qgis", "ors", "arcgis", "qgis-wide"],
)
def test_matrices_as_routing_tools_write_them(text):
    assert km_of(text)[0] == RIGHT


def test_times_are_never_taken_for_km():
    times = "from_id,to_id,travel_time\n2,1,8\n2,2,3\n1,1,2.5"
    with pytest.raises(InputError, match=r"holds travel times.*their unit and an average speed"):
        km_of(times)
    assert km_of(times, ImportOptions(distance_unit="min", speed_kmh=30))[0] == RIGHT
    with pytest.raises(InputError, match="State the unit"):
        km_of(times.replace("travel_time", "cost"))
    assert "If it holds miles or minutes" in km_of("from,to,cost\n2,1,4\n2,2,1.5")[1]


@pytest.mark.parametrize("mark", ["999", "99999", "2147483647", "0"])
def test_a_number_that_stands_for_no_route_is_questioned(mark):
    text = f"from,to,km\n2,1,4\n2,2,1.5\n1,1,1.25\n1,2,{mark}"
    km, told = km_of(text)
    assert (km, f"{mark}, for 1 of the pairs, is taken to mean that there is no route" in told) == (RIGHT, True)
    assert km_of(text, values={"km": {mark: "real"}})[0][1][1] == float(mark)


XY = np.random.default_rng(1).uniform(0, 20, (2, 7, 2)).round(2)
KM = (1.3 * np.linalg.norm(XY[0, :, None] - XY[1], axis=2)).round(3)


def joined(table, ids=range(1, 8), stray=""):
    demand, sites = ("".join(f"{id_},{x},{y}\n" for id_, (x, y) in zip(ids, xy, strict=True)) for xy in XY)
    tables = {"demand": f"id,x,y\n{stray}{demand}", "sites": f"id,x,y\n{sites}", "distances": table}
    result = imported(corrections={"crs": "plane"}, **tables)
    return result.study.travel_km(np.arange(7)[:, None], np.arange(7)), warnings_of(result)


def listed(km, first=1):
    return "from,to,km\n" + "".join(f"{row + first},{at + 1},{cell}\n" for (row, at), cell in np.ndenumerate(km))


def matrix(km, first=1):
    lines = [["", *range(first, first + 7)], *([row, *cells] for row, cells in enumerate(km.tolist(), first))]
    return "\n".join(",".join(map(str, cells)) for cells in lines)


@pytest.mark.parametrize(
    ("table", "tables"),
    [
        (listed(KM.T), {}),
        (matrix(KM.T), {}),
        (matrix(KM, first=0), {}),
        (listed(KM), {"ids": [3, 1, 2, 7, 6, 5, 4]}),
        (matrix(KM.T), {"ids": "ABCDEFG"}),
        (listed(KM, first=2), {"ids": "ABCDEFG", "stray": "Z,,\n"}),
    ],
    ids=["turned", "turned-matrix", "from-0", "row-numbers", "turned-row-numbers", "after-a-row-left-out"],
)
def test_the_straight_lines_settle_the_join(table, tables):
    km, told = joined(table, **tables)
    assert km == pytest.approx(KM)
    assert "Only that reading agrees with the straight lines" in told


def test_a_table_that_no_join_fits_is_said_first_and_one_that_fits_is_not():
    assert "shorter than their straight lines" in joined(listed(KM[[4, 2, 6, 0, 1, 3, 5]]))[1].split("\n")[0]
    assert "straight line" not in joined(listed(KM))[1]
