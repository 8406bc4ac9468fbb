"""`find`: scans the range for every crossing, and closes in on each by Brent's method."""

from itertools import groupby, pairwise
from math import isnan
from typing import NamedTuple

import numpy as np

from thermdsl.diagnostics import ModelError, error, warning
from thermdsl.interpreter.run import Run
from thermdsl.interpreter.studies.blocks import Find
from thermdsl.interpreter.studies.curve import Curve, Point
from thermdsl.interpreter.studies.found import answer_at
from thermdsl.model.suggestions import listed
from thermdsl.model.values import show

_MOST_CROSSINGS = 6
# What may be left of the change across a crossing, where the curve is smooth and where it is rough.
_SMOOTH_REST, _ROUGH_REST = 1e-4, 1e-2
# A mesh's error is mostly the same from one point to the next, so it is worth going some way inside it.
_INSIDE_ERROR = 0.1


class _Root(NamedTuple):
    """The goal is met from `at` to `until`. `error` is what a mesh's own error makes of that."""

    at: float
    until: float
    error: float = 0.0


class _Stop(Exception):
    def __init__(self, point: Point) -> None:
        self.point = point


def run_find(find: Find, run: Run) -> None:
    curve = Curve(find, run)
    roots, gaps = _roots(curve)
    if not roots and not gaps:
        curve.look_closer()
        roots, gaps = _roots(curve)
    if not roots and not gaps and not (curve.has_mesh and _is_monotonic(curve.points)):
        curve.least(1)
        curve.least(-1)
        roots, gaps = _roots(curve)
    if not roots:
        raise _passed_over(find, curve, *gaps[0]) if gaps else _out_of_reach(find, curve)
    if len(roots) > 1 or roots[0].until > roots[0].at:
        places = [
            curve.text(one.at) if one.at == one.until else f"all from {curve.text(one.at)} to {curve.text(one.until)}"
            for one in roots
        ]
        places += ["perhaps more"] if len(roots) + len(gaps) >= _MOST_CROSSINGS else []
        message = f"the goal is met at several values of `{curve.name}`: {listed(places)}; the lowest is used"
        hint = "narrow the range to the one that you mean"
        run.model.warn(warning("several-answers", message, find.aim_span, hint), find.scope)
    answer_at(curve, roots[0].at, roots[0].error, run)


def _is_monotonic(points: list[Point]) -> bool:
    return len({one.value < other.value for one, other in pairwise(points)}) == 1


def _side(point: Point) -> float:
    """Which side of the goal it is on: zero if it meets it, and 2 if the model has no answer."""
    if isnan(point.value):
        return 2
    return 0 if abs(point.value) <= point.noise - (1 - _INSIDE_ERROR) * point.error else float(np.sign(point.value))


def _roots(curve: Curve) -> tuple[list[_Root], list[tuple[Point, Point]]]:
    """Where the goal is met, and the pairs of points between which it is passed without being met."""
    points = curve.points
    roots: list[_Root] = []
    gaps: list[tuple[Point, Point]] = []
    before: Point | None = None
    for side, run in groupby(points, _side):
        stretch = list(run)
        if len(roots) + len(gaps) >= _MOST_CROSSINGS:
            break
        if side == 0:
            first, last = stretch[0], stretch[-1]
            is_one = last.at - first.at < (0.5 if curve.is_whole else 1e-4 * (curve.high - curve.low))
            roots.append(_Root(first.at, first.at if is_one else last.at, _error_at(first, points)))
        elif before is not None and side == -_side(before):
            found = _close_in(curve, before, stretch[0])
            if isinstance(found, Point):
                roots.append(_Root(found.at, found.at, _error_at(found, curve.points)))
            else:
                gaps.append(found)
        before = before if side == 2 else stretch[-1]
    return roots, gaps


def _close_in(curve: Curve, low: Point, high: Point) -> Point | tuple[Point, Point]:
    from scipy.optimize import brentq

    def miss(at: float) -> float:
        point = curve.point(at)
        if _side(point) in (0, 2):
            raise _Stop(point)
        return float(np.clip(point.value, -1e150, 1e150))

    change = min(abs(high.value - low.value), 1e3 * min(abs(low.value), abs(high.value)) + low.noise + high.noise)
    part = 1e-4 if curve.has_mesh else 1e-7 if curve.is_rough else 1e-13
    try:
        while curve.is_whole and high.at - low.at > 1:
            middle = curve.between(low, high)
            low, high = (curve.point(middle), high) if miss(middle) * low.value > 0 else (low, curve.point(middle))
        if curve.is_whole:
            return low, high
        found = curve.point(brentq(miss, low.at, high.at, xtol=part * (high.at - low.at), disp=False))
    except _Stop as stop:
        return stop.point if _side(stop.point) == 0 else (stop.point, stop.point)
    if abs(found.value) <= 2 * found.noise + change * (_ROUGH_REST if curve.is_rough else _SMOOTH_REST):
        return found
    across = min((one for one in curve.points if _side(one) == -_side(found)), key=lambda one: abs(one.at - found.at))
    return min(found, across), max(found, across)


def _error_at(root: Point, points: list[Point]) -> float:
    """By the slope toward the nearest point that is clear of the root's error."""
    clear = [point for point in points if abs(point.value - root.value) > 4 * (root.error + point.error)]
    if not (root.error and clear):
        return 0.0
    near = min(clear, key=lambda point: abs(point.at - root.at))
    return (root.error + abs(root.value)) * abs((near.at - root.at) / (near.value - root.value))


def _text(find: Find, size: float, is_difference: bool = False) -> str:
    left, right = find.watched
    if is_difference:
        return show(size, left.dimension)
    return show(size, left.dimension, left.level.sort == "absolute", right.unit or left.unit)


def _passed_over(find: Find, curve: Curve, before: Point, after: Point) -> Exception:
    if isnan(before.value):
        return curve.report_failure(before.at)
    side = _moving_side(curve)
    subject = (find.goal.left, find.goal.right)[side or 0].span.text
    one, other = (_text(find, point.sides[side or 0]) for point in (before, after))
    if curve.is_whole:
        message = (
            f"no whole number meets the goal: `{subject}` is {one} with {curve.case(before.at)}, "
            f"and {other} with {curve.case(after.at)}"
        )
    else:
        message = f"the goal is never met: at {curve.case(before.at)}, `{subject}` jumps from {one} to {other}"
    return error("out-of-reach", message, find.aim_span, "use a `sweep` to see the values on both sides")


def _moving_side(curve: Curve) -> int | None:
    """Which side of the goal changes with the value, or None if both do."""
    left, right = zip(*(point.sides for point in curve.points if point.sides), strict=True)
    return 0 if len(set(right)) == 1 else 1 if len(set(left)) == 1 else None


def _out_of_reach(find: Find, curve: Curve) -> ModelError:
    side, points = _moving_side(curve), [point for point in curve.points if point.sides]
    texts = [f"`{one.span.text}`" for one in (find.goal.left, find.goal.right)]
    subject = f"{texts[0]} less {texts[1]}" if side is None else texts[side]

    def size(point: Point) -> float:
        return point.value if side is None else point.sides[side]

    ends = min(points, key=size), max(points, key=size)
    least, most = (_text(find, size(point), side is None) for point in ends)
    if size(ends[1]) - size(ends[0]) <= ends[0].noise + ends[1].noise:
        message = f"the goal is out of reach: {subject} is {least} whatever `{curve.name}` is"
        hint = "vary a value that it depends on"
    else:
        message = (
            f"the goal is out of reach: {subject} runs only from {least} (with {curve.case(ends[0].at)}) "
            f"to {most} (with {curve.case(ends[1].at)})"
        )
        hint = "widen the range, or change the goal"
    return error("out-of-reach", message, find.aim_span, "; ".join(filter(None, [hint, curve.failure()])))
