"""What declarations make."""

from __future__ import annotations

from collections.abc import Collection
from typing import TYPE_CHECKING, Any, NamedTuple

from thermdsl.diagnostics import Span, error
from thermdsl.model.arguments import Arguments
from thermdsl.model.library import Signature
from thermdsl.model.scopes import Block, Scope
from thermdsl.model.sheets import Shown
from thermdsl.model.suggestions import with_article
from thermdsl.model.values import Value
from thermdsl.syntax import tree

if TYPE_CHECKING:
    from thermdsl.model.model import Model


class Recipe(NamedTuple):
    """What a copy starts from: the arguments, and the block's statements with the scope that they stand in."""

    arguments: Arguments
    statements: tuple[tree.Statement, ...] | None
    scope: Scope


class Thing:
    """It exists before its arguments are worked out, so they may refer to it. Keep `__init__` free of them.

    `name` is its full path, or empty. `body` is its own block. An element that a `define` ends in takes on the name,
    span and scope of that use, and adds the use's block to its `blocks`.
    """

    is_used = False
    is_copied = False
    is_element = False
    is_in_overview = False  # shown whole by a model with no `print`, after the nodes and elements
    body: Block | None = None
    blocks: tuple[Block, ...] = ()
    recipe: Recipe | None = None
    parameters: Collection[Any] = ()

    def __init__(self, name: str, arguments: Arguments) -> None:
        self.name = name
        self.arguments = arguments
        self.kind: Signature = arguments.signature
        self.span = arguments.span
        self.scope = arguments.scope

    @property
    def model(self) -> Model:
        return self.scope.model

    @property
    def block(self) -> Block | None:
        """The block that a dot reaches into."""
        return self.blocks[-1] if self.blocks else None

    @property
    def noun(self) -> str:
        return with_article(f"`{self.kind.name}`")

    @property
    def label(self) -> str:
        """How a message refers to it."""
        return f"`{self.name}`" if self.name else f"the `{self.kind.name}` on line {self.span.line}"

    def validate(self) -> None:
        """Checks what no single argument shows. It is called once all of them are known to be sound."""

    def result(self, name: str, span: Span) -> Value:
        """One of its kind's results that takes no arguments, as if asked at `span`."""
        result = self.model.library.results_of(type(self))[name]
        return result.value(self, Arguments(result, span, self.scope))

    def part(self, name: str) -> Value | None:
        """What `thing.name` gives, beside its block's names and its kind's results."""
        return None

    def part_names(self) -> list[str]:
        return self.block.part_names() if self.block else []

    def show(self, label: str, span: Span) -> list[Shown]:
        """What `print thing` gives."""
        example = next(iter([*self.model.library.results_of(type(self)), *self.part_names()]), "...")
        hint = f"print a part or a result of it, such as `{label}.{example}`"
        raise error("wrong-type", f"{self.noun} cannot be printed whole", span, hint)

    def lower(self, assembly: Any) -> None:
        """Adds to the network, for what is not reached by a chain."""


class SubCircuit(Thing):
    """One use of a `define` that does not end in an element. In a grid it is a group of regions."""

    def show(self, label: str, span: Span) -> list[Shown]:
        prefix = f"{self.name}."
        inside = [thing for thing in self.model.things if thing.name.startswith(prefix) and self.name]
        direct = [thing for thing in inside if "." not in thing.name.removeprefix(prefix)]
        return [shown for thing in direct for shown in thing.show(thing.name, span)] or super().show(label, span)


class Namespace:
    """A file imported under a name, or `std`."""

    noun = "an imported file"
    parameters = ()

    def __init__(self, name: str, block: Block) -> None:
        self.label = f"`{name}`"
        self.block = block

    def part_names(self) -> list[str]:
        return self.block.part_names()
