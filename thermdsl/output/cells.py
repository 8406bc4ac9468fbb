"""Records as strings for people to read, whatever they are then laid out in."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from thermdsl.interpreter.records import Column, Heading, Record, Scalar, Table, Verdict
from thermdsl.model.suggestions import listed
from thermdsl.output.numbers import convert, converted, format_column, format_estimate, format_number, unit_for
from thermdsl.output.style import DEFAULT_DIGITS, Style
from thermdsl.units.dimension import Unit

_DIGITS_OF_A_COUNT = 9


class Reading(NamedTuple):
    """`error` is empty, or like `± 0.041 (proven)`."""

    value: str
    unit: str = ""
    error: str = ""

    def __str__(self) -> str:
        return " ".join(part for part in self if part)


class TextColumn(NamedTuple):
    label: str
    unit: str
    cells: list[str]
    is_numeric: bool


def plain_text(value: object) -> str:
    return "" if value is None else value if isinstance(value, str) else "true" if value else "false"


def reading_of(scalar: Scalar, style: Style) -> Reading:
    if scalar.display is None or isinstance(scalar.value, str):
        return Reading(plain_text(scalar.value))
    digits = style.digits or DEFAULT_DIGITS
    unit = unit_for(scalar.display, style.system, [max(abs(scalar.value), scalar.error or 0)])
    number = convert(scalar.value, unit)
    if scalar.error is None:
        return Reading(format_number(number, _digits_for([number], unit, digits)), unit.symbol)
    value, error = format_estimate(number, scalar.error / unit.scale, digits)
    return Reading(value, unit.symbol, f"± {error} ({'proven' if scalar.proven else 'estimated'})")


def _digits_for(numbers: Sequence[float | None], unit: Unit, digits: int) -> int:
    """A count is shown in full."""
    are_counts = not unit.symbol and all(number is None or number.is_integer() for number in numbers)
    return max(digits, _DIGITS_OF_A_COUNT) if are_counts else digits


def text_columns(table: Table, style: Style) -> list[TextColumn]:
    """Columns that are blank throughout are left out."""
    return [_text_column(one, style) for one in table.columns if any(value is not None for value in one.values)]


def _text_column(column: Column, style: Style) -> TextColumn:
    if column.display is None:
        return TextColumn(column.label, "", [plain_text(value) for value in column.values], is_numeric=False)
    digits = style.digits or DEFAULT_DIGITS
    unit = unit_for(column.display, style.system, column.values)
    values, errors = converted(column, unit)
    cells = format_column(values, _digits_for(values, unit, digits))
    for row, (value, error) in enumerate(zip(values, errors, strict=True)):
        if value is not None and error is not None:
            cells[row] = " ± ".join(format_estimate(value, error, digits))
    return TextColumn(column.label, unit.symbol, cells, is_numeric=True)


def notes_of(table: Table) -> list[str]:
    """The table's own notes, and which of its errors are proven."""
    labels: dict[str, list[str]] = {}
    for column in table.columns:
        if column.errors is not None and column.proven is not None:
            proofs = {
                bool(proven) for proven, error in zip(column.proven, column.errors, strict=True) if error is not None
            }
            standing = (
                "partly proven, partly estimated" if len(proofs) > 1 else "proven" if True in proofs else "estimated"
            )
            labels.setdefault(standing, []).append(column.label)
    return [*table.notes, *(f"The errors of {listed(same)} are {standing}." for standing, same in labels.items())]


def paragraphs(records: Sequence[Record]) -> Iterator[Heading | Table | list[Scalar]]:
    """The records, with each run of scalars as one list."""
    for is_scalar, run in groupby(records, lambda record: isinstance(record, Scalar)):
        together = list(run)
        if is_scalar:
            yield [record for record in together if isinstance(record, Scalar)]
        else:
            yield from (record for record in together if not isinstance(record, Scalar))


def tally(verdicts: Sequence[Verdict]) -> str:
    failed, total = sum(not verdict.passed for verdict in verdicts), len(verdicts)
    if total == 2 and not failed:
        return "Both assertions hold."
    if total == 1:
        return "The assertion fails." if failed else "The assertion holds."
    return (
        f"{failed} of {total} assertions {'fails' if failed == 1 else 'fail'}."
        if failed
        else f"All {total} assertions hold."
    )
