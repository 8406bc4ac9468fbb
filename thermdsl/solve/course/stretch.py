"""A part of a solution over time. Solvers give one after another, so none needs the whole run in memory."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from thermdsl.formula.graph import TIME
from thermdsl.formula.program import Program
from thermdsl.network.arrays import Floats, Indexes, State
from thermdsl.network.readings import Extreme, Reading, Temperature


class Reach:
    """The temperatures met so far.

    With no heat drawn off, nothing gets colder than the coldest start or boundary, and with none added nothing
    gets hotter than the hottest. `floor` and `ceiling` are those bounds, or infinite.
    """

    def __init__(self, start: Floats) -> None:
        self.low = self.floor = float(start.min())
        self.high = self.ceiling = float(start.max())

    @property
    def span(self) -> float:
        return self.high - self.low

    def meet(self, temperature: Floats) -> None:
        self.low, self.high = float(temperature.min(initial=self.low)), float(temperature.max(initial=self.high))

    def drive(self, held: Floats, cooled: bool, heated: bool) -> None:
        self.meet(held)
        self.floor = -np.inf if cooled else float(held.min(initial=self.floor))
        self.ceiling = np.inf if heated else float(held.max(initial=self.ceiling))


class Impulses(NamedTuple):
    """At the starts of these pieces, the joules in the flows and supplies of `state` pass at once."""

    pieces: Indexes
    state: State


class Stretch(NamedTuple):
    """Pieces of time in each of which the solution is smooth. A moment is a piece and a fraction of it.

    A piece's inputs are taken between `earliest` and `latest`, which keep clear of the breaks. `read` gives a
    reading at moments, and `state` the whole network. Something may fade as fast as `fastest`, in 1/s, from the start
    of each piece. `spans` has the range of temperatures met by the end of each piece, and `error` is the most that a
    temperature is off.
    """

    starts: Floats
    widths: Floats
    earliest: Floats
    latest: Floats
    read: Callable[[Reading, Indexes, Floats], Floats]
    state: Callable[[Indexes, Floats], State]
    fastest: float
    spans: Floats
    bounds: tuple[float, float]
    error: float
    impulses: Impulses | None = None

    def times(self, pieces: Indexes, fractions: Floats) -> Floats:
        return self.starts[pieces] + self.widths[pieces] * fractions

    def evaluate(self, program: Program, pieces: Any, fractions: Any, times: Any = None) -> Floats:
        """The program's one formula at moments of any shape. `times` are their exact times, if those are known."""
        pieces, fractions = np.broadcast_arrays(pieces, fractions)
        shape, pieces, fractions = pieces.shape, pieces.ravel(), fractions.ravel()
        if not len(pieces):
            return np.zeros(shape)
        if times is None and TIME in program.leaves:
            times = np.clip(self.times(pieces, fractions), self.earliest[pieces], self.latest[pieces])
        (values,) = program(
            times if leaf is TIME else self._reading(leaf, pieces, fractions) for leaf in program.leaves
        )
        return np.reshape(np.zeros(len(pieces)) + values, shape)

    def _reading(self, leaf: Any, pieces: Indexes, fractions: Floats) -> Floats:
        values = self.read(leaf, pieces, fractions)
        if not isinstance(leaf, Temperature | Extreme):
            return values
        # Else a node that has yet to feel anything could fail `T >= 20 °C` by a nanokelvin.
        bounded = np.clip(values, *self.bounds)
        return np.where(np.abs(bounded - values) <= self.error, bounded, values)
