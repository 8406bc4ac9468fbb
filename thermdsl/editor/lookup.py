"""Finds what names reach from a place in the text, with the compiler's own scopes."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any

from thermdsl.diagnostics import ModelError, Span
from thermdsl.editor.cursor import OpenCall
from thermdsl.model.lazy import AlreadyReported, Lazy, PastLimit
from thermdsl.model.library import Parameter, Signature
from thermdsl.model.model import Model
from thermdsl.model.names import find_entry, member_of, value_of_name
from thermdsl.model.scopes import Block, Family
from thermdsl.model.things import Namespace, Thing
from thermdsl.model.values import Value
from thermdsl.syntax import tree

MISTAKES = (ModelError, AlreadyReported, PastLimit, RecursionError)
Enclosing = tree.Declaration | tree.Define | tree.For


class Place:
    """Each look-up gives None where the model has no answer, or a mistake."""

    def __init__(self, model: Model, offset: int) -> None:
        self.model = model
        self.library = model.library
        self._span = Span(model.program.main.source, offset, offset)
        self.around = list(_enclosing(model.program.main.statements, offset))
        self.block = next(filter(None, map(self._block_of, reversed(self.around))), model.top)

    def _block_of(self, syntax: Enclosing) -> Block | None:
        """That of the first thing made from the text. A `define` that nothing uses has none."""
        for thing in self.model.things:
            if isinstance(syntax, tree.Declaration) and thing.arguments.span == syntax.head:
                return thing.body
            for block in thing.blocks:
                if block.use and getattr(block.use.signature, "syntax", None) is syntax:
                    return block
        return None

    @property
    def context(self) -> str | None:
        """What sort of block this is. In a `define`, that depends on where it is used."""
        for syntax in reversed(self.around):
            if not isinstance(syntax, tree.For):
                kind = (
                    self.library.kind_named.get(syntax.kind.span.text) if isinstance(syntax, tree.Declaration) else None
                )
                return kind.opens if kind else None
        return "model"

    def written_names(self) -> dict[str, tree.Name]:
        """What the blocks around declare, going by the text alone, so that loops and unused `define`s count."""
        names = list(_declared(self.model.program.main.statements))
        for syntax in self.around:
            names += [syntax.name] if isinstance(syntax, tree.For) else []
            names += [one.name for one in syntax.parameters] if isinstance(syntax, tree.Define) else []
            names += _declared(syntax.block or ())
        return {name.text: name for name in names}

    def visible_names(self) -> list[str]:
        from_scopes = (name for scope in self.block.outward() for name in scope.block.part_names())
        return [*dict.fromkeys([*self.written_names(), *from_scopes])]

    def defines(self) -> dict[str, Signature]:
        blocks = [block for scope in self.block.outward() for block in scope.block.with_imports()]
        return {name: defined for block in reversed(blocks) for name, defined in block.defines.items()}

    def entry(self, path: Sequence[str]) -> Lazy | Family | None:
        with suppress(*MISTAKES):
            if len(path) == 1:
                return find_entry(tree.Name(self._span, path[0]), self.block)
            owner = self.value(path[:-1])
            if isinstance(owner, Thing | Namespace) and owner.block:
                return owner.block.find_part(path[-1], self._span)
        return None

    def value(self, path: Sequence[str]) -> Value:
        """An indexed name stands for its first member."""
        value = None
        try:
            for index, text in enumerate(path):
                name = tree.Name(self._span, text)
                value = (
                    member_of(value, name, self.block, None, name.span) if index else value_of_name(name, self.block)
                )
                if isinstance(value, Family):
                    value = next(iter(value.members.values())).get()
        except MISTAKES:
            return None
        return value

    def kind(self, path: Sequence[str]) -> Signature | None:
        """A `define` or a built-in kind."""
        if len(path) == 1:
            in_context: Any = (self.context, path[0])
            built_in = self.library.kind_in.get(in_context) or self.library.kind_named.get(path[0])
            return self.defines().get(path[0]) or built_in
        owner = self.value(path[:-1])
        found: Signature | None = owner.block.find_define(path[-1]) if isinstance(owner, Namespace) else None
        return found

    def callable(self, path: Sequence[str]) -> Signature | None:
        """A function or a result."""
        if len(path) == 1:
            return self.library.functions.get(path[0])
        return self.library.results_of(type(self.value(path[:-1]))).get(path[-1])

    def signature(self, call: OpenCall | None) -> Signature | None:
        if call is None or not call.is_declaration:
            return self.callable(call.callee) if call else None
        if kind := self.kind(call.callee):
            return kind
        copied = self.value(call.callee)
        return copied.kind if isinstance(copied, Thing) else None

    def parameter(self, call: OpenCall | None) -> Parameter | None:
        """The one that is being given."""
        if call is None or (signature := self.signature(call)) is None:
            return None
        if call.argument:
            return signature.by_name.get(call.argument, signature.any_name)
        return next(iter(signature.in_order[call.unnamed_before :]), signature.rest)


def _enclosing(statements: Sequence[tree.Statement], offset: int) -> Iterator[Enclosing]:
    """Outermost first."""
    for statement in statements:
        if not statement.span.start < offset < statement.span.end:
            continue
        if isinstance(statement, tree.Chain):
            yield from _enclosing(statement.links, offset)
        elif isinstance(statement, tree.Define | tree.For) or (
            isinstance(statement, tree.Declaration) and offset > statement.head.end
        ):
            yield statement
            yield from _enclosing(statement.block or (), offset)


def _declared(statements: Sequence[tree.Statement]) -> Iterator[tree.Name]:
    for statement in statements:
        if isinstance(statement, tree.Chain):
            yield from _declared(statement.links)
        elif isinstance(statement, tree.Declaration | tree.Assignment) and statement.name:
            yield statement.name
        elif isinstance(statement, tree.For):
            yield from _declared([inner for inner in statement.block if not isinstance(inner, tree.Assignment)])
