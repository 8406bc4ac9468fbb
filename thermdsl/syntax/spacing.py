"""The spelling of signs, and the spaces between the tokens of one line."""

from thermdsl.syntax.builder import COMPARISONS
from thermdsl.syntax.scanner import OPERAND_ENDS
from thermdsl.syntax.token import Token

_PLAIN_SIGNS = {"ARROW": "->", "MINUS": "-", "TIMES": "*", "DIVIDE": "/", "POWER": "^"}
_TIGHT_UNITS = frozenset({'"', "”", "″", "''", "’’", "'", "’", "′", "°"})


def join_tokens(tokens: list[Token], above: Token | None) -> str:
    """`above` is the last token of the lines above, which tells a sign from an operator at the start of this one."""
    pieces = []
    for index, token in enumerate(tokens):
        if index and _spaced(tokens, index, tokens[index - 2] if index > 1 else above):
            pieces.append(" ")
        pieces.append(_spelling(token))
    return "".join(pieces)


def _spelling(token: Token) -> str:
    if token.type == "STRING" and "\\" not in token.text:
        return f'"{token.text[1:-1]}"'
    if token.type == "PLUS_MINUS" and token.text != "±":
        return "+-"
    return _PLAIN_SIGNS.get(token.type) or COMPARISONS.get(token.text, token.text)


def _spaced(tokens: list[Token], index: int, before_left: Token | None) -> bool:
    left, right = tokens[index - 1], tokens[index]
    if right.type == "UNIT":
        return right.text not in _TIGHT_UNITS or left.type != "NUMBER" or left.span.end < right.span.start
    if right.type in ("COMMA", "END", "CLOSE_ROUND", "CLOSE_SQUARE") or left.type in (
        "OPEN_ROUND",
        "OPEN_SQUARE",
        "DOT",
    ):
        return False
    if left.type in ("PLUS", "MINUS") and (before_left is None or before_left.type not in OPERAND_ENDS):
        return right.type in ("PLUS", "MINUS")
    if "POWER" in (left.type, right.type) or "DOTS" in (left.type, right.type):
        return _would_merge(tokens, index if right.type in ("POWER", "DOTS") else index - 1)
    if right.type in ("DOT", "OPEN_ROUND", "OPEN_SQUARE") and left.type in OPERAND_ENDS:
        return False
    return left.text + right.text != "{}"


def _would_merge(tokens: list[Token], index: int) -> bool:
    """Whether `^` or `..` would be read as part of a neighbour if it touched it, as in `2 m ^ 2`."""
    left, after = tokens[max(index - 1, 0)], tokens[index + 1 : index + 4]
    if tokens[index].type == "DOTS":
        return left.text.endswith(".") or (bool(after) and after[0].text.startswith("."))
    return left.type in ("UNIT", "INCHES") or (
        left.text.endswith("10") and any(token.type == "UNIT" for token in after)
    )
