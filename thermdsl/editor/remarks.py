"""Diagnostics as plain data about the file being edited, so that they can pass between processes."""

from typing import NamedTuple

from thermdsl.diagnostics import Diagnostic, Note, Source, Span


class Remark(NamedTuple):
    """A note is a path (empty for this file), a line and column from 0, and a message. A fix is two ends and a text."""

    severity: str
    code: str
    message: str
    start: int
    end: int
    notes: list[tuple[str, int, int, str]]
    fixes: list[tuple[int, int, str]]


def remark_of(diagnostic: Diagnostic, main: Source) -> Remark:
    """A mistake in another file is shown at the use or import that led to it."""
    span, notes, message = diagnostic.span, list(diagnostic.notes), diagnostic.message
    if span.source is not main:
        message = f"{diagnostic.file}:{diagnostic.line}: {message}"
        notes = [Note(span, "the mistake is here"), *notes]
        span = next((note.span for note in reversed(notes) if note.span.source is main), Span(main, 0, 0))
    if diagnostic.hint:
        message += f"\nhint: {diagnostic.hint}"
    places = [
        (str("" if at.source is main else at.source.path), at.line - 1, at.column - 1, remark)
        for at, remark in notes
        if at.source is main or at.source.path
    ]
    fixes = [(at.start, at.end, text) for at, text in diagnostic.fixes if at.source is main]
    return Remark(diagnostic.severity, diagnostic.code, message, span.start, span.end, places, fixes)
