"""The changes between two runs, as text or as Markdown."""

from collections import defaultdict
from math import inf, isfinite

from thermdsl.interpreter.changes import Change, is_comparable
from thermdsl.interpreter.records import Scalar
from thermdsl.output import markdown, text
from thermdsl.output.cells import TextColumn, reading_of
from thermdsl.output.numbers import format_number, unit_for
from thermdsl.output.style import DEFAULT_DIGITS, Style

_MOST_FROM_ONE_TABLE = 25
_MOST_DIGITS = 12


def render(changes: list[Change], same: int, names: tuple[str, str], form: str, style: Style) -> str:
    """`names` head the columns of old and new values."""
    if not changes:
        return f"No result differs ({same:,} compared).\n"
    shown = _largest(changes)
    rows = [[change.label, *_readings(change, style), _size(change, style)] for change in shown]
    headings = ["result", *names, "change"]
    columns = [TextColumn(heading, "", [row[at] for row in rows], at > 0) for at, heading in enumerate(headings)]
    left_out = (
        f" The {len(changes) - len(shown):,} smallest changes in tables are left out." if shown != changes else ""
    )
    summary = f"{len(changes):,} of {len(changes) + same:,} results {'differs' if len(changes) == 1 else 'differ'}."
    table = markdown.table(columns, style) if form == "markdown" else "\n".join([*text.grid(columns, style), ""])
    return f"{table}\n{summary}{left_out}\n"


def _largest(changes: list[Change]) -> list[Change]:
    tables = defaultdict(list)
    for change in changes:
        if change.table is not None:
            tables[change.table].append(change)
    ranked = [sorted(cells, key=lambda change: -abs(_relative(change))) for cells in tables.values()]
    left_out = {id(change) for cells in ranked for change in cells[_MOST_FROM_ONE_TABLE:]}
    return [change for change in changes if id(change) not in left_out]


def _relative(change: Change) -> float:
    old, new = change.old, change.new
    if not (old and new and is_comparable(old, new) and old.value and isfinite(float(old.value))):
        return inf
    return (float(new.value) - float(old.value)) / abs(float(old.value))


def _readings(change: Change, style: Style) -> list[str]:
    """Both in one unit, and with enough digits to tell them apart."""
    old, new = change.old, change.new
    if old and new and new.display and is_comparable(old, new):
        display = new.display._replace(unit=unit_for(new.display, style.system, [old.value, new.value]))
        old, new = old._replace(display=display), new._replace(display=display)
    for digits in range(style.digits or DEFAULT_DIGITS, max(style.digits or 0, _MOST_DIGITS) + 1):
        readings = [_reading(scalar, Style(style.system, digits)) for scalar in (old, new)]
        if readings[0] != readings[1]:
            break
    return readings


def _reading(scalar: Scalar | None, style: Style) -> str:
    return "" if scalar is None else str(reading_of(scalar, style))


def _size(change: Change, style: Style) -> str:
    """In %, except for an absolute temperature, of which a percentage means nothing."""
    old, new = change.old, change.new
    if old is None or new is None:
        return "removed" if old else "added"
    if new.display and new.display.absolute and is_comparable(old, new):
        unit = unit_for(new.display._replace(absolute=False, unit=None), style.system)
        return f"{_signed((float(new.value) - float(old.value)) / unit.scale)} {unit.symbol}"
    part = _relative(change)
    return f"{_signed(100 * part)} %" if isfinite(part) else "changed"


def _signed(number: float) -> str:
    return f"{'+' if number > 0 else ''}{format_number(number, 3)}"
