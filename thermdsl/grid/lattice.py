"""What the two networks of a mesh have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import NamedTuple

from thermdsl.formula.graph import Magnitude
from thermdsl.grid.records import Point
from thermdsl.grid.solid import Solid
from thermdsl.network.arrays import Floats, Indexes


class Links(NamedTuple):
    """Conductances, to be multiplied by `conductivity` if that is not None."""

    first: Indexes
    second: Indexes
    conductance: Floats
    conductivity: Magnitude | None


class Lattice(ABC):
    """The nodes and links within a solid. Nodes are numbered from 0 to `size`."""

    size: int

    def __init__(self, solid: Solid) -> None:
        self.solid = solid
        self.mesh = solid.mesh

    @abstractmethod
    def links(self) -> Iterator[Links]: ...

    @abstractmethod
    def on_faces(self, cells: Indexes, side: int) -> tuple[Indexes, Floats]:
        """A row for each covered face: its nodes, and the area of each."""

    @abstractmethod
    def in_cells(self, cells: Indexes) -> tuple[Indexes, Floats]:
        """A row for each cell: its nodes, and the volume of each."""

    @abstractmethod
    def at_point(self, point: Point, cells: Indexes) -> tuple[Indexes, Floats]:
        """The nodes and weights that give the temperature at a point, from the solid cells that touch it."""

    @abstractmethod
    def places_of(self, nodes: Indexes) -> list[Point]: ...

    @abstractmethod
    def roughness(self, temperature: Floats, cells: Indexes, conductivity: list[Floats]) -> list[Floats]:
        """For each axis, this network's part of the gap in energy that comes from each cell's width along it."""
