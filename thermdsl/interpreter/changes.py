"""What differs between the results of two runs. Results are matched by label, wherever their lines have moved."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from thermdsl.interpreter.records import Column, Report, Scalar, Table
from thermdsl.model.comparisons import ROUND_OFF
from thermdsl.model.values import show


class Change(NamedTuple):
    """One side is None for a result that was added or removed. `table` is the label of the table that it is in."""

    label: str
    old: Scalar | None
    new: Scalar | None
    table: str | None


def changes_between(old: Report, new: Report) -> tuple[list[Change], int]:
    """The changes, and how many results stay the same."""
    before, after = _by_label(old), _by_label(new)
    changes, same = [], 0
    for key, (scalar, table) in (after | {key: before[key] for key in before if key not in after}).items():
        one, other = (side[key][0] if key in side else None for side in (before, after))
        if one and other and _agree(one, other):
            same += 1
        else:
            changes.append(Change(scalar.label, one, other, table))
    return changes, same


def _by_label(report: Report) -> dict[tuple[str, int], tuple[Scalar, str | None]]:
    """Spacing does not count in a label, and one that comes several times is matched in order."""
    seen: Counter[str] = Counter()
    found = {}
    for scalar, table in _scalars(report):
        label = "".join(scalar.label.split())
        seen[label] += 1
        found[label, seen[label]] = scalar, table
    return found


def _scalars(report: Report) -> Iterator[tuple[Scalar, str | None]]:
    for record in report.results:
        if isinstance(record, Scalar):
            yield record, None
        elif isinstance(record, Table):
            yield from ((cell, record.label) for cell in _cells(record))
    for verdict in report.assertions:
        yield Scalar(verdict.span, f"assert {verdict.text}", "holds" if verdict.passed else "fails"), None


def _cells(table: Table) -> Iterator[Scalar]:
    for row in range(len(table.columns[0].values)):
        keys = ", ".join(_key(column, row) for column in table.columns[: table.keys])
        for column in table.columns[table.keys :]:
            if (value := column.values[row]) is not None:
                error = None if column.errors is None else column.errors[row]
                proven = column.proven is not None and column.proven[row]
                yield Scalar(
                    table.span, f"{table.label} ({keys}): {column.label}", value, column.display, error, proven
                )


def _key(column: Column, row: int) -> str:
    value = column.values[row]
    if column.display is None or value is None:
        return str(value).strip()
    return f"{column.label} = {show(value, *column.display[:2])}"


def is_comparable(one: Scalar, other: Scalar) -> bool:
    return one.display is not None and other.display is not None and one.display.dimension == other.display.dimension


def _agree(one: Scalar, other: Scalar) -> bool:
    if not is_comparable(one, other):
        return one.display is other.display is None and one.value == other.value
    old, new = float(one.value), float(other.value)
    return old == new or abs(new - old) <= (one.error or 0) + (other.error or 0) + ROUND_OFF * min(abs(old), abs(new))
