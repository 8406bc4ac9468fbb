"""[U] and [Q] as text: in full where they fit a screen, and as a list of entries beyond."""

from collections.abc import Iterator

from thermdsl.interpreter.matrix import System
from thermdsl.output.cells import TextColumn
from thermdsl.output.numbers import format_number
from thermdsl.output.style import Style, pad, width
from thermdsl.output.text import grid

MOST_ROWS_IN_FULL = 20
_DIGITS = 4


def render(system: System, style: Style) -> Iterator[str]:
    """Line by line, since a grid's can be very long."""
    size = len(system.names)
    if not size:
        yield "The model has no named free node and no cell, so [U] is empty. Name a joint with `node name`.\n"
        return
    title = f"[U][T] = [Q] for {size:,} {'node' if size == 1 else 'nodes'}, with U in W/K, T in °C and Q in W"
    yield style.paint(style.safe(title), "bold") + "\n"
    if system.at_solution:
        yield "Values that depend on temperature or time are those of the steady state.\n"
    yield "\n"
    lines = _in_full(system, style) if size <= MOST_ROWS_IN_FULL else _as_entries(system, style)
    yield from (f"{line}\n" for line in lines)


def _number(number: float, style: Style) -> str:
    """Four digits, as a worked example has, but three decimals of a larger number."""
    return format_number(
        float(number), style.digits or _DIGITS + (10 <= abs(number) < 1e3) + (100 <= abs(number) < 1e3)
    )


def _in_full(system: System, style: Style) -> list[str]:
    columns = [TextColumn("[U]", "", system.names, is_numeric=False)]
    for name, entries in zip(system.names, system.conductance.toarray().T, strict=True):
        columns.append(TextColumn(name, "", [_number(entry, style) if entry else "." for entry in entries], True))
    columns.append(TextColumn("[Q]", "", [_number(source, style) for source in system.sources], is_numeric=True))
    return grid(columns, style)


def _as_entries(system: System, style: Style) -> Iterator[str]:
    names = [style.safe(name) for name in system.names]
    wide = max(map(width, names))
    entries = system.conductance.tocoo()
    yield style.paint("[U], by row and column; it is symmetric, and what is not listed is zero", "bold")
    for row, column, entry in zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True):
        if row <= column and entry:
            yield f"{pad(names[row], wide)}  {pad(names[column], wide)}  {_number(entry, style):>10}"
    yield ""
    yield style.paint("[Q]; what is not listed is zero", "bold")
    for row in system.sources.nonzero()[0].tolist():
        yield f"{pad(names[row], wide)}  {_number(system.sources[row], style):>10}"
