"""The error of a result that has no proof."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from thermdsl.grid.things import Grid
from thermdsl.interpreter.refinement.findings import Finding, Solids

# On fewer cells than this, by the number of axes, rounds may agree by chance.
_FEWEST_CELLS = {2: 600, 3: 2000}
# The factor of safety on an error extrapolated from two meshes.
_SAFETY = 3.0
_LUCK = 8.0
_LEAST_PART_OF_GAP = 0.25


class _Round(NamedTuple):
    cells: dict[Grid, int]
    value: Any
    half_gap: Any


class Trend:
    """The value is the mean of the two networks'. The error is half their gap, plus what its change suggests is left.

    Either can be small by chance, so each is also taken from the round before, scaled as a second-order error is.
    """

    def __init__(self) -> None:
        self._rounds: list[_Round] = []
        self.value: Any = None
        self.error: Any = None

    def add(self, by_cells: Any, by_vertices: Any, solids: Solids, allowed: float) -> None:
        self._allowed = max(allowed, 1e-300)
        cells = {grid: solid.count for grid, solid in solids.items()}
        if self._rounds and cells == self._rounds[-1].cells:
            return
        with np.errstate(invalid="ignore"):
            self.value = np.where(by_cells == by_vertices, by_cells, np.add(by_cells, by_vertices) / 2)
            latest = _Round(cells, self.value, _apart(by_cells, by_vertices) / 2)
            gaps, changes = [latest.half_gap], [np.zeros_like(self.value)]
            for earlier in self._rounds[-2:]:
                fall = max(
                    (cells[grid] / count) ** (2 / len(grid.geometry.axes)) for grid, count in earlier.cells.items()
                )
                gaps.append(earlier.half_gap / fall / 2)
                changes.append(_apart(self.value, earlier.value) * _SAFETY / max(fall - 1, 1))
        error = self._part_of_gap(latest) * np.max(gaps, axis=0) + np.max(changes, axis=0)
        # An error far below the tolerance is more often luck than accuracy.
        self.error = np.maximum(error, np.minimum(_LUCK * error, allowed / _LUCK))
        self._rounds.append(latest)

    def _part_of_gap(self, latest: _Round) -> float:
        """The mean is better than its gap where it has stood still since two meshes with at least twice the gap.

        That counts only for steady results in 3D, where a band four times too wide costs eight times the cells.
        """
        if np.ndim(latest.value) or any(len(grid.geometry.axes) < 3 for grid in latest.cells):
            return 1.0
        wider = [one for one in self._rounds[1:] if one.half_gap > 2 * latest.half_gap][-2:]
        drifts = [_apart(latest.value, one.value) / (one.half_gap - latest.half_gap) for one in wider]
        return float(np.clip(_SAFETY * max(drifts), _LEAST_PART_OF_GAP, 1)) if len(drifts) == 2 else 1.0

    def finding(self, probes: Sequence[Any], judged: Any = ...) -> Finding:
        """Of several errors, the largest of those `judged` counts."""
        worst = float(np.max(np.nan_to_num(np.asarray(self.error)[judged], posinf=np.inf)))
        cells = self._rounds[-1].cells
        untried = [grid for grid in cells if len(self._rounds) == 1 or cells[grid] < _fewest_cells(grid)]
        return Finding(worst / self._allowed, list(cells), untried=untried, probes=probes)


def _fewest_cells(grid: Grid) -> int:
    return int(min(_FEWEST_CELLS[len(grid.geometry.axes)], (grid.geometry.max_cells or np.inf) / 2))


def _apart(one: Any, other: Any) -> Any:
    return np.where(one == other, 0.0, np.abs(np.subtract(one, other)))
