"""Turns a model's formulas into the solver's reductions, and their values back into outcomes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from thermdsl.circuit.assembly import Assembly
from thermdsl.diagnostics import Span, error
from thermdsl.formula import operations as op
from thermdsl.formula.graph import Magnitude, apply, is_known, substitute
from thermdsl.formula.outcomes import History
from thermdsl.formula.program import require_one_case
from thermdsl.interpreter.regimes import Outcome
from thermdsl.interpreter.time import moments
from thermdsl.model.leaves import Probe, Reduction, leaves_within
from thermdsl.model.values import show
from thermdsl.network.arrays import Floats
from thermdsl.solve.course import reductions as solver
from thermdsl.units.dimension import TIME

if TYPE_CHECKING:
    from thermdsl.interpreter.time.regime import TimeRegime

# A history is a reduction too: an `at` of many times.
_HISTORY = "history"


class Questions:
    """`asked` holds every reduction in the formulas, and one for each formula that is a history."""

    def __init__(self, regime: TimeRegime, formulas: list[Magnitude], laws: list[Magnitude]) -> None:
        self.block, self.run = regime.block, regime.run
        self._formulas = formulas
        inner = [leaf for leaf in leaves_within(formulas) if isinstance(leaf, Reduction)]
        varying = [formula for formula in formulas if regime.varies(formula)]
        self.operands = [*varying, *(leaf.operand for leaf in inner)]
        require_one_case([*formulas, *self.operands, *(leaf.argument for leaf in inner)])
        every = float(self.block.arguments["every"]) if "every" in self.block.arguments else None
        times = (
            moments.drawn(laws + varying, self.run.duration) if regime.drawn else moments.rows(self.run.duration, every)
        )
        self._drawn = regime.drawn
        self._histories = {id(x): Reduction(_HISTORY, x, self.block.span, times) for x in varying}
        self.asked = [*inner, *self._histories.values()]
        for leaf in inner:
            if leaf.name not in _SOLVED_AS:
                raise error(
                    "misplaced", f"`{leaf.name}` runs over draws, not over time", leaf.span, "use it in a `sample`"
                )
            if leaf.name == "at" and is_known(leaf.argument):
                self._require_within_run(float(leaf.argument), leaf.span)

    def named_times(self) -> list[float]:
        """Those of each `at`, and of the first printed row after the start."""
        named = [float(leaf.argument) for leaf in self.asked if leaf.name == "at" and is_known(leaf.argument)]
        return named + [float(leaf.argument[1]) for leaf in self._histories.values() if not self._drawn][:1]

    def telling_times(self) -> Floats:
        """A few times that show what goes on: those that are asked about, and others that crowd toward the start."""
        named = np.unique(np.mod(self.named_times(), self.run.duration) if self.run.periodic else self.named_times())
        parts = np.arange(8) / 8 + 0.03 if self.run.periodic else np.array([0.01, 0.05, 0.17, 0.31, 0.53, 0.76, 1])
        named = named[np.linspace(0, len(named) - 1, min(len(named), 4)).astype(int)]
        return np.union1d(np.minimum(named, self.run.duration), parts * self.run.duration)

    def bound(self, assembly: Assembly | None) -> list[solver.Reduction]:
        """The solver's reduction for each that is asked."""
        made: dict[Reduction, solver.Reduction] = {}

        def bind(leaf: Any) -> Magnitude:
            if isinstance(leaf, Probe):
                return leaf.bind(assembly)
            return self._finished(leaf, reduction(leaf)) if isinstance(leaf, Reduction) else leaf

        def reduction(leaf: Reduction) -> solver.Reduction:
            if leaf not in made:
                made[leaf] = _SOLVED_AS[leaf.name](substitute(leaf.operand, bind), substitute(leaf.argument, bind))
            return made[leaf]

        return [reduction(leaf) for leaf in self.asked]

    def _finished(self, leaf: Reduction, value: Any) -> Any:
        return -value if leaf.name == "min" else value / self.run.duration if leaf.name == "mean" else value

    def outcomes(self, values: list[Any]) -> list[Outcome]:
        """`values` are those of the solver's reductions."""
        found = {leaf: self._finished(leaf, value) for leaf, value in zip(self.asked, values, strict=True)}
        for leaf, value in reversed(found.items()):
            if leaf.name == "when" and value == np.inf:
                message = (
                    f"this never comes true in the {show(self.run.duration, TIME)} of the `{self.block.kind.name}`"
                )
                hint = "print the `max` or `min` to see how near it comes" + (
                    "" if self.run.periodic else ", or run longer"
                )
                raise error("never-true", message, leaf.span, hint)
            if leaf.name == "at":
                self._require_within_run(float(substitute(leaf.argument, found.__getitem__)), leaf.span)
            if leaf.name != _HISTORY and np.isnan(value):
                hint = "at some time it divides by zero or leaves a function's domain; print it to see when"
                raise error("arithmetic", "this has no value for part of the run", leaf.span, hint)
        return [self._outcome(formula, found) for formula in self._formulas]

    def _outcome(self, formula: Magnitude, found: dict[Any, Any]) -> Outcome:
        history = self._histories.get(id(formula))
        if history is None:
            return substitute(formula, found.__getitem__)
        values = found[history]
        if getattr(formula, "operation", None) in _LOGICAL:
            return History(history.argument, values != 0)
        return History(history.argument, values)

    def _require_within_run(self, time: float, span: Span) -> None:
        if not (np.isfinite(time) if self.run.periodic else 0 <= time <= self.run.duration * (1 + 1e-12)):
            message = f"{show(time, TIME)} is outside this run, which goes from 0 to {show(self.run.duration, TIME)}"
            raise error("impossible-value", message, span, "ask for a time within it, or lengthen the run")


_LOGICAL = (op.LESS, op.AT_MOST, op.AND, op.OR, op.NOT)

_SOLVED_AS: dict[str, Any] = {
    _HISTORY: solver.At,
    "at": solver.At,
    "max": lambda x, _: solver.Largest(x),
    "min": lambda x, _: solver.Largest(-x),
    "mean": lambda x, _: solver.Integral(x),
    "integral": lambda x, _: solver.Integral(x),
    "time_of_max": lambda x, _: solver.TimeOfLargest(x),
    "when": lambda x, _: solver.When(x),
    "first_failure": lambda x, _: solver.When(apply(op.NOT, x)),
}
