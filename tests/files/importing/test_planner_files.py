"""Files as their publishers wrote them. The expected figures were counted with pandas."""

import numpy as np
import pytest

from evplanner.model.errors import InputError
from tests.importing import imported, reasons
from tests.support import DATA, needs_data

pytestmark = needs_data


def read(kind, name, **corrections):
    return imported(corrections=corrections, **{kind: (DATA / "planner-files" / name).read_bytes()})


@pytest.mark.parametrize(
    ("kind", "name", "count", "first"),
    [
        ("existing", "afdc_washington.csv", 250, (47.044011, -122.822404)),
        ("existing", "bnetza_2026_cp1252.csv", 6, (48.442398, 9.659075)),
        ("existing", "irve_paris_belib.csv", 195, (48.87577, 2.320347)),
        ("sites", "carparks_bielefeld.csv", 300, (52.034152, 8.537437)),
        ("sites", "carparks_jena.geojson", 103, (50.928492, 11.585954)),
        ("sites", "carparks_bw_park_and_share.xlsx", 111, (49.77116, 9.574007)),
        ("demand", "census_cenpop2010_pa.txt", 300, (40.015805, -77.081172)),
    ],
)
def test_positions_and_counts(kind, name, count, first):
    result = read(kind, name)
    places = result.demand or result.sites
    assert len(places) == len(set(places.ids)) == count
    assert places.xy[0, ::-1] == pytest.approx(first, abs=1e-6)
    assert (np.ptp(places.xy, axis=0) < 8).all()


@pytest.mark.parametrize(
    ("name", "level2", "level3"),
    [("afdc_washington.csv", 540, 158), ("bnetza_2026_cp1252.csv", 20, 2), ("irve_paris_belib.csv", 278, 11)],
)
def test_chargers(name, level2, level3):
    sites = read("existing", name).sites
    assert (sites.installed_level2.sum(), sites.installed_level3.sum()) == (level2, level3)


def test_private_stations_are_listed():
    assert sum("private" in reason for reason in reasons(read("existing", "afdc_washington.csv")).values()) == 48


def test_places_for_pkw_are_no_kw():
    sites = read("sites", "carparks_bw_park_and_share.xlsx").sites
    assert (sites.places.sum(), np.isnan(sites.power_kw).all()) == (6368, True)


def test_blank_capacities_stay_blank():
    assert np.isnan(read("sites", "carparks_bielefeld.csv").sites.places).sum() == 176


def test_a_census_id_is_joined_from_its_columns():
    assert read("demand", "census_cenpop2010_pa.txt").demand.ids[0] == "420010301011"


def test_singapore_asks_for_its_system_and_then_lands_in_singapore():
    with pytest.raises(InputError, match="coordinate system is not stated"):
        read("sites", "carparks_singapore_hdb.csv")
    xy = read("sites", "carparks_singapore_hdb.csv", crs="EPSG:3414").sites.xy
    assert len(xy) == 300
    assert ((xy > (103.6, 1.2)) & (xy < (104.1, 1.5))).all()
