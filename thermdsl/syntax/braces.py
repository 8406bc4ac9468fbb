"""Finds which brace has lost its partner, going by the indentation."""

from thermdsl import limits
from thermdsl.diagnostics import Diagnostic, Fix, Span
from thermdsl.syntax.depth import too_deep
from thermdsl.syntax.token import REPORTED, Token


def balance_braces(tokens: list[Token], problems: list[Diagnostic]) -> list[Token]:
    """The tokens, with a partner for every brace that is left among them."""
    missing = sum((token.type == "OPEN_BRACE") - (token.type == "CLOSE_BRACE") for token in tokens)
    balanced: list[Token] = []
    blocks: list[Token] = []
    for token in tokens:
        while missing > 0 and blocks and balanced[-1].text == "\n" and _is_outside(token, blocks[-1]):
            line_end = balanced.pop()
            balanced += [*_close(blocks.pop(), balanced[-1], problems), line_end]
            missing -= 1
        if token.type == "OPEN_BRACE":
            blocks.append(token)
            if len(blocks) > limits.NESTING:
                raise too_deep(token.span)
        elif token.type == "CLOSE_BRACE" and not blocks:
            hint = "remove it, or add the `{` that opens its block"
            problems.append(Diagnostic("error", "syntax", "this `}` closes nothing", token.span, hint))
            token.type = REPORTED
        elif token.type == "CLOSE_BRACE":
            blocks.pop()
        balanced.append(token)
    while blocks:
        balanced += _close(blocks.pop(), balanced[-1], problems)
    return balanced


def _is_outside(token: Token, opener: Token) -> bool:
    """Whether a line that starts with `token` is indented as if the block had ended."""
    if token.type == "CLOSE_BRACE":
        return len(_indent(token)) < len(_indent(opener))
    return len(_indent(token)) <= len(_indent(opener))


def _indent(token: Token) -> str:
    line = token.span.source.line_text(token.span.line)[:200]
    return line[: len(line) - len(line.lstrip())].expandtabs(4)


def _close(opener: Token, last: Token, problems: list[Diagnostic]) -> list[Token]:
    place = Span(last.span.source, last.span.end, last.span.end)
    on_one_line = last.span.line == opener.span.line and last is not opener and last.text != "\n"
    closing = " }" if on_one_line else f"{_indent(opener)}}}\n" if last.text == "\n" else f"\n{_indent(opener)}}}"
    hint = "add a `}` where the block ends"
    problems.append(
        Diagnostic("error", "unclosed", "this `{` is never closed", opener.span, hint, (), (Fix(place, closing),))
    )
    return [Token("CLOSE_BRACE", "}", place), Token(REPORTED, "", place)]
