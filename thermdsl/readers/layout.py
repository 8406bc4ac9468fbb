"""Finds the table in a text file: its delimiter, its header, and its cells by column."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice, product
from typing import NamedTuple

from thermdsl.diagnostics import Source, Span, error
from thermdsl.readers.numbers import is_number
from thermdsl.readers.series import row_error
from thermdsl.readers.stamps import is_stamp

_DELIMITERS = "\t;,|"
_TITLE_ROWS = 200
_ROW_NUMBERS = ("", "#", "no.", "nr.", "index")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff\x1a"))
# East Asian keyboards type wide forms of the ASCII digits, letters and brackets.
_NARROWED = {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_IN_BRACKETS = re.compile(r"\[.*\]|\([^()]*\)")
_NAME_THEN_UNIT = re.compile(r"\w\.?\s*[\[(].{0,100}[\])]$")
_TIME_UNIT = re.compile(r"[\[(]?(|[mµμun]?s|sec|ts|min|h|hr|d|.*(yy|h:m|m:s).*)[\])]?", re.IGNORECASE)

_Row = tuple[int, list[str]]


class Layout(NamedTuple):
    """The first column is the time. `lines` has the line in the file of each row of `columns`."""

    delimiter: str
    header_line: int
    headers: list[str]
    lines: list[int]
    columns: list[list[str]]


def find_layout(source: Source) -> Layout:
    """A title may hold another delimiter, so one that also parts the rows below the header is preferred."""
    for must_part_rows, delimiter in product((True, False), _DELIMITERS):
        rows = _rows(source, delimiter)
        top = list(islice(rows, _TITLE_ROWS))
        place = _header_place(top)
        if place is not None and (not must_part_rows or any(len(cells) > 1 for _, cells in top[place + 1 :])):
            line, headers = _with_units(source, top, place)
            body = [row for row in chain(top[place + 1 :], rows) if row[1] != top[place][1]]
            return _gather(source, delimiter, line, headers, _without_footer(body))
    hint = "start with a header such as `time [s],power [W]`, then give a row for each time"
    raise error("bad-data", "no table is found in this file", Span(source, 0, len(source.line_text(1))), hint)


def _rows(source: Source, delimiter: str) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(source.text.translate(_INVISIBLE)), delimiter=delimiter, skipinitialspace=True)
    line, previous = 1, ""
    try:
        for row in reader:
            cells = [(cell if cell.isascii() else cell.translate(_NARROWED)).strip() for cell in row]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not _is_comment(cells, previous):
                yield line, cells
                previous = cells[0]
            line = reader.line_num + 1
    except csv.Error:
        if line > 1:
            raise row_error(source, line, "a cell never ends", "look for a quotation mark that is not closed") from None


def _is_comment(cells: list[str], previous: str) -> bool:
    """A header too may start with `#`, but not after a row of values."""
    return cells[0].startswith("#") if len(cells) == 1 else cells[0].startswith("# ") and _is_value(previous)


def _without_footer(rows: list[_Row]) -> list[_Row]:
    """Closing words, and a summary that an empty row sets apart. Anything else there may be a damaged row."""
    end = len(rows)
    while end > 1 and rows[end - 1][1][0][:1].isalpha() and not _is_value(rows[end - 1][1][0]):
        end -= 1
    is_apart = end < len(rows) and rows[end][0] > rows[end - 1][0] + 1
    return rows[:end] if is_apart or all(len(cells) == 1 for _, cells in rows[end:]) else rows


def _is_value(cell: str) -> bool:
    return is_number(cell) or is_stamp(cell)


def _header_place(rows: list[_Row]) -> int | None:
    """The last row of words alone before the rows that start with a time. Titles and settings may come before it."""
    timed = [_is_value(next(filter(None, cells))) for _, cells in rows]
    wordy = [len(cells) > 1 and not any(map(_is_value, cells)) for _, cells in rows]
    header = None
    for place in range(len(rows)):
        if wordy[place]:
            header = place
        elif header is not None and timed[place] and not any(wordy[place + 1 : place + 2]):
            return header
    return header if header is not None and header < len(rows) - 1 else None


def _with_units(source: Source, rows: list[_Row], place: int) -> _Row:
    """Loggers often put the units on a row of their own, under the names."""
    if place > 1 and rows[place - 1][1][0] == "TS":  # Campbell's TOA5 adds a row that says how values were taken
        place -= 1
    (above, names), (line, cells) = rows[place - 1], rows[place]
    is_header = any(_NAME_THEN_UNIT.search(cell) for cell in cells) or not _TIME_UNIT.fullmatch(cells[0])
    if is_header or not place or len(names) < len(cells) or any(map(_is_value, names)):
        return line, cells
    headers = list(names)
    for column, cell in enumerate(cells):
        unit = cell[1:-1] if _IN_BRACKETS.fullmatch(cell) else cell
        if unit in ("", "-"):
            continue
        if not _NAME_THEN_UNIT.search(names[column]):
            headers[column] = f"{names[column]} [{unit}]"
        elif names[column][:-1].removesuffix(unit)[-1] not in "[(":
            raise row_error(source, line, f"`{names[column]}` is given another unit here", "give it only one", cell)
    return above, headers


def _gather(source: Source, delimiter: str, line: int, headers: list[str], rows: list[_Row]) -> Layout:
    lines: list[int] = []
    columns: list[list[str]] = [[] for _ in headers]
    for row_line, cells in rows:
        if len(cells) > len(headers):
            message = f"there are {len(cells)} cells, but the header names {len(headers)}"
            hint = "with decimal commas, separate the cells by semicolons" if delimiter == "," else "name every column"
            raise row_error(source, row_line, message, hint)
        lines.append(row_line)
        for column, cell in zip(columns, cells + [""] * (len(headers) - len(cells)), strict=True):
            column.append(cell)
    first = 0
    while len(headers) - first > 2 and headers[first].lower() in _ROW_NUMBERS and not is_stamp(columns[first][0]):
        first += 1
    return Layout(delimiter, line, headers[first:], lines, columns[first:])
