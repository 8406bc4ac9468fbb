"""Keeps a grid's whole solution from the solve that answers everything else, so that it needs no second one."""

from dataclasses import dataclass, field
from typing import NamedTuple

from thermdsl.formula.graph import Magnitude
from thermdsl.grid import probes
from thermdsl.grid.cells import CellLattice
from thermdsl.grid.meshing import Meshed
from thermdsl.network.arrays import State
from thermdsl.network.readings import Reading


class Solution(NamedTuple):
    meshed: Meshed
    state: State


@dataclass(frozen=True)
class Snapshot(probes.Remark):
    """Its value means nothing. Being read leaves the last solution of each network in `taken`."""

    taken: dict[type, Solution] = field(default_factory=dict, compare=False)
    identity: object = field(default_factory=object)

    def read(self, meshed: Meshed) -> Magnitude:
        return _Taking(self, meshed)

    def take(self, meshed: Meshed, state: State) -> None:
        self.taken[type(meshed.lattice)] = Solution(meshed, state)

    @property
    def cells(self) -> Solution:
        """The cell network's, whose flows conserve heat."""
        return self.taken[CellLattice]

    @property
    def finest(self) -> Solution:
        """The vertex network's if there is one, since it has temperatures on surfaces and at corners."""
        return next((solution for network, solution in self.taken.items() if network is not CellLattice), self.cells)


class _Taking(Reading):
    def __init__(self, snapshot: Snapshot, meshed: Meshed) -> None:
        self.snapshot = snapshot
        self.meshed = meshed

    def read(self, state: State) -> float:
        self.snapshot.take(self.meshed, state)
        return 0.0
