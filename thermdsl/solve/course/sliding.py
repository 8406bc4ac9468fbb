"""Ideal thermostats.

A heater that is on below 20 °C and off above it holds exactly 20 °C, by being on for part of each instant
(Filippov's sliding mode). That is the limit of a heater that fades out over a narrow band, so it is given one.
"""

from typing import Any

import numpy as np

from thermdsl.formula import operations as op
from thermdsl.formula.derivatives import derivative
from thermdsl.formula.graph import TIME, Apply, Formula, Magnitude, apply, in_order, is_known, leaves
from thermdsl.formula.program import shared
from thermdsl.network.arrays import Floats, Law, Network
from thermdsl.solve.equations import Equations
from thermdsl.solve.laws import Laws
from thermdsl.solve.nonlinear import jumps

# How far on a thermostat is depends on where in its band the temperature is, so its error is held to this part of it.
_IN_A_BAND = 3e-3


class Softener:
    """Gives each comparison of temperatures that switches a law a `band` in kelvin, wherever it is used to choose.

    The band lies on the side where the law is off, so that the set point itself is reached.
    """

    def __init__(self, network: Network, band: float) -> None:
        self.band = band
        self._comparisons: list[Apply] = []
        self._weights: list[Magnitude] = []
        for jump in jumps(network):
            if isinstance(jump, Apply) and jump.operation is op.SELECT:
                condition, then, otherwise = jump.operands
                is_off = is_known(then) and (abs(then) < abs(otherwise) if is_known(otherwise) else then == 0)
                self._add(condition, bool(is_off))

    def _add(self, condition: Formula, is_off_when_true: bool) -> None:
        for node in in_order([condition]):
            if isinstance(node, Apply) and node.operation in (op.LESS, op.AT_MOST):
                lead = node.operands[1] - node.operands[0]
                slopes = [derivative(lead, leaf) for leaf in leaves([lead]) if leaf is not TIME]
                if slopes and all(isinstance(slope, float) and slope for slope in slopes):
                    ramp = lead / (self.band * max(map(abs, slopes))) + (0.0 if is_off_when_true else 1.0)
                    self._comparisons.append(node)
                    self._weights.append(apply(op.MIN, apply(op.MAX, ramp, 0.0), 1.0))

    @property
    def has_effect(self) -> bool:
        return bool(self._comparisons)

    def largest_errors(self, equations: Equations) -> Floats:
        """By merged node."""
        read = Laws([Law(np.zeros(1, int), x) for x in self._comparisons], np.zeros(1), equations.node_of).nodes_read
        return np.where(np.isin(np.arange(equations.network.size), read), _IN_A_BAND * self.band, np.inf)

    def network(self, network: Network) -> Network:
        def soften(laws: tuple[Law, ...]) -> tuple[Law, ...]:
            formulas = self.formulas([law.formula for law in laws])
            return tuple(Law(law.where, formula) for law, formula in zip(laws, formulas, strict=True))

        return network._replace(
            conductance_laws=soften(network.conductance_laws),
            heat_laws=soften(network.heat_laws),
            held_laws=soften(network.held_laws),
        )

    def formulas(self, formulas: list[Magnitude]) -> list[Magnitude]:
        roots = shared([*self._comparisons, *formulas])
        weights = {id(node): weight for node, weight in zip(roots, self._weights, strict=False)}
        built: dict[int, Magnitude] = {}
        for node in in_order(roots):
            if not isinstance(node, Apply):
                continue
            operands: list[Magnitude] = [built.get(id(operand), operand) for operand in node.operands]
            built[id(node)] = Apply(node.operation, tuple(operands))
            if node.operation is op.SELECT and id(node.operands[0]) in weights:
                built[id(node)] = operands[2] + weights[id(node.operands[0])] * (operands[1] - operands[2])
            elif node.operation in _LOGIC and any(id(operand) in weights for operand in node.operands):
                parts = (
                    weights.get(id(x), apply(op.SELECT, y, 1.0, 0.0))
                    for x, y in zip(node.operands, operands, strict=True)
                )
                weights[id(node)] = _LOGIC[node.operation](*parts)
        return [built.get(id(root), root) for root in roots[len(self._comparisons) :]]


_LOGIC: dict[Any, Any] = {
    op.AND: lambda one, other: one * other,
    op.OR: lambda one, other: one + other - one * other,
    op.NOT: lambda one: 1.0 - one,
}
