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
_WATCHED = 0.01
_STRAIGHT = (op.ADD, op.SUBTRACT, op.NET, op.NEGATE, op.ABS, op.MIN, op.MAX, op.SELECT)
_LOGICAL = (op.LESS, op.AT_MOST, op.AND, op.OR, op.NOT)


def times_within(starts: Any, ends: Any, fractions: Any) -> Any:
    """Times at those fractions of pieces, kept on the pieces' own side of their ends."""
    inside = np.maximum(starts + (ends - starts) * fractions, starts + margin(starts) + 1e-30 * (ends - starts))
    return np.minimum(inside, ends - margin(ends))


def windows(
    signals: Sequence[Formula],
    start: float,
    end: float,
    accuracy: float,
    limit: int = limits.TIME_PIECES,
    watched: Sequence[Formula] = (),
) -> Iterator[NDArray[np.float64]]:
    """The pieces' edges, a bounded number at a time. Raises `Crowded` if there are more than `limit` in all.

    The `watched` signals get their breaks and have their pulses found, but are not followed to the `accuracy`.
    """
    followed = set(map(id, curved_parts(signals)))
    signals = [*signals, *watched]
    curves = curved_parts(signals)
    accuracies = [accuracy if id(curve) in followed else _WATCHED for curve in curves]
    most = max(_WINDOW_PIECES // max(len(curves) // 20, 1), 1000)

    def cut(first: float, last: float) -> NDArray[np.float64] | None:
        try:
            return _smoothed(curves, accuracies, breaks(signals, first, last, most), most)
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


def _smoothed(curves: list[Formula], accuracies: list[float], edges: NDArray[Any], most: int) -> NDArray[np.float64]:
    program = Program(curves)

    def examine(starts: Any, ends: Any) -> tuple[Any, ...]:
        """With the pieces on the first axis: their ends, each curve's samples, and how far its bounds pass those."""
        times = times_within(starts[:, None], ends[:, None], POINTS)
        values = program.at_times(times)
        bounds = enclose(curves, times[:, 0], times[:, -1])
        unseen = [
            np.maximum(x.high - high, low - x.low) for x, low, high in zip(bounds, *extremes(values), strict=True)
        ]
        return starts, ends, np.moveaxis(values, 0, 1), np.transpose(unseen)

    if not curves:
        return edges
    with np.errstate(all="ignore"):
        pieces = examine(edges[:-1], edges[1:])
        for _ in range(_HALVINGS):
            starts, ends, values, unseen = pieces
            widths, rough = ends - starts, np.zeros(len(starts), bool)
            for curve, accuracy in enumerate(accuracies):
                own = values[:, curve]
                hides = unseen[:, curve] > _UNSEEN * np.abs(own[np.isfinite(own)]).max(initial=0) + 1e-200
                # Below this width, round-off in the time itself is the roughness.
                rough |= (hides | is_rough(own, widths, accuracy)) & (widths > margin(ends) * max(0.01 / accuracy, 16))
            if not rough.any():
                break
            if len(starts) + rough.sum() >= most:
                raise Crowded
            middles = (starts + widths / 2)[rough]
            halves = examine(np.r_[starts[rough], middles], np.r_[middles, ends[rough]])
            pieces = tuple(np.concatenate([old[~rough], new]) for old, new in zip(pieces, halves, strict=True))
    return np.append(np.sort(pieces[0]), edges[-1])
