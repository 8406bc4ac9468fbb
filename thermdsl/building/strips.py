"""Cuts one repeat of a bridged wall into strips, each of which is one straight path through it."""

from collections.abc import Iterator
from itertools import accumulate, pairwise
from math import ceil
from typing import NamedTuple

from thermdsl.building.parts import ROUND_OFF, Branch, Bridge, Part, Slab
from thermdsl.building.walls import Wall
from thermdsl.model.values import show
from thermdsl.units.dimension import LENGTH

# The width of a wall with no bridged layer, which has no bearing on its results.
_PLAIN_WIDTH = 1.0
_MOST_REPEATS = 1000


class Strip(NamedTuple):
    low: float
    high: float
    slabs: list[Slab]


def strips_of(wall: Wall) -> list[Strip]:
    bridges = [part for part in wall.parts if isinstance(part, Bridge)]
    width = _edges_of(wall, bridges[0])[-1] if bridges else _PLAIN_WIDTH
    edges = [0.0]
    for edge in sorted(_edges(wall, wall.parts, width)):
        if edges[-1] + ROUND_OFF * width < edge < width * (1 - ROUND_OFF):
            edges.append(edge)
    return [Strip(low, high, _path_at(wall, wall.parts, (low + high) / 2)) for low, high in pairwise([*edges, width])]


def width_of(wall: Wall, branch: Branch) -> float:
    """Of one copy."""
    share = branch.place.element.arguments["share"]
    if share is None or share.dimension != LENGTH:
        hint = "give every branch its width as its `share`, as in `share = 45 mm` and `share = 555 mm`"
        raise wall.refuse(branch.place, "has no width", hint, "bad-shares")
    return float(share.magnitude)


def _edges_of(wall: Wall, bridge: Bridge) -> list[float]:
    widths = (width_of(wall, branch) * float(branch.place.element.count) for branch in bridge.branches)
    return list(accumulate(widths, initial=0.0))


def _edges(wall: Wall, parts: list[Part], width: float) -> Iterator[float]:
    for bridge in (part for part in parts if isinstance(part, Bridge)):
        edges = _edges_of(wall, bridge)
        if abs(edges[-1] - width) > 1e-6 * width:
            why = f"is {show(edges[-1], LENGTH)} wide in all, where the section has {show(width, LENGTH)} for it"
            hint = "list the branches of each bridged layer over one common width, repeating them if need be"
            raise wall.refuse(bridge.place, why, hint, "bad-shares")
        for branch, (low, high) in zip(bridge.branches, pairwise(edges), strict=True):
            each = width_of(wall, branch)
            inner = list(_edges(wall, branch.parts, each))
            repeats = ceil((high - low) / each - ROUND_OFF) if inner else 1
            if repeats > _MOST_REPEATS:
                raise wall.refuse(branch.place, "has too many copies to draw", "describe one repeat only", "limit")
            starts = [low + copy * each for copy in range(repeats)]
            yield from (start + edge for start in starts for edge in (0.0, *inner) if start + edge < high)


def _path_at(wall: Wall, parts: list[Part], at: float) -> list[Slab]:
    slabs: list[Slab] = []
    for part in parts:
        if isinstance(part, Slab):
            slabs.append(part)
        else:
            starts = zip(part.branches, _edges_of(wall, part), strict=False)
            branch, start = [(branch, start) for branch, start in starts if start <= at][-1]
            slabs += _path_at(wall, branch.parts, (at - start) % width_of(wall, branch))
    return slabs
