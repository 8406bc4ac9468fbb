"""Values that hold only within a range, such as an emissivity that follows a temperature."""

from typing import Any

import numpy as np

from thermdsl.formula.graph import Apply, Magnitude, apply, in_order, is_known
from thermdsl.formula.operations import Operation


class InRange(Operation):
    """Its first operand, or no value if one of the others is outside `least..most`. `fault` words that case."""

    def __init__(self, least: float, most: float, fault: str) -> None:
        super().__init__("in_range", self._if_within)
        self.least = least
        self.most = most
        self.fault = fault

    def of(self, value: Magnitude) -> Magnitude:
        """A known value was checked where it was given."""
        return value if is_known(value) else apply(self, value, value)

    def _if_within(self, value: Any, *tested: Any) -> Any:
        for one in tested:
            value = np.where((one < self.least) | (one > self.most), np.nan, value)
        return value


def relaxed(formula: Magnitude) -> tuple[Magnitude, list[tuple[str, Apply]]]:
    """The formula without its ranges, so that a search may stray, and for each a fault and a test that is then NaN."""
    nodes = [node for node in in_order([formula]) if isinstance(node, Apply)]
    if not any(isinstance(node.operation, InRange) for node in nodes):
        return formula, []
    built: dict[int, Magnitude] = {}
    tests = []
    for node in nodes:
        value, *others = (built.get(id(operand), operand) for operand in node.operands)
        if isinstance(node.operation, InRange):
            tests.append((node.operation.fault, Apply(node.operation, (0.0, *others))))
            built[id(node)] = value
        else:
            built[id(node)] = Apply(node.operation, (value, *others))
    return built[id(formula)], tests
