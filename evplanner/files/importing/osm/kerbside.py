"""Candidate sites at the kerb, for where car parks are too few or too far from people's homes."""

import numpy as np

from evplanner.files.importing.findings import Findings
from evplanner.files.importing.options import ImportOptions
from evplanner.files.importing.osm.area import Area
from evplanner.files.importing.osm.extract import Extract
from evplanner.files.importing.osm.land_tags import Ground
from evplanner.files.importing.sites import plain_sites
from evplanner.files.tabular.text import tidy
from evplanner.model.arrays import Bools, Floats, Ints
from evplanner.model.compiled.mixes import compile_mixes
from evplanner.model.errors import Advice
from evplanner.model.geometry import embed
from evplanner.model.places import Demand, Sites
from evplanner.model.roads.joins import along
from evplanner.model.roads.walking import walk_km
from evplanner.model.settings import Settings
from evplanner.model.study import Study
from evplanner.model.wording import counted, percent

USUAL_SPACING_M = 300
OFFER = f"--assume kerbside_m={USUAL_SPACING_M}"
"""The flag of every sentence that offers kerbside sites."""
_ADD = "Add kerbside sites along the streets."
_NEAR_DEMAND_KM = 0.5
_BESIDE_HOMES_KM = 0.04
_FAR_KM = 2.0
_MOST_FAR = 0.05
"""Sites are too few if more than this share of the vehicles are so far from all of them."""


def kerbside_sites(
    extract: Extract | None, demand: Demand, area: Area | None, options: ImportOptions, findings: Findings
) -> Sites | None:
    """Spots on town streets near the demand, kept apart in a straight line. With uses, only where people live."""
    from scipy.spatial import KDTree

    spacing_m = options.assumptions.kerbside_m
    if not spacing_m or (extract is None and options.uses):
        return None
    if extract is None:
        findings.warnings.append("No kerbside sites are made: they need OpenStreetMap data, and no table of distances.")
        return None
    roads = extract.roads
    kerbs = extract.kerbs
    km = spacing_m / 1000
    street = np.empty(0, dtype=np.int64)
    xy = np.empty((0, 2))
    if roads is not None and kerbs is not None:
        connected = roads.joinable[kerbs.segments] & (kerbs.minor | (not options.uses))
        row, xy = along(roads, kerbs.segments[connected], km / 6)
        near = KDTree(embed(demand.xy, True)).query(embed(xy, True))[0] <= max(km, _NEAR_DEMAND_KM)
        near &= area.holds(xy) if area else True
        if options.uses:
            near &= _among_homes(extract, xy)
        street = kerbs.street[connected][row[near]]
        xy = xy[near]
    if kerbs is None or not len(xy):
        findings.warnings.append(f"{extract.file} has no town street near the demand, so there are no kerbside sites.")
        return None
    rows = _spaced(embed(xy, True), km)
    names = [" ".join(tidy(kerbs.names[way]).split()) for way in street[rows].tolist()]
    findings.notes.append(f"{extract.file}: {counted(len(rows), 'kerbside site')}, at least {spacing_m:g} m apart.")
    findings.assumptions.append(
        "Kerbside sites are not in OpenStreetMap. Each is a spot on a town street where the map does not rule out "
        "parking, and stands for the streets around it. Whether there is room and power needs a visit."
    )
    return plain_sites(
        [f"kerb-{number}" for number in range(1, len(rows) + 1)],
        [f"Kerbside {number}{f', {name}' if name else ''}" for number, name in enumerate(names, 1)],
        xy[rows].round(7),
        {"kind": ("kerbside",) * len(rows), "access": ("public",) * len(rows)},
    )


def _among_homes(extract: Extract, xy: Floats) -> Bools:
    """Which spots have homes beside them, and are not on a quay or on other land where nobody lives."""
    from scipy.spatial import KDTree

    km = KDTree(embed(extract.homes.xy, True)).query(embed(xy, True))[0]
    return np.asarray((km <= _BESIDE_HOMES_KM) & (extract.land.grounds.at(xy) <= Ground.MIXED))


def _spaced(points: Floats, km: float) -> Ints:
    """Points more than `km` apart, that leave none of the others further than that from one of them."""
    from scipy.spatial import KDTree

    tree = KDTree(points)
    free = np.ones(len(points), dtype=bool)
    taken = []
    # A sweep in one direction packs them more evenly than the order of the map's ways does.
    for row in np.argsort(points[:, np.ptp(points, axis=0).argmax()], kind="stable").tolist():
        if free[row]:
            taken.append(row)
            free[tree.query_ball_point(points[row], km)] = False
    return np.array(taken)


def offer_kerbside(
    extract: Extract, demand: Demand, sites: Sites | None, settings: Settings, findings: Findings
) -> None:
    """Suggest kerbside sites if the others cannot carry the demand or are far from it."""
    from scipy.spatial import KDTree

    vehicles = demand.vehicles
    if extract.kerbs is None or not len(extract.kerbs.segments) or not vehicles.any():
        return
    if sites is None or sites.having("existing", "excluded").all():
        findings.warnings.append(Advice(f"There is no car park to build on. {_ADD}", OFFER))
        return
    mixes = compile_mixes(Study("", demand, sites, settings, True))
    usable = (np.diff(mixes.start) > 0) & ~sites.having("excluded")
    capacity = mixes.capacity[mixes.start[1:][usable] - 1].sum()
    km = KDTree(embed(sites.xy[usable], True)).query(embed(demand.xy, True))[0]
    far, beyond_a_walk = (vehicles[km > limit].sum() / vehicles.sum() for limit in (_FAR_KM, walk_km(5)))
    if capacity < vehicles.sum():
        short = f"All the sites together can carry only {capacity:,} of the {vehicles.sum():,} vehicles a day."
        findings.warnings.append(Advice(f"{short} {_ADD}", OFFER))
    elif far > _MOST_FAR:
        findings.warnings.append(
            Advice(f"{percent(far)} of the demand is over {_FAR_KM:g} km from any site. {_ADD}", OFFER)
        )
    elif beyond_a_walk > _MOST_FAR:
        walk = f"At least {percent(beyond_a_walk)} of the demand has no site within a five-minute walk."
        findings.notes.append(Advice(f"{walk} For neighbourhood charging, add kerbside sites.", OFFER))
