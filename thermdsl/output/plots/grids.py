"""A grid's sections: materials and boundaries beside the temperature field."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from thermdsl.interpreter.pictures.records import Field, GridPicture, Key, Section, is_inside
from thermdsl.network.arrays import Floats
from thermdsl.output.plots.labels import Labeller
from thermdsl.output.plots.outlines import borders, rectangles
from thermdsl.output.plots.page import ABSOLUTE, DISTANCE, WIDTH, Page, axis_label, in_unit
from thermdsl.output.plots.theme import ALARM, FAINT, INK, LINES, SMALL, TEMPERATURES, TEXT, fills_for

_GAP = 52.0
_MOST_LABELLED, _MOST_LISTED = 10, 24
_TALLEST, _THINNEST = 300.0, 26.0
# A section wider than this, for its height, has its two panels one above the other.
_WIDE = 1.9
_FLOW_LINE: dict[str, Any] = {"color": INK, "linewidth": 0.6}
_SPOT: dict[str, Any] = {"marker": "o", "markersize": 7, "mfc": "white", "mec": INK, "markeredgewidth": 1.5}


def draw_grid(page: Page, picture: GridPicture) -> None:
    page.title(picture.label)
    cells = f"{picture.cells:,} cell{'s' * (picture.cells != 1)}" if picture.cells else "geometry only"
    page.remark([*map(page.fact, picture.facts), cells])
    _Drawing(page, picture).draw()


class _Drawing:
    def __init__(self, page: Page, picture: GridPicture) -> None:
        self.page, self.picture = page, picture
        reach = [np.abs(lines).max() for section in picture.sections for lines in section.lines]
        self.length, self.degrees = page.unit(DISTANCE, reach), page.unit(ABSOLUTE, [])
        self.looks = _looks(picture.keys)
        self.fields = [section.field for section in picture.sections if section.field]
        self.bands: Any = None

    def draw(self) -> None:
        page = self.page
        sizes = [np.ptp(_limits(section), axis=1) for section in self.picture.sections]
        is_stacked = not self.fields or (len(sizes) == 1 and sizes[0][0] > _WIDE * sizes[0][1])
        room = np.array([WIDTH if is_stacked else (WIDTH - _GAP) / 2, _TALLEST if len(sizes) == 1 else _TALLEST / 2])
        scale = min((room / size).min() for size in sizes)
        self.second_column = max(max(size[0] for size in sizes) * scale, 0.4 * WIDTH) + _GAP
        for section, size in zip(self.picture.sections, sizes, strict=True):
            is_true = (size * scale).min() >= _THINNEST
            width, height = size * scale if is_true else np.maximum(size * scale, 3 * _THINNEST)
            self._draw_row(section, width, height, is_stacked, "" if is_true else ", not to scale")
        if self.fields:
            self._draw_scale()
        entries = [self._entry(position, key) for position, key in enumerate(self.picture.keys)]
        left_out = len(entries) - _MOST_LISTED
        # Boundaries come last, and say more than further materials would.
        page.legend(entries[-_MOST_LISTED:] + self._symbols())
        page.remark([f"{left_out:,} more are not listed."] * (left_out > 0))

    def _draw_row(self, section: Section, width: float, height: float, is_stacked: bool, remark: str) -> None:
        page, axes = self.page, self.picture.axes
        if section.cut_at is not None:
            remark = f" at {axes[3 - sum(section.axes)]} = {page.amount(section.cut_at, DISTANCE, self.length)}{remark}"
        page.top += 22
        self._draw_geometry(self._panel(section, width, height, 0, f"Materials{remark}"), section)
        if section.field:
            page.top += height + 56 if is_stacked else 0
            panel = self._panel(section, width, height, 0 if is_stacked else self.second_column, f"Temperature{remark}")
            self._draw_field(panel, section, section.field)
        page.top += height + 38

    def _panel(self, section: Section, width: float, height: float, left: float, title: str) -> Axes:
        panel = self.page.panel(width, height, left)
        panel.set_title(title, size=TEXT, loc="left", y=1, pad=8)
        for axis, number, ticks in zip(
            (panel.xaxis, panel.yaxis), section.axes, (width / 42, height / 24), strict=True
        ):
            axis.set_label_text(axis_label(self.picture.axes[number], self.length))
            axis.set_major_locator(MaxNLocator(max(int(ticks), 1), steps=[1, 2, 5, 10]))
        across, up = self._at(_limits(section))
        panel.set(xlim=across, ylim=up)
        panel.spines[["left", "bottom"]].set_position(("outward", 4))
        return panel

    def _at(self, metres: Any) -> Floats:
        return in_unit(metres, self.length)

    def _draw_geometry(self, panel: Axes, section: Section) -> None:
        x, y = map(self._at, section.lines)
        for position, key in enumerate(self.picture.keys):
            if len(corners := rectangles(x, y, section.fills == position)):
                look = self.looks[position]
                fill = look if key.sort in ("region", "unpainted") else {"facecolor": look["color"], "alpha": 0.1}
                panel.add_artist(PathPatch(Path.make_compound_path_from_polys(corners), linewidth=0, **fill))
        self._draw_borders(panel, section, FAINT)
        for position, segments in section.edges.items():
            lines = LineCollection(list(self._at(segments)), clip_on=False, zorder=4, **self.looks[position])
            panel.add_collection(lines, autolim=False)
        self._draw_mistakes(panel, section)

    def _draw_borders(self, panel: Axes, section: Section, colour: str) -> None:
        is_solid = np.array([key.sort == "region" for key in self.picture.keys] + [False])
        x, y = map(self._at, section.lines)
        path = borders(x, y, np.where(is_solid[section.fills], section.fills, -1))
        panel.add_artist(PathPatch(path, fill=False, edgecolor=colour, linewidth=0.6, clip_on=False, zorder=3))

    def _draw_mistakes(self, panel: Axes, section: Section) -> None:
        limits, labeller = _limits(section), Labeller(panel)
        for position, mistake in enumerate(section.mistakes):
            (left, right), (low, high) = self._at(np.clip(mistake.ranges, limits[:, :1], limits[:, 1:]))
            outline = Rectangle((left, low), right - left, high - low, fill=False, clip_on=False, zorder=6)
            panel.add_artist(outline).set(edgecolor=ALARM, linewidth=1.5, linestyle="--")
            if (left, low) == (right, high):
                panel.plot(left, low, "x", color=ALARM, clip_on=False, zorder=6, scalex=False, scaley=False)
            if position < _MOST_LABELLED:
                labeller.label((left + right) / 2, (low + high) / 2, mistake.label, color=ALARM)

    def _levels(self) -> Floats:
        every = in_unit(np.concatenate([field.temperatures.ravel() for field in self.fields]), self.degrees)
        low, high = np.nanmin(every), np.nanmax(every)
        low, high = (low, high) if high - low > 1e-6 else (low - 0.75, high + 0.75)
        return np.asarray(MaxNLocator(22, steps=[1, 2, 5, 10]).tick_values(low, high))

    def _draw_field(self, panel: Axes, section: Section, field: Field) -> None:
        x, y = map(self._at, field.lines)
        values, levels = np.ma.masked_invalid(in_unit(field.temperatures, self.degrees).T), self._levels()
        reach = 1e-9 * np.ptp(levels)
        values.clip(levels[0] + reach, levels[-1] - reach, out=values)
        self.bands = panel.contourf(x, y, values, levels, cmap=TEMPERATURES, corner_mask=False)
        self.bands.set(edgecolor="face", linewidth=0.2)
        if len(crossed := levels[(values.min() < levels) & (levels < values.max())]):
            panel.contour(x, y, values, crossed, colors="white", linewidths=0.4, linestyles="-", corner_mask=False)
        self._draw_borders(panel, section, INK)
        for line in map(self._at, field.flow_lines):
            panel.plot(*line.T, scalex=False, scaley=False, alpha=0.75, **_FLOW_LINE)
            _draw_arrow(panel, line)
        if spot := self.picture.spot:
            place = self._at([spot.place[axis] for axis in section.axes])
            panel.plot(*place, clip_on=False, zorder=10, scalex=False, scaley=False, **_SPOT)
            labeller = Labeller(panel)
            labeller.label(place[0], place[1], self.page.amount(float(spot.temperature.value), ABSOLUTE), insist=True)

    def _draw_scale(self) -> None:
        page = self.page
        page.top += 4
        bar = page.figure.colorbar(self.bands, cax=page.panel(WIDTH, 9), orientation="horizontal")
        bar.set_ticks(self.bands.levels[:: 1 + len(self.bands.levels) // 13].tolist())
        bar.set_label(axis_label("temperature", self.degrees), size=SMALL)
        page.top += 50

    def _entry(self, position: int, key: Key) -> tuple[Artist, str]:
        look = self.looks[position]
        is_area = key.sort in ("region", "unpainted")
        handle = Patch(**{"edgecolor": FAINT, "linewidth": 0.5, **look}) if is_area else Line2D([], [], **look)
        return handle, ": ".join(
            filter(None, [self.page.plain(key.name), ", ".join(map(self.page.fact, key.facts))])
        ) or "solid"

    def _symbols(self) -> list[tuple[Artist, str]]:
        entries: list[tuple[Artist, str]] = []
        if any(field.flow_lines for field in self.fields):
            entries.append((Line2D([], [], marker=">", markersize=3, **_FLOW_LINE), "heat-flow line"))
        if spot := self.picture.spot:
            places = (
                f"{axis} = {self.page.amount(at, DISTANCE, self.length)}"
                for axis, at in zip(self.picture.axes, spot.place, strict=True)
            )
            label = f"{self.page.fact(spot.temperature)}\nat {', '.join(places)}"
            entries.append((Line2D([], [], linestyle="", **_SPOT), label))
        return entries


def _limits(section: Section) -> Floats:
    """For each axis the grid's ends, widened a little way toward any paint that lies outside it."""
    ends = np.array([lines[[0, -1]] for lines in section.lines])
    furthest = ends + np.ptp(ends, axis=1, keepdims=True) * [-0.3, 0.3]
    every = np.concatenate([ends, *(mistake.ranges for mistake in section.mistakes)], axis=1)
    return np.asarray(np.clip(np.c_[every.min(axis=1), every.max(axis=1)], furthest[:, :1], furthest[:, 1:]))


def _conductivity(key: Key) -> float | None:
    return next((float(one.value) for one in key.facts if one.label[0] == "k"), None)


def _looks(keys: Sequence[Key]) -> list[dict[str, Any]]:
    """Solids are filled and faces are stroked. The warmest boundary is red, and the coldest blue."""
    looks: list[dict[str, Any]] = []
    regions = [key for key in keys if key.sort == "region"]
    fills = fills_for({key: (key.name, _conductivity(key)) for key in regions})
    faces = [key for key in keys if key.sort in ("boundary", "flux")]
    held = sorted((key for key in faces if key.facts and key.facts[0].label == "T"), key=lambda key: key.facts[0].value)
    is_room_alone = len(held) == 1 and is_inside(held[0].name)
    coldest = [key for key in faces if key not in held] if is_room_alone else held
    faces = list(dict.fromkeys([*coldest[:1], *held[-1:], *faces]))
    for key in keys:
        if key.sort == "region":
            earlier = sum(look.get("facecolor") == fills[key] for look in looks)
            looks.append({"facecolor": fills[key], "edgecolor": FAINT, "hatch": ["", "///", "..."][earlier % 3]})
        elif key.sort == "unpainted":
            looks.append({"facecolor": "white", "edgecolor": ALARM, "hatch": "xxx"})
        elif key.sort == "contact":
            looks.append({"color": INK, "linewidth": 1.6, "linestyle": ":"})
        else:
            looks.append({"color": LINES[faces.index(key) % len(LINES)], "linewidth": 2.4})
    return looks


def _draw_arrow(panel: Axes, line: Floats) -> None:
    """Half way along."""
    points = panel.transData.transform(line)
    passed = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))]
    if passed[-1] > 14:
        tail, head = ([np.interp(passed[-1] / 2 + step, passed, along) for along in line.T] for step in (-1, 2))
        look = {"arrowstyle": "-|>", "mutation_scale": 6, "shrinkA": 0, "shrinkB": 0, **_FLOW_LINE}
        panel.annotate("", tuple(head), tuple(tail), arrowprops=look)
