"""What can be asked of a formula over time. Each question is an unknown itself, so other formulas can use it."""

from typing import Any, ClassVar, Self

import numpy as np

from thermdsl.formula.breaks import margin
from thermdsl.formula.derivatives import derivative
from thermdsl.formula.graph import Leaf, Magnitude, leaves
from thermdsl.formula.polynomials import POINTS, WEIGHTS, misfit
from thermdsl.formula.program import Program
from thermdsl.network.arrays import State
from thermdsl.network.readings import Flow, FlowSum, Supply
from thermdsl.solve.course.panels import Sampler, Samples
from thermdsl.solve.course.stretch import Stretch


class Tally:
    """Takes in a run's stretches in order. `value` is NaN if the formula somewhere has none.

    `span` is the range of temperatures that had been met when the value was decided.
    """

    value: Any
    span: Any = 0.0
    sees_instants = False

    def __init__(self, formula: Magnitude, accuracy: float) -> None:
        self.formula = formula
        self.accuracy = accuracy

    def add(self, stretch: Stretch) -> None:
        raise TypeError(f"{type(self).__name__} does not say how it takes a stretch")

    def add_instant(self, time: float, value: float) -> None:
        raise TypeError(f"{type(self).__name__} does not see instants")

    def is_decided(self, time: float) -> bool:
        """Whether nothing after this time can change the value."""
        return False


class Moments(Tally):
    """The values at given times. A time on a break belongs to the piece that starts there."""

    def __init__(self, formula: Magnitude, times: Any) -> None:
        self.program = Program([formula])
        self.times = np.asarray(times, float)
        self.value = np.full(self.times.shape, np.nan)

    def add(self, stretch: Stretch) -> None:
        chosen, pieces, fractions = self._find(stretch)
        self.value[chosen] = stretch.evaluate(self.program, pieces, fractions, self.times[chosen])
        if len(pieces) and not self.times.ndim:
            now = np.ptp(stretch.state(pieces, fractions).temperature)
            self.span = max(self.span, now, stretch.spans[: pieces[0]].max(initial=0))
        elif stretch.starts[0] < self.times.max(initial=0):
            self.span = stretch.spans[-1]

    def is_decided(self, time: float) -> bool:
        return bool((self.times < time).all())

    def _find(self, stretch: Stretch) -> tuple[Any, Any, Any]:
        starts, end = stretch.starts, stretch.starts[-1] + stretch.widths[-1]
        chosen = (self.times + margin(self.times) >= starts[0]) & (self.times <= end + margin(end))
        times = self.times[chosen]
        last = np.searchsorted(starts, times + margin(times), "right") - 1
        # Of steps too short for the clock to tell apart, the first.
        pieces = np.minimum(last, np.searchsorted(starts, times - margin(times)))
        return chosen, pieces, np.clip((times - starts[pieces]) / stretch.widths[pieces], 0, 1)


class States(Moments):
    """The whole network at given times, with a column for each."""

    value: Any

    def __init__(self, times: Any) -> None:
        self.times = np.asarray(times, float)
        self.value = None

    def add(self, stretch: Stretch) -> None:
        chosen, pieces, fractions = self._find(stretch)
        if not len(pieces):
            return
        state = stretch.state(pieces, fractions)[:3]
        self.value = self.value or State._make([*(np.zeros((len(x), len(chosen))) for x in state), self.times])
        for whole, part in zip(self.value, state, strict=False):
            whole[:, chosen] = part


class Area(Tally):
    """Zero where only round-off is left of parts that cancel."""

    value = _total = _gross = 0.0

    def add(self, stretch: Stretch) -> None:
        sampler = Sampler(stretch, self.formula, self.accuracy)

        def matters(samples: Samples) -> Any:
            """Clenshaw-Curtis quadrature is far closer than the polynomial that it integrates."""
            widths, values = sampler.widths(samples.panels), samples.values
            size = np.abs(values - values @ WEIGHTS @ widths / widths.sum()) @ WEIGHTS @ widths
            return misfit(values) * widths > 100 * self.accuracy * size / len(widths)

        samples = sampler.refined(sampler.unbroken(), matters)
        areas = samples.values @ WEIGHTS * sampler.widths(samples.panels)
        self._total += np.nan if sampler.has_pole(samples) else float(areas.sum()) + self._at_once(stretch)
        self._gross += float(np.abs(areas).sum())
        self.value = 0.0 if abs(self._total) < 1e-12 * self._gross else self._total
        self.span = stretch.spans[-1]

    def _at_once(self, stretch: Stretch) -> float:
        if stretch.impulses is None:
            return 0.0
        pieces, joules = stretch.impulses
        return sum(
            float(stretch.evaluate(Program([derivative(self.formula, leaf)]), pieces, 0.0) @ leaf.read(joules))
            for leaf in leaves([self.formula])
            if isinstance(leaf, Flow | FlowSum | Supply)
        )


class Peak(Tally):
    """Of peaks that only round-off tells apart, `time` is that of the first."""

    value = -np.inf
    time = np.nan
    sees_instants = True

    def add_instant(self, time: float, value: float) -> None:
        if value > self.value + 1e-12 * abs(value):
            self.time, self.value = time, value

    def add(self, stretch: Stretch) -> None:
        sampler = Sampler(stretch, self.formula, self.accuracy)

        def matters(samples: Samples) -> Any:
            return samples.bounds()[1] >= max(samples.values.max(), self.value)

        samples = sampler.refined(sampler.unbroken(), matters)
        for _ in range(2):
            samples = sampler.with_peaks(samples, matters(samples), 1)
        top = np.nan if sampler.has_pole(samples) else samples.values.max()
        round_off = 1e-14 * abs(top)
        if np.isnan(top) or top > self.value + round_off:
            panel, point = np.nonzero(~(samples.values < top - round_off))
            pieces = samples.panels.piece[panel]
            times = stretch.times(pieces, samples.panels.fractions(POINTS)[panel, point])
            self.time = np.nan if np.isnan(top) or np.isnan(self.value) else float(times.min())
        is_zero = abs(top) < 1e-13 * -np.median(
            samples.values
        )  # as at the foot of a ramp, which is sampled just beside
        self.value, self.span = float(np.maximum(self.value, 0.0 if is_zero else top)), stretch.spans[-1]


class FirstTime(Tally):
    """Infinite if the condition never comes true."""

    value = np.inf
    sees_instants = True

    def add_instant(self, time: float, value: float) -> None:
        self.value = min(self.value, time if value else np.inf)

    def is_decided(self, time: float) -> bool:
        return bool(self.value < np.inf)

    def add(self, stretch: Stretch) -> None:
        if self.value < np.inf:
            return
        sampler = Sampler(stretch, self.formula, self.accuracy)
        panels = sampler.unbroken()
        fractions = panels.fractions(np.array([0, 0.5, 1]))
        true = sampler.at(panels.piece[:, None], fractions) != 0
        # Nothing switches within a panel, so what holds in its middle has held since just after its start.
        times = stretch.times(panels.piece, np.where(true[:, 0] | true[:, 1], panels.low, panels.high))
        self.value, self.span = float(times[true.any(axis=1)].min(initial=np.inf)), stretch.spans[-1]


class Reduction(Leaf):
    """`operands` are the formula, and for `At` the times. They may hold other reductions."""

    counted_by: ClassVar[type[Tally]]

    def __init__(self, *operands: Magnitude) -> None:
        self.operands = operands

    def rebuilt(self, operands: tuple[Magnitude, ...]) -> Self:
        return type(self)(*operands)

    def tally(self, operands: list[Magnitude], accuracy: float) -> Tally:
        """`operands` are its own, with the reductions in them worked out."""
        return self.counted_by(operands[0], accuracy)

    def result(self, tally: Any) -> Any:
        return tally.value


class At(Reduction):
    """One time gives one value, and an array of them a history."""

    def tally(self, operands: list[Magnitude], accuracy: float) -> Tally:
        return Moments(*operands)

    def result(self, tally: Any) -> Any:
        return tally.value if tally.value.ndim else float(tally.value)


class Snapshots(Reduction):
    """Its one operand is an array of times, and its value a `State`."""

    def tally(self, operands: list[Magnitude], accuracy: float) -> Tally:
        return States(operands[0])


class Integral(Reduction):
    counted_by = Area


class Largest(Reduction):
    counted_by = Peak


class TimeOfLargest(Reduction):
    counted_by = Peak

    def result(self, tally: Any) -> Any:
        return tally.time


class When(Reduction):
    counted_by = FirstTime
