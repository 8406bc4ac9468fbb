"""What can be read from a grid once it is lowered."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

from thermdsl.diagnostics import Span
from thermdsl.formula.graph import Magnitude
from thermdsl.grid.records import Boundary, Paint, Point, Terminal
from thermdsl.grid.things import Grid
from thermdsl.model.leaves import Probe

if TYPE_CHECKING:
    from thermdsl.circuit.assembly import Assembly
    from thermdsl.grid.meshing import Meshed


@dataclass(frozen=True)
class GridProbe(Probe):
    grid: Grid

    @property
    def needs_circuit(self) -> bool:
        return not self.grid.stands_alone

    def bind(self, assembly: Assembly) -> Magnitude:
        return self.read(assembly.parts[self.grid])

    def read(self, meshed: Meshed) -> Magnitude:
        raise TypeError(f"{type(self).__name__} does not say how it is read")


class Remark(GridProbe):
    """It describes the final mesh, so it has no error and asks for no refinement."""


@dataclass(frozen=True)
class CellCount(Remark):
    needs_solution = False

    def read(self, meshed: Meshed) -> Magnitude:
        return float(meshed.solid.count)


@dataclass(frozen=True)
class Inflow(GridProbe):
    """The heat that enters from the nodes of these boundaries, through them."""

    boundaries: tuple[Boundary, ...]

    def read(self, meshed: Meshed) -> Magnitude:
        return meshed.inflow(list(self.boundaries))


@dataclass(frozen=True)
class Coupling(GridProbe):
    """The heat that reaches one node for each kelvin that only the other is raised."""

    one: Terminal
    other: Terminal
    needs_solution = False

    def read(self, meshed: Meshed) -> Magnitude:
        return meshed.ports.coupling(self.one, self.other)


class GridTemperature(GridProbe):
    """An argument may depend on these, as it may on a node's temperature."""

    def for_law(self) -> Magnitude | None:
        return None if self.grid.is_on_demand else self


@dataclass(frozen=True)
class PointTemperature(GridTemperature):
    point: Point

    def read(self, meshed: Meshed) -> Magnitude:
        return meshed.temperature_at(self.point)


@dataclass(frozen=True)
class MeanTemperature(GridTemperature):
    """`paints` are all regions, or all boundaries."""

    paints: Sequence[Paint]

    def read(self, meshed: Meshed) -> Magnitude:
        return meshed.mean_of(self.paints)


@dataclass(frozen=True)
class ExtremeTemperature(GridTemperature):
    paints: Sequence[Paint]
    is_hottest: bool

    def read(self, meshed: Meshed) -> Magnitude:
        return meshed.extreme_of(self.paints, self.is_hottest)


@dataclass(frozen=True)
class ExtremePlace(Remark):
    """One coordinate of an extreme, in the steady state."""

    paints: Sequence[Paint]
    is_hottest: bool
    axis: int
    span: Span

    def read(self, meshed: Meshed) -> Magnitude:
        return meshed.place_reading(self.paints, self.is_hottest, self.axis)


@dataclass(frozen=True)
class Imbalance(Remark):
    """All the heat that enters the grid or is made in it, which in the steady state only round-off is left of."""

    def read(self, meshed: Meshed) -> Magnitude:
        return meshed.inflow(meshed.layout.boundaries) + meshed.layout.heat_made()
