"""The grammar is sound on its own, and the scanner and the automaton do as lark would."""

import lark
import pytest

from tests.syntax.shapes import SAMPLES
from thermdsl.diagnostics import Source
from thermdsl.syntax.brackets import significant_tokens
from thermdsl.syntax.grammar import KEYWORDS, grammar_text, load_grammar
from thermdsl.syntax.scanner import scan


def build_tables_strictly(text):
    # A lexer of our own skips strict mode's search for overlapping terminals, which priorities settle here.
    no_lexer = type("NoLexer", (lark.lexer.Lexer,), {"__init__": lambda *_: None, "lex": None})
    lark.Lark(text, parser="lalr", lexer=no_lexer, start=["module", "expression"], strict=True)


def test_no_conflicts():
    build_tables_strictly(grammar_text())


def test_a_conflict_would_be_found():
    with pytest.raises(lark.GrammarError, match="Shift/Reduce"):
        build_tables_strictly(grammar_text().replace("sum (PLUS | MINUS) product", "sum (PLUS | MINUS) sum"))


def test_the_keywords_are_those_of_the_grammar():
    words = [terminal.name.lower() for terminal in load_grammar().terminals]
    patterns = [terminal.pattern.to_regexp() for terminal in load_grammar().terminals]
    assert {word for word, pattern in zip(words, patterns, strict=True) if pattern.startswith(word)} == set(KEYWORDS)


@pytest.fixture(scope="module")
def stock_lark():
    return lark.Lark(grammar_text(), parser="lalr", lexer="contextual", start="module", keep_all_tokens=True)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_larks_contextual_lexer_finds_the_same_tokens(stock_lark, path):
    source = Source(path.name, path.read_text(encoding="utf-8"))
    ours = significant_tokens(scan(source), [])
    ends = {token.span.start for token in ours if token.text == "\n"}
    text = list(source.text)
    for token in scan(source):
        if token.type == "COMMENT" or (token.text == "\n" and token.span.start not in ends):
            text[token.span.start : token.span.end] = " " * len(token.text)
    theirs = stock_lark.parse("".join(text)).scan_values(lambda value: isinstance(value, lark.Token))
    assert [(token.type, str(token)) for token in theirs] == [(token.type, token.text) for token in ours]
