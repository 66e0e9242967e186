"""Parts of a map: the square in view, and a lasso."""

from typing import NamedTuple

import numpy as np

from kicviz.arrays import Bools, Floats

_MARGIN = 1.14


class View(NamedTuple):
    """A square part of the map: its centre and half its side."""

    x: float
    y: float
    radius: float

    @classmethod
    def around(cls, points: Floats) -> "View":
        """The view that holds every point."""
        low, high = points.min(axis=0), points.max(axis=0)
        x, y = ((low + high) / 2).tolist()
        return cls(x, y, _MARGIN * float(np.max(high - low)) / 2 or 1.0)

    def axes(self, size: int) -> tuple[Floats, Floats]:
        """``size`` even steps from edge to edge, along x and along y."""
        steps = np.linspace(-self.radius, self.radius, size)
        return self.x + steps, self.y + steps

    def grid(self, size: int) -> Floats:
        """(size², 2) points, in lines of rising x from the bottom line to the top."""
        return np.stack(np.meshgrid(*self.axes(size)), axis=-1).reshape(-1, 2)


def inside(points: Floats, polygon: Floats) -> Bools:
    """Which points lie in the polygon, by the even-odd rule."""
    x, y = points.T
    result = np.zeros(len(points), dtype=bool)
    for (x0, y0), (x1, y1) in zip(polygon, np.roll(polygon, 1, axis=0), strict=True):
        if y0 != y1:
            result ^= ((y0 > y) != (y1 > y)) & (x < x0 + (y - y0) * (x1 - x0) / (y1 - y0))
    return result
