"""What every reader gives, and how it points at a row."""

from typing import NamedTuple

from thermdsl.diagnostics import ModelError, Source, Span, error
from thermdsl.network.arrays import Floats
from thermdsl.units.dimension import Unit


class Series(NamedTuple):
    """SI `values` at rising `times` in seconds. If `held`, each lasts until the next time."""

    times: Floats
    values: Floats
    unit: Unit | None
    held: bool = False


class BadCell(Exception):
    """Something is wrong with the cell at `index` of a column. The caller knows where that is."""

    def __init__(self, index: int, message: str, hint: str = "") -> None:
        super().__init__(message)
        self.index = index
        self.message = message
        self.hint = hint


def row_error(source: Source, line: int, message: str, hint: str = "", cell: str = "") -> ModelError:
    """Points at the cell if its text stands once in the row, and else at the whole row."""
    text, start = source.line_text(line), source.line_starts[line - 1]
    if cell and text.count(cell) == 1:
        text, start = cell, start + text.index(cell)
    return error("bad-data", f"row {line}: {message}", Span(source, start, start + len(text)), hint)
