"""What a map shows of a search tree."""

from functools import lru_cache

from evplanner.model.places import Sites
from evplanner.views.colors import Palette, rgba
from evplanner.views.map.layers import Key, Layer, Marks
from evplanner.views.narration import concerned, site_numbers
from evplanner.views.trace import Trace


def decision_layers(trace: Trace, sites: Sites, colors: Palette, channel: str) -> list[Layer]:
    """The numbers of the sites that the tree's edges name, and the marks that the tree on this `channel` lights up."""
    with trace.lock:
        named = dict.fromkeys(row for node in trace.tree.first_of_site.values() for row in concerned(node, sites))
    numbers = site_numbers(sites)
    rows = [{"p": sites.xy[row].round(6).tolist(), "t": numbers[row], "size": 12} for row in named]
    shifts = [[6, 0], [-6, 0], [0, -6], [0, 6], [22, 0], [-22, 0]]
    style = {"get_color": rgba(colors.purple), "shifts": shifts, "apart": 1}
    return [
        Layer("Names", "site-numbers", rows, style, Key("number", colors.purple, "Site in the tree")),
        _marks(sites, colors, channel),
    ]


@lru_cache(maxsize=8)
def _marks(sites: Sites, colors: Palette, channel: str) -> Layer:
    kinds = {"open": colors.green, "closed": colors.red, "other": colors.purple}
    return Layer("Decisions", "decisions", Marks(sites.xy), {"channel": channel, "colors": kinds})
