"""The unknowns that a model's formulas hold until it is lowered and solved."""

from typing import Any

from thermdsl.diagnostics import Span
from thermdsl.formula.graph import Leaf, Magnitude, leaves


class Probe(Leaf):
    """Something to read from the solved model, named in the model's own terms."""

    needs_solution = True

    @property
    def needs_circuit(self) -> bool:
        """Whether the rest of the model has a bearing on it."""
        return True

    def bind(self, assembly: Any) -> Magnitude:
        """The same as a number, or as a formula in the readings of the assembly's network."""
        raise TypeError(f"{type(self).__name__} does not say how it is bound")

    def for_law(self) -> Magnitude | None:
        """The same in temperatures alone, or None if an argument cannot depend on it."""
        return None


class LocalTemperature(Leaf):
    """`T` in a material's `k`."""


LOCAL_TEMPERATURE = LocalTemperature()


class Reduction(Leaf):
    """One number from a value that runs over time or over draws: `max(x)`, or `at(argument, x)`.

    `depth` is 1 if it belongs to the innermost block that runs over something, 2 for the next, and so on.
    """

    def __init__(self, name: str, operand: Magnitude, span: Span, argument: Magnitude = None) -> None:
        self.name = name
        self.operand = operand
        self.span = span
        self.argument = argument
        unknowns = leaves([operand])
        depths = [leaf.depth for leaf in unknowns if isinstance(leaf, Reduction)]
        self.depth: int = max(depths, default=0) + (len(depths) in (0, len(unknowns)))


def leaves_within(roots: list[Magnitude]) -> list[Leaf]:
    """The formulas' leaves, with those inside their reductions."""
    found = leaves(roots)
    inner = [part for leaf in found if isinstance(leaf, Reduction) for part in (leaf.operand, leaf.argument)]
    return list(dict.fromkeys(found + leaves_within(inner))) if inner else found
