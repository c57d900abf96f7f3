"""Which columns of a grid operator's table give a substation's headroom, voltage and name.

Such a table has many columns of power, and several of headroom: for generators, upstream, or in later years.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from evplanner.files.importing import coordinates
from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import Unclaimed, sample, share
from evplanner.files.importing.columns.position import WHERE, guess_position, is_named_axis
from evplanner.files.importing.columns.terms import Terms

HEADROOM = Terms("""*headroom*, head room, hr, dhr, demhr, spare, avail*, remaining, residual*, unused, free, margin,
    hosting, disponib*, disponív*, libre, restant*, accueil, residua, *verfügbar*, frei*, *reserve*, *beschikba*,
    vrij*, restcapa*, restkapa*, ledig*, tillgänglig*, tilgjengelig*, vapaa, dostępn*, woln*, voln*, διαθέσιμ*,
    περιθώριο, свободн*, резерв*, 여유, 空容量, 空き容量, 可用""")
TAKING = Terms("""*demand*, dem, demhr, dhr, load*, import*, consum*, consom*, offtake, withdraw*, ev, soutirage,
    preliev*, carga, *bezug*, *last, verbrauch*, *afname*, verbruik*, uttag*, forbruk*, kulutus*, odbior*, odběr*""")
FEEDING_IN = Terms("""*generat*, gen, genhr, generac*, geraç*, export*, reverse, inject*, inyec*, injeç*, immission*,
    *einspeis*, erzeug*, *invoed*, teruglever*, opwek*, produc*, produk*, inmatning*, receção, pv, solar, wind""")
SUBSTATION = Terms("""*substation*, sub, station, asset, site, transformer, primary, psp, subesta*, poste, cabina,
    umspannwerk*, *station, trafo*, stacja, υποσταθμ*, подстанция, 변전소, 変電所, 变电站""")
YEAR = Terms("year, jahr, año, année, anno, ano, jaar, år")
_OWN_NAME = concepts.NAME | SUBSTATION | Terms("de, del, der, du, of, la")
_OWN_ID = concepts.ID | concepts.NUMBER | SUBSTATION | Terms("functional location")
_VOLTAGE = Terms("*volt*, kv, *spannung*, tension*, tensão, *spanning*, spänning*, napięcie, τάση, напряжение, 電圧")
_LOW_SIDE = Terms("secondary, low, lower, lv, downstream, output, secundari*, secondaire, unterspannung")
_ABOVE = Terms("upstream, parent, gsp, bsp, group*, feeder, circuit")
_NO_POWER = Terms("""rag, status, colour, color, fault, ka, amps, percent*, pct, perc, date, rank, category, class*,
    constraint*, comment*, note*""")
_CAPACITY = Terms("*capaci*, *kapazit*, *kapacit*, cap, firm*, rating, rated, nameplate, installed")
_FIRM = Terms("firm*")
_PEAK = Terms("max*, peak, pointe, punta, spitze*, höchst*, piek*")
_UPGRADE = Terms("upgrade*, reinforce*, ausbau*, renforcement, refuerzo, verzwaring")
_PRICE = Terms("*cost*, price, *kosten, coût, prix, precio, preis")
_UNIT = re.compile(r"(?<![a-z])([km])(?:w|va)(?![a-z])|(?<=[a-z]{3})([km])(?:w|va)$", re.IGNORECASE)
_FIGURE = re.compile(r"[-+−]?[\d.,' ]*\d(?:e[-+]?\d+)?\s*(?:[km](?:w|va))?", re.IGNORECASE)
_DEGREES = re.compile(r"\W*\d{1,3}[.,]\d{3,}(?:\W+\d{1,3}\.\d{3,}\W*)?")
_TIERS = {
    0.4: Terms("lv, low voltage, secondary, distribution, bt, ortsnetz*, niederspannung"),
    11.0: Terms("mv, medium voltage, primary, pry, psp, zone, mt, mittelspannung"),
    33.0: Terms("hv, high voltage, bsp, bulk, grid"),
    132.0: Terms("gsp, grid supply point, transmission"),
}
"""The kV that a substation of each kind usually gives out."""


def unit_in(text: str) -> str:
    """`kW`, `kVA`, `MW` or `MVA`, if a header or a cell names one."""
    found = _UNIT.search(re.sub(r"(?<=[a-z]{2})(?=[kKM](?:W|VA|w|va))", " ", text))
    if found is None:
        return ""
    return found[0][0].lower().replace("m", "M") + found[0][1:].upper()


def usual_kv(kind: str) -> float | None:
    """The voltage that a word such as `Primary` stands for."""
    return next((kv for kv, terms in reversed(_TIERS.items()) if terms(kind)), None)


def _holds_power(header: str, cells: list[str]) -> bool:
    return "%" not in header and not _NO_POWER(header) and share(cells, _FIGURE.fullmatch) >= 0.3


def headroom_merit(header: str, cells: list[str]) -> float:
    """Headroom for demand, at the substation itself. That for generators is no use to a charger."""
    if not HEADROOM(header) or FEEDING_IN(header) or _UPGRADE(header) or not _holds_power(header, cells):
        return 0
    merit = 4.0 + 2 * TAKING(header) + bool(unit_in(header) or _CAPACITY(header))
    return merit - 3 * _ABOVE(header)


def _capacity_merit(header: str, cells: list[str]) -> float:
    if not _CAPACITY(header) or FEEDING_IN(header) or _ABOVE(header) or not _holds_power(header, cells):
        return 0
    return 1 + _FIRM(header)


def _load_merit(header: str, cells: list[str]) -> float:
    is_load = _PEAK(header) and (TAKING(header) or unit_in(header))
    return bool(is_load and not FEEDING_IN(header) and not _ABOVE(header) and _holds_power(header, cells))


def _voltage_merit(header: str, cells: list[str]) -> float:
    """A kind of substation stands in for a voltage. Of two voltages, the one that it gives out counts."""
    if _VOLTAGE(header) and not _ABOVE(header) and share(cells, lambda cell: usual_kv(cell) or re.search(r"\d", cell)):
        return 2 + _LOW_SIDE(header) - unit_in(header).count("V") * 2
    return len(set(cells)) <= 12 and share(cells, usual_kv) >= 0.6


def _area_merit(header: str, cells: list[str]) -> float:
    return share(cells[:20], lambda cell: getattr(coordinates.read_shape(cell)[0], "area", 0))


def _name_merit(header: str, cells: list[str]) -> float:
    if not _OWN_NAME.are_all_of(header) or not share(cells, lambda cell: re.match(r"[^\W\d]", cell)):
        return 0
    return len(set(cells)) * (1 + concepts.NAME(header) / 10)


def _id_merit(header: str, cells: list[str]) -> float:
    return _OWN_ID.are_all_of(header) * len(set(cells)) * (1 + SUBSTATION(header) / 10)


def _own_position(free: Unclaimed, chosen: Mapping[str, str]) -> None:
    """A table of supply areas may also say where each substation stands, which the middle of its area does not."""
    shapes = free.columns.get("position", "")
    if chosen.keys() & set(WHERE) or not (
        shapes == "geometry" or _area_merit(shapes, sample(free.table.texts(shapes)))
    ):
        return
    others = {header: free.table.columns[header] for header in free()}
    points = {header: cells for header, cells in others.items() if share(sample(cells), _DEGREES.fullmatch) >= 0.5}
    own = guess_position(replace(free.table, columns=points), {})
    if own and all(is_named_axis(header, meaning) for meaning, header in own.items() if meaning != "position"):
        del free.columns["position"]
        free.columns |= own


def guess_substations(free: Unclaimed, chosen: Mapping[str, str]) -> None:
    """Without a column of headroom, it is the capacity less the peak load, if the table has both."""
    _own_position(free, chosen)
    free.give("upgrade_cost", lambda header, _: _UPGRADE(header) and _PRICE(header))
    free.give("upgrade_kw", lambda header, cells: bool(_UPGRADE(header) and unit_in(header)))
    if not (free.columns.get("capacity") and free.columns.get("peak_load")):
        free.give("headroom", headroom_merit)
    if not free.columns.get("headroom"):
        free.give("capacity", _capacity_merit)
        free.give("peak_load", _load_merit)
    free.give("voltage", _voltage_merit)
    free.give("area", _area_merit)
    free.give("name", _name_merit)
    free.give("id", _id_merit)
