"""Each real highlighter agrees with the parser, character by character."""

import json
import subprocess
from pathlib import Path

import pytest
from pygments import token as pygments_token
from pygments.lexers import get_lexer_for_filename

from tests.editor.programs import EXTENSION, SUPPORT, node_with_packages, vim_command
from tests.syntax.shapes import SAMPLES, mutants
from thermdsl.diagnostics import Source
from thermdsl.editor.lexer import ThermLexer
from thermdsl.syntax import tree
from thermdsl.syntax.formatter import format_source
from thermdsl.syntax.grammar import KEYWORDS
from thermdsl.syntax.parser import parse
from thermdsl.syntax.scanner import scan

TEXTS = [path.read_text(encoding="utf-8") for path in SAMPLES]
LETTERS = {"NUMBER": "n", "INCHES": "n", "R_VALUE": "n", "UNIT": "u", "COMMENT": "c", "STRING": "s"}
LETTERS |= {word.upper(): "k" for word in KEYWORDS}


def assert_agrees(text, letters_by_line):
    """Puts a letter under each character that is not a space, so that a failure shows where."""
    expected = ["."] * len(text)
    for token in scan(Source("", text)):
        expected[token.span.start : token.span.end] = LETTERS.get(token.type, ".") * len(token.text)
    start = 0
    for line, letters in zip(text.rstrip("\n").split("\n"), letters_by_line, strict=False):
        found, wanted = (
            "".join(" " if sign.isspace() else letter for sign, letter in zip(line, row, strict=True))
            for row in (letters, expected[start : start + len(line)])
        )
        assert (line, found) == (line, wanted)
        start += len(line) + 1
    assert start >= len(text.rstrip("\n"))


def test_the_tokens_that_judge_are_those_in_the_tree():
    for text in TEXTS:
        source = Source("", text)
        nodes = [node for statement in parse(source).statements for node in tree.walk(statement)]
        ends = {node.span.end for node in nodes if getattr(node, "unit", None)}
        assert {token.span.end for token in scan(source) if token.type == "UNIT"} <= ends


def test_pygments():
    names = {
        "Literal.Number": "n",
        "Name.Decorator": "u",
        "Comment.Single": "c",
        "Literal.String.Double": "s",
        "Keyword": "k",
    }
    for text in TEXTS:
        tokens = list(get_lexer_for_filename("model.therm").get_tokens(text))
        letters = (part if part == "\n" else names.get(".".join(kind), ".") * len(part) for kind, part in tokens)
        assert_agrees(text, "".join(letters).split("\n"))
        assert pygments_token.Error not in dict(tokens)


def test_pygments_loses_no_text():
    for text in mutants(300, seed=3):
        assert "".join(part for _, _, part in ThermLexer().get_tokens_unprocessed(text)) == text


def test_textmate():
    names = {
        "constant.numeric": "n",
        "support.type": "u",
        "comment.line": "c",
        "string.quoted": "s",
        "keyword.control": "k",
    }
    command = [node_with_packages(), Path(__file__).with_name("tokenize.js"), EXTENSION, *SAMPLES]
    scopes = json.loads(subprocess.check_output(command, timeout=120))
    for text, lines in zip(TEXTS, scopes, strict=True):
        assert_agrees(text, [[names.get(".".join(scope.split(".")[:2]), ".") for scope in line] for line in lines])
    assert "storage.type.therm" in scopes[0][TEXTS[0].split("\n").index("series wall")]


def in_vim(name, folder, text, *commands):
    (folder / "model.therm").write_text(text, encoding="utf-8")
    arguments = [word for command in (*commands, "qall!") for word in ("-c", command)]
    subprocess.run(
        [*vim_command(name), *arguments, "model.therm"], cwd=folder, stdin=subprocess.DEVNULL, check=True, timeout=120
    )
    return (folder / "out").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", ["vim", "nvim"])
def test_vim(name, tmp_path):
    names = {"Number": "n", "Unit": "u", "Comment": "c", "String": "s", "Keyword": "k", "Alias": "k"}
    text = "".join(TEXTS if name == "vim" else TEXTS[:2])
    group = "synIDattr(synID(n + 1, byteidx(line, at) + 1, 1), 'name')"
    groups = f"map(getline(1, '$'), {{n, line -> map(range(strchars(line)), {{at -> {group}}})}})"
    lines = json.loads(in_vim(name, tmp_path, text, f"call writefile([json_encode({groups})], 'out')"))
    assert_agrees(text, [[names.get(one.removeprefix("therm"), ".") for one in line] for line in lines])
    assert "thermKind" in lines[text.split("\n").index("series wall")]


@pytest.mark.parametrize("name", ["vim", "nvim"])
def test_vim_indents_as_fmt_does(name, tmp_path):
    tidy = format_source(Source("", "".join(TEXTS[:6]) + "k(a,\n b) {\nc\n}\n"))
    flat = "\n".join(line.lstrip() for line in tidy.split("\n"))
    assert in_vim(name, tmp_path, flat, "silent normal gg=G", "silent write out") == tidy


def test_generated_files_are_fresh(monkeypatch):
    monkeypatch.syspath_prepend(SUPPORT)
    from generate import generated

    stale = [path.name for path, text in generated().items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "run `python editor-support/generate.py`"
