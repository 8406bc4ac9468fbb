"""What a model asks for: prints, plots, assertions, and the analyses around them."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

from thermdsl.diagnostics import Diagnostic, Span, error
from thermdsl.formula.graph import Magnitude
from thermdsl.model.arguments import Arguments
from thermdsl.model.leaves import LOCAL_TEMPERATURE, Reduction, leaves_within
from thermdsl.model.scopes import Scope
from thermdsl.model.sheets import Shown
from thermdsl.model.things import Thing
from thermdsl.model.values import Truth, Value
from thermdsl.units.dimension import Unit


class Item(NamedTuple):
    """One item of a `print` or `plot`. In its `label`, loop variables are replaced by their values."""

    label: str
    span: Span
    value: Value
    unit: Unit | None


@dataclass(eq=False)
class Print:
    span: Span
    scope: Scope
    shown: list[tuple[Span, Shown]]


@dataclass(eq=False)
class Plot:
    """Reviewing it sorts its `items` into numbers, `shown` as for a `print`, `subjects` to draw whole, and a title."""

    span: Span
    scope: Scope
    items: list[Item]
    shown: list[tuple[Span, Shown]] = field(default_factory=list)
    subjects: list[Item] = field(default_factory=list)
    title: str = ""


@dataclass(eq=False)
class Assertion:
    span: Span
    scope: Scope
    text: str
    condition: Truth
    message: str | None

    @cached_property
    def first_failure(self) -> Reduction:
        """The time at which the condition first fails, which is infinite if it holds throughout."""
        return Reduction("first_failure", self.condition.magnitude, self.span)


class Analysis(Thing):
    """A block that gives its `actions` another solution. If it `reduces`, its results run over time or draws."""

    reduces = False
    runs_in_time = False

    def __init__(self, name: str, arguments: Arguments) -> None:
        super().__init__(name, arguments)
        self.actions: list[Action] = []

    def run(self, run: Any) -> None:
        """Answers the actions, given the interpreter's `Run` of the block around."""
        raise TypeError(f"{type(self).__name__} does not say how it is run")

    def excuses(self, diagnostic: Diagnostic) -> bool:
        """Whether this mistake in its block may not be one at the values that the block will run with."""
        return False

    def check(self) -> None:
        """Reports the mistakes that show without solving. Only studies and outermost blocks are asked."""


Action: TypeAlias = Print | Plot | Assertion | Analysis


def analyses_around(scope: Scope) -> list[Analysis]:
    """Innermost first."""
    found, block = [], scope.block
    while block.outer is not None:
        if isinstance(block.owner, Analysis):
            found.append(block.owner)
        block = block.outer
    return found


def all_actions(actions: list[Action]) -> Iterator[Action]:
    for action in actions:
        yield action
        if isinstance(action, Analysis):
            yield from all_actions(action.actions)


def check_answerable(magnitudes: list[Magnitude], span: Span, scope: Scope) -> None:
    """Refuses a reduction with no block to belong to, and a conductivity with no temperature."""
    for leaf in leaves_within(magnitudes):
        if leaf is LOCAL_TEMPERATURE:
            hint = "ask a layer of it for its `U` or `R`, which are those at the solution"
            raise error("no-single-value", "this depends on the local temperature `T`", span, hint)
        if isinstance(leaf, Reduction) and leaf.depth > sum(analysis.reduces for analysis in analyses_around(scope)):
            if leaf.depth > 1:
                hint = f"what it holds is one number already; leave out the outer `{leaf.name}`"
            else:
                hint = "put the line in a `transient`, `periodic` or `sample` block"
            raise error("misplaced", f"`{leaf.name}` has no time or draws to run over here", span, hint)
