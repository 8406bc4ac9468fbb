"""How the network is solved: for its steady state, or (in subclasses) over time."""

from typing import Any, TypeAlias

from thermdsl.circuit.assembly import Assembly, Lowering
from thermdsl.circuit.failures import explain
from thermdsl.formula.cases import as_magnitude
from thermdsl.formula.graph import TIME, Magnitude, is_known, substitute
from thermdsl.network.arrays import State
from thermdsl.network.readings import read
from thermdsl.solve.failures import SolveFailure
from thermdsl.solve.steady import solve_steady

# A float, a bool, `Cases`, an `Estimate` or a `History`.
Outcome: TypeAlias = Any


class Regime:
    """The steady state."""

    name = "steady"

    def varies(self, magnitude: Magnitude) -> bool:
        """Whether measuring this gives a history."""
        return False

    def for_plots(self) -> "Regime":
        """The same, with any histories at enough times to draw."""
        return self

    def measure(self, lowering: Lowering, formulas: list[Magnitude]) -> list[Outcome]:
        """The formulas' values. What needs no network, or no solve, is had without one."""
        formulas = [substitute(formula, lambda leaf: 0.0 if leaf is TIME else leaf) for formula in formulas]
        if all(map(is_known, formulas)):
            return formulas
        assembly = lowering.assemble()
        try:
            bound = [assembly.bind(formula) for formula in formulas]
        except SolveFailure as failure:
            raise explain(assembly, failure) from None
        if all(map(is_known, bound)):
            return bound
        state = steady_state(assembly)
        return [as_magnitude(read(formula, state)) for formula in bound]


STEADY = Regime()


def steady_state(assembly: Assembly) -> State:
    try:
        return solve_steady(assembly.network)
    except SolveFailure as failure:
        raise explain(assembly, failure) from None
