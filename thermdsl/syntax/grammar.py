"""Loads grammar/therm.lark, with its tables from the user's cache where there is one."""

import sys
from functools import cache
from io import BytesIO

import lark

from thermdsl.resources import shipped_folder
from thermdsl.syntax.builder import TreeBuilder
from thermdsl.units.cache import cached

KEYWORDS = ("print", "plot", "assert", "for", "in", "define", "import", "as", "and", "or", "not")


def grammar_text() -> str:
    return (shipped_folder("grammar") / "therm.lark").read_text(encoding="utf-8")


@cache
def load_grammar() -> lark.Lark:
    # Lark's own cache is in a folder that other users can write to, and is not written atomically.
    built_from = f"{grammar_text()} {TreeBuilder} {lark.__version__} {sys.version}"
    return lark.Lark.load(BytesIO(cached("parser", built_from, _build_tables)))


def _build_tables() -> bytes:
    starts, saved = ["start", "expression"], BytesIO()
    lark.Lark(grammar_text(), parser="lalr", lexer="contextual", start=starts, transformer=TreeBuilder()).save(saved)
    return saved.getvalue()


def terminal_patterns() -> dict[str, str]:
    """The regular expression of each terminal, in the order in which they are tried."""
    terminals = sorted(load_grammar().terminals, key=lambda terminal: -terminal.priority)
    return {terminal.name: terminal.pattern.to_regexp() for terminal in terminals}
