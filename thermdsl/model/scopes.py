"""Where names live."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from thermdsl.diagnostics import Note, Span, error
from thermdsl.model.lazy import AlreadyReported, Lazy
from thermdsl.model.values import Value
from thermdsl.syntax import tree

if TYPE_CHECKING:
    from thermdsl.model.arguments import Arguments
    from thermdsl.model.model import Model
    from thermdsl.model.things import Thing

# What a block holds, which decides the kinds that may stand in it.
Context: TypeAlias = Literal["model", "group", "grid", "analysis"]


class Family:
    """All that is declared as `name[...]`, by the text of its indexes."""

    noun = "an indexed name"

    def __init__(self, name: str, span: Span, block: Block) -> None:
        self.name = name
        self.span = span
        self.block = block
        self.members: dict[str, Lazy] = {}

    def get(self) -> Family:
        return self


class Scope:
    """The names of one round of a loop, or (as a `Block`) of a file, a group or one use of a `define`."""

    __slots__ = ("block", "model", "names", "parent")
    block: Block

    def __init__(self, parent: Scope) -> None:
        self.parent: Scope | None = parent
        self.model: Model = parent.model
        self.block = parent.block
        self.names: dict[str, Lazy | Family] = {}

    def find(self, name: str) -> Lazy | Family | None:
        """Looks in this scope alone."""
        return self.names.get(name)

    def outward(self) -> Iterator[Scope]:
        scope: Scope | None = self
        while scope is not None:
            yield scope
            scope = scope.parent

    def lookup(self, name: str) -> Lazy | Family | None:
        scope: Scope | None = self
        while scope is not None:
            if (entry := scope.find(name)) is not None:
                return entry
            scope = scope.parent
        return None

    def evaluate(self, expression: tree.Expression) -> Value:
        return self.model.evaluate(expression, self)

    def declare(self, name: str, entry: Lazy | Family) -> None:
        first = self.names.setdefault(name, entry)
        if first is not entry:
            self.report_duplicate(name, entry.span, first.span)

    def report_duplicate(self, name: str, span: Span, first: Span) -> None:
        if span == first:
            hint, notes = f"give each round its own, with an index: `{name.partition('[')[0]}[i]`", []
        else:
            hint, notes = "the name is already taken: rename one of them", [Note(first, "it is already declared here")]
        self.model.report(error("duplicate-name", f"`{name}` is declared twice", span, hint, notes), self)


class LocalScope(Scope):
    """Where a material's `k` is worked out, so that `T` is the local temperature."""

    __slots__ = ()


class Block(Scope):
    """`parent` is the scope that its text stands in, and `outer` the block that it was made for.

    `trail` holds the uses of `define`s and the imports that led here, innermost first. Loops and indexed names wait
    in `pending` under each name that they may declare. `unnamed` holds the see-through groups, by their names.
    `broken` holds names whose declarations have a reported mistake; `*` there stands for any name.
    """

    def __init__(self, model: Model, parent: Scope | None, outer: Block | None, context: Context, path: str) -> None:
        self.model = model
        self.parent = parent
        self.block = self
        self.names = {}
        self.outer = outer
        self.context = context
        self.path = path
        self.owner: Thing | None = None
        self.trail: tuple[Note, ...] = outer.trail if outer else ()
        self.use: Arguments | None = None  # of the `define` that this is one use of
        self.is_standard: bool = parent is not None and parent.block.is_standard
        self.items: list[Any] = []
        self.defines: dict[str, Any] = {}
        self.imports: list[Block] = []
        self.pending: dict[str, list[Lazy]] = {}
        self.unnamed: dict[str, list[Lazy]] = {}
        self.broken: set[str] = set()

    def find(self, name: str) -> Lazy | Family | None:
        if name in self.pending:
            self._settle(name)
        entry = self.names.get(name)
        if entry is None:
            if name in self.broken:
                raise AlreadyReported
            for imported in self.imports:
                if (entry := imported.find(name)) is not None:
                    break
        return entry

    def _settle(self, name: str) -> None:
        for waiting in self.pending[name]:  # nested loops join the list as it is walked
            try:
                waiting.get()
            except AlreadyReported:
                self.broken.add(name)
        self.pending.pop(name, None)

    def find_through(self, name: str, span: Span) -> Lazy | Family | None:
        """Looks inside the unnamed groups of this block."""
        if name not in self.unnamed:
            return next(filter(None, (block.find_through(name, span) for block in self.imports)), None)
        blocks = [group.get().block for group in self.unnamed[name]]
        found = [entry for block in blocks if block and (entry := block.find_part(name, span))]
        if len(found) > 1:
            notes = [Note(entry.span, "it could be this") for entry in found[:2]]
            hint = "rename one of them, or name the groups"
            raise error("ambiguous-name", f"`{name}` is declared in several unnamed groups", span, hint, notes)
        return found[0] if found else None

    def find_part(self, name: str, span: Span) -> Lazy | Family | None:
        """What `thing.name` reaches, where this is the thing's block."""
        return self.find(name) or self.find_through(name, span)

    def find_define(self, name: str) -> Any:
        return self.defines.get(name) or next(filter(None, (block.find_define(name) for block in self.imports)), None)

    def with_imports(self) -> list[Block]:
        return [self, *self.imports]

    def part_names(self) -> list[str]:
        return [name for block in self.with_imports() for name in (*block.names, *block.pending, *block.unnamed)]

    def qualify(self, name: str) -> str:
        return f"{self.path}.{name}" if self.path and name else name
