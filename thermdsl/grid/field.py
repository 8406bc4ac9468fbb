"""The results that stand for a grid's whole field."""

from thermdsl.grid.probes import GridProbe, Inflow, MeanTemperature
from thermdsl.grid.things import Grid


def inflows(grid: Grid) -> dict[object, Inflow]:
    """By node, those that have a finite value."""
    groups = {node: grid.layout.facing(node) for node in grid.layout.terminals}
    return {node: Inflow(grid, group) for node, group in groups.items() if not grid.unbounded_at(group)}


def field_probes(grid: Grid) -> list[GridProbe]:
    """They settle only on a mesh that is fit for the whole field. A fixed mesh needs none."""
    return [*inflows(grid).values(), MeanTemperature(grid, tuple(grid.layout.cells))] if grid.is_adaptive else []
