"""Works out reductions over a transient run or over the settled cycle."""

from collections.abc import Callable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from thermdsl import limits
from thermdsl.formula.breaks import Crowded, margin
from thermdsl.formula.graph import Magnitude, leaves, substitute
from thermdsl.formula.pieces import windows
from thermdsl.formula.program import Program, require_one_case, shared, signals
from thermdsl.network.arrays import Floats, Network
from thermdsl.network.readings import Reading
from thermdsl.solve.course.cycle import require_repeating, settled_start
from thermdsl.solve.course.impulses import with_impulses
from thermdsl.solve.course.inputs import linear_inputs
from thermdsl.solve.course.modal import Modal
from thermdsl.solve.course.modes import find_modes
from thermdsl.solve.course.reductions import Moments, Reduction, Tally
from thermdsl.solve.course.sliding import Softener
from thermdsl.solve.course.starts import first_guess, given_temperatures, initial_state, require_start
from thermdsl.solve.course.stepping import Stepper
from thermdsl.solve.course.stretch import Reach, Stretch
from thermdsl.solve.equations import Equations
from thermdsl.solve.failures import Chatter, TooManySteps
from thermdsl.solve.islands import require_ties
from thermdsl.solve.nonlinear import one_case, require_paths

# Inputs and reductions are followed this much more closely than the tolerance, which they then leave to the solver.
_CLOSER = 0.01


# Is told which part of a run is done.
Progress = Callable[[float], None]


class Run(NamedTuple):
    """A transient from `initial`, or from the steady state if that is None; or one period of the settled cycle."""

    duration: float
    tolerance: float = 1e-4
    initial: float | None = None
    periodic: bool = False


class Outcome(NamedTuple):
    """`span` is the range of temperatures that had been met when the value was decided."""

    value: Any
    span: float


def require_followable(network: Network, run: Run) -> None:
    """Raises the failures that show without solving."""
    equations = Equations(one_case(network))
    with equations.solving():
        _require_followable(equations, run)


def _require_followable(equations: Equations, run: Run) -> None:
    if run.periodic:
        require_paths(equations, equations.network.fixed)
    else:
        require_start(equations, run.initial)


def follow(
    network: Network, run: Run, wanted: Sequence[Reduction], progress: Progress = lambda part: None
) -> dict[Reduction, Outcome]:
    """Also gives the reductions that the wanted ones use, which take a run of their own before them."""
    try:
        return _follow(network, run, wanted, progress, None)
    except Chatter as chatter:
        softener = Softener(network, run.tolerance * max(chatter.span, 1.0) / 2)
        if not softener.has_effect:
            raise
        return _follow(softener.network(network), run, wanted, progress, softener)


def _follow(
    network: Network, run: Run, wanted: Sequence[Reduction], progress: Progress, softener: Softener | None
) -> dict[Reduction, Outcome]:
    rounds = _rounds(wanted)
    operands = [operand for reductions in rounds for reduction in reductions for operand in reduction.operands]
    require_one_case(operands)
    equations = Equations(one_case(network))
    outcomes: dict[Any, Outcome] = {}
    with equations.solving():
        try:
            readings = [leaf for leaf in leaves(operands) if isinstance(leaf, Reading)]
            errors = softener.largest_errors(equations) if softener else np.full(equations.network.size, np.inf)
            course = _Course(equations, run, readings, errors)
            for reductions in rounds:
                outcomes |= _count(course, reductions, outcomes, progress, softener)
        except Crowded:
            raise TooManySteps([]) from None
    return outcomes


def _rounds(wanted: Sequence[Reduction]) -> list[list[Reduction]]:
    depths: dict[Reduction, int] = {}

    def depth(reduction: Reduction) -> int:
        if reduction not in depths:
            inner = [depth(leaf) for leaf in leaves(reduction.operands) if isinstance(leaf, Reduction)]
            depths[reduction] = max(inner, default=-1) + 1
        return depths[reduction]

    deepest = max(map(depth, wanted), default=0)
    return [[reduction for reduction in depths if depths[reduction] == level] for level in range(deepest + 1)]


def _count(
    course: "_Course",
    reductions: list[Reduction],
    known: dict[Any, Outcome],
    progress: Progress,
    softener: Softener | None,
) -> dict[Reduction, Outcome]:
    run = course.run
    tallies: dict[Reduction, Tally] = {}
    formulas = []
    for reduction in reductions:
        operands = [
            substitute(x, lambda leaf: known[leaf].value if leaf in known else leaf) for x in reduction.operands
        ]
        operands = softener.formulas(operands) if softener else operands
        tallies[reduction] = reduction.tally(operands, _CLOSER * run.tolerance)
        formulas.append(operands[0])
    moments = [tally for tally in tallies.values() if isinstance(tally, Moments)]
    for tally in moments if run.periodic else []:
        tally.times = np.where(
            (tally.times < 0) | (tally.times > run.duration), tally.times % run.duration, tally.times
        )
    # The last instant is part of a transient, though a piece's own values keep clear of its end.
    ends = {x: Moments(x.formula, run.duration) for x in tallies.values() if x.sees_instants and not run.periodic}
    for stretch in course.stretches(formulas):
        for end in ends.values():
            end.add(stretch)
        for taker in moments if stretch.starts[0] >= run.duration else tallies.values():
            taker.add(stretch)
        progress(min(stretch.starts[-1] / run.duration, 1.0))
        if all(tally.is_decided(stretch.starts[-1]) for tally in tallies.values()):
            break
    for taker, end in ends.items():
        if np.isfinite(end.value):
            taker.add_instant(run.duration, float(end.value))
    return {reduction: Outcome(reduction.result(tally), float(tally.span)) for reduction, tally in tallies.items()}


class _Course:
    """By modes if the network is linear, and by steps if it is not."""

    def __init__(self, equations: Equations, run: Run, readings: list[Reading], largest_errors: Floats) -> None:
        self._largest_errors = largest_errors
        self.equations, self.run, self.readings = equations, run, readings
        network = equations.original
        self._laws = [law.formula for law in network.laws]
        _require_followable(equations, run)
        if run.periodic:
            require_repeating(network, run.duration)
        self._start = first_guess(equations) if run.periodic else initial_state(equations, run.initial)
        inputs = linear_inputs(network)
        shift = 0.0 if run.periodic else 1 / run.duration
        require_ties(equations, equations.jacobian(self._start, 0.0), equations.unknown, shift)
        modes = inputs and find_modes(equations, inputs, self._start, shift, run.tolerance)
        self._modal = Modal(equations, inputs, modes, readings) if inputs and modes else None
        if run.periodic and self._modal:
            self._modal.settle(self._windows([]), run.duration)
        elif run.periodic:
            self._start = settled_start(self._start, self._stepper, lambda: self._windows([]), run.duration)
        self._carried = self._modal.carried if self._modal else self._start

    def stretches(self, formulas: list[Magnitude]) -> Iterator[Stretch]:
        run, equations, start = self.run, self.equations, self._start
        if run.periodic:
            jump, before = np.zeros(equations.original.size), run.duration - margin(run.duration)
        else:
            jump, before = (
                np.nan_to_num(start[equations.node_of] - given_temperatures(equations.original, run.initial)),
                0,
            )
        return with_impulses(self._solved(formulas), equations, start, jump, before)

    def _solved(self, formulas: list[Magnitude]) -> Iterator[Stretch]:
        """If an input jumps at the very end, a last sliver past it gives the new values."""
        run = self.run
        edges = chain(self._windows(formulas), [run.duration * np.array([1, 1 + 1e-9])] * self._jumps_at_end())
        if self._modal is None:
            return self._stepper(self._start, self.readings).stretches(edges)
        self._modal.carried = self._carried
        return self._modal.stretches(edges, None if run.periodic else Reach(self._start), run.tolerance)

    def _jumps_at_end(self) -> bool:
        times = self.run.duration - margin(self.run.duration) * np.array([100, 1, 0])
        earlier, before, after = Program(signals(self._laws)).at_times(times).T
        return bool((np.abs(after - before) > np.abs(before - earlier) + 1e-12 * np.abs(after)).any())

    def _stepper(self, start: Floats, readings: list[Reading] | None = None) -> Stepper:
        """A cycle is followed more closely, since its error is carried round again and again."""
        tolerance = self.run.tolerance / 10 if self.run.periodic else self.run.tolerance
        return Stepper(self.equations, start, readings, tolerance, self._largest_errors)

    def _windows(self, formulas: list[Magnitude]) -> Iterator[Floats]:
        roots = shared(self._laws + formulas)
        inputs, watched = signals(roots[: len(self._laws)]), signals(roots[len(self._laws) :])
        limit = limits.TIME_PIECES if self._modal else limits.TIME_STEPS
        return windows(inputs, 0.0, self.run.duration, _CLOSER * self.run.tolerance, limit, watched)
