"""Tables for a value that is printed or plotted without being reduced over its draws."""

import numpy as np

from thermdsl.diagnostics import Span
from thermdsl.interpreter.records import Column, Display, Table, display_of
from thermdsl.interpreter.studies.spreads import Spread, statistic
from thermdsl.model.sheets import Line
from thermdsl.model.values import Quantity
from thermdsl.units.dimension import NUMBER, TIME
from thermdsl.units.reader import read_unit

# The label of a table that holds the draws themselves.
DRAWS = "draws"

_STATISTICS = {
    "mean": ("mean", None),
    "stdev": ("stdev", None),
    "min": ("min", None),
    "5 %": ("percentile", 0.05),
    "median": ("percentile", 0.5),
    "95 %": ("percentile", 0.95),
    "max": ("max", None),
}


def summary(line: Line, span: Span, spread: Spread, for_plot: bool) -> Table:
    """One row, or one for each time. For a condition, it says how often that holds."""
    label, key = "sample", Column("result", [line.label])
    if spread.times is not None:
        label, key = line.label, Column("time", spread.times, Display(TIME))
    if isinstance(line.value, Quantity):
        display = display_of(line.value, line.unit)
        columns = [
            _column(label, statistic(name, spread, part), _as_difference(display) if name == "stdev" else display)
            for label, (name, part) in _STATISTICS.items()
            if not (for_plot and name == "stdev")
        ]
    else:
        columns = [_column("holds in", statistic("mean", spread), Display(NUMBER, unit=read_unit("%")))]
    return Table(span, label, [key, *columns], [f"Over {len(spread.values):,} draws."])


def draws_table(line: Line, span: Span, spread: Spread) -> Table:
    display = display_of(line.value, line.unit) if isinstance(line.value, Quantity) else Display(NUMBER)
    return Table(span, DRAWS, [Column(line.label, spread.values[:, 0], display)], keys=0)


def _column(label: str, spread: Spread, display: Display) -> Column:
    values = np.ma.masked_invalid(spread.values[0]).tolist()
    if spread.errors is None:
        return Column(label, values, display)
    return Column(label, values, display, spread.errors[0].tolist(), [False] * len(values))


def _as_difference(display: Display) -> Display:
    unit = display.unit
    return Display(display.dimension, False, read_unit(f"Δ{unit.symbol}") if unit and unit.offset else unit)
