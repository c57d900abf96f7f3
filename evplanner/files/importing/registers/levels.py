"""The level that each value of a register came to, and the columns that might tell where none is known."""

from collections.abc import Sequence

from evplanner.files.importing.columns import concepts
from evplanner.files.importing.columns.cells import amounts, are_answers
from evplanner.files.importing.columns.merits import is_prose, level_in, level_merit, power_merit
from evplanner.files.importing.columns.nested import outlets_under
from evplanner.files.importing.columns.outlets import Outlet
from evplanner.files.importing.columns.states import is_blank
from evplanner.files.importing.findings import some
from evplanner.files.importing.registers.counting import is_fast
from evplanner.files.importing.registers.listing import Listing
from evplanner.files.importing.rows import Rows

_LEAST_LEVEL2_KW = 2.0


def level_of(outlet: Outlet, level2_max_kw: float) -> str:
    """`level1`, `level2`, `level3`, or nothing where neither its power nor its words say."""
    # A power of 1 is more often a placeholder than a household socket.
    if outlet.kw < _LEAST_LEVEL2_KW and (outlet.level == 1 or (outlet.kw > 1 and outlet.level != 3)):
        return "level1"
    if not (outlet.kw or outlet.level):
        return ""
    return "level3" if is_fast(outlet, level2_max_kw) else "level2"


def show_levels(rows: Rows, listings: Sequence[Listing], level2_max_kw: float) -> bool:
    """List the level of each value that decides one, and ask about the others. Returns whether any is unknown."""
    kept = rows.kept.tolist()
    outlets = {index: listings[index].outlets or (Outlet(),) for index in kept}
    levels = {index: {level_of(outlet, level2_max_kw) for outlet in outlets[index]} for index in kept}
    unknown = [index for index in kept if "" in levels[index] and listings[index].source != "tallies"]
    if any(outlet.kw for listed in outlets.values() for outlet in listed):
        rows.findings.assumptions.append(f"Existing chargers above {level2_max_kw:g} kW count as Level 3.")
    if unknown:
        rows.findings.assumptions.append(f"Existing chargers of unknown power ({len(unknown):,} rows) are Level 2.")
    weak = [
        index for index in kept if any(one.level == 3 and not is_fast(one, level2_max_kw) for one in outlets[index])
    ]
    rows.warn(weak, f"a DC or rapid charger has no more than {level2_max_kw:g} kW, and so is Level 2. Check its power.")
    # A known level is put down to the first column that gives one, as a power comes before any word.
    left = {index for index in kept if listings[index].source == "cells"}
    for meaning in ("power_kw", "current", "plugs"):
        header = rows.sheet.columns.get(meaning, "")
        texts = rows.sheet.table.texts(header)
        worded = {text for text in set(texts) if not (is_blank(text) or text == "0" or text.startswith(("[{", "{")))}
        telling = {text for text in worded if _tells_a_level(meaning, header, text)}
        senses = {}
        for index in sorted(left):
            if "" in levels[index] and texts[index] in worded:
                senses[index] = ""
            elif texts[index] in telling:
                senses[index] = "+".join(sorted(levels[index]))
        rows.show(meaning, header, senses, "Level 2 is assumed, since the level is not understood", "level2")
        left -= senses.keys()
    has_column = {"current", "power_kw", "plugs", "installed_level2", "installed_level3"} & rows.sheet.columns.keys()
    unasked = [index for index in unknown if index in left or listings[index].source != "cells"]
    rows.warn(unasked, f"no power {'is given' if has_column else 'or level was found'}, so Level 2 is assumed.")
    return bool(unknown)


def _tells_a_level(meaning: str, header: str, text: str) -> bool:
    outlets = level_in(header, text) if meaning == "current" else outlets_under(header, text, meaning == "power_kw")
    return any(outlet.kw or outlet.level for outlet in outlets)


def hint_at_levels(rows: Rows) -> None:
    """Name the unused columns that may give a power, or that sort the chargers into a few kinds, in whatever words."""
    unused = rows.unused()()
    powers = [header for header, cells in unused.items() if concepts.POWER(header) or power_merit(header, cells)]
    rows.hint("power_kw", powers, "may give the power")
    merits = {}
    for header, cells in unused.items():
        kinds = len(set(cells))
        if kinds < 2 or header in powers or is_prose(header) or concepts.ACCESS(header):
            continue
        named = concepts.SPEED(header) or concepts.PLUG(header) or (concepts.KIND(header) and kinds <= 12)
        sorts = kinds <= min(3, len(cells) - 1) and not (len(amounts(cells)) or are_answers(cells))
        if named or sorts or level_merit(header, cells):
            merits[header] = level_merit(header, cells) + named
    if headers := sorted(merits, key=merits.__getitem__, reverse=True):
        values = some(f"'{cell[:24]}'" for cell in sorted(set(unused[headers[0]])))
        rows.hint("current", headers, f"may tell slow chargers from fast ones ({values})")
