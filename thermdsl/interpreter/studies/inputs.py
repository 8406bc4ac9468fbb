"""What each case of a study gives the values that it varies."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from thermdsl.diagnostics import Span
from thermdsl.formula.cases import as_magnitude
from thermdsl.formula.graph import Magnitude
from thermdsl.model.settings import Nudge, Setting
from thermdsl.model.values import Quantity, Value, show_quantity
from thermdsl.network.arrays import Indexes


@dataclass(frozen=True)
class Input:
    """`sizes` has a number for each case."""

    name: str
    span: Span
    sizes: Any

    def value(self, size: Magnitude) -> Value:
        raise TypeError(f"{type(self).__name__} does not say what its sizes mean")

    def text(self, case: int) -> str:
        return f"{self.sizes[case]:g}"

    def setting(self, cases: Indexes) -> Setting:
        return Setting(
            self.name, self.value(as_magnitude(self.sizes[cases if len(cases) > 1 else cases[0]])), self.span
        )


@dataclass(frozen=True)
class Numbers(Input):
    """The sizes are magnitudes of a quantity that is otherwise `like` this one."""

    like: Quantity

    def value(self, size: Magnitude) -> Quantity:
        return replace(self.like, magnitude=size, fits_any=False)

    def text(self, case: int) -> str:
        return show_quantity(self.value(self.sizes[case]))


@dataclass(frozen=True)
class Choices(Input):
    """The sizes are places in a list of values that are not numbers, so only cases that agree can go together."""

    values: Sequence[Value]
    texts: Sequence[str]

    def value(self, size: Magnitude) -> Value:
        return self.values[int(size)]

    def text(self, case: int) -> str:
        return self.texts[int(self.sizes[case])]


@dataclass(frozen=True)
class Nudges(Input):
    """The sizes are factors on the model's own value, or kelvins added to it."""

    is_added: bool

    def value(self, size: Magnitude) -> Nudge:
        return Nudge(size, self.is_added)


def name_case(inputs: Sequence[Input], case: int) -> str:
    return ", ".join(f"{one.name} = {one.text(case)}" for one in inputs)


def with_case(case: str, message: str) -> str:
    """The message, led by the case that it is about, and then by any inner case that it names already."""
    return f"with {case}, {message.removeprefix('with ')}" if message.startswith("with ") else f"with {case}: {message}"
