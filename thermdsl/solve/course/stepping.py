"""Follows any network through time in steps whose error is controlled."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from thermdsl import limits
from thermdsl.formula.derivatives import derivative
from thermdsl.formula.graph import TIME
from thermdsl.formula.pieces import times_within
from thermdsl.formula.program import Program, signals
from thermdsl.network.arrays import Floats, Indexes, Law, State
from thermdsl.network.readings import Reading
from thermdsl.solve.course.passages import Passages
from thermdsl.solve.course.radau import POINTS, Radau, Step, slope_weights, times_at, weights
from thermdsl.solve.course.stretch import Reach, Stretch
from thermdsl.solve.equations import Balance, Equations
from thermdsl.solve.failures import BelowAbsoluteZero, Chatter, NotConverged, Runaway, SolveFailure, TooManySteps
from thermdsl.solve.laws import Laws
from thermdsl.solve.newton import HOTTEST, settle
from thermdsl.solve.nonlinear import jumps

_STRETCH_STEPS = 500
_RECORDED_VALUES = 200_000
# A step may use this part of the tolerance, since errors add up. Until anything has moved, the span is a millikelvin.
_SHARE = 0.7
_LEAST_SPAN = 1e-3
_CHATTERING = 60
_FADING = 0.25
_WARMING = slope_weights(POINTS)


class Stepper:
    def __init__(
        self,
        equations: Equations,
        start: Floats,
        readings: Sequence[Reading] | None,
        tolerance: float,
        largest_errors: Floats,
    ) -> None:
        """With no `readings`, nothing is recorded. `largest_errors` limit a step's error further, by node."""
        self._largest_errors = largest_errors[equations.unknown]
        self.equations = equations
        self.time, self.temperature = 0.0, start
        self.reach = Reach(start)
        self.tolerance = tolerance
        self._readings = readings
        self._radau = Radau(equations)
        self._passages = Passages(equations)
        inputs = signals([law.formula for law in equations.original.laws])
        self._inputs = Program(inputs)
        self._input_slopes = Program([derivative(signal, TIME) for signal in inputs])
        switches = [_switch(node) for node in jumps(equations.original)]
        self._switches = Laws([Law(np.zeros(1, int), x) for x in switches], np.zeros(1), equations.node_of)
        self._last: Step | None = None
        self._balance: Balance | None = None
        # The width wished for next, and the one that served just after the last jump.
        self._wish = self._opening = np.inf
        self._count, self._flips = 0, 0.0
        self._recorded: list[tuple[Any, ...]] = []

    def stretches(self, windows: Iterable[Floats]) -> Iterator[Stretch]:
        network = self.equations.network
        most = min(_STRETCH_STEPS, _RECORDED_VALUES // (network.size + len(network.first)) + 1)
        try:
            for more in self.steps(windows):
                if self._recorded and (len(self._recorded) >= most or not more):
                    yield self._stretch()
        except SolveFailure:
            if self._recorded:  # what came before may answer all that is asked
                yield self._stretch()
            raise

    def steps(self, windows: Iterable[Floats]) -> Iterator[bool]:
        """Pauses after each step, and once more, with False, after each window."""
        for edges in windows:
            earliest, latest = (times_within(edges[:-1], edges[1:], fraction) for fraction in (0.0, 1.0))
            jumped = self._inputs_jump(edges[:-1], earliest)
            for start, end, first, last, jump in zip(edges[:-1], edges[1:], earliest, latest, jumped, strict=True):
                if jump or self._balance is None:
                    self._restart(first)
                yield from self._cross(start, end - start, (first, last))
            yield False

    def _inputs_jump(self, edges: Floats, after: Floats) -> Any:
        gap = after - edges
        left, right = self._inputs.at_times(edges - gap), self._inputs.at_times(after)
        drift = 4 * gap * np.abs(self._input_slopes.at_times(after))
        return (~(np.abs(right - left) <= drift + 1e-10 * np.abs(right))).any(axis=0)

    def _restart(self, time: float) -> None:
        """After a jump in an input, massless nodes take their new temperatures at once."""
        unknown = self.equations.unknown
        try:
            rows, self._balance = settle(self.equations, self.temperature, time, unknown[self._radau.capacity == 0])
        except SolveFailure as failure:
            raise self._as_chatter(failure).at(time) from None
        self.temperature, self._last = rows[0], None
        self.reach.meet(rows)

    def _cross(self, start: float, width: float, limits: tuple[float, float]) -> Iterator[bool]:
        """Each step but the last is the piece halved some number of times, so that few widths, and factors, recur."""
        done, wish = 0.0, self._opening if self._last is None else self._wish
        follows_jump, trouble = self._last is None, 0.0
        while done < 1:
            part = 1 - done if wish >= (1 - done) * width else 2.0 ** math.floor(math.log2(wish / width))
            time, size = start + done * width, part * width
            step, ratio = self._try(time, size, limits)
            growth = min(0.95 * (ratio + 1e-12) ** -0.25, 8) if ratio < np.inf else 0.25
            if step is not None and ratio <= 1:
                is_opening = self._last is None
                self._accept(step, time, limits)
                self._wish = wish = max(size * growth, wish if growth > 1 else size)
                if is_opening:
                    self._opening = wish
                if done < trouble:  # what made a step fail still lies ahead
                    wish = min(wish, 2 * size)
                elif follows_jump:  # what a jump set off slows as the time since then grows
                    wish *= (done + part) / (done + _FADING * part)
                done = 1 if part == 1 - done else done + part
                yield True
            else:
                wish, trouble = size * max(growth, 0.05), done + part if step is None else 0.0
                if wish < (1e-14 * done + 1e-25) * width:
                    raise self._why_stuck(step, time, limits).at(time)

    def _try(self, time: float, width: float, limits: tuple[float, float]) -> tuple[Step | None, float]:
        """A step, and its error as a part of that allowed."""
        step = self._radau.step(self.temperature, time, width, limits, self._allowed_by_node(), self._last)
        if step is None:
            return None, np.inf
        allowed = self._allowed_by_node(step.temperature)
        ratio = (step.errors / allowed).max(initial=0)
        if ratio <= 1 and len(unseen := self._passages.unseen(step, time, limits)):
            step = self._radau.tested_at(step, time, unseen, limits)
            ratio = (step.errors / allowed).max(initial=0)
        return step, ratio

    def _allowed_by_node(self, temperature: Floats | None = None) -> Floats:
        return np.asarray(np.minimum(self._largest_errors, self._allowed(temperature)))

    def _allowed(self, temperature: Floats | None = None) -> float:
        low, high = self.reach.low, self.reach.high
        if temperature is not None:
            low, high = min(low, temperature.min()), max(high, temperature.max())
        return max(_SHARE * self.tolerance * max(high - low, _LEAST_SPAN), 1e-13 * high)

    def _accept(self, step: Step, time: float, bounds: tuple[float, float]) -> None:
        temperature, heat = step.temperature, step.balance.heat
        self.reach.meet(temperature)
        self.reach.drive(temperature[:, self.equations.network.fixed], heat.min() < 0, heat.max() > 0)
        self._count += 1
        times = times_at(time, step.width, POINTS, bounds)
        try:
            self.equations.check(temperature[1:], times[1:], step.balance, self._allowed() / _SHARE)
            self._check(temperature, times)
        except SolveFailure as failure:
            raise failure.at(time + step.width) from None
        assert self._balance is not None
        flow = np.concatenate([self._balance.flow[-1:], step.balance.flow])
        heat = np.concatenate([self._balance.heat[-1:], heat.repeat(3 // len(heat), axis=0)])
        if self._readings is not None:
            gain = np.concatenate([self._balance.gain[-1:], step.balance.gain])
            self._recorded.append((time, step.width, *bounds, self.reach.span, temperature, flow, heat, gain))
        self.time = time + step.width
        self.temperature, self._balance, self._last = temperature[-1], step.balance, step

    def _check(self, temperature: Floats, times: Floats) -> None:
        if self.reach.low < -self._allowed():
            raise BelowAbsoluteZero(np.flatnonzero(temperature.min(axis=0) < 0))
        if self.reach.high > HOTTEST:
            raise Runaway(np.flatnonzero(temperature[-1] > HOTTEST / 2))
        if self._count > limits.TIME_STEPS:
            raise TooManySteps([])
        if len(self._switches.nodes_read):
            sides = self._switches.each(temperature, times)
            flipped = any((side != side[:1]).any() for side in sides)
            self._flips = self._flips + 1 if flipped else max(self._flips - 0.1, 0)
            if self._flips > _CHATTERING:
                raise Chatter(self._switches.nodes_read, self.reach.span)

    def _why_stuck(self, step: Step | None, time: float, bounds: tuple[float, float]) -> SolveFailure:
        unknown = self.equations.unknown
        for ahead in (0, 1e-9, 1e-6):
            rows = self.temperature[None].copy()
            if self._last is not None:
                rows += np.sign(self._last.temperature[-1] - self._last.temperature[0]) * ahead * rows
            try:
                later = np.clip(time * (1 + ahead), *bounds)
                self.equations.check(rows, later, self.equations.balance(rows, later), self._allowed())
            except SolveFailure as failure:
                return failure
        jacobian = self._radau.linearise(self.temperature, time)
        slight = 1e-9 * np.abs(jacobian.matrix.diagonal()) + 1e-100
        if not jacobian.is_stable(slight, jacobian.factor(slight)):
            return Runaway(unknown[[self.temperature[unknown].argmax()]])
        worst = unknown if step is None else unknown[~(step.errors < np.nanmax(step.errors, initial=0) / 2)]
        return self._as_chatter(NotConverged(worst))

    def _as_chatter(self, failure: SolveFailure) -> SolveFailure:
        if isinstance(failure, NotConverged) and len(self._switches.nodes_read):
            return Chatter(self._switches.nodes_read, self.reach.span)
        return failure

    def _stretch(self) -> Stretch:
        starts, widths, earliest, latest, spans, temperature, flow, heat, gain = map(
            np.array, zip(*self._recorded, strict=True)
        )
        self._recorded = []
        warming = _WARMING @ (temperature - temperature[:, :1]) / widths[:, None, None]
        np.divide(gain, self.equations.capacity, out=warming, where=self.equations.capacity > 0)
        state = self.equations.state(
            *(rows.reshape(4 * len(starts), -1) for rows in (temperature, flow, heat, warming))
        )
        times = np.clip(starts[:, None] + widths[:, None] * POINTS, earliest[:, None], latest[:, None])
        state = state._replace(time=times.ravel())
        recorded = {leaf: leaf.read(state) for leaf in self._readings or ()}

        def between(values: Floats, steps: Indexes, fractions: Floats) -> Any:
            points = values.reshape(*values.shape[:-1], len(starts), 4)[..., steps, :]
            return points[..., 0] + ((points - points[..., :1]) * weights(fractions)).sum(axis=-1)

        def read(leaf: Reading, steps: Indexes, fractions: Floats) -> Any:
            return between(recorded[leaf], steps, fractions)

        def whole(steps: Indexes, fractions: Floats) -> State:
            return State(*(between(values, steps, fractions) for values in state[:3]))

        bounds = (self.reach.floor, self.reach.ceiling)
        return Stretch(starts, widths, earliest, latest, read, whole, 0.0, spans, bounds, self._allowed() / _SHARE)


def _switch(jump: Any) -> Any:
    """What changes when it jumps: the condition of an `if`, or a table's value."""
    return jump.operands[0] if len(jump.operands) > 1 else jump
