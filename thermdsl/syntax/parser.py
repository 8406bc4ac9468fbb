"""From text to a syntax tree: scan, pair brackets, read literals, then parse and recover from mistakes."""

import gc
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from lark.exceptions import UnexpectedToken

from thermdsl import limits
from thermdsl.diagnostics import Diagnostic, ModelError, Source, Span, error
from thermdsl.syntax.brackets import significant_tokens
from thermdsl.syntax.builder import bare
from thermdsl.syntax.depth import check_depth
from thermdsl.syntax.explanations import Stop, explain
from thermdsl.syntax.grammar import load_grammar
from thermdsl.syntax.literals import read_literals
from thermdsl.syntax.recovery import declared_names, resume_at
from thermdsl.syntax.scanner import scan
from thermdsl.syntax.separators import join_split_numbers
from thermdsl.syntax.token import REPORTED, Token
from thermdsl.syntax.tree import Broken, Expression, Module, Statement


def parse(source: Source) -> Module:
    """Never raises. Past a limit, the module has diagnostics and no statements."""
    problems: list[Diagnostic] = []
    with _collector_paused():
        try:
            statements = _statements(_tokens(source, problems), source, problems)
            check_depth(statements)
        except ModelError as refusal:
            statements = ()
            problems += refusal.diagnostics
    return Module(source, statements, _in_order(problems))


def parse_expression(source: Source) -> Expression:
    """One value on its own. Raises `ModelError` with every reason that it cannot be read."""
    problems: list[Diagnostic] = []
    tokens = [token for token in _tokens(source, problems) if token.text != "\n"]
    if not tokens:
        raise error("syntax", "a value is missing", Span(source, 0, 0), "write one such as `80 mm`")
    state, end = _start("expression"), _end_of(source)
    for index, token in enumerate([*tokens, end]):
        try:
            value: Expression = bare(state.feed_token(token, token is end))
        except UnexpectedToken:
            if token.type != REPORTED:
                # Read as the right side of a statement, a mistake gets the message that it would in a file.
                before = [Token("EQUALS", "=", Span(source, 0, 0)), *tokens[:index]]
                problems.append(explain(Stop(before, _as_line_end(token), _expected("expression", tokens[:index]))))
            break
    if any(problem.severity == "error" for problem in problems):
        raise ModelError(_in_order(problems))
    check_depth([value])
    return value


@contextmanager
def _collector_paused() -> Iterator[None]:
    """A tree has no cycles, and looking for them as it grows takes as long as building it."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _tokens(source: Source, problems: list[Diagnostic]) -> list[Token]:
    tokens = significant_tokens(scan(source), problems)
    read_literals(tokens, problems)
    return join_split_numbers(source, tokens, problems)


def _statements(tokens: list[Token], source: Source, problems: list[Diagnostic]) -> tuple[Statement, ...]:
    state = _start("module")
    feed, index = state.feed_token, 0
    tokens.append(Token("END", "", _end_of(source).span))
    mistakes = 0
    while index < len(tokens):
        try:
            for index in range(index, len(tokens)):  # noqa: B020
                feed(tokens[index])
            break
        except UnexpectedToken:
            index = _recover(state, tokens, index, problems)
            if (mistakes := mistakes + 1) > 10 * limits.DIAGNOSTICS:
                return ()
    statements: tuple[Statement, ...] = feed(_end_of(source), True)
    return statements


def _recover(state: Any, tokens: list[Token], index: int, problems: list[Diagnostic]) -> int:
    """Swaps the statement that failed at `index` for a broken one, as yacc does, and gives the place to go on from."""
    first = _unwind(state) or tokens[index]
    start = min(index, bisect_left(tokens, first.span.start, key=lambda token: token.span.start))
    resume = resume_at(tokens, index)
    if isinstance(first, Broken) or getattr(first, "type", "") == "BROKEN":
        names = first.names if isinstance(first, Broken) else first.value
    else:
        names = declared_names(tokens, start, index)
        if all(token.type != REPORTED for token in tokens[index:resume]):
            read = _without_blocks(tokens[start:index])
            problems.append(explain(Stop(read, tokens[index], _expected("module", read))))
    span = first.span.through(tokens[max(resume - 1, start)].span)
    state.feed_token(Token("BROKEN", "", span, names))
    return resume


def _unwind(state: Any) -> Any:
    """Takes the unfinished statement off the parser's stack, and gives its first part."""
    first, depth = None, 0
    while depth or "BROKEN" not in state.parse_conf.states[state.position]:
        state.state_stack.pop()
        first = state.value_stack.pop()
        if isinstance(first, Token):
            depth += (first.type == "CLOSE_BRACE") - (first.type == "OPEN_BRACE")
    return first[0] if isinstance(first, list) else first


def _without_blocks(tokens: list[Token]) -> list[Token]:
    kept, depth = [], 0
    for token in tokens:
        depth -= token.type == "CLOSE_BRACE"
        if depth == 0:
            kept.append(token)
        depth += token.type == "OPEN_BRACE"
    return kept


def _expected(start: str, read: list[Token]) -> set[str]:
    """The terminals that can follow. LALR tables list more, so each is tried on a copy that builds no tree."""
    state = _start(start)
    state.parse_conf.callbacks = {}
    for token in read:
        state.feed_token(token)
    expected = set()
    for kind in filter(str.isupper, state.parse_conf.states[state.position]):
        try:
            state.copy(deepcopy_values=False).feed_token(Token(kind, "", _NOWHERE), kind == "$END")
        except UnexpectedToken:
            continue
        expected.add(kind)
    return expected


_NOWHERE = Span(Source("", ""), 0, 0)


def _start(rule: str) -> Any:
    return load_grammar().parse_interactive("", start=rule).parser_state


def _end_of(source: Source) -> Token:
    return Token("$END", "", Span(source, len(source.text), len(source.text)))


def _as_line_end(token: Token) -> Token:
    return Token("END", "", token.span) if token.type == "$END" else token


def _in_order(problems: list[Diagnostic]) -> tuple[Diagnostic, ...]:
    """In the order of the text. Where there are too many, errors go before warnings."""
    kept = sorted(problems, key=lambda problem: (problem.severity, problem.span.start))[: limits.DIAGNOSTICS]
    return tuple(sorted(kept, key=lambda problem: problem.span.start))
