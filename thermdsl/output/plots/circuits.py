"""A circuit's diagram, with its temperatures and flows. It runs from hot to cold, across the page or down it."""

from math import isfinite
from textwrap import wrap
from typing import Any, NamedTuple

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyBboxPatch

from thermdsl.interpreter.pictures.records import Branch, Circuit, Point
from thermdsl.interpreter.records import Display
from thermdsl.network.arrays import Floats
from thermdsl.output.plots.page import ABSOLUTE, WIDTH, Page, fixed, in_unit, text_width
from thermdsl.output.plots.ranks import arrange
from thermdsl.output.plots.theme import INK, SMALL, TEMPERATURES
from thermdsl.units.dimension import POWER, RESISTANCE

_LINE = 10.5
_SYMBOL, _BESIDE_SYMBOL = 30.0, 9.0
_TALLEST = 620.0
_WIRE: dict[str, Any] = {"color": INK, "linewidth": 0.9, "solid_capstyle": "round"}


class _Text(NamedTuple):
    """Lines of a name, and lines of values."""

    name: list[str]
    values: list[str]

    @property
    def size(self) -> Floats:
        widths = [text_width(line, SMALL, "bold") for line in self.name] + [
            text_width(line, SMALL) for line in self.values
        ]
        return np.array([max(widths, default=0), _LINE * len(widths)])


def draw_circuit(page: Page, circuit: Circuit) -> None:
    page.title(circuit.label)
    page.remark(circuit.notes)
    across, down = _Drawing(page, circuit, is_down=False), _Drawing(page, circuit, is_down=True)
    min(across, down, key=lambda one: max(one.size[0] / (1.15 * WIDTH), one.size[1] / _TALLEST, 1)).draw()


class _Drawing:
    """Points and then branches are the boxes of the layout."""

    def __init__(self, page: Page, circuit: Circuit, is_down: bool) -> None:
        self.page, self.circuit, self.is_down = page, circuit, is_down
        self.degrees = page.unit(ABSOLUTE, [])
        self.levels = in_unit([point.temperature for point in circuit.points], self.degrees)
        self.largest = max((abs(one.entering) for one in circuit.branches if isfinite(one.entering)), default=0)
        ends = [sorted((one.first, one.last), key=self._coldness) for one in circuit.branches]
        self.texts = [self._point_text(*pair) for pair in zip(circuit.points, self.levels, strict=True)]
        self.texts += [
            self._branch_text(one, one.first == hot) for one, (hot, _) in zip(circuit.branches, ends, strict=True)
        ]
        boxes = enumerate(ends, len(circuit.points))
        self._arrange([link for box, (hot, cold) in boxes for link in [(hot, box), (box, cold)][: 1 + (hot != cold)]])

    def _arrange(self, links: list[tuple[int, int]]) -> None:
        """Down the page, a branch's words stand to the right of its wire, in a lane as wide as the longest."""
        count = len(self.circuit.points)
        sizes = np.array([self._room(box) for box in range(len(self.texts))])
        offsets, lane = np.zeros_like(sizes), 2.0
        if self.is_down:
            lane = sizes[count:, 0].max()
            offsets[count:, 0] = sizes[count:, 0] / 2 - _BESIDE_SYMBOL
        turn = slice(None, None, -1 if self.is_down else 1)
        taken = np.concatenate([sizes[:count], np.maximum(sizes[count:], (lane, 0))])
        centres, wires = arrange(taken[:, turn], links, lane)
        self.centres, self.wires = centres[:, turn], [wire[:, turn] for wire in wires]
        drawn = np.concatenate([self.centres + offsets - sizes / 2, self.centres + offsets + sizes / 2, *self.wires])
        self.corner, self.size = drawn.min(axis=0) - 2, np.ptp(drawn, axis=0) + 4

    def _coldness(self, point: int) -> tuple[float, int]:
        return -round(np.nan_to_num(self.levels[point]), 8), point

    def _lines(self, name: str) -> list[str]:
        return wrap(self.page.plain(name, 36), 16, break_long_words=False)

    def _heat(self, watts: float) -> str:
        return self.page.amount(watts if abs(watts) > 1e-10 * self.largest else 0.0, Display(POWER))

    def _point_text(self, point: Point, level: float) -> _Text:
        degrees = f"{fixed(level, np.nanmax(self.levels) - np.nanmin(self.levels))} {self.degrees.symbol}"
        values = [f"mean {degrees}" if point.sort == "grid" else degrees]
        if point.heat is not None and isfinite(point.heat):
            verb = ("gives", "takes") if point.sort == "fixed" else ("heat", "cooling")
            values.append(f"{verb[point.heat < 0]} {self._heat(abs(point.heat))}")
        if point.hidden:
            values.append(f"+ {point.hidden:,} more")
        return _Text(self._lines(point.name), values)

    def _branch_text(self, branch: Branch, is_forward: bool) -> _Text:
        flows = (branch.entering, branch.leaving) if is_forward else (-branch.leaving, -branch.entering)
        arrows = "↓↑" if self.is_down else "→←"
        texts = [f"{arrows[flow < -1e-10 * self.largest]} {self._heat(abs(flow))}" for flow in flows if isfinite(flow)]
        values = [", ".join(dict.fromkeys(texts))] if texts else []
        if branch.resistance is not None:
            values.insert(0, self.page.amount(branch.resistance, Display(RESISTANCE)).replace("nan", "∞"))
        return _Text(self._lines(branch.name), values)

    def _room(self, box: int) -> Floats:
        width, height = self.texts[box].size
        if box < len(self.circuit.points):
            return np.array([width + 12, height + 7])
        if self.is_down:
            return np.array([width + 2 * _BESIDE_SYMBOL, max(height, _SYMBOL)])
        return np.array([max(width, _SYMBOL), 2 * (_LINE * max(map(len, self.texts[box])) + _BESIDE_SYMBOL)])

    def draw(self) -> None:
        page, count = self.page, len(self.circuit.points)
        page.top += 10
        panel = page.panel(*self.size)
        (left, top), (right, bottom) = self.corner, self.corner + self.size
        panel.set(xlim=(left, right), ylim=(bottom, top))
        panel.set_axis_off()
        for wire in self.wires:
            panel.plot(*wire.T, zorder=1, **_WIRE)
        for box, point in enumerate(self.circuit.points):
            self._draw_point(panel, point, box)
        for box, branch in enumerate(self.circuit.branches, count):
            self._draw_branch(panel, branch, box)
        page.top += self.size[1]

    def _draw_point(self, panel: Axes, point: Point, box: int) -> None:
        low, high = np.nanmin(self.levels), np.nanmax(self.levels)
        warmth = (self.levels[box] - low) / (high - low) if high - low > 1e-7 else 0.5
        colour = 0.45 + 0.55 * np.array(TEMPERATURES(warmth))
        centre, size = self.centres[box], self._room(box)
        shape = "round,pad=0,rounding_size=7" if point.sort == "free" else "square,pad=0"
        frame = FancyBboxPatch(tuple(centre - size / 2), size[0], size[1], boxstyle=shape, zorder=3, clip_on=False)
        frame.set(facecolor=tuple(colour), edgecolor=INK, linewidth=1.6 if point.sort == "fixed" else 0.7)
        panel.add_artist(frame)
        _write(panel, self.texts[box], centre[0], centre[1] - self.texts[box].size[1] / 2, "center")

    def _draw_branch(self, panel: Axes, branch: Branch, box: int) -> None:
        (x, y), text = self.centres[box], self.texts[box]
        if branch.resistance:
            turn = slice(None, None, -1 if self.is_down else 1)
            covered = np.array([(-0.5, 0), (0.5, 0)])[:, turn] * _SYMBOL + self.centres[box]
            panel.plot(*covered.T, color="white", linewidth=3, solid_capstyle="butt")
            for stroke in _resistor(branch.varies):
                panel.plot(*(stroke[:, turn] + self.centres[box]).T, **_WIRE)
        if self.is_down:
            _write(panel, text, x + _BESIDE_SYMBOL + 2, y - text.size[1] / 2, "left")
        else:
            _write(panel, _Text(text.name, []), x, y - _BESIDE_SYMBOL - _LINE * len(text.name), "center")
            _write(panel, _Text([], text.values), x, y + _BESIDE_SYMBOL, "center")


def _write(panel: Axes, text: _Text, x: float, top: float, align: str) -> None:
    lines = [(line, "bold") for line in text.name] + [(line, "normal") for line in text.values]
    for row, (line, weight) in enumerate(lines):
        panel.text(x, top + _LINE * row + SMALL, line, ha=align, size=SMALL, weight=weight, zorder=4)


def _resistor(varies: bool) -> list[Floats]:
    """The strokes of schemdraw's symbol, about its centre. One that varies has an arrow through it."""
    matplotlib.rcParams["backend"] = "agg"  # or importing schemdraw would look for a display
    from schemdraw.elements import ResistorIEEE, ResistorVarIEEE

    symbol: Any = ResistorVarIEEE if varies else ResistorIEEE
    return [(np.array(segment.path) - (0.5, 0)) * (_SYMBOL, -0.6 * _SYMBOL) for segment in symbol().segments]
