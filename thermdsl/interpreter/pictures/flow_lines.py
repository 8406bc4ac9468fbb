"""Heat-flow lines in 2D, which carry equal shares of the heat that leaves the solid.

They are traced backward through the flows at the cells' faces, by Pollock's semi-analytical method: within a cell, the
flow along each axis changes linearly between the two faces. It needs no stream function, so holes and sources are fine.
"""

from math import expm1, inf, log
from typing import Any

import numpy as np

from thermdsl.grid.solid import Solid
from thermdsl.network.arrays import Floats, Indexes

_LINES = 14
_POINTS_IN_A_CELL = 3
# A line that starts in a source never reaches a face, so it ends where the flow has dwindled by about e to this power.
_DWINDLED = 3.0


def flow_lines(solid: Solid, face_flows: list[Floats], kept: list[Indexes]) -> list[Floats]:
    """Each line's points, in the direction of the flow, on the mesh of the `kept` lines."""
    flows = [np.add.reduceat(face_flows[axis].take(kept[axis], axis), kept[1 - axis][:-1], 1 - axis) for axis in (0, 1)]
    mask = solid.mesh.inside(solid.mask)[np.ix_(kept[0][:-1], kept[1][:-1])]
    edges = [lines[chosen] for lines, chosen in zip(solid.mesh.lines, kept, strict=True)]
    found = []
    for start in _starts(flows, mask):
        points = np.array(_trace_back(flows, mask, *start))[::-1]
        found.append(np.stack([np.interp(points[:, axis], range(len(edges[axis])), edges[axis]) for axis in (0, 1)], 1))
    return found


def _starts(flows: list[Floats], mask: Any) -> list[tuple[list[int], list[float]]]:
    """Cells and places within them, evenly spread over the heat that leaves by exposed faces."""
    beyond = np.pad(mask, 1)
    exits = []
    for axis, upper in ((0, 0), (1, 1), (0, 1), (1, 0)):
        exposed = mask & ~np.roll(beyond, 1 - 2 * upper, axis)[1:-1, 1:-1]
        leaving = np.delete(flows[axis], 0 if upper else -1, axis) * (2 * upper - 1)
        cells = sorted(np.argwhere(exposed & (leaving > 0)).tolist(), key=lambda cell: cell[axis])
        exits += [(leaving[tuple(cell)], cell, axis, upper) for cell in cells]
    if not exits:
        return []
    passed = np.cumsum([heat for heat, *_ in exits])
    starts = []
    for share in (np.arange(_LINES) + 0.5) / _LINES * passed[-1]:
        position = int(np.searchsorted(passed, share))
        heat, cell, axis, upper = exits[position]
        place = [float(1 - (passed[position] - share) / heat)] * 2
        place[axis] = upper
        starts.append((list(cell), place))
    return starts


def _trace_back(flows: list[Floats], mask: Any, cell: list[int], place: list[float]) -> list[list[float]]:
    """Points in units of cells."""
    points = [[cell[0] + place[0], cell[1] + place[1]]]
    for _ in range(4 * sum(mask.shape)):
        i, j = cell
        sides = [(-flows[0][i, j], -flows[0][i + 1, j]), (-flows[1][i, j], -flows[1][i, j + 1])]
        motions = [(low + (high - low) * at, high - low) for (low, high), at in zip(sides, place, strict=True)]
        times = [_time_to_leave(*motion, at) for motion, at in zip(motions, place, strict=True)]
        axis = int(times[1] < times[0])
        rate = max(abs(change) for _, change in motions)
        time = times[axis] if times[axis] < inf else _DWINDLED / rate if rate else 0.0
        for step in range(1, _POINTS_IN_A_CELL + 1):
            ahead = [
                _moved(*motion, at, time * step / _POINTS_IN_A_CELL) for motion, at in zip(motions, place, strict=True)
            ]
            points.append([i + ahead[0], j + ahead[1]])
        way = 1 if motions[axis][0] > 0 else -1
        place, cell[axis] = ahead, cell[axis] + way
        place[axis] = float(way < 0)
        if times[axis] == inf or not (0 <= cell[axis] < mask.shape[axis] and mask[cell[0], cell[1]]):
            break
    return points


def _time_to_leave(speed: float, change: float, at: float) -> float:
    distance = 1 - at if speed > 0 else -at
    if speed == 0 or (growth := change * distance / speed) <= -1 + 1e-9:
        return inf
    return distance / speed if abs(growth) < 1e-9 else log(1 + growth) / change


def _moved(speed: float, change: float, at: float, time: float) -> float:
    exponent = min(change * time, 50.0)
    return min(max(at + speed * (time if abs(exponent) < 1e-9 else expm1(exponent) / change), 0.0), 1.0)
