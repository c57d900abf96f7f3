"""Nominatim and Overpass, played by a stand-in on loopback."""

import json
import re
from dataclasses import replace

import pytest

from evplanner.files.importing.osm import nominatim, overpass, services
from evplanner.model.errors import InputError
from tests.osm_town import MATCHES, match, stand_in, town


@pytest.fixture(autouse=True)
def server(monkeypatch):
    with stand_in() as running:
        for name, value in running.environment.items():
            monkeypatch.setenv(name, value)
        running.waits = []
        monkeypatch.setattr(services, "sleep", running.waits.append)
        yield running


def find(name="Kozani, Greece"):
    return nominatim.find_places(name, print)


def download():
    return overpass.download(find()[0].area, True, print)


def test_a_place_is_found_and_downloaded_once_under_our_own_name(server, monkeypatch):
    monkeypatch.setenv("EVPLANNER_CONTACT", "planning@example.org")
    assert [(place.short_name, place.population) for place in find()] == [
        ("Κοζάνη", 42000),
        ("Kozani Regional Unit", None),
    ]
    assert len(download().spots) == len(download().spots) == 6
    search, query = server.requests
    assert (search["path"], search["q"], search["format"]) == ("/search", "Kozani, Greece", "jsonv2")
    assert query["path"] == "/api/interpreter"
    assert query["data"].startswith("[out:xml][timeout:180];")
    assert "(40.28" in query["data"]
    assert all(
        sent["agent"].startswith("evplanner/") and "planning@example.org" in sent["agent"] for sent in (search, query)
    )


def test_a_name_never_reaches_the_overpass_query(server):
    overpass.download(find('x"];node(1);&format=xml')[0].area, False, print)
    assert server.requests[0]["q"] == 'x"];node(1);&format=xml'
    assert not any(word in server.requests[1]["data"] for word in ("node(1)", "building"))


def test_requests_keep_their_distance(server, monkeypatch):
    assert nominatim.NOMINATIM.pause >= 1
    monkeypatch.setattr(nominatim, "NOMINATIM", replace(nominatim.NOMINATIM, pause=1000))
    find("Kozani"), find("Veria")
    assert server.waits == [pytest.approx(1000, abs=200)]


def test_a_busy_server_is_tried_again_after_the_wait_that_it_asks_for(server):
    find()
    server.replies += [(429, b"", {"Retry-After": "7"}), (504, b"", {})]
    assert download().roads is not None
    assert [wait for wait in server.waits if wait > 2] == pytest.approx([7, 30], abs=2)


@pytest.mark.parametrize("replies", [[(429, b"", {})] * 3, [(406, b"", {})]])
def test_the_next_command_keeps_the_rest_that_overpass_asks_for(server, replies):
    server.replies += [(200, json.dumps(MATCHES).encode(), {}), *replies]
    with pytest.raises(InputError, match="HTTP 4"):
        download()
    server.waits.clear()
    download()
    assert server.waits == [pytest.approx(30, abs=10)]


def test_during_a_long_rest_nothing_is_sent_but_to_another_server(server, monkeypatch):
    area = find()[0].area
    server.replies.append((429, b"", {"Retry-After": "3600"}))
    for message in ("HTTP 429", "Try again in 60 minutes"):
        with pytest.raises(InputError, match=message):
            overpass.download(area, True, print)
    assert len(server.requests) == 2
    with stand_in() as other:
        monkeypatch.setenv("EVPLANNER_OVERPASS_URL", other.environment["EVPLANNER_OVERPASS_URL"])
        assert overpass.download(area, True, print).roads is not None


REMARK = b"<remark> runtime error: Query timed out in &quot;query&quot; at line 1 after 181 seconds. </remark>\n</osm>"


@pytest.mark.parametrize(
    ("replies", "message"),
    [
        ([(200, town().xml().replace(b"</osm>", REMARK), {})], 'runtime error: Query timed out in "query"'),
        ([(200, b"<html><strong>Error</strong>: runtime error: too busy. </p></html>", {})], "too busy"),
        ([(200, town().xml()[:500], {})], "not whole OpenStreetMap data"),
        ([(200, b"<osm>", {"Content-Length": "999"})], "broke off"),
        ([(400, b"<p><strong>Error</strong>: line 1: parse error </p>", {})], "HTTP 400: line 1: parse error"),
        ([(429, b"", {})] * 3, r"too busy \(HTTP 429\)"),
        ([(200, b'<osm version="0.6"><note>OpenStreetMap</note><meta/></osm>', {})], "no map data"),
    ],
)
def test_a_failed_download_is_explained_and_not_kept(server, replies, message):
    find()
    server.replies += replies
    with pytest.raises(InputError, match=f"Overpass .*{message}"):
        download()
    assert download().roads is not None


@pytest.mark.parametrize(
    ("reply", "message"),
    [
        ((200, b"[]"), "No place called"),
        ((200, b"<html>Sign in</html>"), "not a list of places"),
        ((200, b'{"error": "Unable to geocode"}'), "Unable to geocode"),
        ((400, b'{"error": {"code": 400, "message": "Nothing to search for."}}'), "Nothing to search for"),
        ((403, b"<html>Access blocked</html>"), "HTTP 403"),
    ],
)
def test_a_failed_search_is_explained_and_not_repeated(server, reply, message):
    server.replies.append((*reply, {}))
    with pytest.raises(InputError, match=message):
        find()
    assert len(server.requests) == 1
    assert find()


def test_a_silent_server_times_out(server, monkeypatch):
    monkeypatch.setattr(nominatim, "NOMINATIM", replace(nominatim.NOMINATIM, timeout=0.1))
    server.replies.append((None, b"", {}))
    with pytest.raises(InputError, match="did not answer in time"):
        find()


def reply(server, *answers):
    server.replies += [(200, json.dumps(answer).encode(), {}) for answer in answers]


CITY_NODE = {
    "display_name": "Kozani, Greece",
    "category": "place",
    "addresstype": "city",
    "boundingbox": ["40.14", "40.46", "21.62", "21.94"],
    "geojson": {"type": "Point", "coordinates": [21.78, 40.3]},
    "extratags": {"population": "42,000"},
}


@pytest.mark.parametrize("around", [CITY_NODE, {"error": "Unable to geocode"}])
def test_a_town_that_is_a_point_says_so_and_gets_a_circle_for_its_size(server, around):
    reply(server, [CITY_NODE], around)
    (place,) = find()
    assert place.summary == "Kozani, Greece (city, no boundary, 42,000 people): 3.9 km around its centre"
    assert (place.population, place.area_population) == (42_000, None)
    assert (place.area.square_km(), place.reaching(1).area.square_km()) == pytest.approx((47.7, 3.14), rel=0.01)
    assert place.reaching(1).area.centre() == pytest.approx([21.78, 40.3])


@pytest.mark.parametrize(("name", "radii"), [("Municipality of Kozani", [None, 3.9]), ("Elimeia", [3.9, None])])
def test_the_boundary_around_a_point_is_offered_and_comes_first_if_it_is_its_own(server, name, radii):
    reply(server, [CITY_NODE], match(name, 21.6, 40.2, 21.9, 40.4, category="boundary", addresstype="municipality"))
    assert [place.radius_km for place in find()] == radii
    assert [server.requests[1][key] for key in ("path", "lat", "lon")] == ["/reverse", "40.30000", "21.78000"]


def test_stations_shops_and_streets_are_not_places(server):
    others = [CITY_NODE | {"category": kind} for kind in ("railway", "shop", "highway")]
    others.append(CITY_NODE | {"type": "house", "place_rank": 30})
    reply(server, [*others, MATCHES[0]], others)
    assert [place.short_name for place in find()] == ["Κοζάνη"] and server.requests[0]["layer"] == "address"
    with pytest.raises(InputError, match="not a street or a building"):
        find("Kozani station")


def test_an_exclave_is_downloaded_without_the_land_between(server):
    parts = [MATCHES[0]["geojson"]["coordinates"], match("", 20.5, 41, 20.52, 41.01)["geojson"]["coordinates"]]
    reply(server, [MATCHES[0] | {"geojson": {"type": "MultiPolygon", "coordinates": parts}}])
    assert download().roads is not None
    boxes = set(re.findall(r"\]\(([\d.]+),[\d.]+,([\d.]+),", server.requests[1]["data"]))
    assert [float(north) - float(south) < 0.06 for south, north in boxes] == [True, True]


def test_a_whole_region_is_not_asked_of_a_public_server(server):
    with pytest.raises(InputError, match="Too many square kilometres"):
        overpass.download(find()[1].area, True, print)
    assert len(server.requests) == 1


def test_what_a_killed_download_left_is_cleared_away(private_cache):
    left = private_cache / "openstreetmap" / "abc.Nominatim.part"
    left.parent.mkdir(parents=True)
    left.write_bytes(b"[")
    assert find() and not left.exists()
