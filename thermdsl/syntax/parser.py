"""From text to a syntax tree: scan, pair brackets, read literals, then parse and recover from mistakes."""

import gc
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import contextmanager

from thermdsl import limits
from thermdsl.diagnostics import Diagnostic, ModelError, Source, Span, error
from thermdsl.syntax.automaton import Automaton
from thermdsl.syntax.brackets import significant_tokens
from thermdsl.syntax.builder import bare
from thermdsl.syntax.depth import check_depth
from thermdsl.syntax.explanations import Stop, explain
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
            statements = _statements(_tokens(_scan_within_limit(source), source, problems), source, problems)
            check_depth(statements)
        except ModelError as refusal:
            statements = ()
            problems += refusal.diagnostics
    return Module(source, statements, _in_order(problems))


def parse_expression(source: Source) -> Expression:
    """One value on its own. Raises `ModelError` with every reason that it cannot be read."""
    problems: list[Diagnostic] = []
    # Read as the right side of a statement, a value gets the reading and the messages that it would in a file.
    equals = Token("EQUALS", "=", Span(source, 0, 0))
    tokens = [
        token for token in _tokens([equals, *_scan_within_limit(source)], source, problems)[1:] if token.text != "\n"
    ]
    if not tokens:
        raise error("syntax", "a value is missing", Span(source, 0, 0), "write one such as `80 mm`")
    automaton = Automaton("expression")
    stop = automaton.feed([*tokens, Token("$END", "", _end_of(source))])
    if stop is not None and not _is_explained(tokens, stop, len(tokens)):
        found = [*tokens, Token("END", "", _end_of(source))][stop]
        problems.append(explain(Stop([equals, *tokens[:stop]], found, _expected("expression", tokens[:stop]))))
    if any(problem.severity == "error" for problem in problems):
        raise ModelError(_in_order(problems))
    value: Expression = bare(automaton.result)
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


def _scan_within_limit(source: Source) -> list[Token]:
    # Counting the signs that are tokens by themselves refuses most huge texts without scanning them.
    if sum(map(source.text.count, ",;()[]{}\n")) <= limits.TOKENS:
        tokens = scan(source, limits.TOKENS + 1)
        if len(tokens) <= limits.TOKENS:
            return tokens
    message = f"this file passes the limit of {limits.TOKENS:,} words and signs"
    raise error("limit", message, Span(source, 0, 0), "`for` and `define` make a model shorter")


def _tokens(scanned: list[Token], source: Source, problems: list[Diagnostic]) -> list[Token]:
    tokens = significant_tokens(scanned, problems)
    tokens = join_split_numbers(source, tokens, problems)
    read_literals(tokens, problems)
    return tokens


def _statements(tokens: list[Token], source: Source, problems: list[Diagnostic]) -> tuple[Statement, ...]:
    automaton = Automaton("start")
    tokens += [Token("END", "", _end_of(source)), Token("$END", "", _end_of(source))]
    index = 0
    for _ in range(10 * limits.DIAGNOSTICS):
        if (stop := automaton.feed(tokens, index)) is None:
            statements: tuple[Statement, ...] = automaton.result
            return statements
        index = _recover(automaton, tokens, stop, problems)
    return ()


def _recover(automaton: Automaton, tokens: list[Token], index: int, problems: list[Diagnostic]) -> int:
    """Swaps the statement that failed at `index` for a broken one, as yacc does, and gives the place to go on from."""
    first = automaton.unwind() or tokens[index]
    start = min(index, bisect_left(tokens, first.span.start, key=lambda token: token.span.start))
    resume = resume_at(tokens, index)
    if isinstance(first, Broken) or getattr(first, "type", "") == "BROKEN":
        names = first.names if isinstance(first, Broken) else first.value
    else:
        names = declared_names(tokens, start, index)
        if not _is_explained(tokens, index, resume):
            read = _without_blocks(tokens[start:index])
            problems.append(explain(Stop(read, tokens[index], _expected("start", read))))
    span = first.span.through(tokens[max(resume - 1, start)].span)
    automaton.feed([Token("BROKEN", "", span, names)])
    return resume


def _is_explained(tokens: list[Token], stop: int, resume: int) -> bool:
    """Whether a reported mistake caused the stop: a lone bracket, or a name drawn into a unit as in 2 m*sqrt(2)."""
    follows_refused_unit = stop > 0 and tokens[stop - 1].type == "UNIT" and tokens[stop - 1].value is None
    return follows_refused_unit or any(token.type == REPORTED for token in tokens[stop:resume])


def _without_blocks(tokens: list[Token]) -> list[Token]:
    kept, depth = [], 0
    for token in tokens:
        depth -= token.type == "CLOSE_BRACE"
        if depth == 0:
            kept.append(token)
        depth += token.type == "OPEN_BRACE"
    return kept


def _expected(start: str, read: list[Token]) -> set[str]:
    automaton = Automaton(start)
    automaton.feed(read)
    return automaton.expected()


def _end_of(source: Source) -> Span:
    return Span(source, len(source.text), len(source.text))


def _in_order(problems: list[Diagnostic]) -> tuple[Diagnostic, ...]:
    """In the order of the text. Where there are too many, errors go before warnings."""
    kept = sorted(problems, key=lambda problem: (problem.severity, problem.span.start))[: limits.DIAGNOSTICS]
    return tuple(sorted(kept, key=lambda problem: problem.span.start))
