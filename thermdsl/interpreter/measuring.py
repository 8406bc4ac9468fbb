"""Gives formulas their values, by lowering the model and solving it."""

from thermdsl.circuit.assembly import Lowering
from thermdsl.formula.graph import Magnitude
from thermdsl.grid.things import Grid
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.regimes import Outcome, Regime
from thermdsl.model.model import Model


def measure(model: Model, regime: Regime, formulas: list[Magnitude], options: Options) -> list[Outcome]:
    if not any(isinstance(thing, Grid) for thing in model.things):
        return regime.measure(Lowering(model), formulas)
    from thermdsl.interpreter.refinement.entry import measure_with_grids

    return measure_with_grids(model, regime, formulas, options)
