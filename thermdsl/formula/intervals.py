"""Carries errors through a formula, by interval arithmetic (Moore, 1966).

Each unknown may lie anywhere in its band, whatever the others do, so the result's band is never too narrow. A
condition's band is one wide if it could go either way, and of no width if it could not.
"""

from collections.abc import Callable, Mapping
from itertools import product
from math import floor, inf, isnan, nan, pi
from typing import Any, NamedTuple

import numpy as np

from thermdsl.formula import operations as op
from thermdsl.formula.graph import Magnitude, fold, leaves, substitute
from thermdsl.formula.operations import Operation
from thermdsl.formula.outcomes import Estimate
from thermdsl.formula.tables import Table

# Over any box, these have their extremes at its corners or at the points that `_turning_values` gives.
_KNOWN = {
    *(op.ADD, op.SUBTRACT, op.NET, op.MULTIPLY, op.DIVIDE, op.POWER, op.NEGATE, op.MOD, op.ABS, op.MIN, op.MAX),
    *(op.SQRT, op.EXP, op.LN, op.LOG10, op.SIN, op.COS, op.TAN, op.SINH, op.COSH, op.TANH, op.ACOSH),
    *(op.LESS, op.AT_MOST, op.AND, op.OR, op.NOT),
}


class _Band(NamedTuple):
    value: Any
    low: float
    high: float
    proven: bool


def propagate(formula: Magnitude, estimate_of: Callable[[Any], Estimate | float]) -> Estimate:
    """The error is infinite where a band takes in a pole. It is proven if every error that it stems from is."""
    with np.errstate(all="ignore"):
        band = _band(fold(formula, lambda leaf: _band(estimate_of(leaf)), _apply))
    value = np.asarray(band.value).item()
    error = 0.0 if band.low == band.high else max(band.high - value, value - band.low)
    return Estimate(value, inf if isnan(error) else error, band.proven)


def estimate(formula: Magnitude, found: Mapping[Any, Any]) -> Any:
    """From a value or an estimate for each leaf: an estimate, or a plain value if no leaf has an error."""
    if any(isinstance(found[leaf], Estimate) for leaf in leaves([formula])):
        return propagate(formula, found.__getitem__)
    return substitute(formula, found.__getitem__)


def _band(known: Any) -> _Band:
    if isinstance(known, _Band):
        return known
    if isinstance(known, Estimate):
        return _Band(known.value, known.value - known.error, known.value + known.error, known.proven)
    return _Band(known, float(known), float(known), True)


def _apply(operation: Operation, *operands: Any) -> _Band:
    bands = [_band(operand) for operand in operands]
    value = operation.compute(*(band.value for band in bands))
    if operation is op.SELECT:
        condition, *branches = bands
        bands = [
            branch for branch, is_open in zip(branches, (condition.high, not condition.low), strict=True) if is_open
        ]
        ends = [end for band in bands for end in (band.low, band.high)]
        bands.append(condition)
    else:
        corners = product(*({band.low, band.high} for band in bands))
        ends = [float(operation.compute(*corner)) for corner in corners] + _turning_values(
            operation, bands[0], bands[-1]
        )
    proven = all(band.proven for band in bands) and (
        operation in _KNOWN or operation is op.SELECT or isinstance(operation, Table)
    )
    # Where part of a band is outside the operation's domain, the true value is in the other part.
    ends = [end for end in (*ends, float(value)) if not isnan(end)] or [nan]
    return _Band(value, min(ends), max(ends), proven)


def _turning_values(operation: Operation, first: _Band, last: _Band) -> list[float]:
    """What the operation comes to at each peak, trough, pole, jump or edge of its domain that lies within the bands."""

    def passes(phase: float, period: float) -> bool:
        return not first.high - first.low < period or floor((first.high - phase) / period) > floor(
            (first.low - phase) / period
        )

    if first.low == first.high and last.low == last.high:
        return []
    if isinstance(operation, Table):
        return _within_table(operation, first)
    if operation in (op.SIN, op.COS):
        peak = pi / 2 if operation is op.SIN else 0
        return [value for value, phase in ((1.0, peak), (-1.0, peak + pi)) if passes(phase, 2 * pi)]
    if operation is op.TAN or operation is op.DIVIDE:
        return [-inf, inf] if (passes(pi / 2, pi) if operation is op.TAN else last.low <= 0 <= last.high) else []
    if operation is op.MOD:
        turns = {np.floor(np.divide(x, y)) for x in first[1:3] for y in last[1:3]}
        return [0.0, last.low, last.high] if len(turns) > 1 else []
    edge = 1.0 if operation is op.ACOSH else 0.0
    if not first.low <= edge <= first.high:
        return []
    if operation is op.POWER:
        return [float(op.POWER.compute(zero, power)) for zero in (0.0, -0.0) for power in last[1:3]]
    return (
        [float(operation.compute(edge))] if operation in (op.ABS, op.COSH, op.SQRT, op.LN, op.LOG10, op.ACOSH) else []
    )


def _within_table(table: Table, band: _Band) -> list[float]:
    """The values on both sides of each of its points in the band."""
    before = np.r_[table.values[0], table.values[1:-1] + table.slopes[1:-1] * np.diff(table.points)]
    first, last, count = table.branch(band.low), table.branch(band.high), len(table.points)
    passed = np.arange(count) if not last - first < count else np.arange(int(first), int(last)) % count
    if table.period:
        before[0] = table.values[-1]
    return [*before[passed].tolist(), *table.values[1:][passed].tolist()]
