"""What one `print`, `plot` or `assert` comes to, in a form that can be sent between processes and merged."""

from typing import Any, Literal, NamedTuple, TypeAlias

from thermdsl.diagnostics import Span
from thermdsl.interpreter.records import Column, Table, Verdict
from thermdsl.interpreter.studies.tasks import Spot, spot
from thermdsl.model.sheets import Shown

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
