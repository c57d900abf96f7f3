"""The outlets that a text describes, such as `2 x CCS 150 kW, Type 2 (22 kW)`."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

from evplanner.files.importing.columns.terms import Terms

MOST_CHARGER_KW = 1_000
DC_PLUGS = ("ccs", "chademo", "supercharger")
_LEAST_WATTS = 500
_MEGAWATTS = Terms("mw, mva")
_KILOWATTS = Terms("kw, kva, kilowatt*, квт, 千瓦")
# OCPI and DATEX II define these two fields in watts.
_WATTS = Terms("w, watt, watts, max electric power, max power at socket")


def in_kw(amount: float, name: str, most_kw: float = MOST_CHARGER_KW) -> float:
    """A power in the unit that its name gives, unless its size rules that out: publishers mix watts with kW."""
    if _MEGAWATTS(name):
        return amount * 1000
    if _KILOWATTS(name):
        most_kw *= 3
    elif _WATTS(name):
        most_kw = _LEAST_WATTS
    return amount / 1000 if amount > most_kw else amount


class Outlet(NamedTuple):
    """Some plugs or charge points of one sort. What the register does not say is 0 or blank."""

    kw: float = 0.0
    plug: str = ""
    current: str = ""
    """`ac` or `dc`."""
    speed: str = ""
    """`trickle`, `slow`, `fast`, `rapid` or `ultra`."""
    number: int = 0
    barred: frozenset[str] = frozenset()
    """Those of the `STATES` that keep a driver from it."""
    is_point: bool = False
    """Whether each is known to serve a car of its own, as an EVSE does."""

    @property
    def level(self) -> int:
        """The level that its words give, whatever its power; 0 if they give none."""
        if self.plug in DC_PLUGS or self.current == "dc" or self.speed in ("rapid", "ultra"):
            return 3
        if self.speed == "trickle":
            return 1
        if self.current == "ac" or self.speed == "slow" or self.plug not in ("", "tesla"):
            return 2
        return 3 if self.speed == "fast" else 0

    def filled_from(self, other: "Outlet") -> "Outlet":
        """This outlet, with what it lacks taken from another description of it."""
        filled = Outlet._make(mine or theirs for mine, theirs in zip(self, other, strict=True))
        return filled._replace(barred=self.barred | other.barred)


def beside(outlet: Outlet, speeds: set[str]) -> Outlet:
    """An outlet among the `speeds` of its register. Beside rapid, as in Britain, fast is only 7 to 22 kW."""
    return outlet._replace(speed="slow") if outlet.speed == "fast" and "rapid" in speeds else outlet


def _plain(text: str) -> str:
    bare = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return unicodedata.normalize("NFC", bare).replace("_", " ")


def _word(pattern: str) -> str:
    """Digits and other scripts may touch a word, as in `CCS2` and `DC콤보`."""
    return rf"(?<![a-z])(?:{pattern})(?![a-z])"


_TYPE = r"(?:type?|tipo|tipus|tip|tyyppi|тип|τυπου|(?<![a-z])t)[ -]?"
_LEVEL = r"(?:level|niveau|nivel|livello|lvl|(?<![a-z])[ln])[ -]?"
_END = r"(?![\d]|[.,]\d| ?kw)"
_AMOUNT = r"\d+(?:[.,]\d+)?"
_NOUN = "conn|conec|plug|socket|port|outlet|point|punt|pont|prise|pres[ae]|toma|ladep|steck|laadp|charg|car|born|stall"
_ELECTRIC = rf"iec ?\d{{5}}(?:-\d)?|(?:\d ?[x×*] ?)?{_AMOUNT} ?{_word('v|a|amps?|volts?|h|min')}|24 ?/ ?7"
_POWER = rf"(?:> ?)?(?:{_AMOUNT} ?(?:kw)? ?(?:-|–|to|a|bis) ?)?{_AMOUNT} ?(?:k ?w(?!h)|kva|квт|千瓦|w(?![a-z]))"
# A CCS plug is a Type 1 or Type 2 with two more pins, and is often named with it.
_CCS = (
    rf"(?:(?:{_TYPE}[12]|j ?1772|sae)[ (-]*)?(?:ccs|combo|콤보)(?:[ (/-]*(?:ccs|combo))*"
    rf"(?:[ (-]*(?:{_TYPE})?[12]{_END}(?! ?x))?"
)
_PHASES = r"[13][ -]?(?:phas|fas(?!t)|상)[a-z]*|(?:tri|mono|three|single)[ -]?(?:ph|f)as[a-z]*"
_DOMESTIC = r"s[ch]{1,2}uc?ko|domesti[a-z]*|haushalt[a-z]*|3[ -]?pin|bs ?1363|nema ?[\d-]*|wall outlet"
_SLOW = (
    r"(?:semi|media)[ -]?(?:rapid|fast|veloc)[a-z]*|(?:acc?el|normal|standar|regul|convenci|langsam)[a-z]*|"
    r"медленн|완속|慢|普通|中速|" + _word("slow|lent[aeo]?|quick|medium|woln[a-z]+")
)
_ULTRA = r"(?:ultra|super|hyper)[ -]?(?:rapid|fast|schnell|veloc)[a-z]*|high[ -]?power|초급속|超充"
_RAPID = (
    r"(?:rapid|schnell|snel+a|snabb|hurtig|lynlad|pikalat|szybk|rychl)[a-z]*|h[iı]zl[iı]|быстр|швидк|ταχ|"
    r"급속|快|急速|" + _word("snel|veloce|brz[aio]")
)
_QUANTITY = (
    rf"(?:count|quantity|qty|anzahl|aantal) ?[:=] ?\d+|(?<![\d.,])\d{{1,3}} ?[x×*]|(?<![a-z])[x×*] ?\d{{1,3}}{_END}|"
    rf"\(\d{{1,2}}\)|(?<![\d.:-])\d{{1,2}} (?={_NOUN}|{_TYPE}\d|ccs|chademo|schuko|[ad]c\b|rapid|fast|slow)"
)
# The first pattern that matches at a place wins, so a phrase stands before the words in it.
_TOKENS: tuple[tuple[str, str, str], ...] = (
    ("", "", _ELECTRIC),
    ("kw", "", _POWER),
    ("plug", "ccs", _CCS),
    ("plug", "chademo", "cha ?de ?mo|차데모"),
    ("plug", "supercharger", "(?:tesla )?super ?charger"),
    ("current", "ac", rf"(?:mode?|modo)[ -]?[123]{_END}|{_PHASES}"),
    ("current", "dc", rf"(?:mode?|modo)[ -]?4{_END}"),
    ("plug", "type2", rf"{_TYPE}2{_END}|menn?ekk?es"),
    ("plug", "type1", rf"{_TYPE}1{_END}|j[ -]?1772|yazaki"),
    ("plug", "type3", rf"{_TYPE}3[ac]?{_END}|scame"),
    ("speed", "trickle", r"nema ?5[ -]?(?:15|20)"),
    ("plug", "domestic", f"{_DOMESTIC}|{_word('cee|wall|mains|e ?/? ?f')}"),
    # NACS, like Tesla's own plug, carries either current.
    ("plug", "tesla", "tesla|nacs|j ?3400"),
    ("plug", "pantograph", "pantogra[fp]"),
    ("speed", "trickle", rf"{_LEVEL}1{_END}"),
    ("current", "ac", rf"{_LEVEL}2{_END}|wechselstrom|drehstrom|altern(?!ativ)[a-z]*|交流|destination"),
    ("current", "ac", rf"{_word('ac')}(?:[13]{_END})?"),
    ("current", "dc", rf"{_LEVEL}3{_END}|gleichstrom|直流|{_word('dc|dcfc|brcc|continu[ae]?')}"),
    ("speed", "slow", _SLOW),
    ("speed", "ultra", f"{_ULTRA}|{_word('hpc|ultra')}"),
    ("speed", "rapid", _RAPID),
    ("speed", "fast", f"{_word('fast')}|fastcharg[a-z]*"),
    ("number", "", _QUANTITY),
    ("barred", "status", r"status ?: ?(?:inoperative|not |out of|planned|removed|fault)"),
    ("bare", "", rf"(?<![a-z\d.]){_AMOUNT}(?: ?kwh)?(?![a-z\d])"),
    ("break", "hard", r"[{};|\n&+]"),
    ("break", "soft", f"[,/]|{_word('and|und|et|y|en|or|oder|ou')}"),
)
_TOKEN = re.compile("|".join(f"({pattern})" for _, _, pattern in _TOKENS))
_LONGEST_TEXT = 4_000


def _tokens(text: str, bare_kw: bool) -> Iterator[tuple[str, Any]]:
    for found in _TOKEN.finditer(_plain(re.sub(r"<[a-zA-Z/][^<>]*>", "", text[:_LONGEST_TEXT]))):
        field, value, _ = _TOKENS[(found.lastindex or 1) - 1]
        if field == "kw" or (field == "bare" and bare_kw):
            kw = float(re.findall(_AMOUNT, found[0])[-1].replace(",", "."))
            yield "kw", in_kw(kw, found[0]) + found[0].startswith(">")
        elif field == "number":
            yield field, int(re.findall(r"\d+", found[0])[0][:6])
        elif field == "barred":
            yield field, frozenset({value})
        elif field not in ("", "bare"):
            yield field, value
            if value == "pantograph":
                yield "barred", frozenset({"vehicle"})


def _clash(outlet: Outlet, more: Outlet) -> bool:
    """Whether two descriptions cannot be of one outlet."""
    if (outlet.kw and more.kw) or (outlet.number and more.number):
        return True
    if any(mine and theirs and mine != theirs for mine, theirs in zip(outlet[1:4], more[1:4], strict=True)):
        return True
    currents = {one.current or ("dc" if one.plug in DC_PLUGS else "") for one in (outlet, more)}
    return currents == {"ac", "dc"}


@lru_cache(maxsize=8192)
def outlets_in(text: str, bare_kw: bool = False) -> tuple[Outlet, ...]:
    """The outlets in a text. With `bare_kw`, a number without a unit is a power.

    A comma may stand between two outlets or between two facts about one, so a phrase starts a new outlet only where
    it says again, or contradicts, what the last one has said.
    """
    phrases: list[tuple[bool, Outlet]] = []
    gap = "hard"
    for field, value in _tokens(text, bare_kw):
        if field == "break":
            gap = value if gap != "hard" else gap
            continue
        fact = Outlet()._replace(**{field: value})
        if gap or _clash(phrases[-1][1], fact):
            phrases.append((gap == "soft", fact))
        else:
            phrases[-1] = phrases[-1][0], phrases[-1][1].filled_from(fact)
        gap = ""
    outlets: list[Outlet] = []
    for may_continue, phrase in phrases:
        if may_continue and not _clash(outlets[-1], phrase) and not (phrase.plug and outlets[-1].plug):
            outlets[-1] = outlets[-1].filled_from(phrase)
        else:
            outlets.append(phrase)
    described = tuple(outlet for outlet in outlets if outlet.kw or outlet.level or outlet.plug)
    # `One post for 2 cars` gives no more than a number.
    return described or tuple(sorted(outlet for outlet in outlets if outlet.number)[-1:])
