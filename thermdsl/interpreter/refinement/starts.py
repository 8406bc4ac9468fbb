"""A surface that is held at another temperature than the solid starts at: its first heat flow is infinite."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from thermdsl.circuit.results import NodeSupply
from thermdsl.diagnostics import error, warning
from thermdsl.formula.graph import TIME, Magnitude, evaluate, is_known, leaves, substitute
from thermdsl.formula.outcomes import History
from thermdsl.grid.probes import Inflow
from thermdsl.grid.things import Grid
from thermdsl.interpreter.regimes import Outcome
from thermdsl.interpreter.time.regime import TimeRegime
from thermdsl.model.leaves import Reduction, leaves_within

_MESSAGE = "the heat flow is infinite at the start, when a held surface differs from the `initial` temperature"
_HINT = "ask for a later time or an `integral`, or give the surface a `film`"


class Start:
    def __init__(self, regime: TimeRegime, grids: Sequence[Grid]) -> None:
        self._regime = regime
        self._held = [paint for grid in grids for paint in grid.layout.boundaries if paint.holds_solid]

    def refuse_unbounded(self, formulas: list[Magnitude]) -> None:
        for leaf in leaves_within(formulas):
            if isinstance(leaf, Reduction):
                first = self._first_value(leaf.operand)
                is_first = leaf.name == "at" and is_known(leaf.argument) and leaf.argument == 0
                if first == {"max": np.inf, "min": -np.inf}.get(leaf.name) or (is_first and np.isinf(first)):
                    raise error("unbounded-flow", _MESSAGE, leaf.span, _HINT)

    def blanked(self, formula: Magnitude, outcome: Outcome) -> Outcome:
        if not isinstance(outcome, History) or not np.isinf(self._first_value(formula)):
            return outcome
        block = self._regime.block
        block.model.warn(warning("unbounded-flow", f"{_MESSAGE}; that row is blank", block.span, _HINT), block.scope)
        return outcome._replace(values=np.ma.masked_array(outcome.values, outcome.times == 0))

    def _first_value(self, formula: Magnitude) -> float:
        """Infinite if the step makes it so, and otherwise of no meaning."""
        if not any(map(self._step, leaves([formula]))):
            return 0.0
        return float(evaluate(formula, lambda leaf: np.inf * step if (step := self._step(leaf)) else 1.0))

    def _step(self, leaf: Any) -> float:
        """The step at the start, at a held surface that the leaf reads the flow of."""
        initial = self._regime.run.initial
        for paint in self._held if initial is not None else ():
            is_read = isinstance(leaf, Inflow) and paint in leaf.boundaries
            if is_read or (isinstance(leaf, NodeSupply) and leaf.junction.node is paint.node):
                arguments = paint.node.arguments
                given = arguments["T"] if paint.node.is_fixed else arguments["initial"] or initial
                start = substitute(given, lambda leaf: 0.0 if leaf is TIME else leaf)
                return float(start - initial) if is_known(start) and abs(start - initial) > 1e-9 else 0.0
        return 0.0
