"""The one layout of a model. It keeps comments, units and the author's choice of where lines end."""

import unicodedata
from dataclasses import dataclass

from thermdsl.diagnostics import ModelError, Source
from thermdsl.syntax.parser import parse
from thermdsl.syntax.scanner import scan
from thermdsl.syntax.spacing import join_tokens
from thermdsl.syntax.token import Token

INDENT = "  "
_OPENERS = ("OPEN_ROUND", "OPEN_SQUARE", "OPEN_BRACE")
_CLOSERS = ("CLOSE_ROUND", "CLOSE_SQUARE", "CLOSE_BRACE")


@dataclass
class _Line:
    tokens: list[Token]
    comment: str = ""
    indent: int = 0


def format_source(source: Source) -> str:
    """Raises `ModelError` if the text does not parse."""
    if errors := [problem for problem in parse(source).diagnostics if problem.severity == "error"]:
        raise ModelError(errors)
    lines = _without_spare_blanks(_lines(scan(source)))
    _indent(lines)
    return "".join(f"{line}\n" for line in _render(lines))


def _lines(tokens: list[Token]) -> list[_Line]:
    """A block that takes more than one line has its braces apart from its statements."""
    tall = _tall_braces(tokens)
    lines = [_Line([])]
    for token in tokens:
        line = lines[-1]
        if token.text == "\n":
            lines.append(_Line([]))
        elif token.type == "COMMENT":
            line.comment = token.text.rstrip()
        elif token.type == "OPEN_BRACE" and not line.tokens and (above := _line_to_join(lines)) is not None:
            del lines[above + 1 :]
            lines[above].tokens.append(token)
        elif token.text == ";" and (not line.tokens or line.tokens[-1].text in (";", "{")):
            continue
        elif line.tokens and ((token.text == "}" and token in tall) or _opens(line, tall)):
            lines.append(_Line([token]))
        else:
            line.tokens.append(token)
    for line in lines:
        line.tokens = _without_spare_separators(line.tokens)
    return lines


def _opens(line: _Line, tall: set[Token]) -> bool:
    return line.tokens[-1].text == "{" and line.tokens[-1] in tall


def _line_to_join(lines: list[_Line]) -> int | None:
    above = len(lines) - 1
    while above > 0 and not lines[above].tokens and not lines[above].comment:
        above -= 1
    return above if lines[above].tokens and not lines[above].comment else None


def _tall_braces(tokens: list[Token]) -> set[Token]:
    tall, open_braces, line = set(), [], 0
    for token in tokens:
        if token.text == "\n":
            line += 1
        elif token.type == "OPEN_BRACE":
            open_braces.append((token, line))
        elif token.type == "CLOSE_BRACE":
            opener, first_line = open_braces.pop()
            if line > first_line:
                tall |= {opener, token}
    return tall


def _without_spare_separators(tokens: list[Token]) -> list[Token]:
    """A `;` or a comma with nothing to separate. A comma at a line's end stays: it may be followed below."""
    following = [*(token.text for token in tokens[1:]), "}"]
    return [
        token
        for token, after in zip(tokens, following, strict=False)
        if not ((token.text == ";" and after == "}") or (token.text == "," and after in (")", "]")))
    ]


def _without_spare_blanks(lines: list[_Line]) -> list[_Line]:
    kept: list[_Line] = []
    blank = False
    for line in lines:
        if not line.tokens and not line.comment:
            blank = bool(kept) and not (kept[-1].tokens and kept[-1].tokens[-1].type in (*_OPENERS, "ARROW"))
            continue
        if blank and not (line.tokens and line.tokens[0].type in (*_CLOSERS, "ARROW")):
            kept.append(_Line([]))
        kept.append(line)
        blank = False
    return kept


def _indent(lines: list[_Line]) -> None:
    """One step in from the line that opened the bracket, and one more for the rest of a chain."""
    opened_at: list[int] = []
    chain_goes_on = False
    for line in lines:
        first = line.tokens[0].type if line.tokens else ""
        line.indent = opened_at[-1] + (first not in _CLOSERS) if opened_at else 0
        anchor = line.indent = line.indent + (chain_goes_on or first == "ARROW")
        for token in line.tokens:
            if token.type in _OPENERS:
                opened_at.append(anchor)
            elif token.type in _CLOSERS:
                anchor = opened_at.pop()
        if line.tokens:
            chain_goes_on = line.tokens[-1].type == "ARROW"


def _render(lines: list[_Line]) -> list[str]:
    """Comments that end neighbouring lines start in one column."""
    rendered = []
    last: Token | None = None
    for line in lines:
        text = join_tokens(line.tokens, last) or line.comment
        rendered.append(INDENT * line.indent + text if text else "")
        last = line.tokens[-1] if line.tokens else last
    run: list[int] = []
    for index, line in enumerate([*lines, _Line([])]):
        if line.tokens and line.comment:
            run.append(index)
            continue
        column = max((_width(rendered[member]) for member in run), default=0) + 2
        for member in run:
            rendered[member] += " " * (column - _width(rendered[member])) + lines[member].comment
        run = []
    return rendered


def _width(text: str) -> int:
    return sum((not unicodedata.combining(sign)) + (unicodedata.east_asian_width(sign) in "WF") for sign in text)
