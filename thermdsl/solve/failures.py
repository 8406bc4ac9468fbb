"""Why a network has no solution. The caller gives the nodes their names and places."""

from collections.abc import Sequence

from thermdsl.network.arrays import Indexes


class SolveFailure(Exception):
    def __init__(self, nodes: Indexes | Sequence[int]) -> None:
        super().__init__()
        self.nodes = nodes


class Floating(SolveFailure):
    """Each of the `groups` has no path to a fixed temperature."""

    def __init__(self, groups: list[Indexes]) -> None:
        super().__init__(groups[0])
        self.groups = groups


class Shorted(SolveFailure):
    """Zero resistance, which `link` is part of, joins these fixed nodes."""

    def __init__(self, nodes: Indexes, link: int) -> None:
        super().__init__(nodes)
        self.link = link


class NotConverged(SolveFailure):
    """Heat does not balance at these nodes."""


class Runaway(SolveFailure):
    """These nodes have no stable temperature."""


class BelowAbsoluteZero(SolveFailure):
    """More heat is drawn from these nodes than can reach them."""
