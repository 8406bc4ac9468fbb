"""What running a model gives. Numbers are in SI units and kelvin; whoever shows them converts."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from numpy.typing import NDArray

from thermdsl.diagnostics import Diagnostic, Span
from thermdsl.model.values import Quantity
from thermdsl.units.dimension import Dimension, Unit


class Display(NamedTuple):
    """What numbers measure, and the unit that the model wants them in, if it says."""

    dimension: Dimension
    absolute: bool = False
    unit: Unit | None = None


def display_of(quantity: Quantity, unit: Unit | None) -> Display:
    return Display(quantity.dimension, quantity.level.sort == "absolute", unit)


class Heading(NamedTuple):
    span: Span
    text: str


class Scalar(NamedTuple):
    """A condition or a string has no `display`. `error` is set only where a mesh gives one."""

    span: Span
    label: str
    value: float | bool | str
    display: Display | None = None
    error: float | None = None
    proven: bool = False


class Column(NamedTuple):
    """`values` may hold None for a blank. `errors` and `proven`, if there are any, are as long as `values`."""

    label: str
    values: Sequence[Any] | NDArray[Any]
    display: Display | None = None
    errors: Sequence[float | None] | None = None
    proven: Sequence[bool] | None = None


class Table(NamedTuple):
    """The first `keys` columns say which row it is: the time, the swept values, or a name."""

    span: Span
    label: str
    columns: Sequence[Column]
    notes: Sequence[str] = ()
    keys: int = 1


class Verdict(NamedTuple):
    """An assertion's outcome. `detail` says what was found, if it failed."""

    span: Span
    text: str
    passed: bool
    message: str | None = None
    detail: str = ""


Record: TypeAlias = Heading | Scalar | Table


@dataclass(frozen=True)
class Picture:
    """Each kind is a subclass in `pictures.records`."""

    span: Span
    label: str


@dataclass
class Report:
    file: str
    results: list[Record] = field(default_factory=list)
    assertions: list[Verdict] = field(default_factory=list)
    diagnostics: list[Diagnostic] = field(default_factory=list)
    pictures: list[Picture] = field(default_factory=list)

    @property
    def has_errors(self) -> bool:
        return any(diagnostic.severity == "error" for diagnostic in self.diagnostics)

    def exit_status(self, strict: bool = False) -> int:
        if self.has_errors or (strict and self.diagnostics):
            return 2
        return 0 if all(verdict.passed for verdict in self.assertions) else 1
