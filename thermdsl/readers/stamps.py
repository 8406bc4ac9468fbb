"""Dates and clock times, as seconds since the first of them."""

import re
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from thermdsl.network.arrays import Floats
from thermdsl.readers.series import BadCell

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PART = rf"[0-9]{{1,4}}|(?:{'|'.join(_MONTHS)})[a-z]{{0,6}}"
_STAMP = re.compile(
    rf"""(?:(?P<a>{_PART})(?P<separator>[-/.\ ])\ ?(?P<b>{_PART})[-/.,\ ]\ ?(?P<c>[0-9]{{1,4}})\.?(?:$|[T_]|,?\s+))?
    (?:(?P<hour>[0-9]{{1,5}}):(?P<minute>[0-5][0-9])(?::(?P<second>[0-5][0-9]))?(?P<fraction>[.,][0-9]+)?
    \s*(?:(?P<half>[ap])\.?m\.?)?\s*(?:Z|UTC|GMT)?(?:(?P<sign>[+-])(?P<hours>[0-9]{{2}}):?(?P<minutes>[0-9]{{2}})?)?)?""",
    re.IGNORECASE | re.VERBOSE,
)
_DAY = 86400


class _Date(NamedTuple):
    """With `open_order`, the month and the day may be each other."""

    year: int
    month: int
    day: int
    open_order: bool = False


def is_stamp(cell: str) -> bool:
    return bool(cell and _STAMP.fullmatch(cell))


def is_date_alone(cell: str) -> bool:
    return bool(cell and (match := _STAMP.fullmatch(cell)) and not match["hour"])


def read_stamps(cells: Sequence[str], header: str) -> Floats:
    """The header may settle what the cells leave open, as in `time [DD/MM/YYYY]` or `time [mm:ss]`."""
    header = header.lower()
    dates: dict[tuple[str, ...], int] = {}
    date_of, seconds = np.zeros(len(cells), int), np.zeros(len(cells))
    for index, cell in enumerate(cells):
        match = _STAMP.fullmatch(cell) if cell else None
        if match is None:
            message = f"`{cell}` is not a date or a time" if cell else "the time is missing"
            raise BadCell(index, message, "write it as `2024-03-31 14:30:00`, or delete the row")
        date_of[index] = dates.setdefault(match.group("a", "separator", "b", "c"), index)
        if bool(match["a"]) != bool(next(iter(dates))[0]):
            raise BadCell(index, "some rows have a date and others do not", "give every row its date")
        seconds[index] = _clock(match, header, index)
    days = np.zeros(len(cells))
    if next(iter(dates))[0]:
        days[list(dates.values())] = _days(
            {index: _date(index, *parts) for parts, index in dates.items()}, cells, header
        )
    return np.asarray((days[date_of] - days[0]) * _DAY + (seconds - seconds[0]))


def _clock(match: re.Match[str], header: str, index: int) -> float:
    if not match["hour"]:
        return 0.0
    hour, minute = int(match["hour"]), int(match["minute"])
    fraction = float("0." + match["fraction"][1:]) if match["fraction"] else 0.0
    if not (match["second"] or match["a"] or match["half"]):
        if fraction or re.search(r"m+:s|min:s", header):
            return 60 * hour + minute + fraction
        if not re.search(r"h+:m", header):
            hint = "say which in the header: `time [hh:mm]` or `time [mm:ss]`"
            raise BadCell(index, f"`{match[0]}` could be hours and minutes, or minutes and seconds", hint)
    if (match["half"] and not 1 <= hour <= 12) or (match["a"] and hour > 24):
        raise BadCell(index, f"`{match[0]}` is not a time of day")
    if match["half"]:
        hour = hour % 12 + (12 if match["half"] in "pP" else 0)
    zone = int(f"{match['sign']}1") * (60 * int(match["hours"]) + int(match["minutes"] or 0)) if match["sign"] else 0
    return 60 * (60 * hour + minute - zone) + int(match["second"] or 0) + fraction


def _date(index: int, first: str, separator: str, second: str, last: str) -> _Date:
    if not first.isdigit() and not second.isdigit():
        raise BadCell(index, "the date has two months")
    a, b, c = (int(part) if part.isdigit() else _MONTHS.index(part[:3].lower()) + 1 for part in (first, second, last))
    if len(first) == 4 and first.isdigit():
        return _Date(a, b, c)
    year = c if len(last) > 2 else c + (2000 if c < 69 else 1900)
    if not first.isdigit():
        return _Date(year, a, b)
    if len(last) <= 2 and separator == "-" and second.isdigit():
        raise BadCell(
            index, f"`{first}-{second}-{last}` does not show which part is the year", "write it as 2024-03-31"
        )
    return _Date(year, b, a, open_order=second.isdigit() and separator != ".")


def _days(dates: dict[int, _Date], cells: Sequence[str], header: str) -> list[int]:
    """Day numbers. Where the day could come before or after the month, only one order may fit all the rows."""
    orders = (
        [False]
        if re.search(r"d+[-/]m+[-/]", header)
        else [True]
        if re.search(r"m+[-/]d+[-/]", header)
        else [False, True]
    )
    readings, faults = [], []
    for swapped in orders:
        days = []
        for index, (year, month, day, open_order) in dates.items():
            try:
                days.append((date(year, day, month) if swapped and open_order else date(year, month, day)).toordinal())
            except ValueError:
                faults.append(index)
                break
        else:
            readings.append([day - days[0] for day in days])
    if not readings:
        raise BadCell(
            max(faults), f"`{cells[max(faults)]}` is not a date in the calendar, in the order of the other rows"
        )
    for index, one, other in zip(dates, readings[0], readings[-1], strict=True):
        if one != other:
            hint = "say which in the header: `time [DD/MM/YYYY]` or `time [MM/DD/YYYY]`"
            raise BadCell(index, f"`{cells[index]}` could have the day or the month first", hint)
    return readings[0]
