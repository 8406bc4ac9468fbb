"""Numbers in the unit that they are shown in, and with sensible digits."""

from collections.abc import Iterable, Sequence
from math import ceil, floor, inf, isfinite, log10
from typing import Any

from thermdsl.interpreter.records import Column, Display
from thermdsl.units.dimension import Unit
from thermdsl.units.display import handy_unit, plain_unit

# Outside these powers of ten, a number is written with an exponent.
_PLAIN_FROM, _PLAIN_TO = -4, 9
_MORE_DECIMALS = 3


def unit_for(display: Display, system: Any, sizes: Iterable[Any] | None = None) -> Unit:
    """With `sizes`, a unit that suits them; without, the plain one."""
    if display.unit:
        return display.unit
    if sizes is None:
        return plain_unit(display.dimension, display.absolute, system)
    largest = max((abs(size) for size in sizes if size is not None and isfinite(size)), default=0.0)
    return handy_unit(display.dimension, largest, display.absolute, system)


def convert(size: float, unit: Unit) -> float:
    """The shortest number that is `size` to within round-off, so that 20 °C does not come back as 20.00000000000001."""
    number = (float(size) - unit.offset) / unit.scale + 0.0
    if not isfinite(number) or (unit.scale == 1 and not unit.offset):
        return number
    short = round(number, 9) + 0.0 if unit.offset else float(f"{number:.12g}")
    return short if abs(short - number) <= 1e-15 * max(abs(size), unit.offset) / unit.scale else number


def converted(column: Column, unit: Unit) -> tuple[list[float | None], list[float | None]]:
    """The column's values and errors in the unit."""
    values = [None if value is None else convert(value, unit) for value in column.values]
    errors = [None] * len(values) if column.errors is None else column.errors
    return values, [None if error is None else float(error) / unit.scale for error in errors]


def _exponent(number: float) -> int:
    return floor(log10(abs(number))) if number else 0


def _fixed(number: float, decimals: int) -> str:
    return f"{round(number, decimals) + 0.0:.{max(decimals, 0)}f}"


def _with_exponent(number: float, digits: int) -> str:
    mantissa, _, exponent = f"{number:.{max(digits, 1) - 1}e}".partition("e")
    return f"{_trimmed(mantissa)}e{int(exponent)}"


def _trimmed(text: str) -> str:
    return text.rstrip("0").rstrip(".") if "." in text else text


def format_number(number: float, digits: int) -> str:
    if not isfinite(number):
        return str(number)
    if not _PLAIN_FROM <= _exponent(number) < _PLAIN_TO:
        return _with_exponent(number, digits)
    return _trimmed(_fixed(number, digits - 1 - _exponent(number)))


def format_estimate(number: float, error: float, digits: int) -> tuple[str, str]:
    """No digits past the error's second. The error shown is rounded up, and takes in the rounding of the value."""
    if not (isfinite(number) and 0 < error < inf):
        return format_number(number, digits), format_number(error, 2)
    decimals = 1 - _exponent(error)
    if abs(number) > error:
        decimals = min(decimals, digits - 1 - _exponent(number))
    rounded = round(number, decimals)
    reach = ceil((error + abs(rounded - number)) * 10.0**decimals - 1e-9) or 1
    if decimals > _MORE_DECIMALS - _PLAIN_FROM + 2:
        return format_number(rounded, digits), format_number(reach / 10.0**decimals, 3)
    return _fixed(rounded, decimals), _fixed(reach / 10.0**decimals, decimals)


def format_column(numbers: Sequence[float | None], digits: int) -> list[str]:
    """With the same decimals throughout, where that leaves the smallest number a few digits."""
    sizes = [abs(number) for number in numbers if number and isfinite(number)]
    top, bottom = _exponent(max(sizes, default=0)), _exponent(min(sizes, default=0))
    decimals = max(digits - 1 - top, min(min(digits, 3) - 1 - bottom, digits - 1 - top + _MORE_DECIMALS))
    if not _PLAIN_FROM <= top < _PLAIN_TO:
        return ["" if number is None else format_number(number, digits) for number in numbers]
    while decimals > 0 and all(_fixed(size, decimals).endswith("0") for size in sizes):
        decimals -= 1

    def one(number: float) -> str:
        is_lost = number and not (isfinite(number) and round(number, decimals))
        return format_number(number, 2) if is_lost else _fixed(number, decimals)

    return ["" if number is None else one(number) for number in numbers]
