"""One straight path through a wall, laid out in depth for a grid."""

from typing import NamedTuple, TypeAlias

from thermdsl.building.parts import Slab
from thermdsl.circuit.materials import Stuff

AIR_GAP = "air gap"
# In J/(m³·K). A grid has no massless regions, and what air stores is next to nothing.
_AIR_CAPACITY = 1200.0

Placed: TypeAlias = tuple[Slab, float, float]


class Stack(NamedTuple):
    """`solids` have their two depths, and `joints` the one depth of slabs with no thickness between two solids.

    `faces` are the slabs with no thickness before the first solid and after the last, each from the outside in.
    """

    solids: list[Placed]
    joints: list[tuple[list[Slab], float]]
    faces: tuple[list[Slab], list[Slab]]

    def everything(self) -> list[Placed]:
        thin = [(self.faces[0], self.solids[0][1]), *self.joints, (self.faces[1][::-1], self.solids[-1][2])]
        return [*self.solids, *((slab, at, at) for slabs, at in thin for slab in slabs)]


def stack(slabs: list[Slab], depth: float = 0.0) -> Stack:
    """There must be a solid among the slabs. Those that resist nothing are left out."""
    solids: list[Placed] = []
    gaps: list[list[Slab]] = [[]]
    for slab in slabs:
        if slab.thickness != 0:
            solids.append((slab, depth, depth := depth + float(slab.thickness)))
            gaps.append([])
        elif slab.resistance != 0:
            gaps[-1].append(slab)
    joints = [(gap, start) for gap, (_, start, _) in zip(gaps[1:-1], solids[1:], strict=True) if gap]
    return Stack(solids, joints, (gaps[0], gaps[-1][::-1]))


def stuff_of(slab: Slab) -> Stuff:
    stuff = slab.stuff
    assert stuff is not None
    return stuff._replace(name=AIR_GAP, density=1.0, cp=_AIR_CAPACITY) if slab.is_air else stuff
