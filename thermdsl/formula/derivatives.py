"""Exact derivatives of formulas, as formulas. At a kink the derivative is that of one side."""

import math
from collections.abc import Callable

import numpy as np

from thermdsl.formula import operations as op
from thermdsl.formula.graph import Apply, Leaf, Magnitude, apply, in_order
from thermdsl.formula.operations import Operation
from thermdsl.formula.tables import Table

FLOOR = Operation("floor", np.floor)


def _choose(condition: Magnitude) -> tuple[Magnitude, Magnitude]:
    return apply(op.SELECT, condition, 1.0, 0.0), apply(op.SELECT, condition, 0.0, 1.0)


# The derivative by each operand, from the result and the operands.
_PARTIALS: dict[Operation, Callable[..., tuple[Magnitude, ...]]] = {
    op.ADD: lambda _, a, b: (1.0, 1.0),
    op.SUBTRACT: lambda _, a, b: (1.0, -1.0),
    op.NET: lambda _, a, b: (1.0, -1.0),
    op.NEGATE: lambda _, a: (-1.0,),
    op.MULTIPLY: lambda _, a, b: (b, a),
    op.DIVIDE: lambda y, a, b: (apply(op.DIVIDE, 1.0, b), -y / b),
    op.POWER: lambda y, a, b: (b * apply(op.POWER, a, b - 1.0), y * apply(op.LN, a)),
    op.MOD: lambda _, a, b: (1.0, -apply(FLOOR, a / b)),
    op.ABS: lambda _, a: (apply(op.SELECT, apply(op.LESS, a, 0.0), -1.0, 1.0),),
    op.MIN: lambda _, a, b: _choose(apply(op.LESS, a, b)),
    op.MAX: lambda _, a, b: _choose(apply(op.LESS, b, a)),
    op.SQRT: lambda y, a: (0.5 / y,),
    op.EXP: lambda y, a: (y,),
    op.LN: lambda _, a: (1.0 / a,),
    op.LOG10: lambda _, a: (math.log10(math.e) / a,),
    op.SIN: lambda _, a: (apply(op.COS, a),),
    op.COS: lambda _, a: (-apply(op.SIN, a),),
    op.TAN: lambda y, a: (1.0 + apply(op.POWER, y, 2.0),),
    op.SINH: lambda _, a: (apply(op.COSH, a),),
    op.COSH: lambda _, a: (apply(op.SINH, a),),
    op.TANH: lambda y, a: (1.0 - apply(op.POWER, y, 2.0),),
    op.ACOSH: lambda _, a: (1.0 / apply(op.SQRT, a * a - 1.0),),
}
_STEPWISE = (op.LESS, op.AT_MOST, op.AND, op.OR, op.NOT, FLOOR)


def derivative(root: Magnitude, leaf: Leaf) -> Magnitude:
    slopes: dict[int, Magnitude] = {}
    for node in in_order([root]):
        if not isinstance(node, Apply):
            if node == leaf:
                slopes[id(node)] = 1.0
        elif any(id(operand) in slopes for operand in node.operands):
            slope = _chain(node, [slopes.get(id(operand)) for operand in node.operands])
            if slope is not None:
                slopes[id(node)] = slope
    return slopes.get(id(root), 0.0)


def _chain(node: Apply, slopes: list[Magnitude]) -> Magnitude:
    """The chain rule, with None for a slope of zero."""
    if node.operation in _STEPWISE:
        return None
    if node.operation is op.SELECT:
        # Chosen and not weighted, since the branch not taken may have no value.
        return apply(op.SELECT, node.operands[0], *(0.0 if slope is None else slope for slope in slopes[1:]))
    total = None
    for partial, slope in zip(_partials(node), slopes, strict=True):
        if slope is not None:
            term = slope if _is_one(partial) else partial if _is_one(slope) else partial * slope
            total = term if total is None else total + term
    return total


def _partials(node: Apply) -> tuple[Magnitude, ...]:
    if isinstance(node.operation, Table):
        return (apply(node.operation.derivative(), *node.operands),)
    if node.operation in _PARTIALS:
        return _PARTIALS[node.operation](node, *node.operands)
    return tuple(_central_difference(node, place) for place in range(len(node.operands)))


def _central_difference(node: Apply, place: int) -> Magnitude:
    """For an operation that other packages add, such as a dew point."""
    operands = node.operands
    step = 1e-6 * apply(op.ABS, operands[place]) + 1e-12
    above, below = (
        apply(node.operation, *operands[:place], operands[place] + change, *operands[place + 1 :])
        for change in (step, -step)
    )
    return (above - below) / (2.0 * step)


def _is_one(value: Magnitude) -> bool:
    return isinstance(value, float) and value == 1
