"""The made-up town, with what a basemap shows."""

from tests.osm_town import town


def seaside():
    """A coast to the east, two named streets and three named parts."""
    osm = town()
    osm.way([(5, -9), (5, 12)], natural="coastline")
    osm.way([(0, 3), (0, 3.1), (4, 3.1)], highway="primary", name="High Street")
    osm.way([(3, 0), (3.05, 0), (3.05, 2.5)], highway="tertiary", name="Harbour Road")
    for name, x, y in (("Old Town", 0.8, 1.3), ("Docks", 3.6, 1.6), ("Hill", 1.9, 3.7)):
        osm.node(x, y, place="suburb", name=name)
    return osm
