"""What one `print`, `plot` or `assert` comes to, in a form that can be sent between processes and merged."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, Literal, NamedTuple, TypeAlias

from thermdsl.diagnostics import Span
from thermdsl.interpreter.records import Column, Table, Verdict
from thermdsl.interpreter.studies.tasks import Spot, spot
from thermdsl.model.sheets import Line, Shown
from thermdsl.model.values import Quantity

Part: TypeAlias = tuple[Span, Shown | Table]


class Key(NamedTuple):
    """One sweep's own columns, in the rows that an answer covers, and each row's place in that sweep."""

    columns: list[Column]
    cases: Any


class Answer(NamedTuple):
    """The magnitudes in `parts` are outcomes, or else formulas that wait for all of a sample's draws.

    `round` counts how often its statement was reached before. `regime` names any table of histories. `keys` are those
    of the sweeps around, outermost first. An assertion's `parts` are its condition and sides while it waits.
    """

    span: Span
    role: Literal["print", "plot", "assert"]
    parts: list[Part]
    regime: str = ""
    verdict: Verdict | None = None
    round: int = 0
    keys: tuple[Key, ...] = ()

    @property
    def place(self) -> tuple[Spot, int]:
        return spot(self.span), self.round

    @property
    def rows(self) -> int:
        return max((len(key.cases) for key in self.keys), default=1)


def by_statement(answers: Iterable[Answer]) -> list[list[Answer]]:
    statements: dict[object, list[Answer]] = {}
    for answer in answers:
        statements.setdefault(answer.place, []).append(answer)
    return [_with_zeros_fitted(same) for same in statements.values()]


def _with_zeros_fitted(answers: list[Answer]) -> list[Answer]:
    """Where `if(..., x, 0)` comes to its bare 0, that takes the dimension that the item has in other cases."""

    def number(shown: object) -> Quantity | None:
        return shown.value if isinstance(shown, Line) and isinstance(shown.value, Quantity) else None

    items = [(span, value) for answer in answers for span, shown in answer.parts if (value := number(shown))]
    if not any(value.fits_any for _, value in items):
        return answers
    dimensions = {
        span: value.dimension for span, value in items if not value.fits_any and value.level.sort != "absolute"
    }

    def fitted(span: Span, shown: Any) -> Part:
        if (value := number(shown)) and value.fits_any and span in dimensions:
            shown = shown._replace(value=replace(value, dimension=dimensions[span]))
        return span, shown

    return [answer._replace(parts=[fitted(*part) for part in answer.parts]) for answer in answers]
