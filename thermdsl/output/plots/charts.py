"""Curves, bars and histograms."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter, MaxNLocator

from thermdsl.interpreter.pictures.charts import quantity_label
from thermdsl.interpreter.pictures.records import SPREAD, Bars, Chart, Curve, Histogram
from thermdsl.interpreter.records import Column, Display
from thermdsl.network.arrays import Floats
from thermdsl.output.numbers import format_estimate
from thermdsl.output.plots.page import WIDTH, Page, axis_label, in_unit, signed, text_width
from thermdsl.output.plots.theme import DASHES, FAINT, INK, LINES, SEQUENCE, SMALL
from thermdsl.units.dimension import NUMBER, Unit

_MOST_MARKED = 40
_MOST_LISTED = 16
_MOST_BARS = 30
_BAR = 17.0
_UNDER_AXIS = 38.0


def _unit_of(page: Page, columns: Sequence[Column]) -> Unit:
    assert columns[0].display is not None
    sizes = np.concatenate([np.asarray(column.values, float) for column in columns])
    return page.unit(columns[0].display, [np.abs(sizes[np.isfinite(sizes)]).max(initial=0)])


def draw_chart(page: Page, chart: Chart) -> None:
    """A panel for each quantity, over one common axis."""
    page.title(chart.label)
    groups: dict[Display, list[Curve]] = defaultdict(list)
    for curve in chart.curves:
        display = curve.y.display or Display(NUMBER)
        groups[_panel_for_level(display, list(groups)) if curve.is_level else display].append(curve)
    across = _unit_of(page, [curve.x for curve in chart.curves])
    height = 220.0 if len(groups) == 1 else 135.0
    for curves in groups.values():
        page.top += 10
        panel = page.panel(WIDTH, height)
        if chart.spread_of and not curves[0].is_level:
            entries = _draw_spread(page, panel, curves, across, chart.spread_of)
        else:
            entries = _draw_curves(page, panel, curves, across)
        panel.set_xlabel(axis_label(page.plain(curves[0].x.label), across))
        page.top += height + _UNDER_AXIS
        if len(curves) > 1:
            step = -(-len(entries) // _MOST_LISTED)
            page.legend([*entries[:-1:step], entries[-1]])


def _panel_for_level(level: Display, panels: list[Display]) -> Display:
    """A difference never stands among absolute temperatures, though a number of kelvins may be either."""
    alike = [panel for panel in panels if panel.dimension == level.dimension]
    fitting = [panel for panel in alike if panel.absolute == level.absolute]
    return (fitting or (alike if level.unit and level.unit.temperature == "either" else []) or [level])[0]


def _draw_curves(page: Page, panel: Axes, curves: list[Curve], across: Unit) -> list[tuple[Artist, str]]:
    unit = _unit_of(page, [curve.y for curve in curves])
    results = list(dict.fromkeys(curve.y.label for curve in curves if not curve.is_level))
    cases = list(dict.fromkeys(curve.case for curve in curves if not curve.is_level))
    entries: list[tuple[Artist, str]] = []
    for position, curve in enumerate(curves):
        x, y = in_unit(curve.x.values, across), in_unit(curve.y.values, unit)
        look = _look(curve, results, cases, position)
        (line,) = panel.plot(x, y, marker="o" if len(x) <= _MOST_MARKED and not curve.is_level else "", ms=3.5, **look)
        if curve.y.errors is not None:
            error = np.asarray(curve.y.errors, float) / unit.scale
            panel.fill_between(x, y - error, y + error, color=look["color"], alpha=0.2, linewidth=0)
        names = [curve.y.label] * (len(results) > 1 or curve.is_level or not curve.case) + [curve.case]
        entries.append((line, ", ".join(page.plain(name) for name in names if name)))
    name = page.plain(results[0], 28) if len(results) == 1 else quantity_label(curves[0].y.display or Display(NUMBER))
    panel.set_ylabel(axis_label(name, unit))
    panel.grid(True)
    _scale_across(panel, in_unit(curves[0].x.values, across))
    _widen_round_off(panel)
    return entries


def _draw_spread(page: Page, panel: Axes, curves: list[Curve], across: Unit, name: str) -> list[tuple[Artist, str]]:
    columns = {curve.y.label: curve.y for curve in curves}
    unit, x = _unit_of(page, [columns[name] for name in SPREAD]), in_unit(curves[0].x.values, across)
    least, low, median, high, most = (in_unit(columns[name].values, unit) for name in SPREAD)
    entries: list[tuple[Artist, str]] = [
        (panel.fill_between(x, least, most, color=LINES[0], alpha=0.12, linewidth=0), "all draws"),
        (panel.fill_between(x, low, high, color=LINES[0], alpha=0.3, linewidth=0), "5 % to 95 %"),
        (panel.plot(x, median, color=LINES[0], marker="o" if len(x) <= _MOST_MARKED else "", ms=3.5)[0], "median"),
    ]
    for position, curve in enumerate(curves):
        if curve.is_level:
            level = panel.axhline(in_unit(curve.y.values, unit)[0], **_look(curve, [], [], position))
            entries.append((level, page.plain(curve.y.label)))
    panel.set_ylabel(axis_label(page.plain(name, 28), unit))
    panel.grid(True)
    panel.margins(x=0)
    return entries


def _look(curve: Curve, results: list[str], cases: list[str], position: int) -> dict[str, Any]:
    """Colour tells cases apart, and then dashes tell results apart. With one case, colour does."""
    if curve.is_level:
        return {"color": INK, "linestyle": DASHES[1 + position % 3], "linewidth": 1.0}
    result = results.index(curve.y.label)
    number, count = (cases.index(curve.case), len(cases)) if len(cases) > 1 else (result, len(results))
    colour = LINES[number] if count <= len(LINES) else colormaps[SEQUENCE](0.9 * number / (count - 1))
    width = 1.6 if len(curve.x.values) < 5000 else 0.8
    return {"color": colour, "linestyle": DASHES[result % len(DASHES) if len(cases) > 1 else 0], "linewidth": width}


def _scale_across(panel: Axes, x: Floats) -> None:
    """Values that were swept by factors get a logarithmic axis."""
    panel.margins(x=0.02 if len(x) <= _MOST_MARKED else 0)
    if len(x) > 2 and 0 < x[0] * 99 < x[-1] and np.median(x) < x[-1] / 5:
        panel.set_xscale("log")
        panel.xaxis.set_major_formatter("{x:g}")
        panel.xaxis.set_minor_formatter(LogFormatter(labelOnlyBase=True))


def _widen_round_off(panel: Axes) -> None:
    low, high = panel.get_ylim()
    if high - low < 1e-9 * abs(high):
        panel.set_ylim(low - 0.05 * abs(low), high + 0.05 * abs(high))


def draw_bars(page: Page, bars: Bars) -> None:
    page.title(bars.label)
    for column in bars.columns:
        rows = [row for row, value in enumerate(column.values) if value is not None]
        if len(rows) > _MOST_BARS:
            page.remark([f"The first {_MOST_BARS} of {len(rows):,}."])
        if rows:
            _draw_bar_panel(page, column, rows[:_MOST_BARS], bars.names)


def _draw_bar_panel(page: Page, column: Column, rows: list[int], all_names: Sequence[str]) -> None:
    assert column.display is not None
    unit, names = _unit_of(page, [column]), [page.plain(all_names[row], 36) for row in rows]
    indent = max(text_width(page.plain(name, 36), SMALL) for name in all_names[: 10 * _MOST_BARS]) + 8
    page.top += 8
    panel = page.panel(WIDTH - indent, _BAR * (len(rows) + 0.4), indent)
    sizes = np.nan_to_num(in_unit([column.values[row] for row in rows], unit))
    drawn = panel.barh(range(len(rows)), sizes, 0.65, color=[LINES[int(size < 0)] for size in sizes])
    labels = [page.amount(column.values[row], column.display, unit._replace(symbol="")) for row in rows]
    for position, row in enumerate(rows):
        if column.errors is not None and (error := column.errors[row]):
            labels[position] = signed(" ± ".join(format_estimate(sizes[position], error / unit.scale, 4)))
    panel.bar_label(drawn, labels, padding=3, size=SMALL)
    panel.set_yticks(range(len(rows)), names, color=INK)
    panel.set_ylim(len(rows) - 0.3, -0.7)
    low, high = min(sizes.min(), 0), max(sizes.max(), 0)
    room = 0.3 * (high - low) or 1.0
    panel.set_xlim(low - room * (low < 0), high + room)
    panel.axvline(0, color=FAINT, linewidth=0.7)
    panel.spines["left"].set_visible(False)
    panel.tick_params(axis="y", length=0)
    panel.grid(True, axis="x")
    panel.set_xlabel(axis_label(page.plain(column.label, 70), unit))
    page.top += _BAR * (len(rows) + 0.4) + _UNDER_AXIS


def draw_histogram(page: Page, histogram: Histogram) -> None:
    column = histogram.draws
    display = column.display or Display(NUMBER)
    unit = _unit_of(page, [column._replace(display=display)])
    sizes = np.asarray(column.values, float)
    sizes = sizes[np.isfinite(sizes)]
    page.title(histogram.label)
    page.remark([f"{len(sizes):,} draws", f"mean = {page.amount(sizes.mean(), display, unit)}" if len(sizes) else ""])
    if not len(sizes):
        return
    page.top += 8
    panel, draws = page.panel(WIDTH, 200), in_unit(sizes, unit)
    spread = np.ptp(draws) > 1e-9 * np.abs(draws).max()
    reach = max(0.05 * abs(draws[0]), 1e-9)
    bins = int(np.clip(2 * len(draws) ** (1 / 3), 5, 60)) if spread else np.linspace(-1, 1, 12) * reach + draws[0]
    panel.hist(draws, bins, color=LINES[5], edgecolor="white", linewidth=0.5)
    entries: list[tuple[Artist, str]] = []
    for name, part, dashes in (("5 %", 5, ":"), ("median", 50, "-"), ("95 %", 95, "--")):
        size = float(np.percentile(sizes, part))
        line = panel.axvline(float(in_unit(size, unit)), color=INK, linewidth=1, linestyle=dashes)
        entries.append((line, f"{name}: {page.amount(size, display, unit)}"))
    panel.set_xlabel(axis_label(page.plain(column.label), unit))
    panel.set_ylabel("draws")
    panel.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    panel.grid(True, axis="y")
    page.top += 200 + _UNDER_AXIS
    page.legend(entries)
