"""Formulas: arithmetic on unknowns, checked for units once and then evaluated many times."""

from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

import numpy as np

from thermdsl.formula import operations
from thermdsl.formula.cases import as_magnitude
from thermdsl.formula.operations import Operation

# A float, a bool, `Cases` or a `Formula`. All take `+ - * /`; `apply` does the rest.
Magnitude: TypeAlias = Any


class Formula:
    __slots__ = ()
    __array_ufunc__ = None  # so that `array * formula` is a formula, and not an array of formulas

    def __add__(self, other: Magnitude) -> "Formula":
        return Apply(operations.ADD, (self, other))

    def __radd__(self, other: Magnitude) -> "Formula":
        return Apply(operations.ADD, (other, self))

    def __sub__(self, other: Magnitude) -> "Formula":
        return Apply(operations.SUBTRACT, (self, other))

    def __rsub__(self, other: Magnitude) -> "Formula":
        return Apply(operations.SUBTRACT, (other, self))

    def __mul__(self, other: Magnitude) -> "Formula":
        return Apply(operations.MULTIPLY, (self, other))

    def __rmul__(self, other: Magnitude) -> "Formula":
        return Apply(operations.MULTIPLY, (other, self))

    def __truediv__(self, other: Magnitude) -> "Formula":
        return Apply(operations.DIVIDE, (self, other))

    def __rtruediv__(self, other: Magnitude) -> "Formula":
        return Apply(operations.DIVIDE, (other, self))

    def __neg__(self) -> "Formula":
        return Apply(operations.NEGATE, (self,))

    def __bool__(self) -> bool:
        raise TypeError("a formula has no value yet")


class Leaf(Formula):
    """An unknown. Leaves that compare equal are one unknown."""

    __slots__ = ()


class Apply(Formula):
    __slots__ = ("operands", "operation")

    def __init__(self, operation: Operation, operands: tuple[Magnitude, ...]) -> None:
        self.operation = operation
        self.operands = operands


class Time(Leaf):
    """Seconds since the start of an analysis, and 0 in the steady state."""


TIME = Time()


def is_known(magnitude: Magnitude) -> bool:
    return not isinstance(magnitude, Formula)


def apply(operation: Operation, *operands: Magnitude) -> Magnitude:
    """The operation's value if its operands are known, or else a formula for it. 1/0 is infinite."""
    if not all(map(is_known, operands)):
        return Apply(operation, operands)
    with np.errstate(all="ignore"):
        return as_magnitude(operation.compute(*operands))


def reciprocal(magnitude: Magnitude) -> Magnitude:
    """1/x, with zero and infinity each other's reciprocal."""
    if type(magnitude) is float and magnitude:
        return 1 / magnitude
    return apply(operations.DIVIDE, 1.0, magnitude + 0.0)  # adding zero clears the sign of -0.0


def in_order(roots: Iterable[Magnitude]) -> list[Formula]:
    """Each formula under the roots once, operands first. A loop, since a long sum is deeper than Python's stack."""
    ordered: list[Formula] = []
    seen: set[int] = set()
    pending = [(root, False) for root in reversed(list(roots))]
    while pending:
        node, operands_done = pending.pop()
        if operands_done:
            ordered.append(node)
        elif isinstance(node, Formula) and id(node) not in seen:
            seen.add(id(node))
            pending.append((node, True))
            if isinstance(node, Apply):
                pending.extend((operand, False) for operand in reversed(node.operands))
    return ordered


def leaves(roots: Iterable[Magnitude]) -> list[Leaf]:
    return list(dict.fromkeys(node for node in in_order(roots) if isinstance(node, Leaf)))


def fold(root: Magnitude, of_leaf: Callable[[Any], Any], of_operation: Callable[..., Any]) -> Any:
    """Works up from the leaves. `of_operation` gets an operation and then its operands' results."""
    results: dict[int, Any] = {}
    for node in in_order([root]):
        if isinstance(node, Apply):
            operands = [results.get(id(operand), operand) for operand in node.operands]
            results[id(node)] = of_operation(node.operation, *operands)
        else:
            results[id(node)] = of_leaf(node)
    return results.get(id(root), root)


def substitute(root: Magnitude, replacement: Callable[[Any], Magnitude]) -> Magnitude:
    """The formula with each leaf replaced, and whatever is then known worked out."""
    return root if is_known(root) else fold(root, replacement, apply)


def evaluate(root: Magnitude, value_of: Callable[[Any], Any]) -> Any:
    """The formula's value, given numbers or arrays for its leaves. The caller checks that it is finite."""
    with np.errstate(all="ignore"):
        return fold(root, value_of, lambda operation, *operands: operation.compute(*operands))
