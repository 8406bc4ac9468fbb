"""Cuts time into pieces on each of which every input is a polynomial, so that no pulse hides inside one."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from thermdsl import limits
from thermdsl.formula import operations as op
from thermdsl.formula.breaks import Crowded, breaks, margin
from thermdsl.formula.enclosures import enclose
from thermdsl.formula.graph import Apply, Formula, in_order
from thermdsl.formula.polynomials import POINTS, extremes, is_rough
from thermdsl.formula.program import Program
from thermdsl.formula.tables import Table

_WINDOW_PIECES = 10_000
_HALVINGS = 80
# A piece is cut while bounds on a function pass what was seen of it by this part of its size.
_UNSEEN = 0.1
_STRAIGHT = (op.ADD, op.SUBTRACT, op.NET, op.NEGATE, op.ABS, op.MIN, op.MAX, op.SELECT)
_LOGICAL = (op.LESS, op.AT_MOST, op.AND, op.OR, op.NOT)


def times_within(starts: Any, ends: Any, fractions: Any) -> Any:
    """Times at those fractions of pieces, kept on the pieces' own side of their ends."""
    inside = np.maximum(starts + (ends - starts) * fractions, starts + margin(starts) + 1e-30 * (ends - starts))
    return np.minimum(inside, ends - margin(ends))


def windows(
    signals: Sequence[Formula], start: float, end: float, accuracy: float, limit: int = limits.TIME_PIECES
) -> Iterator[NDArray[np.float64]]:
    """The pieces' edges, a bounded number at a time. Raises `Crowded` if there are more than `limit` in all."""
    curves = curved_parts(signals)
    most = max(_WINDOW_PIECES // max(len(curves) // 20, 1), 1000)

    def cut(first: float, last: float) -> NDArray[np.float64] | None:
        try:
            return _smoothed(curves, breaks(signals, first, last, most), accuracy, most)
        except Crowded:
            return None

    duration = width = end - start
    count = 0
    while start < end:
        stop = end if end - start < 1.01 * width else start + width
        edges = cut(start, stop)
        if edges is None:
            # A burst can be followed; the same pace all through the run cannot.
            later = (start + (end - start) * part for part in (0.3, 0.6, 0.9))
            if width * limit < (end - start) * most and all(cut(time, time + width) is None for time in later):
                raise Crowded
            if width < 1e-12 * duration:
                raise Crowded
            width /= 4
            continue
        count += len(edges)
        if count > limit:
            raise Crowded
        yield edges
        start = stop
        width *= 2 if len(edges) < most / 3 else 1


def curved_parts(signals: Sequence[Formula]) -> list[Formula]:
    """The parts that are not straight lines between breaks."""
    return [node for node in in_order(signals) if isinstance(node, Apply) and not _keeps_straight(node)]


def _keeps_straight(node: Apply) -> bool:
    unknown = [isinstance(operand, Formula) for operand in node.operands]
    if node.operation is op.MULTIPLY:
        return not all(unknown)
    if node.operation is op.DIVIDE or node.operation is op.MOD:
        return not unknown[1]
    return node.operation in _STRAIGHT or node.operation in _LOGICAL or isinstance(node.operation, Table)


def _smoothed(curves: list[Formula], edges: NDArray[Any], accuracy: float, most: int) -> NDArray[np.float64]:
    program = Program(curves)
    for _ in range(_HALVINGS if curves else 0):
        times = times_within(edges[:-1, None], edges[1:, None], POINTS)
        widths = np.diff(edges)
        rough = np.zeros(len(widths), bool)
        with np.errstate(all="ignore"):
            for values, bounds in zip(program.at_times(times), enclose(curves, times[:, 0], times[:, -1]), strict=True):
                low, high = extremes(values)
                size = np.abs(values[np.isfinite(values)]).max(initial=0)
                unseen = np.maximum(bounds.high - high, low - bounds.low)
                rough |= is_rough(values, widths, accuracy) | (unseen > _UNSEEN * size + 1e-200)
        # Below this width, round-off in the time itself is the roughness.
        rough &= widths > margin(edges[1:]) * max(0.01 / accuracy, 16)
        if not rough.any():
            break
        edges = np.union1d(edges, (edges[:-1] + widths / 2)[rough])
        if len(edges) > most:
            raise Crowded
    return edges
