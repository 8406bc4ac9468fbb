"""What `print` shows of a whole grid."""

from thermdsl.diagnostics import Span
from thermdsl.grid import probes
from thermdsl.grid.records import Paint
from thermdsl.grid.things import Grid
from thermdsl.model.sheets import Cell, Line, Sheet, Shown
from thermdsl.model.values import Quantity, absolute_temperature
from thermdsl.units.dimension import LENGTH, POWER
from thermdsl.units.reader import read_unit


def summarize(grid: Grid, label: str, span: Span) -> list[Shown]:
    return [
        _flows(grid, label, span),
        _extremes(grid, label, span),
        Line(f"{label}.cells", Quantity(probes.CellCount(grid))),
        Line(f"{label}: heat balance", Quantity(probes.Imbalance(grid), POWER), read_unit("W")),
    ]


def _name(node: object) -> str:
    return str(getattr(node, "label", node)).replace("`", "")


def _flows(grid: Grid, label: str, span: Span) -> Sheet:
    rows: list[list[Cell]] = []
    notes = []
    for node in grid.layout.terminals:
        boundaries = grid.layout.facing(node)
        meeting = grid.unbounded_at(boundaries) if grid.is_adaptive else None
        rows.append(
            [_name(node), node.result("T", span), None if meeting else Quantity(probes.Inflow(grid, boundaries), POWER)]
        )
        if meeting:
            place = grid.geometry.place(meeting.place)
            notes.append(f"The heat from {_name(node)} has no finite value: two held surfaces meet at {place}.")
    if grid.layout.sources:
        rows.append(["sources and fluxes", None, Quantity(grid.layout.heat_made(), POWER)])
    return Sheet(f"{label}: heat entering", ["from", "T", "Q"], rows, notes)


def _extremes(grid: Grid, label: str, span: Span) -> Sheet:
    layout, axes = grid.layout, grid.geometry.axes
    places: list[tuple[str, tuple[Paint, ...]]] = [
        (f"facing {_name(node)}", grid.layout.facing(node)) for node in layout.terminals
    ]
    if layout.sources or not places:
        places.append(("in the solid", tuple(layout.cells)))
    rows: list[list[Cell]] = [
        [
            f"{'hottest' if is_hottest else 'coldest'} {where}",
            absolute_temperature(probes.ExtremeTemperature(grid, paints, is_hottest)),
            *(Quantity(probes.ExtremePlace(grid, paints, is_hottest, axis, span), LENGTH) for axis in range(len(axes))),
        ]
        for where, paints in places
        for is_hottest in (False, True)
    ]
    return Sheet(f"{label}: extremes", ["point", "T", *axes], rows)
