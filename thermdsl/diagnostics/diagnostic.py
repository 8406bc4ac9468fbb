"""Errors and warnings about a model."""

from collections.abc import Iterable, Sequence
from typing import Any, Literal, NamedTuple

from thermdsl.diagnostics.source import Span


class Note(NamedTuple):
    """A second place that bears on a diagnostic."""

    span: Span
    message: str


class Fix(NamedTuple):
    """An edit that an editor can offer."""

    span: Span
    replacement: str


class Diagnostic(NamedTuple):
    """`message` says what is wrong and `hint` gives the way out, each in lower case with no full stop."""

    severity: Literal["error", "warning"]
    code: str
    message: str
    span: Span
    hint: str = ""
    notes: tuple[Note, ...] = ()
    fixes: tuple[Fix, ...] = ()

    @property
    def file(self) -> str:
        return self.span.source.name

    @property
    def line(self) -> int:
        return self.span.line

    @property
    def column(self) -> int:
        return self.span.column

    def __str__(self) -> str:
        hint = f" ({self.hint})" if self.hint else ""
        return f"{self.file}:{self.line}:{self.column}: {self.severity}: {self.message}{hint}"


class ModelError(Exception):
    """A model cannot be read or solved. `diagnostics` holds each reason.

    From Python's `solve`, `tables` has those that were printed all the same, such as a sweep's finished rows.
    """

    tables: Sequence[Any] = ()

    def __init__(self, diagnostics: Iterable[Diagnostic]) -> None:
        self.diagnostics = tuple(diagnostics)
        super().__init__(self.diagnostics)

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))


def error(
    code: str, message: str, span: Span, hint: str = "", notes: Iterable[Note] = (), fixes: Iterable[Fix] = ()
) -> ModelError:
    return ModelError([Diagnostic("error", code, message, span, hint, tuple(notes), tuple(fixes))])


def warning(
    code: str, message: str, span: Span, hint: str = "", notes: Iterable[Note] = (), fixes: Iterable[Fix] = ()
) -> Diagnostic:
    return Diagnostic("warning", code, message, span, hint, tuple(notes), tuple(fixes))
