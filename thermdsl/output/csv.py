"""Results as CSV: a block for each table and each run of single values, with an empty line between."""

import csv
import io
from collections.abc import Iterable, Sequence

from thermdsl.interpreter.records import Column, Heading, Report, Scalar, Table
from thermdsl.output.cells import paragraphs, plain_text
from thermdsl.output.numbers import convert, converted, format_number, unit_for
from thermdsl.output.style import Style

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def render(report: Report, style: Style) -> str:
    blocks = []
    for part in paragraphs(report.results):
        if isinstance(part, Heading):
            blocks.append(write([[as_text(part.text, style)]]))
        else:
            blocks.append(write(_table(part, style) if isinstance(part, Table) else _scalars(part, style)))
    return "\n".join(blocks)


def write(rows: Iterable[Sequence[str]]) -> str:
    """A cell is quoted if it holds any separator, since a spreadsheet in another locale splits at semicolons."""
    rows = list(rows)
    is_risky = any(";" in cell for row in rows for cell in row)
    text = io.StringIO()
    csv.writer(text, lineterminator="\n", quoting=csv.QUOTE_ALL if is_risky else csv.QUOTE_MINIMAL).writerows(rows)
    return text.getvalue()


def as_text(text: str, style: Style) -> str:
    """With an apostrophe before anything that a spreadsheet would take for a formula."""
    text = style.safe(text)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


def as_number(number: float | None, style: Style) -> str:
    if number is None:
        return ""
    return format_number(number, style.digits) if style.digits else repr(float(number)).removesuffix(".0")


def _scalars(scalars: list[Scalar], style: Style) -> list[list[str]]:
    rows = [["label", "value", "unit", "error", "proven"]]
    for scalar in scalars:
        if scalar.display is None or isinstance(scalar.value, str):
            cells = [as_text(plain_text(scalar.value), style), "", "", ""]
        else:
            unit = unit_for(scalar.display, style.system)
            error = (
                ["", ""]
                if scalar.error is None
                else [as_number(scalar.error / unit.scale, style), plain_text(scalar.proven)]
            )
            cells = [as_number(convert(scalar.value, unit), style), style.safe(unit.symbol), *error]
        rows.append([as_text(scalar.label, style), *cells])
    return rows if any(scalar.error is not None for scalar in scalars) else [row[:3] for row in rows]


def _table(table: Table, style: Style) -> Iterable[Sequence[str]]:
    return zip(*(cells for column in table.columns for cells in _columns(column, style)), strict=True)


def _columns(column: Column, style: Style) -> list[list[str]]:
    """Headings are in the form that `data` reads."""
    if column.display is None:
        return [[as_text(plain_text(value), style) for value in (column.label, *column.values)]]
    unit = unit_for(column.display, style.system)
    values, errors = converted(column, unit)
    suffix = f" [{unit.symbol}]" if unit.symbol else ""
    columns = [[as_text(column.label + suffix, style), *(as_number(value, style) for value in values)]]
    if column.errors is not None and column.proven is not None:
        error_suffix = suffix.replace("[°", "[Δ°")
        columns.append(
            [as_text(f"{column.label} error{error_suffix}", style), *(as_number(one, style) for one in errors)]
        )
        columns.append([as_text(f"{column.label} proven", style), *map(plain_text, column.proven)])
    return columns
