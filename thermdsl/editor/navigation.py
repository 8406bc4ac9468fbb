"""What is under the pointer: its help, and where it is declared."""

from contextlib import suppress
from itertools import takewhile

from lsprotocol import types as lsp

from thermdsl.diagnostics import Span
from thermdsl.editor.cursor import cursor_after
from thermdsl.editor.descriptions import parameter_help, signature_help, value_text, written_form
from thermdsl.editor.lookup import MISTAKES, Place
from thermdsl.editor.reporting import fenced, markdown
from thermdsl.editor.snapshot import Snapshot
from thermdsl.model.arguments import Given
from thermdsl.model.declarations import Definition
from thermdsl.model.library import Parameter, Signature
from thermdsl.model.values import describe, in_unit
from thermdsl.syntax import tree
from thermdsl.syntax.builder import name_of
from thermdsl.syntax.token import Token

_LITERALS = ("NUMBER", "UNIT", "INCHES", "R_VALUE")


class _Pointed:
    """A name in the text, and the first thing that it can mean there."""

    def __init__(self, snapshot: Snapshot, index: int) -> None:
        token, *following = snapshot.tokens[index : index + 2]
        after = following[0].type if following else "END"
        cursor = cursor_after(snapshot.tokens, token.span.start)
        self.place = place = Place(snapshot.model, token.span.start)
        self.path = [*cursor.owner, name_of(token).text]
        self.meaning: Signature | Parameter | None = None
        if cursor.starts_argument and after == "EQUALS" and (signature := place.signature(cursor.call)):
            self.meaning = signature.by_name.get(self.path[-1])
        elif cursor.last == "DEFINE" or (cursor.starts_link and after not in ("EQUALS", "DOT")):
            is_bare = after not in ("NAME", "OPEN_ROUND", "OPEN_BRACE")
            self.meaning = None if is_bare and place.entry(self.path) else place.kind(self.path)
        elif after == "OPEN_ROUND" or (cursor.owner and not place.entry(self.path)):
            self.meaning = place.callable(self.path) if cursor.in_value else None

    def declaration(self) -> Span | None:
        if self.meaning is not None:
            return self.meaning.syntax.name.span if isinstance(self.meaning, Definition) else None
        written = self.place.written_names().get(self.path[0]) if len(self.path) == 1 else None
        found = written or self.place.entry(self.path)
        return found.span if found else None

    def help(self) -> str:
        if isinstance(self.meaning, Parameter):
            return f"`{self.meaning.name}`: {parameter_help(self.meaning)}"
        declared = self.declaration()
        comment = fenced(_comment_above(declared), "text") if declared and _comment_above(declared) else ""
        if self.meaning is not None:
            return _paragraphs(fenced(written_form(self.meaning)), comment, signature_help(self.meaning))
        entry = self.place.entry(self.path)
        # A loop's variable or a parameter has no one value, and may hide a name that has.
        is_local = declared and (entry is None or entry.span != declared or isinstance(entry, Given))
        value = None if is_local else self.place.value(self.path)
        line = " ".join(declared.source.line_text(declared.line)[:200].split()) if declared else ""
        known = value_text(value)
        facts = "" if value is None else describe(value) + (f"\n{fenced(known)}" if known else "")
        return _paragraphs(line and fenced(line), comment, facts)


def hover(snapshot: Snapshot, offset: int) -> lsp.Hover | None:
    if (index := _token_at(snapshot.tokens, offset)) is None:
        return None
    token = snapshot.tokens[index]
    text = _Pointed(snapshot, index).help() if token.type == "NAME" else _literal_help(snapshot, token)
    return lsp.Hover(markdown(text), snapshot.positions.range(token.span)) if text else None


def definition(snapshot: Snapshot, offset: int) -> lsp.Location | None:
    if (index := _token_at(snapshot.tokens, offset)) is None:
        return None
    token = snapshot.tokens[index]
    span = _Pointed(snapshot, index).declaration() if token.type == "NAME" else None
    for statement in snapshot.model.program.main.statements:
        if isinstance(statement, tree.Import) and statement.path.span == token.span:
            with suppress(*MISTAKES):
                span = Span(snapshot.model.program.imported(statement.path.value, token.span)[1].source, 0, 0)
    return snapshot.location(span) if span else None


def _token_at(tokens: list[Token], offset: int) -> int | None:
    touching = (index for index, token in enumerate(tokens) if token.span.start <= offset <= token.span.end)
    return next((index for index in touching if tokens[index].type in ("NAME", "STRING", *_LITERALS)), None)


def _literal_help(snapshot: Snapshot, token: Token) -> str:
    """The number with its unit as they were read. A unit after `as` or a list is shown for one of it."""
    holding = [one for one in snapshot.model.program.main.statements if _holds(one, token)]
    nodes = [node for statement in holding for node in tree.walk(statement) if _holds(node, token)]
    node = nodes[-1] if nodes else None
    if not isinstance(node, tree.Number | tree.ListOf | tree.Item) or node.unit is None:
        return ""
    value = in_unit(node.value if isinstance(node, tree.Number) else 1.0, node.unit)
    return _paragraphs(fenced(value_text(value)), describe(value))


def _holds(node: tree.Syntax, token: Token) -> bool:
    return node.span.start <= token.span.start and token.span.end <= node.span.end


def _comment_above(span: Span) -> str:
    above = (span.source.line_text(line).strip() for line in range(span.line - 1, 0, -1))
    return "\n".join(line.lstrip("# ") for line in reversed([*takewhile(lambda line: line.startswith("#"), above)]))


def _paragraphs(*parts: str) -> str:
    return "\n\n".join(filter(None, parts))
