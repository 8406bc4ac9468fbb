"""The finer mesh that follows from where the error lies."""

from itertools import pairwise
from math import prod

import numpy as np

from thermdsl import limits
from thermdsl.grid.indicator import Blame
from thermdsl.grid.lines import slack
from thermdsl.grid.solid import Solid
from thermdsl.network.arrays import Floats

# What one round may make of a stretch between two lines: it may also grow a little.
_FEWEST_PARTS, _MOST_PARTS = 0.6, 4.0
_MOST_EFFORT = 8.0
_STEEPEST_GRADING = 4.0
# The narrowest cell, in units of the round-off in a coordinate.
_NARROWEST = 100


def finer_lines(solid: Solid, blame: Blame, fall: float, most_cells: int) -> list[Floats]:
    """Lines that should cut the error by the factor `fall` with the fewest cells, or as far as `most_cells` can.

    An error that falls with the square of the width is least where each stretch is cut in proportion to the cube root
    of its blame times the number of cells along its axis.
    """
    lines = _search(solid, blame, fall, most_cells, _FEWEST_PARTS)
    return lines if solid.layout.solid_cells(lines) > solid.count else _search(solid, blame, fall, most_cells, 1.0)


def _search(solid: Solid, blame: Blame, fall: float, most_cells: int, fewest_parts: float) -> list[Floats]:
    needs = [np.cbrt(part * len(part)) for part in blame]
    goal, largest = sum(map(np.sum, blame)) / fall, max(map(np.max, needs))

    def attempt(effort: float) -> tuple[list[Floats], bool, bool]:
        stretches = zip(solid.mesh.lines, solid.layout.mesh.lines, needs, strict=True)
        spread = [_spread(lines, painted, need / largest * effort, fewest_parts) for lines, painted, need in stretches]
        lines = [along for along, _ in spread]
        fits = solid.layout.solid_cells(lines) <= most_cells and prod(map(len, lines)) <= limits.CELLS
        left = sum(np.sum(part / parts**2) for part, (_, parts) in zip(blame, spread, strict=True))
        return lines, fits, bool(left <= goal)

    low, high = 1.0, _MOST_EFFORT
    while high > 1.02 * low:
        middle = (low * high) ** 0.5
        _, fits, suffices = attempt(middle)
        low, high = (middle, high) if fits and not suffices else (low, middle)
    return next((lines for lines, fits, _ in map(attempt, (high, low)) if fits), solid.mesh.lines)


def is_spent(solid: Solid, blame: Blame) -> bool:
    """Whether most of the error lies in cells that are too narrow to cut."""
    stuck = [part[np.diff(lines) < 2 * _narrowest(lines)] for part, lines in zip(blame, solid.mesh.lines, strict=True)]
    return bool(sum(map(np.sum, stuck)) > 0.7 * sum(map(np.sum, blame)))


def _narrowest(lines: Floats) -> float:
    return _NARROWEST * slack((lines[0], lines[-1]))


def _spread(lines: Floats, painted: Floats, needs: Floats, fewest_parts: float) -> tuple[Floats, Floats]:
    """New lines, about `needs` to each old stretch and a whole number between painted lines, and the parts made."""
    parts = np.minimum(np.clip(needs, fewest_parts, _MOST_PARTS), np.maximum(np.diff(lines) / _narrowest(lines), 1))
    starts = np.searchsorted(lines, painted)
    wanted = np.add.reduceat(parts, starts[:-1])
    counts = np.maximum(np.ceil(wanted - 0.25), 1)
    parts = parts * np.repeat(counts / wanted, np.diff(starts))
    before = np.r_[0, np.cumsum(parts)]
    before[starts] = np.r_[0, np.cumsum(counts)]
    finer = np.asarray(np.interp(np.arange(before[-1] + 1), before, lines))
    for first, last in pairwise(starts):
        if last - first > 2:
            _grade(finer, lines[first], lines[first + 1], needs[first] / needs[first + 1])
            _grade(finer, lines[last], lines[last - 1], needs[last - 1] / needs[last - 2])
    return finer, parts


def _grade(lines: Floats, edge: float, end: float, ratio: float) -> None:
    """A stretch at a painted edge with far more blame than the next holds a singular corner: crowd its lines to it."""
    inside = slice(np.searchsorted(lines, min(edge, end), "right"), np.searchsorted(lines, max(edge, end)))
    parts = (lines[inside] - edge) / (end - edge)
    if ratio > 1 and len(parts):
        bearable = np.log(_narrowest(lines) / abs(end - edge)) / min(np.log(parts.min()), -1e-3)
        lines[inside] = edge + (end - edge) * parts ** max(min(ratio, _STEEPEST_GRADING, bearable), 1)
