"""The syntax tree. Nodes are never changed after parsing; they are not frozen only because that is slower."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from thermdsl.diagnostics import Diagnostic, Source, Span
from thermdsl.units.dimension import Unit


@dataclass(slots=True, eq=False)
class Syntax:
    span: Span


@dataclass(slots=True, eq=False)
class Expression(Syntax):
    """Round brackets leave no node, but count in the span of whatever contains them."""


@dataclass(slots=True, eq=False)
class Number(Expression):
    """A literal, with `value` in its `unit`. A minus straight before it is part of it, so -20 °C is 253.15 K.

    Trade forms are already resolved (`8'-6"` is 8.5 ft), and the bare start of `1..5 mm` has the end's unit.
    """

    value: float
    unit: Unit | None = None
    unit_span: Span | None = None


@dataclass(slots=True, eq=False)
class RValue(Number):
    """`R-13`, which is refused where the model declares `R`."""


@dataclass(slots=True, eq=False)
class Text(Expression):
    value: str


@dataclass(slots=True, eq=False)
class Name(Expression):
    """`text` is composed (NFC), however the file spells its accents."""

    text: str


@dataclass(slots=True, eq=False)
class Member(Expression):
    target: Expression
    name: Name


@dataclass(slots=True, eq=False)
class Index(Expression):
    target: Expression
    indexes: tuple[Expression, ...]


@dataclass(slots=True, eq=False)
class Argument(Syntax):
    name: Name | None
    value: Expression


@dataclass(slots=True, eq=False)
class Call(Expression):
    callee: Expression
    arguments: tuple[Argument, ...]


@dataclass(slots=True, eq=False)
class Unary(Expression):
    """`operator` is `-`, `+` or `not`."""

    operator: str
    operand: Expression


@dataclass(slots=True, eq=False)
class Binary(Expression):
    """`operator` is one of `+ - * / ^ and or`, in that spelling."""

    operator: str
    left: Expression
    right: Expression


@dataclass(slots=True, eq=False)
class Comparison(Expression):
    """`operator` is one of `== != < <= > >=`, in that spelling."""

    operator: str
    left: Expression
    right: Expression
    tolerance: Expression | None = None


@dataclass(slots=True, eq=False)
class ListOf(Expression):
    items: tuple[Expression, ...]
    unit: Unit | None = None


@dataclass(slots=True, eq=False)
class RangeOf(Expression):
    low: Expression
    high: Expression


@dataclass(slots=True, eq=False)
class Invalid(Expression):
    """Stands for an expression whose mistake is already reported."""


@dataclass(slots=True, eq=False)
class Statement(Syntax):
    pass


@dataclass(slots=True, eq=False)
class Assignment(Statement):
    name: Name
    indexes: tuple[Expression, ...]
    value: Expression


@dataclass(slots=True, eq=False)
class Declaration(Statement):
    """`kind name[indexes](arguments) { block }`, with at least one of the name, the brackets and the block.

    `kind` is a `Name`, or a path of `Member` and `Index`. `head` is the span without the block.
    """

    head: Span
    kind: Expression
    name: Name | None
    indexes: tuple[Expression, ...]
    arguments: tuple[Argument, ...]
    block: tuple[Statement, ...] | None


@dataclass(slots=True, eq=False)
class Use(Statement):
    """A bare name or path, alone on its line or as a link of a chain."""

    target: Expression


@dataclass(slots=True, eq=False)
class Chain(Statement):
    """Two or more links joined by `->`."""

    links: tuple[Declaration | Use, ...]


@dataclass(slots=True, eq=False)
class Item(Syntax):
    """`value as unit`. `value_span` is all that stands before the `as`, with any brackets."""

    value: Expression
    value_span: Span
    unit: Unit | None = None


@dataclass(slots=True, eq=False)
class Print(Statement):
    items: tuple[Item, ...]


@dataclass(slots=True, eq=False)
class Plot(Statement):
    items: tuple[Item, ...]


@dataclass(slots=True, eq=False)
class Assert(Statement):
    condition: Expression
    message: str | None


@dataclass(slots=True, eq=False)
class For(Statement):
    name: Name
    values: Expression
    block: tuple[Statement, ...]


@dataclass(slots=True, eq=False)
class Parameter(Syntax):
    name: Name
    default: Expression | None


@dataclass(slots=True, eq=False)
class Define(Statement):
    name: Name
    parameters: tuple[Parameter, ...]
    block: tuple[Statement, ...]


@dataclass(slots=True, eq=False)
class Import(Statement):
    path: Text
    alias: Name | None


@dataclass(slots=True, eq=False)
class Broken(Statement):
    """A statement whose syntax error is already reported, with the names that it seems to declare."""

    names: tuple[str, ...]


@dataclass(slots=True, eq=False)
class Module:
    """One parsed file, with every error and warning that parsing found."""

    source: Source
    statements: tuple[Statement, ...]
    diagnostics: tuple[Diagnostic, ...]


def walk(root: Syntax) -> Iterator[Syntax]:
    """`root` and every node under it, in the order written."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        for field in reversed(node.__match_args__):
            child: object = getattr(node, field)
            if isinstance(child, Syntax):
                pending.append(child)
            elif type(child) is tuple:
                pending.extend(item for item in reversed(child) if isinstance(item, Syntax))
