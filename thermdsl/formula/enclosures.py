"""Bounds on formulas of time, over stretches in which nothing switches (Moore's interval arithmetic).

Whatever switches has, all through such a stretch, the branch that it has in the middle.
"""

from collections.abc import Callable, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from thermdsl.formula import operations as op
from thermdsl.formula.derivatives import FLOOR
from thermdsl.formula.graph import Apply, Magnitude, in_order
from thermdsl.formula.operations import Operation
from thermdsl.formula.tables import Table


class Enclosure(NamedTuple):
    low: Any
    high: Any
    middle: Any


def enclose(roots: Sequence[Magnitude], starts: Any, ends: Any) -> list[Enclosure]:
    found: dict[int, Enclosure] = {}

    def of(value: Magnitude) -> Enclosure:
        return found.get(id(value)) or Enclosure(value, value, value)

    with np.errstate(all="ignore"):
        for node in in_order(roots):
            if isinstance(node, Apply):
                operands = [of(operand) for operand in node.operands]
                middle = node.operation.compute(*(operand.middle for operand in operands))
                low, high = _bounds(node.operation, middle, operands)
                found[id(node)] = Enclosure(low, high, middle)
            else:
                found[id(node)] = Enclosure(starts, ends, (starts + ends) / 2)
    return [of(root) for root in roots]


def _bounds(operation: Operation, middle: Any, operands: list[Enclosure]) -> tuple[Any, Any]:
    first, last = operands[0], operands[-1]
    if operation in (op.LESS, op.AT_MOST, op.AND, op.OR, op.NOT, FLOOR):
        return middle, middle
    if operation is op.SELECT:
        return np.where(first.middle, operands[1].low, last.low), np.where(first.middle, operands[1].high, last.high)
    if operation is op.MOD:
        turns = np.floor(first.middle / last.middle)
        return _at_corners(lambda a, b: a - turns * b, operands)
    if isinstance(operation, Table):
        slope = operation.derivative().compute(first.middle)
        return _at_corners(lambda x: middle + slope * (x - first.middle), operands)
    low, high = _at_corners(operation.compute, operands)
    for reached, value in _turning_points(operation, first, last):
        low, high = np.where(reached, np.fmin(low, value), low), np.where(reached, np.fmax(high, value), high)
    return low, high


def _at_corners(compute: Callable[..., Any], operands: list[Enclosure]) -> tuple[Any, Any]:
    low = high = np.nan
    for corner in product(*([x.low] if x.low is x.high else [x.low, x.high] for x in operands)):
        value = compute(*corner)
        low, high = np.fmin(low, value), np.fmax(high, value)
    return low, high


def _turning_points(operation: Operation, first: Enclosure, last: Enclosure) -> list[tuple[Any, Any]]:
    """Where the operation passes a peak, a trough or a pole, and the value there."""

    def passes(phase: float, period: float = 2 * np.pi) -> Any:
        return np.floor((first.high - phase) / period) > np.floor((first.low - phase) / period)

    if operation is op.SIN or operation is op.COS:
        peak = np.pi / 2 if operation is op.SIN else 0.0
        return [(passes(peak), 1.0), (passes(peak + np.pi), -1.0)]
    if operation is op.TAN or operation is op.DIVIDE:
        pole = passes(np.pi / 2, np.pi) if operation is op.TAN else (last.low < 0) & (last.high > 0)
        return [(pole, np.inf), (pole, -np.inf)]
    if operation in (op.ABS, op.COSH, op.POWER, op.SQRT):
        at_zero = operation.compute(0.0, last.middle) if operation is op.POWER else operation.compute(0.0)
        return [((first.low < 0) & (first.high > 0), at_zero)]
    return []
