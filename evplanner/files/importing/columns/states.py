"""What a cell says of a charger or a site: for cars or not, public or private, working or closed."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import NamedTuple

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.tabular.column_names import squashed, words

_YES = Terms("""yes, y, true, t, 1, 1 0, x, ja, j, oui, sí, sim, tak, ano, da, igen, kyllä, evet, wahr, vrai, да, ναι,
    예, 是, 有, 가능""")
_NO = Terms("""no, n, false, f, 0, 0 0, nein, non, nee, nej, nei, não, nie, ne, nem, ei, hayır, falsch, faux, нет, όχι,
    아니오, 否, 無, 无, 불가""")
_NOT = Terms("not, no, non, nicht, kein*, niet, não, ikke, inte, ej, ei, nie, pas, sin, не, μη, 不, 非, 未")
_BLANK = frozenset({"", "na", "nan", "null", "none", "nil", "nd", "ka", "unknown"})

PRIVATE = Terms("""privat*, privé*, privad*, prywatn*, soukrom*, yksityi*, özel, restricted, restrict, restring*,
    restrito, riservat*, réservé*, reservad*, reservat, staff, employee*, residents, fleet, tenants, multi family,
    taxi*, apartment*, condo*, workplace, intern, internal, company, mitarbeiter*, nichtöffentlich*, non public,
    besloten, частн*, приватн*, ιδιωτικ*, 비공개, 비개방, 외부인, 입주민, 专用, 專用, 私人, 内部""")
PUBLIC = Terms("""public*, publi, pubblic*, publiek*, publik*, publiq*, openbaar, openbare, *öffentlich*, offentlig*,
    julkinen, veřejn*, verejn*, javn*, nyilvános, ogólnodostępn*, halka açık, общедоступн*, публичн*, δημόσι*, 공개,
    개방, 公共, 公用, 公开, 對外, 对外, 一般""")
_OPEN_TO_ALL = Terms("""open, free, customer*, visitor*, guests, libre, libero, livre, lliure, frei, kunden*, client*,
    unrestricted, permissive, everyone, all, 24 7, via pública""")
_PUBLIC_ALL_THE_SAME = Terms("""usage public, uso público, uso pubblico, acceso público, acesso público,
    accesso pubblico, accès public, public use, public access, with public*, publicly accessible,
    semi public, semi publiek""")

_SHUT = Terms("""out of service, closed, inactiv*, removed, decommission*, deactivated, disused, abandoned, retired,
    cancelled, deleted, duplicate, geschlossen, inaktiv*, gesperrt, außer betrieb, stillgelegt, abgebaut, inactif,
    hors service, supprimé*, fermé*, fuera de servicio, fora de servei, fora de serviço, cerrad*, chius*, inattiv*,
    inativ*, desativad*, dismess*, fuori servizio, gesloten, buiten gebruik, buiten dienst, verwijderd, ur drift,
    ute av drift, nieczynn*, mimo provoz, не работает, εκτός λειτουργίας, ανενεργ*, 운영중지, 철거, 중단, 停用, 休止""")
_NOT_NOW = Terms("""out of order, inoperativ*, *unavailable, planned, proposed, upcoming, coming soon, pending,
    construction, maintenance, fault*, broken, offline, disabled, future, suspended, geplant, planung, wartung, defekt,
    gestört, störung, bau, indisponib*, projet, prévu*, mise en service, travaux, panne, averiad*, avariad*, previst*,
    mantenimiento, manutenção, manutenzione, obras, construcción, construção, costruzione, proyect*, planificad*,
    planead*, pianificat*, guast*, gepland, aangevraagd, voorbereiding, aanleg, storing, planerad, planlagt,
    suunnitteilla, planowan*, budowie, plánovan*, планируется, υπό κατασκευή, 점검, 고장, 故障, 建设中, 建置中""")
_CLOSED = _SHUT | _NOT_NOW
"""A charger that is broken or only planned serves nobody, but a site is ruled out only if it is shut."""
_WORKING = Terms("""existing, available, operation*, operativ*, operating, active, activ*, open, live, online, working,
    installed, commissioned, completed, in service, in use, occupied, charging, reserved, blocked, ok, betrieb*,
    preparing, finishing, full, frei, offen, geöffnet, ouvert*, complet, abiert*, apert*,
    aktiv*, verfügbar, belegt, besetzt, bestand, realisiert, actif, en service, disponib*, disponível, occupé, ocupad*,
    libre, en servicio, en servei, funcion*, operacional, ativ*, attiv*, in servizio, in gebruik, in bedrijf,
    gerealiseerd, geplaatst, beschikbaar, bezet, actief, i drift, käytössä, czynn*, v provozu, работает, λειτουργία,
    ενεργ*, 운영중, 충전대기, 충전중, 사용가능, 충전가능, 正常, 运营, 營運""")
OPEN_OR_SHUT = _WORKING | _SHUT
_PAUSED = Terms("suspended ev*")
"""In OCPP, a car is plugged in and is taking no power."""
_STATUS_CODES = {"e": "working", "p": "closed", "t": "closed"}
"""Existing, planned and temporarily unavailable, in the register of the US Department of Energy."""

# Open Charge Map gives these numbers in place of words. Its 0 is unknown.
_CODES = {
    "usagetypeid": {"": "0", "public": "1 4 5 7", "private": "2 3 6"},
    "statustypeid": {"": "0", "operational": "10 20 50 75", "not operational": "30 100 150 200 210"},
    "levelid": {"Level 1": "1", "Level 2": "2", "Level 3": "3"},
    "currenttypeid": {"AC": "10 20", "DC": "30"},
    "connectiontypeid": {"Type 1": "1", "CHAdeMO": "2", "Type 2": "25 1036", "CCS": "32 33", "domestic": "3 28"},
}

_CARS = Terms("""car, cars, motorcar, auto*, pkw, voiture*, coche*, cotxe*, carro*, turismo*, four wheel*, 4 wheel*,
    van, vans, mercaderies, 汽車, 汽车, 駐車""")

SITE_STATUSES = {
    "excluded": Terms("excluded, exclude, rejected, unsuitable, ausgeschlossen, exclu, exclue, excluid*, esclus*"),
    "required": Terms("required, mandatory, must, committed, obligatoire, obligatori*, obbligatori*, pflicht*"),
    "existing": Terms(
        "existing, competitor, bestand, bestehend, vorhanden, existant*, existent*, esistent*, bestaand*"
    ),
    "candidate": Terms(
        "candidat*, kandida*, chosen, potential, proposed, possible, new, optional, neu, nuevo, nouveau"
    ),
}
_SMALL_WORDS = Terms("""is, open, currently, temporarily, permanently, under, in, for, to, only, use, station, site,
    facility, location, charger, parking, flag, yn, y, n, yes, no""")
FILLER = concepts.ACCESS | _SMALL_WORDS
"""The words that a header may have beside a state, and still ask about nothing else."""


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds one of the usual marks for nothing."""
    return len(text) < 8 and squashed(text) in _BLANK


def decoded(header: str, text: str) -> str:
    """The words for a code of Open Charge Map, or else the text."""
    codes = _CODES.get(squashed(header), {})
    return next((word for word, listed in codes.items() if text in listed.split()), text)


@lru_cache(maxsize=4096)
def yes_or_no(text: str) -> bool | None:
    """What a cell of one word answers, if it is an answer."""
    parts = words(text)
    if len(parts) != 1 and parts not in (("1", "0"), ("0", "0")):
        return None
    return True if _YES.are_all_of(text) else False if _NO.are_all_of(text) else None


def access_in(text: str) -> str:
    """`public`, `private`, or nothing where the words do not say."""
    if _NOT(text) and (PUBLIC(text) != PRIVATE(text)) and len(words(text)) <= 3:
        return "private" if PUBLIC(text) else "public"
    if _PUBLIC_ALL_THE_SAME(text) and not _NOT(text):
        return "public"
    if PRIVATE(text):
        return "private"
    return "public" if PUBLIC(text) or _OPEN_TO_ALL(text) else ""


def status_in(text: str) -> str:
    """`working`, `closed`, or nothing where the words do not say."""
    if _CLOSED(text):
        return "working" if _PAUSED(text) else "closed"
    return ("closed" if _NOT(text) else "working") if _WORKING(text) else ""


def vehicle_in(text: str) -> str:
    """`cars`, `not-cars` where only other vehicles are named, or nothing where the words do not say."""
    if _CARS(text):
        return "not-cars" if _NOT(text) and len(words(text)) <= 3 else "cars"
    return "not-cars" if concepts.NOT_FOR_CARS(text) else ""


class State(NamedTuple):
    """A reason for which a driver may be unable to use a charger."""

    usable: str
    barred: str
    reason: str
    in_words: Callable[[str], str]
    headers: Terms
    values: Terms


STATES = {
    "vehicle": State(
        "cars", "not-cars", "it is not for cars", vehicle_in, concepts.VEHICLE, _CARS | concepts.NOT_FOR_CARS
    ),
    "access": State("public", "private", "it is private", access_in, concepts.ACCESS, PUBLIC | PRIVATE),
    "status": State("working", "closed", "it is not in service", status_in, concepts.STATUS, _WORKING | _CLOSED),
}


def asks(header: str, about: Terms) -> bool:
    """Whether a header asks just that. `Is closed` does, and `Closed on Sundays` and `Public toilets` do not."""
    own = header.rpartition(".")[2]
    return about(own) and not FILLER.removed(about.removed(own))


def states_under(meaning: str, header: str, texts: Iterable[str]) -> dict[str, str]:
    """What each value of a column says of one of the `STATES`; nothing where that is not understood."""
    state = STATES[meaning]
    worded = {text: decoded(header, text) for text in set(texts)}
    # Beside a 2 or a 3, 0 and 1 are codes as well, and no answers.
    coded = any(text.isdecimal() and len(text) < 4 and int(text) > 1 for text in worded.values())
    yes_bars = state.in_words(header) == state.barred or concepts.CLOSED_TO_SOME(header)

    def sense(text: str) -> str:
        if is_blank(text):
            return state.usable
        if meaning == "status" and text.lower() in _STATUS_CODES:
            return _STATUS_CODES[text.lower()]
        if (answer := yes_or_no(text)) is not None and not (coded and text.isdecimal()):
            return state.barred if answer == yes_bars else state.usable
        # A list of its charge points' statuses does not say how many of them work.
        if meaning == "status" and {"working", "closed"} <= set(map(status_in, re.split("[,;|]", text))):
            return ""
        return state.in_words(text)

    return {text: sense(in_words) for text, in_words in worded.items()}


def site_statuses_under(header: str, texts: Iterable[str]) -> dict[str, str]:
    """The status of a site for each value: by its words, as an answer to the header, or by ArcGIS's codes."""
    asked = next((status for status, terms in SITE_STATUSES.items() if asks(header, terms)), "")
    working = states_under("status", header, texts)

    def status(text: str) -> str:
        answer = yes_or_no(text)
        if squashed(header) == "facilitytype" and text in ("0", "1", "2", "3"):
            return ("candidate", "required", "existing", "candidate")[int(text)]
        if asked and answer:
            return asked
        if asked and answer is False:
            return "excluded" if asked == "candidate" else "candidate"
        if named := next((status for status, terms in SITE_STATUSES.items() if terms(text) and not _NOT(text)), ""):
            return named
        if answer is not None and not asks(header, OPEN_OR_SHUT):
            return ""
        if working[text] == "closed" and (answer is not None or _SHUT(text) or _NOT(text)):
            return "excluded"
        return "candidate" if working[text] == "working" else ""

    return {text: status(text) for text in working}
