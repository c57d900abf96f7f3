"""What a cell says of a charger or a site: yes or no, public or private, working or closed."""

import re
from functools import lru_cache

from evplanner.files.importing.columns.concepts import CLOSED_TO_SOME
from evplanner.files.importing.columns.terms import Terms
from evplanner.files.tabular.column_names import squashed, words

_YES = Terms("""yes, y, true, t, 1, 1 0, x, ja, j, oui, sí, sim, tak, ano, da, igen, kyllä, evet, wahr, vrai, да, ναι,
    예, 是, 有, 가능""")
_NO = Terms("""no, n, false, f, 0, 0 0, nein, non, nee, nej, nei, não, nie, ne, nem, ei, hayır, falsch, faux, нет, όχι,
    아니오, 否, 無, 无, 불가""")
_NOT = Terms("not, no, non, nicht, kein*, niet, não, ikke, inte, ej, ei, nie, pas, sin, не, μη, 不, 非, 未")
_BLANK = frozenset({"", "na", "nan", "null", "none", "nil", "nd", "ka"})

PRIVATE = Terms("""privat*, privé*, privad*, prywatn*, soukrom*, yksityi*, özel, restricted, restrict, restring*,
    restrito, riservat*, réservé*, reservad*, reservat, staff, employee*, residents, fleet, tenants, multi family,
    multifamily, apartment*, condo*, workplace, intern, internal, company, mitarbeiter*, nichtöffentlich*, nonpublic,
    besloten, частн*, приватн*, ιδιωτικ*, 비공개, 비개방, 외부인, 입주민, 专用, 專用, 私人, 内部""")
PUBLIC = Terms("""public*, publi, pubblic*, publiek*, publik*, publiq*, openbaar, openbare, *öffentlich*, offentlig*,
    julkinen, veřejn*, verejn*, javn*, nyilvános, ogólnodostępn*, halka açık, общедоступн*, публичн*, δημόσι*, 공개,
    개방, 公共, 公用, 公开, 對外, 对外, 一般""")
_OPEN_TO_ALL = Terms("""open, free, customer*, visitor*, guests, libre, libero, livre, lliure, frei, kunden*, client*,
    unrestricted, permissive, everyone, all, 24 7, via pública""")
_PUBLIC_ALL_THE_SAME = Terms("""usage public, uso público, uso pubblico, acceso público, acesso público,
    accesso pubblico, accès public, public use, public access, with public*, withpublic*, publicly accessible,
    semi public, semi publiek""")

_CLOSED = Terms("""out of service, out of order, outoforder, outofservice, inoperativ*, *unavailable, inactiv*, closed,
    planned, proposed, upcoming, coming soon, pending, removed, decommission*, construction, maintenance, fault*,
    broken, offline, deactivated, disabled, disused, abandoned, future, retired, suspended, cancelled, deleted,
    duplicate, inaktiv*, gesperrt, außer betrieb, geplant, planung, wartung, defekt, gestört, störung, stillgelegt,
    abgebaut, bau, inactif, hors service, supprimé*, fermé*, indisponib*, projet, prévu*, mise en service, travaux,
    panne, fuera de servicio, fora de servei, fora de serviço, cerrad*, averiad*, avariad*, previst*, mantenimiento,
    manutenção, manutenzione, obras, construcción, construção, costruzione, proyect*, planificad*, planead*,
    pianificat*, inattiv*, inativ*, desativad*, dismess*, fuori servizio, guast*, buiten gebruik, buiten dienst,
    gepland, aangevraagd, voorbereiding, aanleg, verwijderd, storing, ur drift, ute av drift, planerad, planlagt,
    suunnitteilla, planowan*, nieczynn*, budowie, mimo provoz, plánovan*, не работает, планируется, εκτός λειτουργίας,
    ανενεργ*, υπό κατασκευή, 운영중지, 점검, 고장, 철거, 중단, 停用, 故障, 建设中, 建置中, 休止""")
_WORKING = Terms("""existing, available, operation*, operativ*, operating, active, activ*, open, live, online, working,
    installed, commissioned, completed, in service, in use, occupied, charging, reserved, blocked, ok, betrieb*,
    preparing, finishing,
    aktiv*, verfügbar, belegt, besetzt, bestand, realisiert, actif, en service, disponib*, disponível, occupé, ocupad*,
    libre, en servicio, en servei, funcion*, operacional, ativ*, attiv*, in servizio, in gebruik, in bedrijf,
    gerealiseerd, geplaatst, beschikbaar, bezet, actief, i drift, käytössä, czynn*, v provozu, работает, λειτουργία,
    ενεργ*, 운영중, 충전대기, 충전중, 사용가능, 충전가능, 正常, 运营, 營運""")
_PAUSED = Terms("suspended ev, suspended evse, suspendedev*")
"""In OCPP, a car is plugged in and is taking no power."""
_ABOUT_THE_CHARGER = Terms("is, currently, temporarily, permanently, under, in, station, site, charger, flag, yn")
_STATUS_CODES = {"e": "working", "p": "closed", "t": "closed"}
"""Existing, planned and temporarily unavailable, in the register of the US Department of Energy."""

_TWO_WHEELS = Terms("""*bike*, bicycle*, bici*, *fahrrad*, fiets*, vélo*, moto, motos, motoc*, motorcycle*, motorrad*,
    scooter*, ciclomotor*, two wheel*, 2 wheel*, deux roues, 이륜, 機車""")
_FOUR_WHEELS = Terms("""car, cars, auto*, pkw, voiture*, coche*, cotxe*, carro*, turismo*, four wheel*, 4 wheel*, van,
    vans, mercaderies, 汽車, 汽车""")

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
_ABOUT_THE_SITE = Terms("is, site, station, facility, location, flag, yn, y, n, yes, no")


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or holds one of the usual marks for nothing."""
    return len(text) < 8 and squashed(text) in _BLANK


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


def asks_if_closed(header: str) -> bool:
    """`Is closed` does. `Closed on Sundays` and OCPI's `charging_when_closed` ask something else."""
    return _CLOSED.are_all_of(_ABOUT_THE_CHARGER.removed(header))


def access_under(header: str, text: str) -> str:
    """As `access_in`, where a yes or a no answers the header."""
    answer = yes_or_no(text)
    if answer is None:
        return access_in(text)
    restricts = access_in(header) == "private" or CLOSED_TO_SOME(header)
    return "private" if answer == restricts else "public"


def status_under(header: str, text: str) -> str:
    """As `status_in`, where a yes or a no answers the header, and a letter may be a code."""
    if code := _STATUS_CODES.get(text.lower()):
        return code
    answer = yes_or_no(text)
    if answer is None:
        # A list of its charge points' statuses does not say how many of them work.
        mixed = {"working", "closed"} <= set(map(status_in, re.split("[,;|]", text)))
        return "" if mixed else status_in(text)
    return "closed" if answer == (status_in(header) == "closed") else "working"


def is_for_two_wheels(text: str) -> bool:
    """Whether a cell names bicycles or scooters, and no cars."""
    return _TWO_WHEELS(text) and not _FOUR_WHEELS(text)


def site_status_under(header: str, text: str) -> str:
    """A site's status by the words of its cell, by a yes under a header such as `existing`, or by ArcGIS's codes."""
    if squashed(header) == "facilitytype" and text in ("0", "1", "2", "3"):
        return ("candidate", "required", "existing", "candidate")[int(text)]
    asked, answer = site_status_in(header), yes_or_no(text)
    if asked and answer is not None and not _ABOUT_THE_SITE.removed(SITE_STATUSES[asked].removed(header)):
        return asked if answer else "excluded" if asked == "candidate" else "candidate"
    return site_status_in(text)


def site_status_in(text: str) -> str:
    """The status that some words name, if any."""
    return "" if _NOT(text) else next((status for status, terms in SITE_STATUSES.items() if terms(text)), "")
