"""A rectangle of the page that shows part of a study, and what is already written on it."""

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from evplanner.model.arrays import Bools, Floats
from evplanner.model.geometry import EARTH_RADIUS_KM
from evplanner.model.study import Study


class Projection:
    """From a study's positions to kilometres right and down: north up, or with a grid's first row on top."""

    def __init__(self, study: Study) -> None:
        self._origin = study.demand.xy[0]
        self._geographic = study.geographic
        self._stretch = np.array([1.0, -1.0 if study.grid is None else 1.0])
        if study.geographic:
            shrink = math.cos(math.radians(study.demand.xy[:, 1].mean()))
            self._stretch *= math.radians(EARTH_RADIUS_KM) * np.array([shrink, 1])

    def __call__(self, xy: ArrayLike) -> Floats:
        offset = np.asarray(xy) - self._origin
        if self._geographic:
            offset = (offset + 180) % 360 - 180
        return offset * self._stretch


@dataclass
class Sheet:
    """`scale` is in pixels a kilometre, and `middle` in kilometres."""

    width: int
    height: int
    middle: Floats
    scale: float
    taken: Floats = field(default_factory=lambda: np.empty((0, 4)))
    """Boxes, each as its middle, half its width and half its height."""

    @property
    def metres(self) -> float:
        """The size of a pixel."""
        return 1000 / self.scale

    @property
    def corners(self) -> Floats:
        """Its upper left and lower right corners, in kilometres."""
        return self.middle + np.outer((-0.5, 0.5), (self.width, self.height)) / self.scale

    def pixels(self, km: Floats) -> Floats:
        """Where positions fall on it."""
        return ((km - self.middle) * self.scale + (self.width / 2, self.height / 2)).round(1)

    def holds(self, km: Floats, margin: float = 0.0) -> Bools:
        """Which positions lie on it, at least `margin` pixels from its edge."""
        return (np.abs(km - self.middle) * self.scale <= np.array([self.width, self.height]) / 2 - margin).all(axis=-1)

    def dots(self, km: Floats) -> str:
        """The positions that lie on it, as an SVG path. Each is a stroke of almost no length."""
        pixels = np.unique(self.pixels(km[self.holds(km)]), axis=0)
        return "".join(f"M{x:g} {y:g}h.01" for x, y in pixels.tolist())

    def reserve(self, *boxes: tuple[float, float, float, float]) -> None:
        """Keep labels off some boxes."""
        self.taken = np.vstack((self.taken, np.reshape(boxes, (-1, 4))))

    def take(self, *boxes: tuple[float, float, float, float]) -> bool:
        """Reserve some boxes if all of them are on the sheet and free."""
        own = np.array(boxes)
        size = np.array([self.width, self.height])
        touch = np.abs(own[:, None, :2] - self.taken[:, :2]) < own[:, None, 2:] + self.taken[:, 2:]
        if (np.abs(own[:, :2] - size / 2) > size / 2 - own[:, 2:]).any() or touch.all(axis=2).any():
            return False
        self.reserve(*boxes)
        return True


def svg_line(pixels: Floats) -> str:
    """A line as an SVG path."""
    return "M" + "L".join(f"{x:g} {y:g}" for x, y in pixels.tolist())
