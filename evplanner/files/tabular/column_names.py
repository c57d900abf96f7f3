"""The usual names of columns in English, German, French, Spanish and Greek."""

import re
import unicodedata
from functools import lru_cache

# For each meaning, its names, the surest first. A name with a star is also recognised inside a longer one.
_NAMES = {
    "id": """id, identifier, geoid, geoid20, geoid10, site id, demand id, car park no, car park id, parking id, zone id,
        identifiant, identificador, kennung, κωδικός, gid, uuid, object id, fid, ogc fid, code, código, schlüssel, ref,
        nummer, número, nr, no, α/α""",
    "name": """name, site name, station name, car park name, nom, nom station, nombre, όνομα, ονομασία, bezeichnung,
        standortbezeichnung, anzeigename, denominación, libellé, title, address info title, titel, título, label, bez,
        standort, περιγραφή, τοποθεσία, οικισμός, name*, nom*, ονομασία*, address, street address, adresse, dirección,
        διεύθυνση, straße, description, descripción, betreiber, operator""",
    "lat": """lat, latitude, breitengrad, latitud, γεωγραφικό πλάτος, geographische breite, geografische breite, y lat,
        intptlat, intptlat20, intptlat10, latitude*, breitengrad*, latitud*, lat*, πλάτος*, breite, φ""",
    "lon": """lon, longitude, lng, long, längengrad, longitud, γεωγραφικό μήκος, geographische länge,
        geografische länge, x long, x lon, intptlon, intptlong, intptlon20, intptlon10, longitude*, längengrad*,
        longitud*, lon*, lng*, long*, μήκος*, länge, λ""",
    "x": """x, x coord, coord x, easting, rechtswert, ostwert, utm x, east, ost, χ,
        eastings, easting*, rechtswert*, x*""",
    "y": """y, y coord, coord y, northing, hochwert, nordwert, utm y, north, nord, ψ, υ,
        northings, northing*, hochwert*, y*""",
    "position": """geometry, wkt, geom, the geom, geometrie, geometría, geo point 2d, geo point, lat lon, lat long,
        lat lng, lon lat, coordinates*, coordonnées*, koordinaten*, coordenadas*, συντεταγμένες*, coords, position,
        location, gps, point, shape, geo shape, ubicación, θέση, wkt*""",
    "crs": "crs, srid, epsg, srs, coordinate system, koordinatensystem",
    "district": """district, borough, neighbourhood, neighborhood, ward, stadtteil, stadtbezirk, bezirk, ortsteil,
        arrondissement, quartier, distrito, barrio, συνοικία, δημοτική ενότητα, περιοχή, group, municipality, city,
        town, gemeinde, ort, commune, municipio, δήμος, county, countyfp""",
    "places": """places, parking places, parking spaces, spaces, capacity, bays, stalls, stellplätze, parkplätze,
        plätze, kapazität, nb places, nombre de places, capacité, plazas, capacidad, θέσεις, χωρητικότητα, spaces*,
        stellplätze*, parkstände*, parkplätze*, places*, plazas*, θέσεις*, θέσεων*, capacity*, kapazität*, capacité*""",
    "power_kw": """power kw, power, kw, max power, available power, grid capacity, leistung, anschlussleistung,
        nennleistung, puissance, puissance nominale, potencia, ισχύς, power*, leistung*, nennleistung*, ladeleistung*,
        anschlussleistung*, puissance*, potencia*, ισχύς*, kw*""",
    "site_cost": "site cost, cost, costs, kosten, standortkosten, baukosten, coût, coste, costo, κόστος",
    "status": """status, status type id, status code, site status, betriebsstatus, statut, état, estado, κατάσταση,
        status*, statut*, état*, estado*, κατάσταση*, status type, is operational, operational, in service, in betrieb,
        active""",
    "installed_level2": """installed level2, level2, l2, level2*, level 2*, ac points, ac chargers, ac ladepunkte,
        normalladepunkte*, slow chargers""",
    "installed_level3": """installed level3, level3, l3, dcfc, level3*, level 3*, dc fast*, dc points, dc chargers,
        dc ladepunkte, schnellladepunkte*, fast chargers, rapid chargers""",
    "level1": "level1*, level 1*",
    "station": """station id, id station itinerance, id station local, id station, location id, site id, standort id,
        ladestation id, ladeeinrichtungs id, pool id, id estación, κωδικός σταθμού""",
    "point": "id pdc itinerance, id pdc local, id pdc, evse id, charge point id, ladepunkt id, id punto",
    "chargers": """chargers, charge points, charging points, number of points, points, ports, evse count, ladepunkte,
        nbre pdc, nb pdc, points de charge, puntos de recarga, φορτιστές, σημεία φόρτισης, ladepunkte*, chargers*,
        charge points*, charging points*, points de charge*, ports*, puntos*, cargadores*, φορτιστών*, bornes*,
        connectors, conectores*, anzahl, count, quantity, qty, cantidad, quantité, πλήθος""",
    "current": """current type, current, charger type, charging level, level, art der ladeeinrichtung, stromart,
        type de courant, tipo de carga, τύπος φορτιστή""",
    "access": """access, access code, access type, usage type id, usage type, condition accès, accès, zugang,
        zugänglichkeit, acceso, tipo de acceso, πρόσβαση, public, öffentlich, öffentlich zugänglich, público, δημόσιος,
        private, privat""",
    "fuel": "fuel type code, fuel type, fuel",
    "vehicles": """vehicles, vehicles per day, vehicles a day, vehicles day, daily vehicles, evs per day, cars per day,
        vehicle count, number of vehicles, num vehicles, n vehicles, demand, daily demand, sessions, sessions per day,
        fahrzeuge, fahrzeuge pro tag, bedarf, nachfrage, véhicules, véhicules par jour, demande, vehículos,
        vehículos por día, vehículos al día, demanda, οχήματα, οχήματα ανά ημέρα, ζήτηση""",
    "electric_cars": """evs, ev, bev, ev count, electric cars*, electric vehicles*, elektroautos*, e autos, e pkw,
        véhicules électriques*, voitures électriques*, vehículos eléctricos*, ηλεκτρικά*""",
    "cars": "cars, pkw, autos, voitures, coches, turismos, αυτοκίνητα, cars*, pkw*, registered vehicles*",
    "population": """population, pop, total population, inhabitants, residents, people, persons, einwohner, ew, ewz,
        einwohnerzahl, bevölkerung, habitants, population municipale, pmun, ptot, población, habitantes, πληθυσμός,
        μόνιμος πληθυσμός, κάτοικοι, totpop, pop100, p0010001, b01003 001e,
        population*, einwohner*, einwohnerzahl*, bevölkerung*, habitants*,
        población*, habitantes*, πληθυσμός*, residents*, inhabitants*, pop*, pob*""",
    "households": "households*, haushalte*, ménages*, hogares*, νοικοκυριά*, dwellings*, wohnungen*, viviendas*",
    "weight": "weight, weights, weighting, gewicht, gewichtung, poids, peso, βάρος",
    "demand": """demand, demand id, origin, origin id, from, from id, source, input id, zone, von, start, quelle,
        origine, départ, origen, desde, από, αφετηρία, origin*""",
    "site": """site, site id, destination, destination id, to, to id, target, target id, facility, station, nach, ziel,
        standort, arrivée, destino, hasta, προς, προορισμός, destination*""",
    "km": """km, distance, distance km, dist, kilometres, kilometers, entfernung, distanz, distancia, απόσταση, metres,
        meters, miles, distance*, dist*, entfernung*, distancia*, απόσταση*, km*, length*""",
}

# A longer name with one of these words counts a part, a rate or something else altogether.
_SPOILERS = """disabled accessible handicap pmr behinderte behinderten frauen women free freie libres occupied bike
    bicycle vélo moto motos motorcycle lkw truck bus density dichte densité densidad πυκνότητα percent pct share anteil
    rate ratio per pro je male female männlich weiblich hombres mujeres hommes femmes under over age aged change growth
    date datum stay term geocode type typ file"""


@lru_cache(maxsize=4096)
def words(text: str) -> tuple[str, ...]:
    """The words of a name, in lower case and without accents. `äöü` and `ae oe ue` come out alike."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text[:200])
    bare = "".join(c for c in unicodedata.normalize("NFKD", spaced.casefold()) if not unicodedata.combining(c))
    return tuple(re.findall(r"[^\W\d_]+|\d+", re.sub(r"(?<=[aou])e", "", bare)))


def squashed(text: str) -> str:
    """A name as it is compared: its words, run together."""
    return "".join(words(text))


def has_word(text: str, among: str) -> bool:
    """Whether the text holds one of these comma-separated words or phrases."""
    phrase = f" {' '.join(words(text))} "
    return any(f" {' '.join(words(entry))} " in phrase for entry in among.split(","))


def split_unit(header: str) -> tuple[str, str]:
    """`Power (kW)` as `Power` and `kW`."""
    found = re.fullmatch(r"(.+?)[(\[]([^()\[\]]*)[)\]]\s*", header[:200], re.DOTALL)
    return (found[1].strip(), found[2].strip()) if found else (header, "")


@lru_cache(maxsize=1)
def _vocabulary() -> dict[str, tuple[dict[str, int], list[str]]]:
    vocabulary = {}
    for meaning, listed in _NAMES.items():
        names = [name.strip() for name in listed.split(",")]
        whole = {squashed(name): rank for rank, name in reversed(list(enumerate(names)))}
        vocabulary[meaning] = (whole, [name for name in names if name.endswith("*")])
    return vocabulary


def whole_rank(header: str, meaning: str) -> int | None:
    """How sure it is that a header has this meaning, 0 being surest; None if it is not one of its names."""
    whole = _vocabulary().get(meaning, ({meaning: 0}, []))[0]
    return whole.get(squashed(header), whole.get(squashed(split_unit(header)[0])))


def rank(header: str, meaning: str) -> int | None:
    """As `whole_rank`, but a longer header that holds a telling name counts too, after all whole ones."""
    found = whole_rank(header, meaning)
    if found is not None or "%" in header or has_word(header, ",".join(_SPOILERS.split())):
        return found
    parts = _vocabulary().get(meaning, ({}, []))[1]
    return next((100 + at for at, part in enumerate(parts) if has_word(header, part)), None)


def is_usual(header: str) -> bool:
    """Whether this is the usual name of any column."""
    names = (squashed(header), squashed(split_unit(header)[0]))
    return any(name in whole for whole, _ in _vocabulary().values() for name in names)
