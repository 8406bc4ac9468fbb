"""A table whose first column is time. A column is read when it is asked for, so faults in others do no harm."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from itertools import chain

import numpy as np

from thermdsl.diagnostics import ModelError, Source
from thermdsl.network.arrays import Floats
from thermdsl.readers.layout import find_layout
from thermdsl.readers.numbers import is_number, read_numbers, shown_mark
from thermdsl.readers.series import BadCell, Series, row_error
from thermdsl.readers.stamps import is_date_alone, is_stamp, read_stamps
from thermdsl.units.dimension import TIME, Unit
from thermdsl.units.errors import UnitError
from thermdsl.units.reader import read_unit

_NAME_AND_UNIT = re.compile(r"(.*?)\s*(?:\[([^\[\]]*)\]|\(((?:[^()]|\([^()]*\))*)\))", re.DOTALL)
_UNIT_LAST = re.compile(r"(.+?)(?:, | in |\s*/\s*)(\S+)")
_SERIAL_NUMBERS = re.compile(r"\s*\(LGR S/N:[^()]*\)")
_LONGEST_HEADER = 300
# Seconds since 1970, for the years from 2001 to 2096.
_UNIX_TIMES = (1e9, 4e9)


class Log:
    """`names` are the headers without their units, with `_` for whatever a name in a model cannot hold."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self._layout = layout = find_layout(source)
        self._time_cells, self._time_header, first = layout.columns[0], layout.headers[0], 1
        if is_date_alone(self._time_cells[0]) and is_stamp(layout.columns[1][0]):
            self._time_cells = [f"{day} {clock}" for day, clock in zip(*layout.columns[:2], strict=True)]
            first = 2
        self._places: dict[str, list[int]] = {}
        for place in range(first, len(layout.headers)):
            name = re.sub(r"\W+", "_", unicodedata.normalize("NFC", _split(layout.headers[place])[0])).strip("_")
            if name:
                self._places.setdefault(f"_{name}" if name[0].isdigit() else name, []).append(place)
        self.names = list(self._places)
        with self._located(self._time_cells):
            self.times = self._read_times()

    def series(self, name: str) -> Series:
        place, *others = self._places[name]
        if others:
            raise self._header_error(f"{len(others) + 1} columns are named `{name}`", "rename all but one", others[0])
        cells, unit = self._layout.columns[place], self._unit(place)
        with self._located(cells):
            values = self._numbers(place)
            values = values * unit.scale + unit.offset if unit else values
            for index in np.flatnonzero(values < 0)[:1].tolist() if unit and unit.offset else []:
                raise BadCell(index, f"`{cells[index]}` is below absolute zero", "if it marks a gap, delete the row")
        return Series(self.times, values, unit)

    def _read_times(self) -> Floats:
        cells = self._time_cells
        stamped = not is_number(cells[0]) and (any(map(is_stamp, cells[:2])) or not _split(self._time_header)[1])
        times = read_stamps(cells, self._time_header) if stamped else self._elapsed()
        if len(times) < 2:
            raise BadCell(0, "the table has only this row", "give at least the first and the last time")
        steps = np.diff(times)
        for index in np.flatnonzero(steps < 0)[:1].tolist():
            hint = "sort the rows by time" + (
                ", and give dates or UTC offsets where the clock restarts" if stamped else ""
            )
            raise BadCell(index + 1, f"time runs backward, from `{cells[index]}` to `{cells[index + 1]}`", hint)
        # An elapsed time given twice is a step. A stamp given twice has only lost its last digits.
        repeated = (steps == 0) if stamped else (steps == 0) & np.r_[False, steps[:-1] == 0]
        for index in np.flatnonzero(repeated)[:1].tolist():
            raise BadCell(index + 1, f"the time `{cells[index]}` is repeated", "save the times with more digits")
        if times[0] > 1.001 * np.median(steps):
            raise BadCell(
                0, f"the data starts at `{cells[0]}`, but time starts at 0", "subtract the first time from all"
            )
        return times

    def _elapsed(self) -> Floats:
        unit = self._unit(0)
        if unit is None or unit.dimension != TIME:
            message = f"the first column, `{self._time_header}`, has no unit of time"
            raise self._header_error(message, "put the time first, with a header such as `time [s]`", 0)
        times = self._numbers(0)
        is_unix = unit.scale <= 1 and _UNIX_TIMES[0] < times[0] * unit.scale < _UNIX_TIMES[1]
        return (times - times[0] if is_unix else times) * unit.scale

    def _numbers(self, place: int) -> Floats:
        """A spreadsheet may repeat the header's unit in each cell."""
        unit = _split(self._layout.headers[place])[1]
        cells = [
            cell.removesuffix(unit).rstrip() if unit not in ("1", "-") else cell for cell in self._layout.columns[place]
        ]
        return read_numbers(cells, shown_mark(cells) or self._mark, self._layout.delimiter)

    @cached_property
    def _mark(self) -> str | None:
        return shown_mark(chain.from_iterable(self._layout.columns))

    def _unit(self, place: int) -> Unit | None:
        text = _split(self._layout.headers[place])[1]
        try:
            if place == 0 and text.lower() in ("s", "min", "h", "d"):
                return read_unit(text.lower())
            return read_unit(text) if text not in ("", "-", "1") else None
        except UnitError as problem:
            raise self._header_error(problem.message, problem.hint, place) from None

    def _header_error(self, message: str, hint: str, place: int) -> ModelError:
        return row_error(self._source, self._layout.header_line, message, hint, self._layout.headers[place])

    @contextmanager
    def _located(self, cells: list[str]) -> Iterator[None]:
        try:
            yield
        except BadCell as bad:
            raise row_error(
                self._source, self._layout.lines[bad.index], bad.message, bad.hint, cells[bad.index]
            ) from None


def _split(header: str) -> tuple[str, str]:
    """The name and the unit. Without brackets, as in `power/W` or a HOBO's `Temp, °C`, it must be a known unit."""
    header = _SERIAL_NUMBERS.sub("", header[:_LONGEST_HEADER])
    if match := _NAME_AND_UNIT.fullmatch(header):
        return match[1], (match[2] or match[3] or "").strip()
    if (match := _UNIT_LAST.fullmatch(header)) and not match[2].isdigit():
        with suppress(UnitError):
            read_unit(match[2])
            return match[1], match[2]
    return header, ""
