"""The colours of maps and charts. The hues are Okabe and Ito's, which colour-blind readers can tell apart."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Palette:
    """Colours as `#rrggbb`."""

    ink: str
    paper: str
    muted: str
    faint: str
    blue: str
    green: str
    red: str
    purple: str
    land: str
    water: str
    orange: str = "#e69f00"
    sky: str = "#56b4e9"

    @property
    def series(self) -> tuple[str, ...]:
        """Colours for the lines of a chart, in order of use."""
        return self.blue, self.orange, self.green, self.purple, self.red, self.sky, self.ink, self.muted


LIGHT = Palette(
    "#17212b", "#ffffff", "#6b7785", "#d3dae1", "#0072b2", "#009e73", "#d55e00", "#b0568c", "#f6f6f3", "#cfe2ee"
)
DARK = Palette(
    "#eef2f6", "#0f151c", "#93a1b0", "#33404d", "#3d9fe0", "#2fbf96", "#ff7a33", "#de8fbb", "#1b222a", "#0f2d47"
)


def mixed(color: str, other: str, share: float) -> str:
    """A colour with a share of another stirred in."""
    pairs = zip(rgba(color)[:3], rgba(other)[:3], strict=True)
    return "#" + bytes(round(own + share * (added - own)) for own, added in pairs).hex()


def rgba(color: str, alpha: int = 255) -> list[int]:
    """A colour as map layers take it."""
    return [*bytes.fromhex(color[1:]), alpha]
