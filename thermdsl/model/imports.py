"""Brings other files into a model. Each is entered once, however many files import it."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from thermdsl import limits
from thermdsl.diagnostics import ModelError, Note, error
from thermdsl.model.lazy import Lazy
from thermdsl.model.program import STANDARD_FOLDER, standard_module
from thermdsl.model.scopes import Block, Family, Scope
from thermdsl.model.things import Namespace
from thermdsl.syntax import tree

if TYPE_CHECKING:
    from thermdsl.model.model import Model


class Importer:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.blocks: dict[Path, Block] = {}
        path = model.program.main.source.path
        self._open: list[Path | None] = [path.resolve() if path else None]
        self._standard: Namespace | None = None

    def standard_library(self) -> Namespace:
        if self._standard is None:
            block = Block(self.model, None, None, "model", "std")
            block.is_standard = True
            opened, self._open = self._open, []
            self._enter(block, STANDARD_FOLDER / "std.therm", standard_module("std.therm"))
            self._open = opened
            self._standard = Namespace("std", block)
        return self._standard

    def bring_in(self, statement: tree.Import, scope: Scope) -> None:
        alias = statement.alias
        try:
            block = self._block_of(statement, scope)
        except ModelError as mistake:
            self.model.report(mistake, scope)
            scope.block.broken.add(alias.text if alias else "*")
            return
        if alias is None:
            importer = scope.block
            importer.imports += [one for one in block.with_imports() if one not in importer.imports]
            importer.broken |= block.broken & {"*"}
        else:
            scope.declare(alias.text, entry := Lazy(alias.text, alias.span, scope))
            entry.set(Namespace(alias.text, block))

    def _block_of(self, statement: tree.Import, scope: Scope) -> Block:
        span, written = statement.path.span, statement.path.value
        if scope.parent is not None:
            raise error("misplaced", "`import` cannot stand in a block", statement.span, "move it to the top level")
        identity, module = self.model.program.imported(written, span)
        if identity in self._open:
            hint = "move what both files need into a third"
            raise error("cycle", f"`{written}` imports this file, so the imports form a cycle", span, hint)
        if identity not in self.blocks:
            if len(self._open) > limits.IMPORT_DEPTH:
                message = f"imports are nested past the limit of {limits.IMPORT_DEPTH}"
                raise error("limit", message, span, "import the files side by side")
            outer = scope.block
            block = Block(
                self.model, None, None, "model", outer.qualify(statement.alias.text) if statement.alias else outer.path
            )
            block.is_standard = outer.is_standard
            if not block.is_standard:
                block.trail = (Note(span, "imported here"), *outer.trail)
                self.blocks[identity] = block
            self._enter(block, identity, module)
            return block
        return self.blocks[identity]

    def _enter(self, block: Block, identity: Path, module: tree.Module) -> None:
        for diagnostic in module.diagnostics:
            self.model.note(diagnostic, block)
        self._open.append(identity)
        self.model.fill(block, module.statements)
        self._open.pop()


def report_clashes(block: Block) -> None:
    """A name that two files of one scope both declare is declared twice."""
    names: dict[str, Lazy | Family] = {}
    defines: dict[str, tree.Define] = {}
    for file in [*block.imports, block] if block.imports else []:
        for name, entry in file.names.items():
            first = names.setdefault(name, entry)
            if first is not entry and not _same_file(first, entry):
                file.report_duplicate(name, entry.span, first.span)
        for name, defined in file.defines.items():
            if defines.setdefault(name, defined.syntax) is not defined.syntax:
                file.report_duplicate(name, defined.syntax.name.span, defines[name].name.span)


def _same_file(one: Lazy | Family, other: Lazy | Family) -> bool:
    """Whether both are aliases, and of one file."""
    return type(one) is type(other) is Lazy and one.get().block is other.get().block
