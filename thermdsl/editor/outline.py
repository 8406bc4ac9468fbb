"""The names of a file, nested as its blocks are."""

from collections.abc import Iterator, Sequence

from lsprotocol import types as lsp

from thermdsl.editor.positions import Positions
from thermdsl.syntax import tree

_LONGEST_DETAIL = 60


def outline(statements: Sequence[tree.Statement], positions: Positions) -> list[lsp.DocumentSymbol]:
    return [symbol for statement in statements for symbol in _symbols(statement, positions)]


def _symbols(statement: tree.Statement, positions: Positions) -> Iterator[lsp.DocumentSymbol]:
    def symbol(
        name: tree.Syntax, sort: lsp.SymbolKind, detail: str, block: Sequence[tree.Statement]
    ) -> lsp.DocumentSymbol:
        whole, selected = positions.range(statement.span), positions.range(name.span)
        detail = " ".join(detail[:_LONGEST_DETAIL].split())
        return lsp.DocumentSymbol(name.span.text, sort, whole, selected, detail, children=outline(block, positions))

    match statement:
        case tree.Chain():
            yield from outline(statement.links, positions)
        case tree.For():
            yield from outline(statement.block, positions)
        case tree.Assignment():
            yield symbol(statement.name, lsp.SymbolKind.Variable, statement.value.span.text, ())
        case tree.Define():
            yield symbol(statement.name, lsp.SymbolKind.Class, "define", statement.block)
        case tree.Declaration(name=tree.Name() as name):
            yield symbol(name, lsp.SymbolKind.Object, statement.kind.span.text, statement.block or ())
        case tree.Declaration() if statement.block:
            yield symbol(statement.kind, lsp.SymbolKind.Namespace, "", statement.block)
