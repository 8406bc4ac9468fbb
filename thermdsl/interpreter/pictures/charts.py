"""Pictures of numbers: curves over time or over a swept value, and bars."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from thermdsl.interpreter.pictures.records import SPREAD, Bars, Chart, Curve
from thermdsl.interpreter.records import Column, Display, Picture, Record, Scalar, Table
from thermdsl.model.values import show
from thermdsl.units.display import quantity_name

_MOST_NAMED = 3


def pictures_of(records: Sequence[Record]) -> list[Picture]:
    """From what a `print` of the same items gives. Beside histories, a single number is a level line."""
    scalars = [record for record in records if isinstance(record, Scalar) and record.display]
    tables = [record for record in records if isinstance(record, Table)]
    pictures = [picture for table in tables for picture in charts_of(table)]
    if scalars and pictures and isinstance(chart := pictures[0], Chart):
        x = chart.curves[0].x
        ends = x._replace(values=[x.values[0], x.values[-1]])
        levels = [Curve(ends, Column(one.label, [one.value] * 2, one.display), is_level=True) for one in scalars]
        return [replace(chart, curves=[*chart.curves, *levels]), *pictures[1:]]
    return [*pictures, _bars_of(scalars)] if scalars else pictures


def _bars_of(scalars: list[Scalar]) -> Bars:
    columns = []
    for display in dict.fromkeys(scalar.display for scalar in scalars if scalar.display):
        own = [scalar if scalar.display == display else None for scalar in scalars]
        values, errors = [one and one.value for one in own], [one and one.error for one in own]
        columns.append(Column(quantity_label(display), values, display, errors))
    names = [scalar.label for scalar in scalars]
    return Bars(scalars[0].span, _joined(names), names, columns)


def quantity_label(display: Display) -> str:
    """Such as "heat flow"."""
    name = quantity_name(display.dimension).partition(" ")[2]
    return "value" if name.startswith("quantity") else name


def _joined(labels: Sequence[str]) -> str:
    more = len(labels) - _MOST_NAMED
    return ", ".join(labels[:_MOST_NAMED]) + (f" and {more} more" if more > 0 else "")


def charts_of(table: Table) -> list[Picture]:
    """Curves over time or the key with the most values, one for each value of the others. Names give bars."""
    keys, results = table.columns[: table.keys], [one for one in table.columns[table.keys :] if one.display]
    if not results or not len(results[0].values):
        return []
    numeric = [key for key in keys if key.display and len(set(key.values)) > 1]
    if not numeric:
        names = [_case(keys, row, is_named=len(keys) > 1) for row in range(len(results[0].values))]
        is_sweep = table.label == "sweep"
        label = _joined([result.label for result in results]) if is_sweep else table.label
        return [Bars(table.span, label, names, results if is_sweep else results[-1:])]
    x = numeric[-1] if numeric[-1].label == "time" else max(reversed(numeric), key=lambda key: len(set(key.values)))
    others = [key for key in keys if key is not x]
    cases = defaultdict(list)
    for row in sorted(range(len(x.values)), key=lambda row: x.values[row]):
        cases[_case(others, row, is_named=True)].append(row)
    curves = [Curve(_rows(x, rows), _rows(result, rows), case) for result in results for case, rows in cases.items()]
    is_spread = set(SPREAD) <= {result.label for result in results}
    subject = table.label.removeprefix("sweep: ") if is_spread else _joined([result.label for result in results])
    return [Chart(table.span, f"{subject} against {x.label}", curves, subject if is_spread and not others else "")]


def _case(keys: Sequence[Column], row: int, is_named: bool) -> str:
    def text(key: Column) -> str:
        value: Any = key.values[row]
        return show(value, *key.display) if key.display else str(value)

    return ", ".join(f"{key.label} = {text(key)}" if is_named or key.display else text(key) for key in keys)


def _rows(column: Column, rows: list[int]) -> Column:
    errors = None if column.errors is None else [column.errors[row] for row in rows]
    return Column(column.label, [column.values[row] for row in rows], column.display, errors)
