"""A made-up town in OpenStreetMap's XML, and a stand-in for Nominatim and Overpass on loopback."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit
from xml.sax.saxutils import quoteattr

WEST, SOUTH, STEP = 21.78, 40.3, 0.004


class OsmFile:
    """Builds a file from positions that are given in blocks east and north of the town's corner."""

    def __init__(self):
        self.ids, self.nodes, self.ways, self.relations = {}, [], [], []

    def node(self, x, y, **tags):
        if tags or (x, y) not in self.ids:
            self.ids[x, y] = len(self.nodes) + 1
            where = f'lat="{SOUTH + y * STEP:.7f}" lon="{WEST + x * STEP:.7f}"'
            self.nodes.append(f'<node id="{self.ids[x, y]}" {where}>{_tags(tags)}</node>')
        return self.ids[x, y]

    def way(self, points, **tags):
        """A point that is None stands for a node that the file lacks."""
        refs = "".join(f'<nd ref="{self.node(*point) if point else 999_999}"/>' for point in points)
        self.ways.append(f'<way id="{len(self.ways) + 1}">{refs}{_tags(tags)}</way>')
        return len(self.ways)

    def square(self, x, y, half, **tags):
        corners = [(x - half, y - half), (x + half, y - half), (x + half, y + half), (x - half, y + half)]
        return self.way([*corners, corners[0]], **tags)

    def multipolygon(self, outer, **tags):
        member = f'<member type="way" ref="{outer}" role="outer"/>'
        self.relations.append(
            f'<relation id="{len(self.relations) + 1}">{member}{_tags({"type": "multipolygon", **tags})}</relation>'
        )

    def site(self, members, **tags):
        """A site relation. A member is its type and its id."""
        listed = "".join(f'<member type="{kind}" ref="{ref}" role=""/>' for kind, ref in members)
        self.relations.append(
            f'<relation id="{len(self.relations) + 1}">{listed}{_tags({"type": "site", **tags})}</relation>'
        )

    def xml(self):
        body = "\n".join((*self.nodes, *self.ways, *self.relations))
        return f'<?xml version="1.0" encoding="UTF-8"?>\n<osm version="0.6">\n{body}\n</osm>\n'.encode()


def _tags(tags):
    return "".join(f"<tag k={quoteattr(key)} v={quoteattr(str(value))}/>" for key, value in tags.items())


def position(x, y):
    return WEST + x * STEP, SOUTH + y * STEP


def town():
    """Five streets each way, a house in every block, three public car parks, a fuel station and a charger."""
    osm = OsmFile()
    for line in range(5):
        osm.way([(x, line) for x in range(5)], highway="residential", **({"oneway": "yes"} if line == 2 else {}))
        osm.way([(line, y) for y in range(5)], highway="residential")
    for x in range(4):
        for y in range(4):
            osm.square(x + 0.5, y + 0.5, 0.02, building="house")
    osm.square(3.5, 3.2, 0.1, building="industrial")
    osm.node(0.1, 0.9, amenity="parking", name="Πλατεία Νίκης", capacity=40)
    osm.square(3.2, 1.2, 0.1, amenity="parking")
    osm.multipolygon(osm.square(1.2, 3.2, 0.1), amenity="parking", name="Market")
    osm.node(2.1, 2.1, amenity="parking", access="private")
    osm.node(3.9, 3.9, amenity="fuel", brand="Fuel & Go")
    osm.node(2.1, 0.1, amenity="charging_station", capacity=3, **{"socket:type2": 2, "socket:type2_combo": 1})
    return osm


def suburb(osm, west, building="house", half=0.015, **tags):
    """Two blocks square, with a street every quarter of a block, which buildings line unless they are None."""
    for y in (row / 4 for row in range(9)):
        osm.way([(west + x / 2, y) for x in range(5)], highway="residential")
        for x in range(1, 14) if building else ():
            osm.square(west + x / 7, y + 0.06, half, building=building, **tags)
    for x in range(5):
        osm.way([(west + x / 2, row / 4) for row in range(9)], highway="tertiary")


def match(name, west, south, east, north, **more):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    box = [str(edge) for edge in (south, north, west, east)]
    return {"display_name": name, "boundingbox": box, "geojson": {"type": "Polygon", "coordinates": [ring]}, **more}


MATCHES = [
    match("Κοζάνη, Greece", *position(-1, -1), *position(5, 5), addresstype="city", extratags={"population": "42000"}),
    match("Kozani Regional Unit, Greece", 21.0, 39.8, 22.3, 40.7, addresstype="county", extratags=None),
]


@contextmanager
def stand_in():
    """Yields a server. `replies` are (status, body, headers) to give first, and `requests` is what it was sent."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.answer(urlsplit(self.path).query, json.dumps(MATCHES).encode())

        def do_POST(self):
            self.answer(self.rfile.read(int(self.headers["Content-Length"])).decode(), town().xml())

        def answer(self, query, usual):
            fields = {name: values[0] for name, values in parse_qs(query).items()}
            server.requests.append({"path": urlsplit(self.path).path, "agent": self.headers["User-Agent"], **fields})
            status, body, headers = server.replies.pop(0) if server.replies else (200, usual, {})
            if status is None:
                done.wait()
                return
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    done = threading.Event()
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        address = f"http://127.0.0.1:{server.server_port}"
        server.requests, server.replies = [], []
        server.environment = {
            "EVPLANNER_NOMINATIM_URL": address,
            "EVPLANNER_OVERPASS_URL": f"{address}/api/interpreter",
            "no_proxy": "127.0.0.1",
        }
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield server
        finally:
            done.set()
            server.shutdown()
