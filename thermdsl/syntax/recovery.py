"""Where a broken statement ends, and which names it seems to declare."""

from thermdsl.syntax.builder import name_of
from thermdsl.syntax.token import Token

_BOUNDS = frozenset({"END", "OPEN_BRACE", "CLOSE_BRACE"})
_UNFINISHED = frozenset({"PLUS", "MINUS", "TIMES", "DIVIDE", "POWER", "AND", "OR", "COMPARE", "EQUALS", "COMMA"})
_VALUES = frozenset({"NUMBER", "INCHES", "R_VALUE", "STRING", "OPEN_ROUND", "OPEN_SQUARE"})


def resume_at(tokens: list[Token], index: int) -> int:
    """The first place from `index` at which parsing can go on: a statement's end, or a block."""
    while index < len(tokens) and (tokens[index].type not in _BOUNDS or runs_on(tokens, index)):
        index += 1
    return index


def runs_on(tokens: list[Token], index: int) -> bool:
    """Whether the line that ends at `index` stops short, and the next is indented as the rest of it."""
    if tokens[index].text != "\n" or index + 1 == len(tokens) or tokens[index - 1].type not in _UNFINISHED:
        return False
    following = tokens[index + 1]
    line = following.span.source.line_text(tokens[index - 1].span.line)
    return following.type in _VALUES or following.span.column - 1 > len(line) - len(line.lstrip())


def declared_names(tokens: list[Token], start: int, mistake: int) -> tuple[str, ...]:
    """Errs towards too many, since a name here only keeps a later "not declared" from being reported."""
    if tokens[start].type in ("PRINT", "PLOT", "ASSERT"):
        return ()
    names: dict[str, None] = {}
    depth = 0
    for index in range(start, len(tokens)):
        token = tokens[index]
        depth += (token.type == "OPEN_BRACE") - (token.type == "CLOSE_BRACE")
        if index >= mistake and (depth < 0 or (depth == 0 and token.type == "END")):
            break
        if token.type != "NAME":
            continue
        before = tokens[index - 1] if index > start else None
        after = tokens[index + 1].text if index + 1 < len(tokens) else ""
        if before is None or before.type in ("END", "OPEN_BRACE"):
            declares = after in ("=", ":", "[", "==")
        else:
            declares = before.type in ("NAME", "DEFINE", "AS", "CLOSE_SQUARE")
        if declares:
            names[name_of(token).text] = None
    return tuple(names)
