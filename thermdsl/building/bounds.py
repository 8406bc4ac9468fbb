"""The upper and the lower limit of a bridged wall's resistance (ISO 6946)."""

from collections.abc import Iterator
from itertools import pairwise, product
from math import inf, log, prod
from typing import NamedTuple

import numpy as np

from thermdsl.building.parts import ROUND_OFF, Branch, Bridge, Part, Slab, side_by_side, slabs_in, thickness_of
from thermdsl.formula import operations as op
from thermdsl.formula.graph import Magnitude, apply, reciprocal

_MOST_PATHS = 1000


class Path(NamedTuple):
    """One way through the wall, by one branch of each bridge."""

    branches: tuple[Branch, ...]
    resistance: Magnitude

    @property
    def fraction(self) -> Magnitude:
        return prod((branch.fraction for branch in self.branches), start=1.0)


class Slice(NamedTuple):
    """What lies between two planes that the lower limit takes to be isothermal."""

    slabs: list[Slab]
    thickness: Magnitude
    resistance: Magnitude


def count_paths(parts: list[Part]) -> int:
    return prod(sum(count_paths(one.parts) for one in part.branches) for part in parts if isinstance(part, Bridge))


def paths(parts: list[Part]) -> list[Path]:
    choices = [
        [Path((), part.resistance)]
        if isinstance(part, Slab)
        else [Path((one, *path.branches), path.resistance) for one in part.branches for path in paths(one.parts)]
        for part in parts
    ]
    return [
        Path(tuple(branch for step in steps for branch in step.branches), sum(step.resistance for step in steps))
        for steps in product(*choices)
    ]


def upper_limit(parts: list[Part]) -> Magnitude:
    if count_paths(parts) <= _MOST_PATHS:
        return side_by_side((path.fraction, path.resistance) for path in paths(parts))
    least = float(np.min(_least(parts)))
    if least in (0, inf):
        return _least(parts)
    # 1/R is the integral of exp(-R t) over t, and the mean of that over all paths is a product over the layers.
    # In log t, the trapezoid rule with this step is exact to round-off.
    step = 0.25
    rates = np.exp(np.arange(-45, log(40 * 1e3), step)) / least
    return reciprocal(step * sum(rate * _mean_decay(parts, rate) for rate in rates.tolist()))


def _least(parts: list[Part]) -> Magnitude:
    return sum(
        part.resistance if isinstance(part, Slab) else min(_least(branch.parts) for branch in part.branches)
        for part in parts
    )


def _mean_decay(parts: list[Part], rate: float) -> Magnitude:
    return prod(
        apply(op.EXP, -rate * part.resistance)
        if isinstance(part, Slab)
        else sum(branch.fraction * _mean_decay(branch.parts, rate) for branch in part.branches)
        for part in parts
    )


def slices(parts: list[Part]) -> list[Slice]:
    return [one for part in parts for one in _slices_of(part)]


def can_slice(bridge: Bridge) -> bool:
    """Whether the boundaries inside its branches have depths that can be compared."""
    thickness = thickness_of([bridge])
    return thickness is not None and bool(thickness != 0)


def _slices_of(part: Part) -> list[Slice]:
    if isinstance(part, Slab):
        return [Slice([part], part.thickness, part.resistance)]
    if not can_slice(part):
        whole = [(one.fraction, sum(each.resistance for each in slices(one.parts))) for one in part.branches]
        return [Slice(list(slabs_in([part])), 0.0, side_by_side(whole))]
    near, depths = ROUND_OFF * thickness_of([part]), [0.0]
    for depth in sorted(_boundaries([part], 0.0)):
        if depth > depths[-1] + near:
            depths.append(depth)
    # A resistance of no thickness is a slice of its own, from a depth to the same depth.
    found = []
    for start, end in pairwise([depth for depth in depths for _ in range(2)]):
        slabs: list[Slab] = []
        resistance = _between([part], (start, end, near), slabs)
        found += [Slice(slabs, end - start, resistance)] if slabs else []
    return found


def _boundaries(parts: list[Part], depth: Magnitude) -> Iterator[Magnitude]:
    for part in parts:
        for branch in part.branches if isinstance(part, Bridge) else ():
            yield from _boundaries(branch.parts, depth)
        yield (depth := depth + thickness_of([part]))


def _between(parts: list[Part], window: tuple[Magnitude, Magnitude, Magnitude], met: list[Slab]) -> Magnitude:
    """The resistance between two depths from the parts' first face. The slabs there are added to `met`."""
    start, end, near = window
    total: Magnitude = 0.0
    for part in parts:
        thickness = thickness_of([part])
        if start > -near and end < thickness + near:
            if isinstance(part, Bridge):
                window = start, end, near
                total = total + side_by_side((one.fraction, _between(one.parts, window, met)) for one in part.branches)
            elif (thickness == 0) == (end == start) and part.resistance != 0:
                total = total + (part.resistance if thickness == 0 else part.resistance * (end - start) / thickness)
                met.append(part)
        start, end = start - thickness, end - thickness
    return total
