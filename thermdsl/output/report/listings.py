"""The model's source, highlighted."""

from itertools import groupby, takewhile
from pathlib import Path
from typing import NamedTuple

from pygments.lexer import Lexer
from pygments.token import STANDARD_TYPES

from thermdsl.model.model import Model
from thermdsl.model.program import STANDARD_FOLDER
from thermdsl.syntax import tree

_LONGEST_TITLE = 120


class Listing(NamedTuple):
    """Each line is pieces of text with their Pygments classes."""

    name: str
    lines: list[list[tuple[str, str]]]


def modules_of(model: Model) -> list[tree.Module]:
    """The main file, and then all that it imports, but for the standard library."""
    program, found = model.program, [model.program.main]
    for module in found:
        for statement in (one for one in module.statements if isinstance(one, tree.Import)):
            path, imported = program.imported(statement.path.value, statement.path.span)
            if path.parent != STANDARD_FOLDER and not any(imported is other for other in found):
                found.append(imported)
    return found


def listings(model: Model, lexer: Lexer) -> list[Listing]:
    sources = [module.source for module in modules_of(model)]
    return [Listing(Path(source.name).name, _lines(source.text.rstrip(), lexer)) for source in sources]


def _lines(text: str, lexer: Lexer) -> list[list[tuple[str, str]]]:
    lines: list[list[tuple[str, str]]] = [[]]
    for _, colour, token in lexer.get_tokens_unprocessed(text):
        for position, piece in enumerate(token.split("\n")):
            if position:
                lines.append([])
            if piece:
                lines[-1].append((STANDARD_TYPES.get(colour, ""), piece.replace("\t", "    ")))
    return lines


def opening_comment(text: str) -> tuple[str, list[str]]:
    """The comment that a file starts with, as a title and paragraphs. There is a title only if it stands alone."""
    lines = [line.lstrip("#").strip() for line in takewhile(lambda line: line.startswith("#"), text.split("\n"))]
    paragraphs = [list(group) for has_text, group in groupby(lines, bool) if has_text]
    has_title = bool(paragraphs) and len(paragraphs[0]) == 1 and len(paragraphs[0][0]) <= _LONGEST_TITLE
    title = paragraphs.pop(0)[0].rstrip(".") if has_title else ""
    return title, [" ".join(paragraph) for paragraph in paragraphs]
