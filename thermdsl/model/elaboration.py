"""Works a whole model out, so that all its independent mistakes are found in one run."""

import sys
from collections.abc import Callable
from typing import Any

from thermdsl.diagnostics import Span, error
from thermdsl.model.actions import Action, Analysis
from thermdsl.model.declarations import Declared, Used
from thermdsl.model.imports import report_clashes
from thermdsl.model.lazy import AlreadyReported, Lazy, PastLimit
from thermdsl.model.model import Model
from thermdsl.model.questions import action_of, check_requirement, enclosing_use
from thermdsl.model.settings import apply_setting
from thermdsl.model.statements import Asked, Assigned, Chained, Indexing, Loop
from thermdsl.model.things import Thing

# Enough for the limits on definitions and nesting. Calls between Python functions use the heap, not the C stack.
_STACK_FRAMES = 30_000


def elaborate(model: Model, review: Callable[[Model], None], asking: bool = True) -> None:
    """Fills in the model's things, chains, actions and diagnostics. `review` then judges the whole.

    Without `asking`, analyses are left unchecked, and a block has no actions until `model.ask` is called for it.
    """
    sys.setrecursionlimit(max(sys.getrecursionlimit(), _STACK_FRAMES))
    top, main = model.top, model.program.main
    for diagnostic in main.diagnostics:
        model.note(diagnostic, top)
    try:
        model.fill(top, main.statements)
        for setting in model.settings:
            model.attempt(top, apply_setting, top, setting)
        _Elaboration(model).run(asking)
        review(model)
    except PastLimit:
        pass
    except (RecursionError, MemoryError):
        message = "the model is too large or too deeply nested to work out"
        model.report(error("limit", message, Span(main.source, 0, 0), "split it, or use `count` and grids"), top)


class _Elaboration:
    """First the layout (what is declared, and where it stands), then values and arguments, then the questions."""

    def __init__(self, model: Model) -> None:
        self.model = model
        self.seen: set[Thing] = set()
        self.values: list[Lazy] = []
        self.questions: dict[Analysis | None, list[Any]] = {None: []}
        self.requirements: set[int] = set()

    def run(self, asking: bool) -> None:
        model = self.model
        model.ask = self.ask
        files = [*model.importer.blocks.values(), model.top]
        for file in files:
            self._lay_out(file.items, None, quietly=file is not model.top)
        model.is_laid_out = True
        for file in files:
            report_clashes(file)
        for asked in self.questions[None]:
            if isinstance(asked, Asked) and asked.scope.parent is not None:
                model.attempt(asked.scope, self._require, asked)
        for entry in self.values:
            model.attempt(entry.scope, entry.get)
        for thing in model.things:
            if asking or not isinstance(thing, Analysis):
                model.attempt(thing.scope, _check, thing)
        for analysis in self.questions if asking else ():
            self.ask(analysis)

    def ask(self, analysis: Analysis | None) -> None:
        self._ask(self.questions[analysis], analysis.actions if analysis else self.model.actions)

    def _lay_out(self, items: list[Any], analysis: Analysis | None, quietly: bool) -> None:
        """An imported file's own questions are passed over `quietly`."""
        for item in items:
            if isinstance(item, Chained):
                self._chain(item, analysis, quietly)
            elif isinstance(item, Declared | Used):
                self._link(item, analysis, quietly, stands_alone=True)
            elif isinstance(item, Assigned):
                self.values.append(item)
            elif isinstance(item, Indexing):
                self._force(item)
            elif isinstance(item, Loop) and item.declares:
                self._lay_out(self._force(item) or [], analysis, quietly)
            elif not isinstance(item, Asked | Loop):
                self.model.layout_failed = True
            elif not quietly or enclosing_use(item.scope):
                self.questions[analysis].append(item)

    def _force(self, entry: Lazy) -> Any:
        try:
            return entry.get()
        except AlreadyReported:
            self.model.layout_failed = True
            return None

    def _chain(self, chain: Chained, analysis: Analysis | None, quietly: bool) -> None:
        if chain.scope.block.context in ("grid", "analysis"):
            message = f"a chain cannot stand in {'an analysis' if analysis else 'a `grid`'}"
            self.model.report(error("misplaced", message, chain.span, "move it out of the block"), chain.scope)
            self.model.layout_failed = True
            return
        self.model.chains.append(chain)
        for link in chain.links:
            self._link(link, analysis, quietly, stands_alone=False)

    def _link(self, entry: Declared | Used, analysis: Analysis | None, quietly: bool, stands_alone: bool) -> None:
        thing = self._force(entry)
        if thing is None:
            return
        if isinstance(entry, Used) and not entry.is_declaration:
            block = entry.scope.block
            if stands_alone and not (block.context == "group" and block.use is None):
                hint = f"to see it, write `print {entry.span.text}`; to use it, put it in a chain or a `series`"
                self.model.report(error("misplaced", "a name alone does nothing here", entry.span, hint), entry.scope)
        elif thing not in self.seen and not (quietly and isinstance(thing, Analysis)):
            self.seen.add(thing)
            self.model.things.append(thing)
            if isinstance(thing, Analysis):
                self.questions[analysis].append(thing)
                self.questions[analysis := thing] = []
            for block in reversed(thing.blocks):
                self._lay_out(block.items, analysis, quietly)

    def _require(self, asked: Asked) -> None:
        self.requirements.add(id(asked))  # if it has a mistake, once is enough
        if not check_requirement(asked):
            self.requirements.remove(id(asked))

    def _ask(self, questions: list[Any], actions: list[Action]) -> None:
        for question in questions:
            self.model.attempt(question.scope, self._ask_one, question, actions)

    def _ask_one(self, question: Any, actions: list[Action]) -> None:
        if isinstance(question, Analysis):
            actions.append(question)
        elif isinstance(question, Loop):
            self._ask(question.get(), actions)
        elif isinstance(question, Lazy):
            question.get()
        elif id(question) not in self.requirements and not check_requirement(question):
            actions.append(action_of(question))


def _check(thing: Thing) -> None:
    for block in thing.blocks:
        if block.use is not None:
            block.use.work_out()
    thing.arguments.work_out()
    thing.validate()
