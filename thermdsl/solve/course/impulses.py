"""Heat that flows in no time: into a mass that zero resistance joins to a temperature other than its own."""

from collections.abc import Iterable, Iterator

import numpy as np

from thermdsl.network.arrays import Floats
from thermdsl.solve.course.stretch import Impulses, Stretch
from thermdsl.solve.equations import Equations


def with_impulses(
    stretches: Iterable[Stretch], equations: Equations, start: Floats, first_jump: Floats, time_before: float
) -> Iterator[Stretch]:
    """`first_jump` is each original node's, to its `start`. Held temperatures come from those at `time_before`."""
    network, capacity = equations.network, equations.original.capacity
    if not (capacity * (np.isin(equations.node_of, network.fixed) | (np.abs(first_jump) > 1e-9))).any():
        yield from stretches
        return

    def held(times: Floats) -> Floats:
        values = np.zeros((len(times), network.size))
        values[:, network.fixed] = equations.held(values + start, times[:, None])
        return values[:, equations.node_of]

    opened = -np.inf
    for stretch in stretches:
        pieces = np.flatnonzero(np.diff(stretch.earliest, prepend=opened))
        if not len(pieces):
            yield stretch
            continue
        jumps = held(stretch.earliest[pieces]) - held(np.r_[time_before, stretch.latest][pieces])
        jumps[0] += first_jump if opened < 0 else 0
        opened, time_before = stretch.earliest[-1], stretch.latest[-1]
        no_rise, no_flow = (np.zeros((len(pieces), size)) for size in (network.size, len(network.first)))
        yield stretch._replace(impulses=Impulses(pieces, equations.state(no_rise, no_flow, -capacity * jumps)))
