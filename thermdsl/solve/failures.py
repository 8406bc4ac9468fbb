"""Why a network has no solution. The caller gives the nodes their names and places."""

from collections.abc import Sequence

from thermdsl.network.arrays import Indexes


class SolveFailure(Exception):
    """`time` is when it happened, in seconds, if it was not in a steady state."""

    time: float | None = None

    def __init__(self, nodes: Indexes | Sequence[int]) -> None:
        super().__init__()
        self.nodes = nodes

    def at(self, time: float) -> "SolveFailure":
        self.time = time
        return self


class Floating(SolveFailure):
    """Each of the `groups` has no path to a fixed temperature."""

    def __init__(self, groups: list[Indexes]) -> None:
        super().__init__(groups[0])
        self.groups = groups


class Unstarted(Floating):
    """Nothing says at what temperature these groups start."""


class Shorted(SolveFailure):
    """Zero resistance, which `link` is part of, joins these fixed nodes."""

    def __init__(self, nodes: Indexes, link: int) -> None:
        super().__init__(nodes)
        self.link = link


class Drowned(SolveFailure):
    """These nodes are joined so much better to each other than to the rest that the rest is lost in round-off."""


class NotConverged(SolveFailure):
    """Heat does not balance at these nodes."""


class Runaway(SolveFailure):
    """These nodes have no stable temperature."""


class BelowAbsoluteZero(SolveFailure):
    """More heat is drawn from these nodes than can reach them."""


class BadLaw(SolveFailure):
    """At the solution a law has no value, or gives a negative conductance. `link` is None for heat and temperatures."""

    def __init__(self, nodes: Indexes | Sequence[int], link: int | None, value: float) -> None:
        super().__init__(nodes)
        self.link = link
        self.value = value


class OutOfRange(SolveFailure):
    """At the solution the law of `link` has the `fault`, such as an emissivity over 1."""

    def __init__(self, nodes: Sequence[int], link: int, fault: str) -> None:
        super().__init__(nodes)
        self.link = link
        self.fault = fault


class Chatter(SolveFailure):
    """A law jumps with these nodes' temperatures, and the jump itself switches it back.

    `span` is the range of temperatures that a run had met by then.
    """

    def __init__(self, nodes: Indexes | Sequence[int], span: float = 0.0) -> None:
        super().__init__(nodes)
        self.span = span


class TooManySteps(SolveFailure):
    """The inputs, or the temperatures, change too often to follow for the whole run."""


class NotRepeating(SolveFailure):
    """An input of these nodes is not the same at `time` as it is in the first period."""
