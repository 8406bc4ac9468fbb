"""Loads grammar/therm.lark, with its tables from the user's cache where there is one."""

import sys
from functools import cache

import lark

from thermdsl.resources import shipped_folder
from thermdsl.syntax.builder import TreeBuilder
from thermdsl.units.cache import cache_file

KEYWORDS = ("print", "plot", "assert", "for", "in", "define", "import", "as", "and", "or", "not")


def grammar_text() -> str:
    return (shipped_folder("grammar") / "therm.lark").read_text(encoding="utf-8")


@cache
def load_grammar() -> lark.Lark:
    text = grammar_text()
    # Lark's own choice of place is a folder that other users can write to, and the file is a pickle.
    path = cache_file("parser.pickle", text + lark.__version__ + sys.version)
    return lark.Lark(
        text,
        parser="lalr",
        lexer="contextual",
        start=["start", "expression"],
        transformer=TreeBuilder(),
        cache=str(path) if path else False,
    )


def terminal_patterns() -> dict[str, str]:
    """The regular expression of each terminal, in the order in which they are tried."""
    terminals = sorted(load_grammar().terminals, key=lambda terminal: -terminal.priority)
    return {terminal.name: terminal.pattern.to_regexp() for terminal in terminals}
