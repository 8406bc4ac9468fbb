"""Shapes from a table of cells between lines."""

from typing import Any

import numpy as np
from matplotlib.path import Path

from thermdsl.network.arrays import Floats


def _runs(chosen: Any) -> tuple[Any, Any, Any]:
    """For each unbroken run of chosen entries in a row: the row, its start and its end."""
    steps = np.diff(chosen.astype(np.int8), axis=1, prepend=0, append=0)
    rows, starts = np.nonzero(steps > 0)
    return rows, starts, np.nonzero(steps < 0)[1]


def rectangles(x: Floats, y: Floats, chosen: Any) -> Floats:
    """The corners of rectangles that cover the chosen cells."""
    columns, starts, ends = _runs(chosen)
    left, right, low, high = x[columns], x[columns + 1], y[starts], y[ends]
    return np.array([[left, low], [right, low], [right, high], [left, high]]).transpose(2, 0, 1)


def borders(x: Floats, y: Floats, fills: Any) -> Path:
    """The lines between cells that differ. All around them is -1."""
    padded = np.pad(fills, 1, constant_values=-1)
    at, starts, ends = _runs(np.diff(padded, axis=0)[:, 1:-1] != 0)
    upright = np.array([[x[at], y[starts]], [x[at], y[ends]]])
    at, starts, ends = _runs(np.diff(padded, axis=1)[1:-1].T != 0)
    level = np.array([[x[starts], y[at]], [x[ends], y[at]]])
    points = np.concatenate([upright, level], axis=2).transpose(2, 0, 1).reshape(-1, 2)
    return Path(points, np.tile([Path.MOVETO, Path.LINETO], len(points) // 2))
