"""EnergyPlus weather files (EPW)."""

from typing import NamedTuple

import numpy as np

from thermdsl.diagnostics import Source
from thermdsl.network.arrays import Floats
from thermdsl.readers.series import Series, row_error
from thermdsl.units.reader import read_unit

_HOUR = 3600.0
_HEADER_LINES = 30
_DAYS_IN_MONTH = np.array([0, 31, 29, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_LEAP_DAY = 59
_ABOVE_ATMOSPHERE = 11
_BRIGHTEST = 1500


class _Field(NamedTuple):
    """`place` counts from 0. Values from `missing` up mark a gap, and real ones lie between `low` and `high`."""

    place: int
    meaning: str
    unit: str
    missing: float
    low: float
    high: float


_FIELDS = {
    "T": _Field(6, "dry-bulb temperature", "°C", 99.9, -90, 70),
    "humidity": _Field(8, "relative humidity", "%", 999, 0, 110),
    "solar": _Field(13, "global horizontal radiation", "W/m²", 9999, 0, 2000),
    "wind": _Field(21, "wind speed", "m/s", 999, 0, 120),
}


class Weather:
    """Time 0 is the start of the first day. A field is checked when it is asked for, as unused ones often have gaps."""

    def __init__(self, source: Source) -> None:
        self._source = source
        lines = source.text.split("\n")
        heads = [line.lstrip('" ').upper().startswith("DATA PERIODS") for line in lines[:_HEADER_LINES]]
        if not any(heads):
            raise row_error(
                source, 1, "this is not an EPW file: its header has no DATA PERIODS", "for a table, use `data`"
            )
        header = heads.index(True) + 1
        self._delimiter = next((mark for mark in ";\t" if mark in lines[header - 1]), ",")
        self._lines = [
            number for number, line in enumerate(lines[header:], header + 1) if line.strip(self._delimiter + ' "\x1a')
        ]
        if not self._lines:
            raise row_error(source, header, "no weather follows the header")
        self._rows = [lines[number - 1].split(self._delimiter, 22) for number in self._lines]
        per_hour = "".join(lines[header - 1].split(self._delimiter)[2:3]).strip('" ')
        if per_hour not in [str(count) for count in range(1, 61)]:
            raise row_error(source, header, "the third field must be the number of records an hour, from 1 to 60")
        self._require_unbroken(int(per_hour))
        self.period = _HOUR * len(self._rows) / int(per_hour)

    def series(self, name: str) -> Series:
        """Over one period. Radiation is that of the interval that a row ends; all else is a reading at that end."""
        field = _FIELDS[name]
        values = self._numbers(field.place, field.meaning)
        for row in np.flatnonzero(~((values >= field.low) & (values <= field.high)))[:1]:
            cell = self._rows[row][field.place]
            problem = "marks it as missing" if values[row] >= field.missing else "cannot be"
            message = f"the {field.meaning} is `{cell}`, which {problem}"
            raise row_error(self._source, self._lines[row], message, "mend the row, or use another file", cell)
        unit = read_unit(field.unit)
        values = values * unit.scale + unit.offset
        times = np.linspace(0, self.period, len(values) + 1)
        if name == "solar":
            return Series(times[:-1], self._irradiance(values), unit, held=True)
        return Series(times, np.r_[values[-1], values], unit)

    def _irradiance(self, values: Floats) -> Floats:
        """The format gives Wh/m² over the interval, but for less than an hour many programs write W/m².

        That shows where the sun would be brighter than it can be, on the ground or above the atmosphere.
        """
        per_hour = _HOUR * len(values) / self.period
        if per_hour > 1:
            above = self._numbers(_ABOVE_ATMOSPHERE, "extraterrestrial radiation")
            if max(np.percentile(values, 99.9), above[above < 9999].max(initial=0)) * per_hour > _BRIGHTEST:
                return values + 0.0
        return values * per_hour + 0.0  # adding zero clears the sign of -0.0

    def _numbers(self, place: int, meaning: str) -> Floats:
        values = np.empty(len(self._rows))
        for index, row in enumerate(self._rows):
            try:
                values[index] = float(row[place].strip('" ').replace(",", "."))
            except (ValueError, IndexError):
                cell = "".join(row[place : place + 1])
                problem = f"is `{cell}`, which is not a number" if cell.strip() else "is missing"
                raise row_error(self._source, self._lines[index], f"the {meaning} {problem}", cell=cell) from None
        return values

    def _require_unbroken(self, per_hour: int) -> None:
        """Typical years change year from month to month, so only the month, the day and the hour give the time."""
        month, day, hour = (self._numbers(place, name) for place, name in ((1, "month"), (2, "day"), (3, "hour")))
        months = np.where(np.isin(month, np.arange(1, 13)), month, 0).astype(int)
        for row in np.flatnonzero(~((day >= 1) & (day <= _DAYS_IN_MONTH[months])))[:1]:
            raise row_error(self._source, self._lines[row], f"there is no day {day[row]:g} in month {month[row]:g}")
        ordinal = np.cumsum(_DAYS_IN_MONTH)[months - 1] + day - 1
        counted = np.arange(len(hour))
        passed = np.diff(ordinal, prepend=ordinal[0] - 1) % 366
        passed[(passed == 2) & (ordinal == _LEAP_DAY + 1)] = 1
        in_turn = (hour == counted // per_hour % 24 + 1) & (passed == (counted % (24 * per_hour) == 0))
        for row in np.flatnonzero(~in_turn)[:1]:
            message = f"hour {hour[row]:g} of day {day[row]:g} in month {month[row]:g} is out of turn"
            hint = f"each day needs hours 1 to 24 in order, with {per_hour} of each as DATA PERIODS says, and no gaps"
            raise row_error(self._source, self._lines[row], message, hint)
        if len(hour) % (24 * per_hour):
            raise row_error(
                self._source, self._lines[-1], "the file ends in the middle of a day", "it may be cut short"
            )
