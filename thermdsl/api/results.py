"""Results as quantities of pint's application registry, and tables as arrays."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermdsl.interpreter import records
from thermdsl.units.dimension import TEMPERATURE, ZERO_CELSIUS
from thermdsl.units.registry import pint_expression

if TYPE_CHECKING:
    import pint


class Result(NamedTuple):
    """One value: a quantity, or else a bool or a string.

    Only a mesh gives an `error`. The true value is within it: certainly if it is `proven`, and otherwise by estimate.
    """

    label: str
    line: int
    value: Any
    error: pint.Quantity[Any] | None = None
    proven: bool = False


class Assertion(NamedTuple):
    """`detail` says what was found, if it failed."""

    text: str
    line: int
    passed: bool
    message: str | None
    detail: str


class Table(dict[str, NDArray[Any]]):
    """Plain arrays by their headings, so that `pandas.DataFrame(table)` takes it. A blank is NaN.

    `units` has each column of numbers. `errors` and `proven` have each column that a mesh gives errors.
    """

    def __init__(self, label: str, line: int) -> None:
        super().__init__()
        self.label = label
        self.line = line
        self.units: dict[str, pint.Unit] = {}
        self.errors: dict[str, NDArray[np.float64]] = {}
        self.proven: dict[str, NDArray[np.bool_]] = {}

    def quantity(self, heading: str) -> pint.Quantity[Any]:
        """A column with its unit."""
        quantity: pint.Quantity[Any] = _registry().Quantity(self[heading].copy(), self.units[heading])
        return quantity


def _registry() -> Any:
    import pint

    return pint.get_application_registry()  # type: ignore[no-untyped-call]


def _unit(display: records.Display, is_difference: bool = False) -> Any:
    """A difference is in delta_degC, which pint adds to a temperature and will not mistake for one."""
    is_either = display.unit is not None and display.unit.temperature == "either" and not display.absolute
    if display.dimension == TEMPERATURE and (is_difference or not (display.absolute or is_either)):
        return _registry().Unit("delta_degree_Celsius")
    return _registry().Unit(pint_expression(display.dimension, display.absolute))


def _in_unit(sizes: Any, display: records.Display) -> Any:
    """Rounding takes away the noise of the offset, so that 20 °C comes back as 20."""
    return np.round(np.subtract(sizes, ZERO_CELSIUS), 12) if display.absolute else sizes


def quantity_of(sizes: Any, display: records.Display) -> Any:
    numbers = _in_unit(sizes, display)
    return _registry().Quantity(numbers if np.ndim(numbers) else float(numbers), _unit(display))


def result_of(scalars: list[records.Scalar], label: str, is_list: bool = False) -> Result:
    """With `is_list`, the value and the error are arrays."""
    first, display = scalars[0], scalars[0].display

    def gathered(numbers: list[Any]) -> Any:
        return np.array(numbers) if is_list else numbers[0]

    values = gathered([scalar.value for scalar in scalars])
    if display is None:
        return Result(label, first.span.line, values)
    if all(scalar.error is None for scalar in scalars):
        return Result(label, first.span.line, quantity_of(values, display))
    error = _registry().Quantity(gathered([scalar.error or 0.0 for scalar in scalars]), _unit(display, True))
    proven = all(scalar.proven or scalar.error is None for scalar in scalars)
    return Result(label, first.span.line, quantity_of(values, display), error, proven)


def table_of(record: records.Table) -> Table:
    table = Table(record.label, record.span.line)
    for column in record.columns:
        numbered = (f"{column.label} ({number})" for number in range(2, len(table) + 2))
        heading = column.label if column.label not in table else next(one for one in numbered if one not in table)
        if column.display is None:
            is_plain = all(isinstance(value, bool | np.bool_) for value in column.values)
            table[heading] = np.array(column.values, bool if is_plain else object)
            continue
        table[heading] = _in_unit(np.array(column.values, float), column.display)
        table.units[heading] = _unit(column.display)
        if column.errors is not None:
            table.errors[heading] = np.array(column.errors, float)
            table.proven[heading] = np.array(column.proven, bool)
    return table
