"""One working-out of a program: its things, its chains, what it asks, and what is wrong with it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, NoReturn, TypeVar

from thermdsl import limits
from thermdsl.diagnostics import Diagnostic, ModelError, Note, Span
from thermdsl.model import expressions, statements
from thermdsl.model.actions import Action, Analysis, analyses_around
from thermdsl.model.budgets import Budget
from thermdsl.model.imports import Importer
from thermdsl.model.lazy import AlreadyReported, Lazy, PastLimit
from thermdsl.model.library import Library
from thermdsl.model.program import STANDARD_FOLDER, Program
from thermdsl.model.scopes import Block, Scope
from thermdsl.model.settings import Setting
from thermdsl.model.things import Thing
from thermdsl.syntax import tree

Shared = TypeVar("Shared")


class Model:
    """`references`, if an editor sets it to a dict, gathers the declaration that each name in the text reaches."""

    # Scopes reach these through the model, since they in turn need scopes.
    evaluate = staticmethod(expressions.evaluate)
    fill = staticmethod(statements.fill)
    ask: Callable[[Analysis | None], None]

    def __init__(self, program: Program, library: Library, settings: Sequence[Setting]) -> None:
        self.settings = settings
        self.program = program
        self.library = library
        self.top = Block(self, None, None, "model", "")
        self.importer = Importer(self)
        self.bring_in = self.importer.bring_in
        self.standard_library = self.importer.standard_library
        self.things: list[Thing] = []
        self.chains: list[statements.Chained] = []
        self.actions: list[Action] = []
        self.references: dict[Span, Lazy] | None = None
        self.running: list[Lazy] = []
        self.is_laid_out = False
        self.layout_failed = False
        self.failed = False
        self.muted: set[Note] = set()
        self._spent: dict[str, int] = defaultdict(int)
        self._diagnostics: dict[object, Diagnostic] = {}
        self._shared: dict[object, Any] = {}

    @property
    def diagnostics(self) -> list[Diagnostic]:
        """In the order of the text, the main file's first."""
        main = self.program.main.source
        return sorted(
            self._diagnostics.values(), key=lambda one: (one.span.source is not main, one.file, one.span.start)
        )

    @cached_property
    def runs_in_time(self) -> bool:
        kinds = {kind.name for kind in self.library.kinds if getattr(kind.thing, "runs_in_time", False)}
        nodes = (node for statement in self.program.main.statements for node in tree.walk(statement))
        return any(isinstance(node, tree.Declaration) and node.kind.span.text in kinds for node in nodes)

    def shared(self, make: Callable[[Model], Shared]) -> Shared:
        """What `make` gives for this model, made once."""
        if make not in self._shared:
            self._shared[make] = make(self)
        found: Shared = self._shared[make]
        return found

    def spend(self, budget: Budget, amount: int, span: Span, scope: Scope) -> None:
        if self.program.is_abandoned:
            raise PastLimit
        self._spent[budget.of] += amount
        if self._spent[budget.of] > budget.most:
            self.stop(budget.exceeded(span), scope)

    def foresee(self, budget: Budget, amount: int, span: Span, scope: Scope) -> None:
        """Refuses now what would be refused later, after much work."""
        if amount > budget.most:
            self.stop(budget.exceeded(span), scope)

    def attempt(self, scope: Scope, work: Callable[..., object], *arguments: object) -> bool:
        """Does the work, and reports its mistake if it has one. Says whether it went well."""
        try:
            work(*arguments)
        except ModelError as mistake:
            self.report(mistake, scope)
        except AlreadyReported:
            pass
        else:
            return True
        return False

    def report(self, mistake: ModelError, scope: Scope) -> None:
        for diagnostic in mistake.diagnostics:
            self.note(diagnostic, scope)

    def stop(self, mistake: ModelError, scope: Scope) -> NoReturn:
        self.report(mistake, scope)
        raise PastLimit

    def note(self, diagnostic: Diagnostic, scope: Scope) -> None:
        """Keeps an error or a warning, with the uses and imports that led to it. Each place has its say once."""
        trail = scope.block.trail
        if self.muted.intersection(trail):
            return
        if self.is_laid_out and any(block.excuses(diagnostic) for block in analyses_around(scope)):
            return
        self.failed |= diagnostic.severity == "error"
        diagnostic = _with_trail(diagnostic, trail)
        outermost = trail[-1].span if trail and diagnostic.code != "unknown-name" else None
        key = diagnostic.severity, diagnostic.code, diagnostic.span, outermost
        if sum(one.severity == diagnostic.severity for one in self._diagnostics.values()) < limits.DIAGNOSTICS:
            self._diagnostics.setdefault(key, diagnostic)

    warn = note


def _with_trail(diagnostic: Diagnostic, trail: tuple[Note, ...]) -> Diagnostic:
    own = [note for note in dict.fromkeys(trail) if not _is_standard(note.span) and note.span != diagnostic.span]
    if own and _is_standard(diagnostic.span):  # the mistake is the caller's, and so is the line to show
        use, *own = own
        diagnostic = diagnostic._replace(span=use.span, fixes=(), notes=(Note(diagnostic.span, "found here"),))
    return diagnostic._replace(notes=(*diagnostic.notes, *(own if len(own) < 5 else own[:3] + own[-1:])))


def _is_standard(span: Span) -> bool:
    return span.source.path is not None and span.source.path.parent == STANDARD_FOLDER
