"""Laws as the expressions of ngspice's B sources."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from thermdsl.formula import operations as op
from thermdsl.formula.graph import TIME, Formula, fold
from thermdsl.formula.ranges import InRange
from thermdsl.formula.tables import Table
from thermdsl.network.readings import Temperature, Temperatures, TemperatureSum
from thermdsl.units.dimension import ZERO_CELSIUS

_LONGEST = 100_000

_FORMS = {
    op.ADD: "({}+{})",
    op.SUBTRACT: "({}-{})",
    op.NET: "({}-{})",
    op.MULTIPLY: "({}*{})",
    op.DIVIDE: "({}/{})",
    op.NEGATE: "(-{})",
    op.MIN: "min({},{})",
    op.MAX: "max({},{})",
    op.LESS: "({}<{})",
    op.AT_MOST: "({}<={})",
    op.AND: "({}&&{})",
    op.OR: "({}||{})",
    op.NOT: "(1-{})",
    op.SELECT: "({} ? {} : {})",
    op.MOD: "({0}-{1}*floor({0}/{1}))",
    # The slope of a root is infinite at zero, where ngspice's search may start.
    op.SQRT: "sqrt(max({},1e-30))",
    **{one: one.name + "({})" for one in (op.ABS, op.EXP, op.LN, op.LOG10, op.SIN, op.COS, op.TAN)},
    **{one: one.name + "({})" for one in (op.SINH, op.COSH, op.TANH, op.ACOSH)},
}


class Inexpressible(Exception):
    """Its argument says what the law does."""


def expression(formula: Formula, position: int, voltage: Callable[[int], str]) -> str:
    """The law for the link or node at that `position` among its own."""

    def of_leaf(leaf: Any) -> str:
        if isinstance(leaf, Temperature):
            return _kelvin([leaf.node], [1.0], voltage)
        if isinstance(leaf, Temperatures):
            return _kelvin([leaf.nodes[position]], [1.0], voltage)
        if isinstance(leaf, TemperatureSum):
            return _kelvin(leaf.nodes.tolist(), leaf.weights.tolist(), voltage)
        raise Inexpressible("depends on time" if leaf is TIME else "depends on the extreme temperature of a grid")

    def of_operation(operation: op.Operation, *operands: Any) -> str:
        operands = tuple(one[position] if np.ndim(one) else one for one in operands)
        text = _written(operation, operands)
        if len(text) > _LONGEST:
            raise Inexpressible("has a formula too long for one line")
        return text

    return str(fold(formula, of_leaf, of_operation))


def _kelvin(nodes: Sequence[int], weights: Sequence[float], voltage: Callable[[int], str]) -> str:
    terms = [
        f"{voltage(node)}" if weight == 1 else f"{_number(weight)}*{voltage(node)}"
        for node, weight in zip(nodes, weights, strict=True)
    ]
    return f"({'+'.join(terms)}+{ZERO_CELSIUS})"


def _number(value: Any) -> str:
    if isinstance(value, str):
        return value
    # What has no value marks a branch that the solution does not take.
    number = float(np.nan_to_num(float(value), posinf=1e300, neginf=-1e300))
    return repr(number) if number >= 0 else f"({number!r})"


def _written(operation: op.Operation, operands: Sequence[Any]) -> str:
    texts = [_number(one) for one in operands]
    if operation is op.POWER:
        return _power(texts[0], operands[1])
    if isinstance(operation, InRange):
        return texts[0]
    if isinstance(operation, Table):
        return _table(operation, texts[0])
    if operation not in _FORMS:
        raise Inexpressible("has a conductivity that is not a polynomial in `T`")
    return _FORMS[operation].format(*texts)


def _power(base: str, exponent: Any) -> str:
    """ngspice's `pow` drops the sign of its base, and its `pwr` keeps it."""
    if not isinstance(exponent, str) and exponent % 1 == 0:
        return f"{'pwr' if exponent % 2 else 'pow'}({base},{_number(exponent)})"
    return f"pow(max({base},1e-30),{_number(exponent)})"


def _table(table: Table, x: str) -> str:
    """A level start, and at each point a step and a change of slope."""
    if table.period:
        raise Inexpressible("has a table that repeats")
    reached = table.values[:-1] + table.slopes[:-1] * np.diff(table.points, prepend=table.points[0])
    terms = [_number(table.values[0])]
    for point, step, bend in zip(table.points, table.values[1:] - reached, np.diff(table.slopes), strict=True):
        if abs(step) > 1e-12 * np.abs(table.values).max():
            terms.append(f"{_number(step)}*({x}>={_number(point)})")
        if bend:
            terms.append(f"{_number(bend)}*uramp({x}-{_number(point)})")
    return f"({'+'.join(terms)})"
