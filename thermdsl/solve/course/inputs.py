"""The sources of a linear network, as constant patterns that are each scaled by one function of time."""

from typing import Any, NamedTuple

import numpy as np

from thermdsl.formula import operations as op
from thermdsl.formula.graph import Apply, Formula, Magnitude, in_order, is_known
from thermdsl.formula.program import Program, shared, signals
from thermdsl.network.arrays import Floats, Network
from thermdsl.solve.laws import Scatter

# Coefficients by function of time. None stands for the constant 1.
_Terms = dict[Formula | None, Any]


class Inputs(NamedTuple):
    """`heat` by node and `held` by fixed node have a row for the constant, and then one for each of the `signals`."""

    signals: list[Formula]
    heat: Floats
    held: Floats

    def values(self, times: Floats) -> Floats:
        values: Floats = Program([1.0, *self.signals]).at_times(times)
        return values


def linear_inputs(network: Network) -> Inputs | None:
    """None if the network is not linear, or its conductances change."""
    if network.conductance_laws:
        return None
    laws = network.heat_laws + network.held_laws
    terms = _terms(shared([law.formula for law in laws]))
    atoms = list(dict.fromkeys(atom for sum_ in terms for atom in sum_ if atom is not None))
    if not set(atoms) <= set(signals(atoms)):
        return None
    row_of = {atom: row for row, atom in enumerate([None, *atoms])}
    heat, held = np.zeros((len(row_of), network.size)), np.zeros((len(row_of), len(network.fixed)))
    heat[0], held[0] = network.heat, network.held
    for index, (law, sum_) in enumerate(zip(laws, terms, strict=True)):
        pattern = heat if index < len(network.heat_laws) else held
        for atom, coefficient in sum_.items():
            pattern[row_of[atom]] += Scatter(law.where, pattern.shape[1])(np.zeros(len(law.where)) + coefficient)
    return Inputs(atoms, heat, held)


def _terms(roots: list[Magnitude]) -> list[_Terms]:
    found: dict[int, _Terms] = {}

    def of(value: Magnitude, factor: Any = 1.0) -> _Terms:
        return {atom: factor * coefficient for atom, coefficient in found.get(id(value), {None: value}).items()}

    for node in in_order(roots):
        operation, operands = (node.operation, node.operands) if isinstance(node, Apply) else (None, (node,))
        first, last = operands[0], operands[-1]
        if operation in (op.ADD, op.SUBTRACT, op.NET):
            terms = of(first)
            for atom, coefficient in of(last, 1.0 if operation is op.ADD else -1.0).items():
                terms[atom] = terms.get(atom, 0.0) + coefficient
        elif operation is op.NEGATE:
            terms = of(first, -1.0)
        elif operation is op.MULTIPLY and (is_known(first) or is_known(last)):
            terms = of(last, first) if is_known(first) else of(first, last)
        elif operation is op.DIVIDE and is_known(last):
            terms = of(first, np.divide(1.0, last))
        else:
            terms = {node: 1.0}
        found[id(node)] = terms
    return [of(root) for root in roots]
