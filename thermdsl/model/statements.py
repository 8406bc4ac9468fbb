"""Enters a block's statements in it. Nothing is worked out until it is needed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from thermdsl.diagnostics import Span, error
from thermdsl.model import budgets
from thermdsl.model.declarations import Declared, Used, definition
from thermdsl.model.lazy import AlreadyReported, Lazy
from thermdsl.model.names import index_text
from thermdsl.model.scopes import Block, Family, Scope
from thermdsl.model.things import SubCircuit
from thermdsl.model.values import Quantity, Range, Value, describe
from thermdsl.syntax import tree
from thermdsl.units.dimension import NUMBER


class Assigned(Lazy):
    """`replacement`, if set, makes the value from the one written."""

    __slots__ = ("expression", "replacement")

    def __init__(self, syntax: tree.Assignment, scope: Scope) -> None:
        super().__init__(syntax.name.text, syntax.name.span, scope)
        self.expression = syntax.value
        self.replacement: Callable[[Value], Value] | None = None

    def compute(self) -> Value:
        written = self.scope.evaluate(self.expression)
        return self.replacement(written) if self.replacement else written


class Round(Scope):
    """One round of a loop, among at least `foreseen` of the same text."""

    __slots__ = ("foreseen",)

    def __init__(self, parent: Scope, foreseen: int) -> None:
        super().__init__(parent)
        self.foreseen = foreseen


class LoopVariable(Lazy):
    __slots__ = ()


class Chained(NamedTuple):
    span: Span
    scope: Scope
    links: list[Declared | Used]


class Asked(NamedTuple):
    """A `print`, `plot` or `assert`."""

    syntax: tree.Print | tree.Plot | tree.Assert
    scope: Scope


class Indexing(Lazy):
    """Works out the indexes of a declared name, and enters it in its family."""

    __slots__ = ("entry", "indexes")

    def __init__(self, entry: Lazy, indexes: tuple[tree.Expression, ...]) -> None:
        super().__init__(entry.name, entry.span, entry.scope)
        self.entry = entry
        self.indexes = indexes

    def compute(self) -> None:
        block, entry = self.scope.block, self.entry
        index = index_text(self.indexes, self.scope)
        entry.name = f"{self.name}[{index}]"
        family = block.names.get(self.name)
        if not isinstance(family, Family):
            family = Family(self.name, self.span, block)
            block.declare(self.name, family)
        first = family.members.setdefault(index, entry)
        if first is not entry:
            block.report_duplicate(entry.name, entry.span, first.span)


class Loop(Lazy):
    """Its value is the items of all its rounds."""

    __slots__ = ("syntax",)

    def __init__(self, syntax: tree.For, scope: Scope) -> None:
        super().__init__(f"for {syntax.name.text}", syntax.values.span, scope)
        self.syntax = syntax

    @property
    def declares(self) -> bool:
        return _declares(self.syntax.block)

    def compute(self) -> list[Any]:
        name, items = self.syntax.name, list[Any]()
        count, values = self._values()
        foreseen = self._spend(count)
        for value in values:
            scope = Round(self.scope, foreseen)
            scope.names[name.text] = variable = LoopVariable(name.text, name.span, scope)
            variable.set(value)
            _enter(self.syntax.block, scope, items)
        return items

    def _values(self) -> tuple[int, Iterable[Value]]:
        values = self.scope.evaluate(self.syntax.values)
        if isinstance(values, Family):
            values = [member.get() for member in values.members.values()]
        if isinstance(values, list):
            return len(values), values
        if not isinstance(values, Range):
            message = f"`for` goes through a list or a range of whole numbers; this is {describe(values)}"
            raise error("wrong-type", message, self.span, "write `1..10` or `[50, 100] mm`")
        low, high = float(values.low.magnitude), float(values.high.magnitude)
        if values.low.dimension != NUMBER or any(not abs(end - round(end, 0)) < 1e-9 for end in (low, high)):
            hint = f"for other values, write `steps({self.span.text}, 10)`"
            raise error("wrong-type", "a range in `for` must run between whole numbers", self.span, hint)
        numbers = range(round(low), round(high) + 1)
        return max(numbers.stop - numbers.start, 0), (Quantity(float(number)) for number in numbers)

    def _spend(self, rounds: int) -> int:
        """How many rounds it is sure to run in all, so that a model past a limit is refused before it is built."""
        model, around = self.scope.model, self.scope
        model.spend(budgets.ROUNDS, rounds, self.span, around)
        model.spend(budgets.STATEMENTS, rounds * len(self.syntax.block), self.span, around)
        if isinstance(around, Round):
            mentioned = {node.text for node in tree.walk(self.syntax.values) if isinstance(node, tree.Name)}
            if not any(mentioned & scope.names.keys() for scope in around.outward() if isinstance(scope, Round)):
                rounds *= around.foreseen
        model.foresee(budgets.ROUNDS, rounds, self.span, around)
        links = [link for one in self.syntax.block for link in (one.links if isinstance(one, tree.Chain) else [one])]
        declared = rounds * sum(isinstance(link, tree.Declaration) for link in links)
        model.foresee(budgets.THINGS, declared, self.span, around)
        return rounds


def fill(block: Block, statements: Iterable[tree.Statement]) -> None:
    _enter(statements, block, block.items)


def _enter(statements: Iterable[tree.Statement], scope: Scope, items: list[Any]) -> None:
    block = scope.block
    for statement in statements:
        match statement:
            case tree.Chain():
                links = [_link(link, scope, items) for link in statement.links]
                items.append(Chained(statement.span, scope, links))
            case tree.Declaration() | tree.Use():
                items.append(_link(statement, scope, items))
            case tree.Assignment():
                items.append(_named(Assigned(statement, scope), statement.indexes, scope, items))
            case tree.For():
                items.append(loop := Loop(statement, scope))
                for name in _names_in(statement.block, with_values=False):
                    block.pending.setdefault(name, []).append(loop)
            case tree.Print() | tree.Plot() | tree.Assert():
                items.append(Asked(statement, scope))
            case tree.Define():
                defined = definition(statement, scope)
                first = block.defines.setdefault(defined.name, defined)
                if first is not defined:
                    scope.report_duplicate(defined.name, statement.name.span, first.syntax.name.span)
            case tree.Import():
                scope.model.bring_in(statement, scope)
            case tree.Broken():
                block.broken.update(statement.names)
                items.append(statement)


def _link(syntax: tree.Declaration | tree.Use, scope: Scope, items: list[Any]) -> Declared | Used:
    if isinstance(syntax, tree.Use):
        return Used(syntax.target, scope)
    entry = Declared(syntax, scope)
    if syntax.name is not None:
        _named(entry, syntax.indexes, scope.block, items)
    elif _is_see_through(syntax):
        for name in _names_in(syntax.block or (), with_values=True):
            scope.block.unnamed.setdefault(name, []).append(entry)
    return entry


def _named(entry: Lazy, indexes: tuple[tree.Expression, ...], home: Scope, items: list[Any]) -> Lazy:
    if indexes:
        items.append(indexing := Indexing(entry, indexes))
        home.block.pending.setdefault(entry.name, []).append(indexing)
    elif not isinstance(entry, Declared):
        home.declare(entry.name, entry)
    elif (first := home.names.setdefault(entry.name, entry)) is not entry:
        entry.twin = first.span
    return entry


def _is_see_through(syntax: tree.Declaration) -> bool:
    return syntax.block is not None and syntax.kind.span.text in ("series", "parallel", "cylinder", "sphere", "grid")


def _names_in(statements: Iterable[tree.Statement], with_values: bool) -> set[str]:
    """The names that statements give to the block around them, with those in unnamed groups."""
    names: set[str] = set()
    for statement in statements:
        match statement:
            case tree.Chain():
                names |= _names_in(statement.links, with_values)
            case tree.Declaration(name=tree.Name(text=name)):
                names.add(name)
            case tree.Declaration() if _is_see_through(statement):
                names |= _names_in(statement.block or (), with_values)
            case tree.Assignment() if with_values or statement.indexes:
                names.add(statement.name.text)
            case tree.For():
                names |= _names_in(statement.block, with_values=False)
            case tree.Broken():
                names.update(statement.names)
    return names


def _declares(statements: Iterable[tree.Statement]) -> bool:
    """Whether there is more here than values and questions. If not, it can wait until the circuit is known."""
    return any(
        _declares(statement.block) if isinstance(statement, tree.For) else True
        for statement in statements
        if not isinstance(statement, tree.Assignment | tree.Print | tree.Plot | tree.Assert)
    )


def things_in(block: Block) -> Iterator[tuple[Value, Span]]:
    """What a block declares or uses on lines of their own, in order, with the contents of its sub-circuits."""
    for item in _unrolled(block.items):
        if isinstance(item, tree.Broken):
            raise AlreadyReported
        if isinstance(item, Declared | Used):
            thing = item.get()
            yield thing, item.syntax.head if isinstance(item, Declared) else item.span
            if isinstance(thing, SubCircuit) and thing.block:
                yield from things_in(thing.block)


def _unrolled(items: list[Any]) -> Iterator[Any]:
    for item in items:
        if not isinstance(item, Loop):
            yield item
        elif item.declares:
            yield from _unrolled(item.get())
