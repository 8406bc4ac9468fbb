"""A sheet that is laid out in points from its top left, and the words and numbers that go on it.

matplotlib's own layout engines are not used, since their solver's round-off differs from run to run.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from thermdsl.interpreter.records import Display, Scalar
from thermdsl.network.arrays import Floats
from thermdsl.output.cells import reading_of
from thermdsl.output.numbers import format_number, unit_for
from thermdsl.output.plots.theme import FAINT, SMALL, TITLE
from thermdsl.output.style import Style
from thermdsl.units.dimension import LENGTH, TEMPERATURE, Unit

WIDTH = 450.0
ABSOLUTE = Display(TEMPERATURE, absolute=True)
DISTANCE = Display(LENGTH)
_DIGITS = 4
_LONGEST_NAME = 48
_LINE_HEIGHT = 1.45


class Page:
    """`top` is how far down the sheet is filled. The file is cropped to what is drawn."""

    def __init__(self, style: Style) -> None:
        self.style = replace(style, digits=style.digits or _DIGITS, encoding="utf-8")
        self.figure = Figure(figsize=(1 / 72, 1 / 72), dpi=72)
        self.top = 0.0

    def panel(self, width: float, height: float, left: float = 0.0) -> Axes:
        return self.figure.add_axes((left, -self.top - height, width, height))

    def title(self, text: str) -> None:
        self.write([self.plain(text, 2 * _LONGEST_NAME)], size=TITLE, weight="bold")

    def remark(self, parts: Iterable[str], width: float = WIDTH) -> None:
        """Short phrases in a row, which runs on to further lines."""
        lines: list[str] = []
        for part in filter(None, parts):
            if lines and text_width(joined := f"{lines[-1]}   ·   {part}", SMALL) <= width:
                lines[-1] = joined
            else:
                lines.append(part)
        self.write(lines, size=SMALL, color=FAINT)

    def write(self, lines: Sequence[str], size: float, **look: Any) -> None:
        for line in lines:
            self.figure.text(0, -self.top - size, line, size=size, **look)
            self.top += _LINE_HEIGHT * size

    def legend(self, entries: Sequence[tuple[Artist, str]], width: float = WIDTH) -> None:
        if not entries:
            return
        handles, labels = zip(*entries, strict=True)
        columns = max(int(width // (max(text_width(label, SMALL) for label in labels) + 40)), 1)
        spot = (0, -self.top)
        self.figure.legend(
            handles, labels, loc="upper left", bbox_to_anchor=spot, ncols=columns, borderaxespad=0, borderpad=0
        )
        self.top += -(-len(entries) // columns) * 1.55 * SMALL + 4

    def plain(self, text: str, longest: int = _LONGEST_NAME) -> str:
        """A model's own words, with nothing that XML forbids, and cut short if they are very long."""
        text = self.style.safe(text).replace("\ufffe", "?").replace("\uffff", "?")
        return text if len(text) <= longest else f"{text[: longest // 2]}…{text[1 - longest // 2 :]}"

    def unit(self, display: Display, sizes: Iterable[Any]) -> Unit:
        return unit_for(display, self.style.system, sizes)

    def amount(self, size: float, display: Display, unit: Unit | None = None) -> str:
        unit = unit or self.unit(display, [size])
        return signed(
            f"{format_number(float(in_unit(size, unit)), self.style.digits or _DIGITS)} {unit.symbol}".rstrip()
        )

    def fact(self, scalar: Scalar) -> str:
        reading = reading_of(scalar, self.style)
        error = reading.error.partition(" (")[0]
        return f"{self.plain(scalar.label)} = {signed(' '.join(filter(None, [reading.value, error, reading.unit])))}"


def in_unit(sizes: Any, unit: Unit) -> Floats:
    """What is blank or has no finite value is NaN, which leaves a gap."""
    numbers = (np.asarray(sizes, float) - unit.offset) / unit.scale
    return np.where(np.isfinite(numbers), numbers, np.nan)


def axis_label(name: str, unit: Unit) -> str:
    return f"{name} ({unit.symbol})" if unit.symbol else name


def signed(text: str) -> str:
    """With a true minus sign, as on the axes."""
    return text.replace("-", "−")


def fixed(number: float, span: float) -> str:
    """With decimals enough to tell apart a hundred steps in the span, and at least one below 1000."""
    decimals = int(np.clip(np.ceil(2 - np.log10(span)), abs(number) < 1000, 6)) if span > 1e-7 else 1
    return signed(f"{round(number, decimals) + 0.0:.{decimals}f}")


def text_width(text: str, size: float, weight: str = "normal") -> float:
    font = FontProperties(size=size, weight=weight)
    return max(text_to_path.get_text_width_height_descent(line, font, False)[0] for line in text.split("\n"))
