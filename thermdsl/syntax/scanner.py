"""Cuts text into the grammar's terminals, comments included.

It gives the tokens that lark's contextual lexer does (tests/syntax/test_grammar.py), but needs no parser, so it goes on
past mistakes and serves the formatter, the highlighter and completion too.
"""

import re
import sys
from functools import cache

from thermdsl.diagnostics import Source, Span
from thermdsl.syntax.grammar import KEYWORDS, terminal_patterns
from thermdsl.syntax.token import UNKNOWN, Token

OPERAND_ENDS = frozenset({"NAME", "NUMBER", "UNIT", "INCHES", "R_VALUE", "STRING", "CLOSE_ROUND", "CLOSE_SQUARE"})
_CONTEXT = frozenset({"NUMBER", "AS", "OPEN_SQUARE", "CLOSE_SQUARE", "R_VALUE"})
_KEYWORD_TYPES = {word: word.upper() for word in KEYWORDS}
_COMMONEST = ("R_VALUE", "NAME", "END", "ARROW", "OPEN_ROUND", "CLOSE_ROUND", "COMMA")
# An open string runs to the end of its line, and the signs that other languages use are kept whole.
_UNKNOWN = r"""["“”„][^\n]*|['‘][^'’\n]*['’]|\.{3,}|&&|\|\||."""
_OTHER_COMMENT = r"//[^\n]*|/\*[^\n]*"


@cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str]]:
    patterns = terminal_patterns()
    space, unit = patterns.pop("SPACE"), patterns.pop("UNIT")
    del patterns["FREE_LINE_END"]
    patterns = {"OTHER_COMMENT": _OTHER_COMMENT, **patterns, "END": "[\n;]", UNKNOWN: _UNKNOWN}
    order = [*_COMMONEST, *(name for name in patterns if name not in _COMMONEST and name.lower() not in KEYWORDS)]
    choices = "|".join(f"(?P<{name}>{patterns[name]})" for name in order)
    return re.compile(f"{space}*+(?:{choices})"), re.compile(f"{space}*+({unit})")


def scan(source: Source, most: int = sys.maxsize) -> list[Token]:
    any_token, unit = _patterns()
    text, position, match_token, new = source.text, 0, any_token.match, tuple.__new__
    tokens: list[Token] = []
    lists: list[bool] = []
    while len(tokens) < most and (match := match_token(text, position)):
        kind: str = match.lastgroup  # type: ignore[assignment]
        start, position = match.span(kind)
        word = text[start:position]
        if word in _KEYWORD_TYPES:
            kind = _KEYWORD_TYPES[word]
        tokens.append(Token(kind, word, new(Span, (source, start, position))))
        if kind not in _CONTEXT:
            continue
        if kind == "R_VALUE" and len(tokens) > 1 and tokens[-2].type == "DOT":
            position = start + len(re.split(r"\W", tokens[-1].text)[0])
            tokens[-1] = Token("NAME", text[start:position], Span(source, start, position))
        elif _unit_may_follow(tokens, lists) and (match := unit.match(text, position)):
            start, position = match.span(1)
            tokens.append(Token("UNIT", text[start:position], new(Span, (source, start, position))))
    return tokens


def _unit_may_follow(tokens: list[Token], lists: list[bool]) -> bool:
    """After a number, a list, or the `as` of a result. `lists` says of each open `[` whether it starts a list."""
    kind = tokens[-1].type
    if kind == "AS":
        return len(tokens) < 3 or tokens[-3].type != "IMPORT"
    if kind == "OPEN_SQUARE":
        lists.append(len(tokens) < 2 or tokens[-2].type not in OPERAND_ENDS)
    elif kind == "CLOSE_SQUARE":
        return bool(lists) and lists.pop()
    return kind == "NUMBER"
