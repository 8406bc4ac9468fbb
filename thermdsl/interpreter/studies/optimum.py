"""`maximize` and `minimize`."""

from math import isnan, sqrt

from thermdsl.diagnostics import error, warning
from thermdsl.interpreter.run import Run
from thermdsl.interpreter.studies.blocks import Search
from thermdsl.interpreter.studies.curve import Curve, Point
from thermdsl.interpreter.studies.found import answer_at


def run_optimum(search: Search, run: Run) -> None:
    sign, best_word = (-1, "greatest") if search.kind.name == "maximize" else (1, "least")
    subject, span = f"`{search.aim_span.text}`", search.aim_span
    curve = Curve(search, run)
    scanned = [point for point in curve.points if not isnan(point.value)]
    curve.look_closer()
    best = curve.least(sign)
    if len(scanned) > 1 and all(abs(point.value - best.value) <= point.noise + best.noise for point in scanned):
        message = f"{subject} does not change with `{curve.name}`{', beyond its error' if best.error else ''}"
        raise error("out-of-reach", message, span, "vary a value that it depends on")
    if _is_pole(curve, best, scanned):
        message = f"{subject} has no {best_word} value: it grows without bound toward {curve.case(best.at)}"
        raise error("out-of-reach", message, span, "narrow the range to keep clear of that")
    points = curve.points
    beside = points[max(points.index(best) - 1, 0) : points.index(best) + 2]
    if best.at in (curve.low, curve.high):
        message = f"{subject} is {best_word} at the end of the range, with {curve.case(best.at)}"
        hint = "a wider range may hold a better value"
        run.model.warn(warning("range-end", message, curve.given.span, hint), search.scope)
    elif any(isnan(point.value) for point in beside):
        message = f"{subject} is {best_word} with {curve.case(best.at)}, just where the model stops having an answer"
        run.model.warn(warning("range-end", message, curve.given.span, curve.failure()), search.scope)
    answer_at(curve, best.at, _error_at(best, curve), run)


def _is_pole(curve: Curve, best: Point, scanned: list[Point]) -> bool:
    """Beside a pole the value runs away from all that the scan saw, and it does so within no width at all."""
    values = sorted(point.value for point in scanned if abs(point.value) < float("inf"))
    spread = values[-1 - len(values) // 4] - values[len(values) // 4] if values else 0
    if curve.is_whole or not values or abs(best.value - values[len(values) // 2]) <= 100 * spread:
        return False
    step = 1e-5 * (curve.high - curve.low)
    near = [curve.point(at).value for at in (best.at - step, best.at + step) if curve.low <= at <= curve.high]
    return not any(abs(value - best.value) < 0.5 * abs(best.value - values[len(values) // 2]) for value in near)


def _error_at(best: Point, curve: Curve) -> float:
    """How far a parabola through the nearest points that are clearly worse stays within the best one's error."""
    if not best.error or curve.is_whole or best.at in (curve.low, curve.high):
        return 0.0
    reaches = []
    for side in (-1, 1):
        worse = [one for one in curve.points if (one.at - best.at) * side > 0 and not isnan(one.value)][::side]
        near = next((one for one in worse if abs(one.value - best.value) > 4 * best.error), None)
        if near is not None:
            reaches.append(abs(near.at - best.at) * sqrt(2 * best.error / abs(near.value - best.value)))
        elif worse:
            reaches.append(abs(worse[-1].at - best.at))
    return max(reaches, default=0.0)
