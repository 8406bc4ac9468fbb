"""Builds the syntax tree as the parser reduces. Each method is a rule of the grammar, given its children."""

import unicodedata
from typing import Any, NamedTuple

from thermdsl.diagnostics import Span
from thermdsl.syntax import tree
from thermdsl.syntax.token import Token

_OPERATORS = {
    "PLUS": "+",
    "MINUS": "-",
    "TIMES": "*",
    "DIVIDE": "/",
    "POWER": "^",
    "AND": "and",
    "OR": "or",
    "NOT": "not",
}
COMPARISONS = {"≤": "<=", "⩽": "<=", "≥": ">=", "⩾": ">=", "≠": "!="}
Children = list[Any]


class Group(NamedTuple):
    """An expression in round brackets, which count only in the span of what contains it."""

    span: Span
    inner: tree.Expression


class Bracketed(NamedTuple):
    span: Span
    parts: tuple[Any, ...]


def bare(value: Any) -> Any:
    return value.inner if type(value) is Group else value


def _across(first: Any, last: Any) -> Span:
    return tuple.__new__(Span, (first.span[0], first.span[1], last.span[2]))


def name_of(token: Token) -> tree.Name:
    return tree.Name(token.span, token.text if token.text.isascii() else unicodedata.normalize("NFC", token.text))


def _text(token: Token) -> str:
    return token.text[1:-1].replace('\\"', '"')


def _parts(bracketed: Bracketed | None) -> tuple[Any, ...]:
    return bracketed.parts if bracketed else ()


def _declaration(kind: Any, name: Token | None, indexes: Any, arguments: Any, block: Any) -> tree.Declaration:
    head = _across(kind, arguments or indexes or name or kind)
    span = _across(kind, block) if block else head
    statements = block.parts if block else None
    return tree.Declaration(
        span, head, kind, name_of(name) if name else None, _parts(indexes), _parts(arguments), statements
    )


class TreeBuilder:
    def empty(self, children: Children) -> Children:
        return []

    def first(self, children: Children) -> Any:
        return children[0]

    def one(self, children: Children) -> Children:
        return children

    def pair(self, children: Children) -> Children:
        return children[::2]

    def more(self, children: Children) -> Any:
        children[0].append(children[2])
        return children[0]

    def line(self, children: Children) -> Any:
        children[0].append(children[1])
        return children[0]

    def module(self, children: Children) -> tuple[tree.Statement, ...]:
        return (*children[0], *children[1:])

    def block(self, children: Children) -> Bracketed:
        return Bracketed(_across(children[0], children[-1]), (*children[1], *children[2:-1]))

    def bracketed(self, children: Children) -> Bracketed:
        return Bracketed(_across(children[0], children[-1]), tuple(map(bare, children[1])) if len(children) > 2 else ())

    def assignment(self, children: Children) -> tree.Assignment:
        name, indexes, _, value = children
        return tree.Assignment(_across(name, value), name_of(name), _parts(indexes), bare(value))

    def chain(self, children: Children) -> tree.Chain:
        links = children[0]
        return tree.Chain(_across(links[0], links[-1]), tuple(links))

    def print(self, children: Children) -> tree.Print:
        return tree.Print(_across(children[0], children[1][-1]), tuple(children[1]))

    def plot(self, children: Children) -> tree.Plot:
        return tree.Plot(_across(children[0], children[1][-1]), tuple(children[1]))

    def assertion(self, children: Children) -> tree.Assert:
        message = _text(children[3]) if len(children) > 3 else None
        return tree.Assert(_across(children[0], children[-1]), bare(children[1]), message)

    def loop(self, children: Children) -> tree.For:
        keyword, name, _, values, block = children
        return tree.For(_across(keyword, block), name_of(name), bare(values), block.parts)

    def define(self, children: Children) -> tree.Define:
        keyword, name, parameters, block = children
        return tree.Define(_across(keyword, block), name_of(name), _parts(parameters), block.parts)

    def import_file(self, children: Children) -> tree.Import:
        alias = name_of(children[3]) if len(children) > 2 else None
        return tree.Import(_across(children[0], children[-1]), self.text(children[1:]), alias)

    def broken(self, children: Children) -> tree.Broken:
        return tree.Broken(_across(children[0], children[-1]), children[0].value)

    def use(self, children: Children) -> tree.Use:
        return tree.Use(children[0].span, children[0])

    def named(self, children: Children) -> tree.Declaration:
        return _declaration(*children)

    def unnamed(self, children: Children) -> tree.Declaration:
        return _declaration(children[0], None, None, children[1], children[2])

    def bare_block(self, children: Children) -> tree.Declaration:
        return _declaration(children[0], None, None, None, children[1])

    def name(self, children: Children) -> tree.Name:
        return name_of(children[0])

    def member(self, children: Children) -> tree.Member:
        return tree.Member(_across(children[0], children[2]), bare(children[0]), name_of(children[2]))

    def index(self, children: Children) -> tree.Index:
        return tree.Index(_across(*children), bare(children[0]), children[1].parts)

    def indexed_name(self, children: Children) -> tree.Index:
        return self.index([self.name(children), children[1]])

    def indexed_member(self, children: Children) -> tree.Index:
        return self.index([self.member(children), children[3]])

    def call(self, children: Children) -> tree.Call:
        return tree.Call(_across(*children), bare(children[0]), children[1].parts)

    def argument(self, children: Children) -> tree.Argument:
        if len(children) == 1:
            return tree.Argument(children[0].span, None, bare(children[0]))
        return tree.Argument(_across(children[0], children[2]), name_of(children[0]), bare(children[2]))

    def parameter(self, children: Children) -> tree.Parameter:
        default = bare(children[2]) if len(children) > 1 else None
        return tree.Parameter(_across(children[0], children[-1]), name_of(children[0]), default)

    def item(self, children: Children) -> tree.Item:
        value, span = children[0], _across(children[0], children[-1])
        if len(children) == 1:
            return tree.Item(span, bare(value), span)
        unit = children[2].value
        return tree.Item(span, bare(value) if unit else tree.Invalid(value.span), value.span, unit)

    def binary(self, children: Children) -> tree.Binary:
        left, operator, right = children
        return tree.Binary(_across(left, right), _OPERATORS[operator.type], bare(left), bare(right))

    def unary(self, children: Children) -> tree.Expression:
        operator, operand = children
        span = _across(operator, operand)
        if type(operand) is tree.Number and operator.type != "NOT":
            value = 0.0 - operand.value if operator.type == "MINUS" else operand.value
            return tree.Number(span, value, operand.unit, operand.unit_span)
        return tree.Unary(span, _OPERATORS[operator.type], bare(operand))

    def comparison(self, children: Children) -> tree.Comparison:
        left, operator, right = children[:3]
        tolerance = bare(children[4]) if len(children) > 3 else None
        spelling = COMPARISONS.get(operator.text, operator.text)
        return tree.Comparison(_across(left, children[-1]), spelling, bare(left), bare(right), tolerance)

    def range(self, children: Children) -> tree.RangeOf:
        low, high = bare(children[0]), bare(children[2])
        if type(low) is tree.Number and low.unit is None and isinstance(high, tree.Number):
            low = tree.Number(low.span, low.value, high.unit, high.unit_span)
        return tree.RangeOf(_across(children[0], children[2]), low, high)

    def number(self, children: Children) -> tree.Expression:
        number, last = children[0], children[-1]
        if number.value is None or last.value is None:
            return tree.Invalid(_across(number, last))
        if last is number:
            return tree.Number(number.span, number.value)
        return tree.Number(_across(number, last), number.value, last.value, last.span)

    def trade_form(self, children: Children) -> tree.Expression:
        return children[0].value or tree.Invalid(children[0].span)

    def text(self, children: Children) -> tree.Text:
        return tree.Text(children[0].span, _text(children[0]))

    def group(self, children: Children) -> Group:
        return Group(_across(children[0], children[2]), bare(children[1]))

    def list_of(self, children: Children) -> tree.Expression:
        if len(children) == 1:
            return tree.ListOf(*children[0])
        span, unit = _across(*children), children[1].value
        return tree.ListOf(span, children[0].parts, unit) if unit else tree.Invalid(span)
