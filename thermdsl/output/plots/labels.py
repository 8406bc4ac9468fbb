"""Keeps labels clear of each other and of the lines that they belong to."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from thermdsl.network.arrays import Floats
from thermdsl.output.plots.page import text_width
from thermdsl.output.plots.theme import FAINT, SMALL

LEADER = {"arrowstyle": "-", "color": FAINT, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 0}
_BACKING = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none", "alpha": 0.85}
_DIRECTIONS = ((1, 1), (-1, -1), (-1, 1), (1, -1), (0, 1), (0, -1), (1, 0), (-1, 0))
_DISTANCES = (3, 10, 18, 28, 40, 55)


def spread(wanted: Sequence[float], sizes: Sequence[float], length: float) -> Floats:
    """Centres in the same order and as near as can be to those wanted, with no overlap (pool adjacent violators)."""
    packed = np.cumsum(sizes) - np.array(sizes) / 2
    pools: list[list[float]] = []
    for shift in np.array(wanted) - packed:
        pools.append([shift])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    shifts = np.concatenate([np.full(len(pool), np.mean(pool)) for pool in pools])
    return np.asarray(packed + np.clip(shifts, 0, max(length - sum(sizes), 0)))


class Labeller:
    """Puts each label at the nearest free spot in a panel whose limits are final. It works in points."""

    def __init__(self, panel: Axes) -> None:
        self.panel = panel
        self._boxes: list[tuple[Floats, Floats]] = []
        self._avoided = np.empty((0, 2))

    def avoid(self, x: Any, y: Any) -> None:
        """The line through these points."""
        points = self.panel.transData.transform(np.column_stack([x, y]))
        points = points[np.isfinite(points).all(axis=1)]
        steps = [np.linspace(one, other, 2 + int(np.hypot(*(other - one)) / 2)) for one, other in pairwise(points)]
        self._avoided = np.concatenate([self._avoided, points, *steps])

    def label(self, x: float, y: float, text: str, insist: bool = False, side: int = 0, **look: Any) -> None:
        """With no room it is left out, unless it may `insist` on standing outside the panel.

        With a `side`, it stands to the left (-1) or right (1) of its point, or failing that has a leader.
        """
        point = self.panel.transData.transform((x, y))
        half = np.array([text_width(text, SMALL) / 2 + 2, SMALL * 0.6 * (text.count("\n") + 1) + 1])
        spots = [(far, np.array(way) * (half + far)) for far in _DISTANCES[2 * insist :] for way in _DIRECTIONS]
        if side:
            spots = [spot for spot in spots if spot[1][0] * side > 0] + [one for one in spots if one[0] > _DISTANCES[0]]
        free = (spot for spot in spots if self._is_free(point + spot[1], half))
        far, offset = next(free, spots[0] if insist else (0, None))
        if offset is None:
            return
        self._boxes.append((point + offset, half))
        self.panel.annotate(
            text,
            (x, y),
            tuple(offset),
            textcoords="offset points",
            ha="center",
            va="center",
            size=SMALL,
            arrowprops=LEADER if far > _DISTANCES[0] else None,
            annotation_clip=False,
            zorder=9,
            **{"bbox": _BACKING, **look},
        )

    def _is_free(self, centre: Floats, half: Floats) -> bool:
        low, high = self.panel.bbox.get_points()
        is_inside = (centre - half >= low).all() and (centre + half <= high).all()
        is_clear = not (np.abs(self._avoided - centre) < half + 0.5).all(axis=1).any()
        return bool(is_inside and is_clear) and all(
            (np.abs(centre - other) >= half + size).any() for other, size in self._boxes
        )
