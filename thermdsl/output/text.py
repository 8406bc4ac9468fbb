"""Results as aligned text."""

from collections.abc import Sequence

from thermdsl.interpreter.records import Heading, Report, Scalar, Table
from thermdsl.output.cells import TextColumn, notes_of, paragraphs, reading_of, tally, text_columns
from thermdsl.output.style import Style, pad, width

# A label longer than this does not push the others' values across the screen.
_WIDEST_LABEL = 44


def render(report: Report, style: Style) -> str:
    blocks: list[list[str]] = []
    under_heading = False
    for part in paragraphs(report.results):
        if isinstance(part, Heading):
            lines = [style.paint(style.safe(line), "bold") for line in part.text.split("\n")]
        else:
            lines = _table(part, style) if isinstance(part, Table) else _scalars(part, style)
        if under_heading and isinstance(part, list):
            blocks[-1] += lines
        else:
            blocks.append(lines)
        under_heading = isinstance(part, Heading)
    if report.assertions:
        blocks.append(
            [style.paint(tally(report.assertions), "green" if all(one.passed for one in report.assertions) else "red")]
        )
    return "\n".join("".join(f"{line}\n" for line in block) for block in blocks)


def _scalars(scalars: list[Scalar], style: Style) -> list[str]:
    labels = [style.safe(scalar.label) for scalar in scalars]
    readings = [reading_of(scalar, style) for scalar in scalars]
    label_width = max((width(label) for label in labels if width(label) <= _WIDEST_LABEL), default=0)
    numbers = [reading.value for reading, scalar in zip(readings, scalars, strict=True) if scalar.display]
    value_width = max(map(len, numbers), default=0)
    lines = []
    for label, reading in zip(labels, readings, strict=True):
        value = pad(style.safe(reading.value), value_width, right=True)
        parts = [value, style.safe(reading.unit), style.paint(style.safe(reading.error), "dim")]
        lines.append(f"{pad(label, label_width)} = {' '.join(filter(None, parts))}")
    return lines


def _table(table: Table, style: Style) -> list[str]:
    notes = [style.paint(style.safe(note), "dim") for note in notes_of(table)]
    return [style.paint(style.safe(table.label), "bold"), *grid(text_columns(table, style), style), *notes]


def grid(columns: Sequence[TextColumn], style: Style) -> list[str]:
    """Labels, units, a rule and the rows."""
    has_units = any(column.unit for column in columns)
    laid_out = []
    for column in columns:
        head = [style.safe(text) for text in ([column.label, column.unit] if has_units else [column.label])]
        cells = [style.safe(cell) for cell in column.cells]
        wide = max(map(width, head + cells))
        laid_out.append([pad(text, wide, column.is_numeric) for text in [*head, style.safe("─") * wide, *cells]])
    lines = ["  ".join(row).rstrip() for row in zip(*laid_out, strict=True)]
    return [style.paint(line, "dim") if 0 < row <= 1 + has_units else line for row, line in enumerate(lines)]
