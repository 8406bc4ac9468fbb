"""What stands before a place in the text. It goes by tokens, because half-typed text has no tree."""

from dataclasses import dataclass, field

from thermdsl.syntax.builder import name_of
from thermdsl.syntax.token import Token

_STARTS_VALUES = frozenset({"EQUALS", "PRINT", "PLOT", "ASSERT", "FOR"})
_GOES_ON = frozenset({"COMMA", "OPEN_ROUND", "OPEN_SQUARE", "ARROW"})


@dataclass
class OpenCall:
    """`callee` is the kind or function, as a path. `argument` is the name of the one being written, if any."""

    callee: list[str]
    is_declaration: bool
    argument: str | None = None
    unnamed_before: int = 0
    named_before: set[str] = field(default_factory=set)


@dataclass
class Cursor:
    """`before` is the statement so far, and `call` the innermost brackets of a call or declaration that are open."""

    before: list[Token]
    call: OpenCall | None
    in_value: bool
    starts_argument: bool

    @property
    def last(self) -> str:
        return self.before[-1].type if self.before else "END"

    @property
    def owner(self) -> list[str]:
        """The path before a dot."""
        return path_ending(self.before[:-1]) if self.last == "DOT" else []

    @property
    def starts_link(self) -> bool:
        """Whether a kind may come here, perhaps after a path such as `std.`."""
        link = _last_link(self.before)
        return not self.in_value and (not link or (self.last == "DOT" and len(link) == 2 * len(self.owner)))


def cursor_after(tokens: list[Token], offset: int) -> Cursor:
    before = _statement([token for token in tokens if token.span.end <= offset and token.type != "COMMENT"])
    brackets: list[OpenCall | None] = []
    in_value = False
    for index, token in enumerate(before):
        call = brackets[-1] if brackets else None
        if token.type == "OPEN_ROUND":
            brackets.append(_open_call(before[max(index - 200, 0) : index], not in_value and not brackets))
        elif token.type == "OPEN_SQUARE":
            brackets.append(None)
        elif token.type in ("CLOSE_ROUND", "CLOSE_SQUARE"):
            del brackets[-1:]
        elif call and token.type == "EQUALS":
            call.argument = before[index - 1].text
        elif call and token.type == "COMMA":
            call.named_before.update(filter(None, [call.argument]))
            call.unnamed_before, call.argument = call.unnamed_before + (call.argument is None), None
        elif not brackets and token.type in _STARTS_VALUES:
            in_value = True
    starts_argument = bool(brackets and brackets[-1]) and before[-1].type in ("OPEN_ROUND", "COMMA")
    return Cursor(before, next(filter(None, reversed(brackets)), None), in_value or bool(brackets), starts_argument)


def _statement(tokens: list[Token]) -> list[Token]:
    start = len(tokens)
    while start and not _ends_statement(tokens, start - 1):
        start -= 1
    return [token for token in tokens[start:] if token.type != "END"]


def _ends_statement(tokens: list[Token], index: int) -> bool:
    if tokens[index].text != "\n":
        return tokens[index].type in ("END", "OPEN_BRACE", "CLOSE_BRACE")
    return not index or tokens[index - 1].type not in _GOES_ON


def _last_link(tokens: list[Token]) -> list[Token]:
    arrows = [index for index, token in enumerate(tokens) if token.type == "ARROW"]
    return tokens[arrows[-1] + 1 :] if arrows else tokens


def _open_call(before: list[Token], is_declaration: bool) -> OpenCall | None:
    if is_declaration:
        before = _last_link(before)
        end = 1
        while end + 1 < len(before) and before[end].type == "DOT":
            end += 2
        before = before[:end]
    callee = path_ending(before)
    return OpenCall(callee, is_declaration) if callee else None


def path_ending(tokens: list[Token]) -> list[str]:
    """The names of the path that the tokens end in, without its indexes: `a.n[i + 1]` is a, n."""
    names: list[str] = []
    depth, wants_name = 0, True
    for token in reversed(tokens):
        if depth or (wants_name and token.type == "CLOSE_SQUARE"):
            depth += (token.type == "CLOSE_SQUARE") - (token.type == "OPEN_SQUARE")
        elif token.type == ("NAME" if wants_name else "DOT"):
            names += [name_of(token).text] * wants_name
            wants_name = not wants_name
        else:
            break
    return names[::-1]
