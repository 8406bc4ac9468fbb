"""Tables as operations: straight lines or steps between listed points."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thermdsl.formula.operations import Operation

# 3 * 0.1 s counts as having reached a point at 0.3 s.
_REACH = 4 * np.finfo(float).eps


class Table(Operation):
    """A straight line from each of the rising `points` to the next, and a level one before the first.

    `values` and `slopes` start with that level one. With a `period`, the table starts again that long after its
    first point, and has always done so.
    """

    def __init__(self, points: NDArray[Any], values: NDArray[Any], slopes: NDArray[Any], period: float | None) -> None:
        super().__init__("table", self._look_up)
        self.points = points
        self.values = values
        self.slopes = slopes
        self.period = period
        self._starts = np.r_[points[0], points]

    def derivative(self) -> "Table":
        return Table(self.points, self.slopes, np.zeros_like(self.slopes), self.period)

    def branch(self, x: Any) -> Any:
        """A whole number that grows by one at each point passed."""
        cycle, line, _ = self._locate(x)
        return cycle * len(self.points) + line

    def start_of(self, branch: NDArray[Any]) -> Any:
        cycle, line = np.divmod(branch - 1, len(self.points))
        return self.points[line.astype(int)] + cycle * (self.period or 0.0)

    def _locate(self, x: Any) -> tuple[Any, Any, Any]:
        """The cycle, the line within it, and how far along that line."""
        x = np.asarray(x, float)
        reach = _REACH * np.fmin(np.abs(x), 1e300)
        cycle = np.floor((x + reach - self.points[0]) / self.period) if self.period else 0.0
        phase = x - cycle * self.period if self.period else x
        line = self.points.searchsorted(phase + reach, "right")
        line = np.maximum(line, 1) if self.period else line
        within = np.minimum(np.maximum(phase, self.points[0]), self.points[-1])
        return cycle, line, within - self._starts[line]

    def _look_up(self, x: Any) -> Any:
        _, line, along = self._locate(x)
        return self.values[line] + self.slopes[line] * along


def held(points: ArrayLike, values: ArrayLike, period: float | None = None) -> Table:
    """Each value lasts from its point to the next."""
    levels = np.asarray(values, float)
    return Table(np.asarray(points, float), np.r_[levels[0], levels], np.zeros(len(levels) + 1), period)


def interpolated(points: ArrayLike, values: ArrayLike, period: float | None = None) -> Table:
    """A point listed twice makes a step."""
    table = held(points, values, period)
    widths = np.diff(table.points)
    np.divide(np.diff(table.values[1:]), widths, out=table.slopes[1:-1], where=widths > 0)
    return table
