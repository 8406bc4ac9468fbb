"""The Pygments lexer. It colours the parser's own tokens."""

from collections.abc import Iterator
from typing import Any

from pygments.lexer import Lexer
from pygments.token import Comment, Error, Keyword, Name, Number, Operator, Punctuation, String, Whitespace

_COLOURS = {
    "COMMENT": Comment.Single,
    "STRING": String.Double,
    # Nearly every style gives this its own colour, and nothing else here uses it.
    "UNIT": Name.Decorator,
    "END": Punctuation,
    **dict.fromkeys(("NUMBER", "INCHES", "R_VALUE"), Number),
    **dict.fromkeys(("UNKNOWN", "OTHER_COMMENT"), Error),
    **dict.fromkeys(("COMMA", "DOT"), Punctuation),
}


class ThermLexer(Lexer):
    """For thermdsl models."""

    name = "thermdsl"
    aliases = ("therm", "thermdsl")
    filenames = ("*.therm",)
    mimetypes = ("text/x-therm",)

    def get_tokens_unprocessed(self, text: str) -> Iterator[tuple[int, Any, str]]:
        # Pygments loads every installed lexer to find one, so the compiler is imported only on use.
        from thermdsl.diagnostics import Source
        from thermdsl.syntax.scanner import scan

        tokens = scan(Source("", text))
        kinds = ["END", *(token.type for token in tokens), "END"]
        position = 0
        for index, token in enumerate(tokens):
            if position < token.span.start:
                yield position, Whitespace, text[position : token.span.start]
            yield token.span.start, _colour(token.text, *kinds[index : index + 3]), token.text
            position = token.span.end
        if position < len(text):
            yield position, Whitespace, text[position:]


def _colour(text: str, before: str, kind: str, after: str) -> Any:
    if kind == "NAME":
        return Name if before == "DOT" else _name_colour(text, before, after)
    if text == "\n":
        return Whitespace
    if kind.startswith(("OPEN_", "CLOSE_")):
        return Punctuation
    return _COLOURS.get(kind) or (Keyword if text.isalpha() else Operator)


def _name_colour(text: str, before: str, after: str) -> Any:
    from thermdsl.editor.vocabulary import CONSTANTS, FUNCTIONS, KINDS

    if before == "DEFINE":
        return Name.Function
    if text in KINDS and before in ("END", "OPEN_BRACE", "ARROW") and after not in ("EQUALS", "DOT", "ARROW"):
        return Keyword.Type
    if text in FUNCTIONS and after == "OPEN_ROUND":
        return Name.Builtin
    return Name.Constant if text in CONSTANTS else Name
