"""Pairs brackets, and drops the comments and line ends that mean nothing to the parser.

A bracket without a partner is reported here, where the whole file is in view, and left as a token at which the parser
gives up its statement in silence.
"""

from thermdsl import limits
from thermdsl.diagnostics import Diagnostic, Fix, Span
from thermdsl.syntax.braces import balance_braces
from thermdsl.syntax.depth import too_deep
from thermdsl.syntax.explanations import QUOTES, unclosed_string
from thermdsl.syntax.scanner import OPERAND_ENDS
from thermdsl.syntax.token import REPORTED, UNKNOWN, Token

_PARTNERS = {"(": ")", "[": "]", "{": "}"}
_OPENERS = frozenset({"OPEN_ROUND", "OPEN_SQUARE"})
_WATCHED = _OPENERS | {
    "CLOSE_ROUND",
    "CLOSE_SQUARE",
    "OPEN_BRACE",
    "CLOSE_BRACE",
    "END",
    "COMMENT",
    "OTHER_COMMENT",
    "ARROW",
}
_LINE_ENDS = OPERAND_ENDS | {UNKNOWN}
_BEFORE_A_VALUE = frozenset({"EQUALS", "IN", "POWER"})


def significant_tokens(tokens: list[Token], problems: list[Diagnostic]) -> list[Token]:
    """Raises `ModelError` if brackets nest past the limit."""
    pairing = _Pairing(problems)
    keep, watch = pairing.kept.append, pairing.watch
    for token in tokens:
        if token.type in _WATCHED:
            watch(token)
        else:
            keep(token)
    pairing.abandon()
    kept = [token for token in pairing.kept if token not in pairing.free] if pairing.free else pairing.kept
    return balance_braces(kept, problems) if pairing.has_braces else kept


class _Pairing:
    def __init__(self, problems: list[Diagnostic]) -> None:
        self.problems = problems
        self.kept: list[Token] = []
        self.open: list[tuple[Token, int]] = []
        self.line_ends: list[int] = []
        self.free: set[Token] = set()
        self.has_braces = False

    def watch(self, token: Token) -> None:
        kind, kept = token.type, self.kept
        if kind in _OPENERS:
            self._open(token)
        elif kind in ("CLOSE_ROUND", "CLOSE_SQUARE"):
            self._close(token)
        elif kind == "END":
            if token.text == "\n" and (not kept or kept[-1].type == "ARROW" or kept[-1].text == "\n"):
                return
            if self.open and token.text == "\n":
                self.line_ends.append(len(kept))
            elif self.open:
                token.type = UNKNOWN
        elif kind == "ARROW":
            self._join_to_line_above()
        elif kind in ("OPEN_BRACE", "CLOSE_BRACE"):
            self._brace(token)
        else:
            if kind == "OTHER_COMMENT":
                self._report(
                    "a comment starts with `#`",
                    token.span,
                    "write `#` instead",
                    Fix(token.span, "#" + token.text[2:]),
                )
            return
        kept.append(token)

    def _open(self, token: Token) -> None:
        self.open.append((token, len(self.kept)))
        if len(self.open) > limits.NESTING:
            raise too_deep(token.span)

    def _close(self, token: Token) -> None:
        if not self.open:
            self._report(f"this `{token.text}` closes nothing", token.span, "remove it", Fix(token.span, ""))
            token.type = REPORTED
            return
        opener, position = self.open.pop()
        if (wanted := _PARTNERS[opener.text]) != token.text:
            message = f"this `{token.text}` does not match the `{opener.text}` before it"
            self._report(message, token.span, f"write `{wanted}`", Fix(token.span, wanted))
            opener.type = REPORTED
        while self.line_ends and self.line_ends[-1] > position:
            self.free.add(self.kept[self.line_ends.pop()])

    def _brace(self, token: Token) -> None:
        if token.text == "{" and self.kept and self.kept[-1].type in _BEFORE_A_VALUE:
            token.type = UNKNOWN
            self._open(token)
        elif token.text == "}" and self.open and self.open[-1][0].text == "{":
            token.type = UNKNOWN
            self._close(token)
        else:
            self.has_braces = True
            self.abandon()
            if token.text == "{":
                self._join_to_line_above()

    def _join_to_line_above(self) -> None:
        if not self.open and self.kept and self.kept[-1].text == "\n":
            self.kept.pop()

    def abandon(self) -> None:
        """Reports the brackets that are still open. Each ends with the first line that ends in a whole value."""
        kept = self.kept
        ends = iter([*self.line_ends, len(kept)])
        end = -1
        for opener, position in self.open:
            opener.type = REPORTED
            if position < end:
                continue
            for end in ends:
                if end > position and (end == len(kept) or kept[end - 1].type in _LINE_ENDS):
                    break
                if end > position:
                    self.free.add(kept[end])
            self.problems.append(_unclosed(opener, kept[position:end]))
        self.open.clear()
        self.line_ends.clear()

    def _report(self, message: str, span: Span, hint: str, fix: Fix) -> None:
        self.problems.append(Diagnostic("error", "syntax", message, span, hint, (), (fix,)))


def _unclosed(opener: Token, held: list[Token]) -> Diagnostic:
    for token in held:
        if token.type == UNKNOWN and token.text[0] in QUOTES:  # it has swallowed the rest of its line
            return unclosed_string(token)
    last, wanted = held[-1].span, _PARTNERS[opener.text]
    fix = Fix(Span(last.source, last.end, last.end), wanted)
    message = f"this `{opener.text}` is never closed"
    return Diagnostic("error", "unclosed", message, opener.span, f"add a `{wanted}`", (), (fix,))
