"""The mean of a conductivity between two temperatures, which by Kirchhoff's transform gives the exact heat flow."""

from functools import lru_cache
from typing import Any

import numpy as np

from thermdsl.formula import operations as op
from thermdsl.formula.breaks import Crowded
from thermdsl.formula.graph import TIME, Apply, Formula, Leaf, Magnitude, apply, fold, in_order, leaves, substitute
from thermdsl.formula.operations import Operation
from thermdsl.formula.pieces import windows
from thermdsl.formula.program import Program, require_one_case, signals
from thermdsl.formula.ranges import InRange

# Conductivities vary as powers of the temperature, so panels grow by a constant factor.
_EDGES = np.geomspace(1e-3, 1e5, 47)
_FURNACE = 4000.0
_POSITIVE = InRange(0, np.inf, "a conductivity that is negative")


def _gauss(count: int) -> tuple[Any, Any]:
    points, weights = np.polynomial.legendre.leggauss(count)
    return (points + 1) / 2, weights / 2


def mean_over(k: Magnitude, temperature: Leaf, one: Magnitude, other: Magnitude) -> Magnitude:
    """`k` is a formula in `temperature`, and perhaps in other unknowns."""
    if temperature not in leaves([k]):
        return k
    degree = fold(k, lambda leaf: _Degree(leaf == temperature), _degree)
    if degree > 7:
        mean = _mean(k, temperature)
        return apply(mean, one, other, *mean.outside)

    def at(position: float) -> Magnitude:
        value = one + (other - one) * position
        return substitute(k, lambda leaf: value if leaf == temperature else leaf)

    points, weights = _gauss(int(degree) // 2 + 1)
    total = sum(weight * at(point) for point, weight in zip(points.tolist(), weights.tolist(), strict=True))
    # A positive mean could hide a negative part. Just inside the ends, a conductivity of zero is clear of round-off.
    tested = np.linspace(1e-6, 1 - 1e-6, 2 if degree <= 1 else 2 * int(degree) + 1)
    return apply(_POSITIVE, total, *map(at, tested.tolist()))


class _Degree(float):
    """That of a polynomial in the temperature, and infinite for anything else."""


def _degree(operation: Operation, *operands: Any) -> _Degree:
    degrees = [operand if isinstance(operand, _Degree) else 0.0 for operand in operands]
    if not any(degrees) or operation in (op.ADD, op.SUBTRACT, op.NEGATE) or (operation is op.DIVIDE and not degrees[1]):
        return _Degree(max(degrees))
    if operation is op.MULTIPLY:
        return _Degree(sum(degrees))
    if operation is op.POWER and type(operands[1]) is float and operands[1] in range(1, 8):
        return _Degree(degrees[0] * operands[1])
    return _Degree(np.inf)


class _Mean(Operation):
    """Gauss-Legendre quadrature on panels that end at every kink. Its operands are the two ends, then `outside`.

    If the conductivity is anywhere negative, that value is given, so that a positive mean cannot hide it.
    """

    def __init__(self, k: Formula, temperature: Leaf) -> None:
        super().__init__("mean", self._integrate)
        require_one_case([k])
        self.outside: list[Formula] = []
        self._stand_ins: list[Leaf] = []
        inner: dict[int, Magnitude] = {}
        for node in in_order([k]):
            if node == temperature:
                inner[id(node)] = TIME  # whose breaks can be found
            elif isinstance(node, Apply) and any(id(operand) in inner for operand in node.operands):
                operands = [inner[id(x)] if id(x) in inner else self._stand_in(x) for x in node.operands]
                inner[id(node)] = Apply(node.operation, tuple(operands))
        self._program = Program([inner[id(k)]])
        self._points, self._weights = _gauss(6)
        try:
            kinks = list(windows(signals([inner[id(k)]]), 1.0, _FURNACE, 1e-3, limit=100_000))
        except Crowded:
            kinks = [np.arange(_FURNACE)]
        self._edges = np.unique(np.concatenate([[-np.inf, np.inf], _EDGES, *kinks]))

    def _stand_in(self, value: Magnitude) -> Magnitude:
        if not isinstance(value, Formula):
            return value
        self.outside.append(value)
        self._stand_ins.append(Leaf())
        return self._stand_ins[-1]

    def _integrate(self, *operands: Any) -> Any:
        arrays = np.broadcast_arrays(*operands)
        one, other, *outside = (np.ravel(array) for array in arrays)
        low, high = np.minimum(one, other), np.maximum(one, other)
        first, last = (np.searchsorted(self._edges[:-1], end, "right") - 1 for end in (low, high))
        owner = np.repeat(np.arange(len(low)), last - first + 1)
        begins = np.searchsorted(owner, np.arange(len(low)))
        panel = first[owner] + np.arange(len(owner)) - begins[owner]
        start, end = np.maximum(self._edges[panel], low[owner]), np.minimum(self._edges[panel + 1], high[owner])
        known: dict[Leaf, Any] = {leaf: values[owner] for leaf, values in zip(self._stand_ins, outside, strict=True)}
        known[TIME] = start + (end - start) * self._points[:, None]
        (k,) = self._program(known[leaf] for leaf in self._program.leaves)
        share = np.divide(end - start, (high - low)[owner], out=np.ones(len(owner)), where=(first != last)[owner])
        mean, least = np.add.reduceat(self._weights @ k * share, begins), np.minimum.reduceat(k.min(axis=0), begins)
        return np.where(least < 0, least, mean).reshape(arrays[0].shape)


_mean = lru_cache(maxsize=64)(_Mean)
