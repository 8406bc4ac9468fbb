"""The grammar is sound on its own, and the scanner and the automaton do as lark would."""

import lark
import pytest

from tests.syntax.shapes import SAMPLES
from thermdsl.diagnostics import Source
from thermdsl.syntax import tree
from thermdsl.syntax.brackets import significant_tokens
from thermdsl.syntax.grammar import KEYWORDS, grammar_text, load_grammar
from thermdsl.syntax.parser import parse
from thermdsl.syntax.scanner import scan


def build_tables_strictly(text):
    # A lexer of our own skips strict mode's search for overlapping terminals, which priorities settle here.
    no_lexer = type("NoLexer", (lark.lexer.Lexer,), {"__init__": lambda *_: None, "lex": None})
    lark.Lark(text, parser="lalr", lexer=no_lexer, start=["start", "expression"], strict=True)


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
    return lark.Lark(grammar_text(), parser="lalr", keep_all_tokens=True)


@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.name)
def test_plain_lark_reads_it_and_finds_the_same_tokens(stock_lark, path):
    source = Source(path.name, path.read_text(encoding="utf-8"))
    ours = [(token.type, token.text) for token in significant_tokens(scan(source), []) if token.text != "\n"]
    read = stock_lark.parse(source.text)
    theirs = read.scan_values(lambda value: isinstance(value, lark.Token) and value != "\n")
    assert [(token.type, str(token)) for token in theirs] == ours
    assert len(list(read.find_data("chain"))) == sum(
        isinstance(node, tree.Chain) for statement in parse(source).statements for node in tree.walk(statement)
    )
