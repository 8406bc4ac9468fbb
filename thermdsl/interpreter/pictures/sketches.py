"""What a picture of a thing needs measured, and how the measurements then make it."""

from collections.abc import Sequence
from typing import Any

from thermdsl.formula.graph import Magnitude
from thermdsl.formula.outcomes import Estimate
from thermdsl.interpreter.answers import Outcomes, scalar_of
from thermdsl.interpreter.records import Picture, Scalar
from thermdsl.model.actions import Item
from thermdsl.model.sheets import Line


class Sketch:
    """`facts` are the results that stand beside the picture."""

    def __init__(self, item: Item) -> None:
        self.item = item
        self.needs: list[Magnitude] = []
        self.facts: list[Line] = []

    def need(self, magnitude: Magnitude) -> Magnitude:
        self.needs.append(magnitude)
        return magnitude

    def state(self, fact: Line) -> None:
        assert not isinstance(fact.value, str)
        self.need(fact.value.magnitude)
        self.facts.append(fact)

    def measured(self, lines: Sequence[Any], outcome_of: Outcomes) -> list[Scalar]:
        return [scalar_of(line, self.item.span, outcome_of(line.value.magnitude)) for line in lines]

    def picture(self, outcome_of: Outcomes) -> Picture:
        raise TypeError(f"{type(self).__name__} does not say what it draws")


def number(outcome: Any) -> float:
    return float(outcome.value if isinstance(outcome, Estimate) else outcome)
