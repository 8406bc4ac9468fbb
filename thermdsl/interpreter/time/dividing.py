"""Halves the slices of layers until every result has settled, and extrapolates to slices of no thickness."""

from typing import Any

import numpy as np

from thermdsl.circuit.assembly import Assembly
from thermdsl.circuit.storage import Division
from thermdsl.diagnostics import error, warning
from thermdsl.formula.derivatives import derivative
from thermdsl.formula.graph import Magnitude, leaves, substitute
from thermdsl.interpreter.time.questions import Questions
from thermdsl.network.arrays import State
from thermdsl.network.readings import Flow, FlowSum, Reading, Supply, read
from thermdsl.solve.course import reductions as solver
from thermdsl.solve.course.runs import Run

_DEEPEST = 7
_MOST_SLICES = 20_000
# A time is held to this many times the tolerance, as a part of itself.
_TIMES_LOOSER = 10
# A small flow is held to the tolerance of this part of the largest one.
_SMALL_FLOW = 0.01


class Refinement:
    """The error of a division falls fourfold with each level. Where a result shows that, it is extrapolated
    (Richardson), and its error is the change in the extrapolation; elsewhere its error is the change in itself.
    """

    def __init__(self, run: Run, time_scale: float, questions: Questions) -> None:
        self._run = run
        self._time_scale = time_scale
        self._questions = questions
        self._levels: list[list[Any]] = []
        self._best: list[Any] = []
        self._excess: list[float] = []
        self.is_done = False

    @property
    def level(self) -> int:
        return len(self._levels)

    def add(self, assembly: Assembly, values: list[Any], spans: list[float], states: State) -> None:
        self._levels.append(values)
        if self.level < 3:
            return
        wanted = self._questions.bound(assembly)
        known = dict(zip(wanted, values, strict=True))
        self._best, self._excess = [], []
        with np.errstate(all="ignore"):
            for leaf, reduction, span, *series in zip(self._questions.asked, wanted, spans, *self._levels, strict=True):
                best, off = _extrapolated(np.array(series, float))
                formula = substitute(reduction.operands[0], lambda inner: known.get(inner, inner))
                allowed = self._run.tolerance * self._size(reduction, formula, best, span, states)
                if leaf.name == "first_failure":  # whether it fails matters, and hardly when
                    allowed = best + self._time_scale if best < np.inf else self._time_scale
                self._best.append(best if best.ndim else float(best))
                self._excess.append(float(np.max(np.where(off > 0, off / allowed, 0))))
        self.is_done = max(self._excess) <= 1 or self.level > _DEEPEST or assembly.parts[Division] > _MOST_SLICES / 2

    def values(self) -> list[Any]:
        """Warns of those that did not settle, and refuses those that grow without bound."""
        block = self._questions.block
        for place, (leaf, excess, best) in enumerate(zip(self._questions.asked, self._excess, self._best, strict=True)):
            series = [values[place] for values in self._levels]
            if (unbounded := _grows_without_bound(np.array(series, float))).any():
                message = "the heat flow into a layer is infinite at the moment when its face's temperature jumps"
                hint = "ask for a later time or an `integral`, or put a `film` before the layer"
                if not unbounded.ndim:
                    raise error("unbounded-flow", message, leaf.span, hint)
                self._best[place] = np.ma.masked_array(best, unbounded)
                block.model.warn(
                    warning("unbounded-flow", f"{message}; that row is blank", leaf.span, hint), block.scope
                )
            elif excess > 1:
                message = (
                    f"the layers could not be divided finely enough: the error here is {excess:.2g} times that allowed"
                )
                hint = "raise `tolerance`, or avoid sudden jumps at a layer's face"
                block.model.warn(warning("tolerance-missed", message, leaf.span, hint), block.scope)
        return self._best

    def _size(self, reduction: solver.Reduction, formula: Magnitude, value: Any, span: float, states: State) -> Any:
        """What the tolerance is a part of: how much the result moves with the span, or with a typical flow."""
        if isinstance(reduction, solver.When):
            return _TIMES_LOOSER * np.fmax(value, self._time_scale)
        if isinstance(reduction, solver.TimeOfLargest):
            return _TIMES_LOOSER * self._run.duration
        length = self._run.duration if isinstance(reduction, solver.Integral) else 1.0
        moves = 0.0
        for leaf in leaves([formula]):
            if isinstance(leaf, Reading):
                size = max(span, 1e-3)
                if isinstance(leaf, Flow | FlowSum | Supply):
                    largest = _typical(np.nanmax(np.abs(states.flow), axis=0))
                    size = max(_typical(leaf.read(states)), _SMALL_FLOW * largest, 1e-6)
                moves = max(moves, size * _typical(read(derivative(formula, leaf), states)))
        if not moves:
            return np.abs(value) + self._time_scale * _typical(read(formula, states)) * (length != 1)
        return np.fmax(moves * length, np.abs(value - length * np.mean(read(formula, states))))


def _typical(values: Any) -> float:
    values = np.abs(np.asarray(values, float))
    return float(values[np.isfinite(values)].mean()) if np.isfinite(values).any() else 0.0


def _extrapolated(series: Any) -> tuple[Any, Any]:
    """The best value and its error, from the last three levels."""
    coarse, middle, fine = series[-3:]
    earlier, last = (np.where(a == b, 0, b - a) for a, b in ((coarse, middle), (middle, fine)))
    is_regular = np.abs(earlier / last - 4) < 1
    off = np.where(is_regular, np.abs(4 * last - earlier) / 3, np.maximum(np.abs(last), np.abs(earlier) / 4))
    return np.where(is_regular, fine + last / 3, fine), np.where(_grows_without_bound(series), 0, off)


def _grows_without_bound(series: Any) -> Any:
    """Doubling with every halving of the slices, three times over and ever more exactly."""
    if len(series) < 5:
        return np.zeros(series.shape[1:], bool)
    with np.errstate(all="ignore"):
        changes = np.diff(series[-5:], axis=0)
        return (np.abs(changes[1:] / changes[:-1] - 2) < 0.05).all(axis=0) & (
            np.abs(changes[-1]) > np.abs(series[-1]) / 4
        )
