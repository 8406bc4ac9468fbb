"""A wall's layers to scale, with the temperature through them."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator

from thermdsl.interpreter.pictures.records import Slab, Trace, Wall
from thermdsl.interpreter.records import Display
from thermdsl.network.arrays import Floats
from thermdsl.output.plots.labels import LEADER, Labeller, spread
from thermdsl.output.plots.page import ABSOLUTE, DISTANCE, WIDTH, Page, axis_label, fixed, in_unit, text_width
from thermdsl.output.plots.theme import ALARM, DASHES, FAINT, INK, SEQUENCE, SMALL, WATER, fills_for
from thermdsl.units.dimension import CONDUCTIVITY, TIME

_HEIGHT = 215.0
_LEADER = 13.0
_MOST_NAMES = 40
_CROWD_RADIUS = 22.0
_HEATED = "...."
_WET: dict[str, Any] = {"facecolor": (WATER, 0.15), "edgecolor": WATER, "hatch": "////", "linewidth": 0}


def draw_wall(page: Page, wall: Wall) -> None:
    page.title(wall.label)
    page.remark([*map(page.fact, wall.facts), f"thickness = {page.amount(wall.thickness, DISTANCE)}"])
    _Drawing(page, wall).draw()
    page.remark(page.plain(note, 110) for note in wall.notes)


class _Drawing:
    def __init__(self, page: Page, wall: Wall) -> None:
        self.page, self.wall = page, wall
        self.length = page.unit(DISTANCE, [wall.thickness + (wall.radius or 0)])
        self.degrees = page.unit(ABSOLUTE, [])
        self.entries: list[tuple[Artist, str]] = []
        depths = [depth for slab in wall.slabs for depth in slab.depths]
        self.limits = self._across([min(*depths, -wall.margin / 4), max(*depths, wall.thickness + wall.margin / 4)])

    def _across(self, depths: Sequence[float] | Floats) -> Floats:
        return in_unit(np.add(depths, self.wall.radius or 0), self.length)

    def draw(self) -> None:
        page, wall = self.page, self.wall
        named = self._names()
        is_upright = sum(text_width(text, SMALL) + 8 for _, text in named) > WIDTH
        if is_upright and sum(_height(text) + 3 for _, text in named) > WIDTH:
            named = [(x, text.replace("\n", ", ")) for x, text in named]
        tallest = max(text_width(text, SMALL) if is_upright else _height(text) for _, text in named)
        page.top += tallest + _LEADER + 10
        height = _HEIGHT if wall.traces else _HEIGHT / 2
        self.panel = page.panel(WIDTH, height)
        self._draw_axis()
        self._draw_slabs()
        self._draw_names(named, is_upright)
        if wall.traces:
            self._draw_temperatures()
        else:
            self.panel.set_yticks([])
            self.panel.spines["left"].set_visible(False)
        page.top += height + 38
        page.legend(self.entries)

    def _draw_axis(self) -> None:
        """What stands beside the layers has no thickness, so the scale covers the layers alone."""
        start, end = self._across([0, self.wall.thickness])
        ticks = np.asarray(MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(start, end))
        self.panel.set_xticks(ticks[np.abs(ticks - (start + end) / 2) <= (end - start) * 0.500001])
        self.panel.set_xlim(*self.limits)
        self.panel.set_xlabel(axis_label("depth" if self.wall.radius is None else "radius", self.length))

    def _draw_slabs(self) -> None:
        panel, slabs = self.panel, self.wall.slabs
        fills = fills_for({slab.material: (slab.material, slab.k) for slab in slabs if slab.material})
        for slab in slabs:
            (start, end), (low, high) = self._across(slab.depths), slab.band
            if start == end:
                panel.axvline(start, low, high, color=INK, linewidth=1.2, linestyle=(0, (1, 1)))
                continue
            colour = fills.get(slab.material, "#f4f6f8")
            box = Rectangle((start, low), end - start, high - low, transform=panel.get_xaxis_transform(), zorder=0)
            box.set(facecolor=colour, edgecolor=FAINT if slab.material else "white", linewidth=0.5)
            box.set(hatch=_HEATED if slab.is_heated else None, zorder=0.1 if slab.material else 0)
            panel.add_patch(box)
        bridged = {slab.material: self._name(slab) for slab in slabs if slab.material and slab.band != (0, 1)}
        for material, name in list(bridged.items())[:12]:
            self.entries.append((Patch(facecolor=fills[material], edgecolor=FAINT, linewidth=0.5), name))
        if any(slab.is_heated for slab in slabs):
            self.entries.append((Patch(facecolor="white", edgecolor=FAINT, hatch=_HEATED, linewidth=0.5), "heated"))

    def _name(self, slab: Slab) -> str:
        """A layer with no name and no material is known by its conductivity."""
        is_bare = slab.name == "layer" and slab.k
        return self.page.amount(slab.k or 0, Display(CONDUCTIVITY)) if is_bare else self.page.plain(slab.name, 30)

    def _names(self) -> list[tuple[float, str]]:
        """Branches at the same depths share a label, top band first. Of very many layers, the thickest have one."""
        together: dict[object, list[Slab]] = {}
        for position, slab in enumerate(self.wall.slabs):
            together.setdefault(slab.depths if slab.material else position, []).append(slab)
        groups = sorted(together.values(), key=lambda same: same[0].depths[0] - same[0].depths[1])[:_MOST_NAMES]
        named = []
        for same in sorted(groups, key=lambda same: sum(same[0].depths)):
            start, end = same[0].depths
            lines = list(dict.fromkeys(map(self._name, same)))[:4]
            lines += [self.page.amount(end - start, DISTANCE)] if same[0].material else []
            named.append((float(self._across([(start + end) / 2])[0]), "\n".join(lines)))
        return named

    def _draw_names(self, named: list[tuple[float, str]], is_upright: bool) -> None:
        low, high = self.limits
        wanted = [(x - low) / (high - low) * WIDTH for x, _ in named]
        sizes = [_height(text) + 1 if is_upright else text_width(text, SMALL) + 8 for _, text in named]
        for (_, text), at, centre in zip(named, wanted, spread(wanted, sizes, WIDTH), strict=True):
            self.panel.annotate(
                text,
                (at / WIDTH, 1),
                (centre - at, _LEADER),
                xycoords="axes fraction",
                textcoords="offset points",
                ha="center",
                va="bottom",
                rotation=90 * is_upright,
                multialignment="left" if is_upright else "center",
                size=SMALL,
                arrowprops={**LEADER, "relpos": (0.5, 0), "patchA": None},
            )

    def _draw_temperatures(self) -> None:
        panel, wall = self.panel, self.wall
        every = [trace.temperatures.ravel() for trace in wall.traces] + [np.array(dew.temperatures) for dew in wall.dew]
        levels = in_unit(np.concatenate(every), self.degrees)
        low, high = np.nanmin(levels), np.nanmax(levels)
        room = 0.16 * (high - low) if high - low > 1e-7 else 1.0
        panel.set_ylim(low - room, high + room)
        panel.set_ylabel(axis_label("temperature", self.degrees))
        labeller = Labeller(panel)
        traces = [one for one in wall.traces if not (one.branch and any(_hides(main, one) for main in wall.traces))]
        branches = list(dict.fromkeys(trace.branch for trace in traces if trace.branch))
        for trace in traces:
            self._draw_trace(trace, DASHES[1 + branches.index(trace.branch) % 3] if trace.branch else "-", labeller)
        for position, dew in enumerate(wall.dew):
            x, y = self._across(dew.depths), in_unit(dew.temperatures, self.degrees)
            (line,) = panel.plot(x, y, color=WATER, linewidth=1.3, linestyle=DASHES[2 + position % 2])
            labeller.avoid(x, y)
            self.entries.append((line, self.page.plain(dew.label)))
        self._draw_water()
        self._draw_ends(labeller)
        if not wall.moments:
            self._mark_points(labeller, high - low)
        for dew in wall.dew:
            level = float(in_unit(dew.temperatures[0], self.degrees))
            labeller.label(self.limits[0], level, fixed(level, high - low), color=WATER)

    def _draw_trace(self, trace: Trace, dashes: str, labeller: Labeller) -> None:
        wall, x = self.wall, self._across(trace.depths)
        for moment, y in enumerate(in_unit(trace.temperatures, self.degrees).T):
            colour = colormaps[SEQUENCE](0.8 * moment / (len(wall.moments) - 1)) if wall.moments else ALARM
            (line,) = self.panel.plot(x, y, color=colour, linestyle=dashes, linewidth=1.2 if trace.branch else 1.8)
            labeller.avoid(x, y)
            label = f"through {self.page.plain(trace.branch)}" if trace.branch else "temperature"
            if wall.moments and not trace.branch:
                label = self.page.amount(
                    wall.moments[moment], Display(TIME), self.page.unit(Display(TIME), wall.moments)
                )
            if label not in (text for _, text in self.entries) and (wall.moments or wall.dew or trace.branch):
                self.entries.append((line, label))

    def _draw_water(self) -> None:
        """A band over the depths where it forms, which for a plane is still wide enough to see."""
        least = 2.5 / WIDTH * np.ptp(self.limits)
        bands = [
            self.panel.axvspan(min(start, middle - least), max(end, middle + least), zorder=0.5, **_WET)
            for start, end in map(self._across, self.wall.wet)
            for middle in [(start + end) / 2]
        ]
        self.entries += [(band, "water forms") for band in bands[:1]]

    def _draw_ends(self, labeller: Labeller) -> None:
        """Each end's name stands at the top or the bottom, away from the temperature there."""
        traces, (low, high) = self.wall.traces, self.panel.get_ylim()
        levels = traces[0].temperatures[0].mean(), traces[-1].temperatures[-1].mean()
        for name, x, level in zip(self.wall.ends, self.limits, levels, strict=True):
            if name:
                y = low if in_unit(level, self.degrees) > (low + high) / 2 else high
                labeller.label(x, y, self.page.plain(name, 30), color=FAINT, style="italic")

    def _is_apart(self, x: float, points: Iterable[tuple[float, float]]) -> bool:
        return all(abs(x - other) > 1e-6 * np.ptp(self.limits) for other, _ in points)

    def _mark_points(self, labeller: Labeller, span: float) -> None:
        """The faces of each element, and any peak within one. The outermost are labelled first, and of a crowd two."""
        points: dict[tuple[float, float], None] = {}
        for trace in sorted(self.wall.traces, key=lambda one: bool(one.branch)):
            xs, ys = self._across(trace.depths), in_unit(trace.temperatures[:, 0], self.degrees)
            if np.isfinite(ys).all():
                own = [(xs[at], ys[at]) for at in (0, ys.argmax(), ys.argmin(), -1)]
                points |= {one: None for one in own if not trace.branch or self._is_apart(one[0], points)}
        self.panel.plot(*zip(*points, strict=True), "o", ms=3.5, color=ALARM, mec="white", mew=0.5, clip_on=False)
        order = sorted(points, key=lambda point: round(point[0] / np.ptp(self.limits), 9))
        sides = dict(zip(order, _sides(self.panel.transData.transform(order)), strict=True))
        labelled: list[tuple[Floats, str]] = []
        for x, y in sorted(points, key=lambda point: not np.isclose(point[0], self.limits).any())[: 2 * _MOST_NAMES]:
            at, text = self.panel.transData.transform((x, y)), fixed(y, span)
            beside = [other for place, other in labelled if np.hypot(*(place - at)) < _CROWD_RADIUS]
            if text not in beside and len(beside) < 2:
                labelled.append((at, text))
                labeller.label(x, y, text, side=sides[x, y])


def _sides(places: Floats) -> list[int]:
    """The labels of close points must read in the points' order, so the first goes left and the last goes right."""
    is_close = np.hypot(*np.diff(places, axis=0).T) < _CROWD_RADIUS
    return [int(before) - int(after) for before, after in zip([False, *is_close], [*is_close, False], strict=True)]


def _height(text: str) -> float:
    return 10.0 * (text.count("\n") + 1)


def _hides(main: Trace, other: Trace) -> bool:
    """Plain layers side by side have one and the same line."""
    if main.branch or main.depths.shape != other.depths.shape:
        return False
    return bool(
        np.allclose(main.depths, other.depths, atol=0) and np.allclose(main.temperatures, other.temperatures, 1e-9)
    )
