"""The finer mesh that follows from where the error lies."""

from math import prod

import numpy as np

from thermdsl import limits
from thermdsl.grid.indicator import Blame
from thermdsl.grid.layout import Layout
from thermdsl.grid.lines import slack
from thermdsl.grid.solid import Solid
from thermdsl.network.arrays import Floats

# What one round may make of a stretch between two lines: it may also grow a little.
_FEWEST_PARTS, _MOST_PARTS = 0.7, 4.0
_MOST_EFFORT = 30.0


def finer_lines(solid: Solid, blame: Blame, fall: float, most_cells: int) -> list[Floats]:
    """Lines that should cut the error by the factor `fall` with the fewest cells, or as far as `most_cells` can.

    An error that falls with the square of the width is least where each stretch is cut in proportion to the cube root
    of its blame times the number of cells along its axis.
    """
    needs = [np.cbrt(part * len(part)) for part in blame]
    goal, largest = sum(map(np.sum, blame)) / fall, max(map(np.max, needs))

    def attempt(effort: float) -> tuple[list[Floats], bool, bool]:
        parts = [np.clip(need / largest * effort, _FEWEST_PARTS, _MOST_PARTS) for need in needs]
        stretches = zip(solid.mesh.lines, solid.layout.mesh.lines, parts, strict=True)
        lines, counts = map(list, zip(*(_spread(*one) for one in stretches), strict=True))
        fits = solid_cells(solid.layout, lines) <= most_cells and prod(map(len, lines)) <= limits.CELLS
        return lines, fits, sum(np.sum(part / count**2) for part, count in zip(blame, counts, strict=True)) <= goal

    low, high = 1.0, _MOST_EFFORT
    while high > 1.01 * low:
        middle = (low * high) ** 0.5
        _, fits, suffices = attempt(middle)
        low, high = (middle, high) if fits and not suffices else (low, middle)
    return next((lines for lines, fits, _ in map(attempt, (high, low)) if fits), solid.mesh.lines)


def solid_cells(layout: Layout, lines: list[Floats]) -> int:
    cells = layout.mesh.inside(layout.solid)
    for fine, painted in reversed(list(zip(lines, layout.mesh.lines, strict=True))):
        cells = cells @ np.diff(np.searchsorted(fine, painted))
    return int(cells)


def _spread(lines: Floats, painted: Floats, parts: Floats) -> tuple[Floats, Floats]:
    """New lines, about `parts` to each old stretch and a whole number between painted lines, and their parts."""
    parts = np.minimum(parts, np.maximum(np.diff(lines) / (10 * slack((lines[0], lines[-1]))), 1))
    starts = np.searchsorted(lines, painted)
    wanted = np.add.reduceat(parts, starts[:-1])
    counts = np.maximum(np.ceil(wanted - 0.25), 1)
    parts = parts * np.repeat(counts / wanted, np.diff(starts))
    before = np.r_[0, np.cumsum(parts)]
    before[starts] = np.r_[0, np.cumsum(counts)]
    return np.interp(np.arange(before[-1] + 1), before, lines), parts
