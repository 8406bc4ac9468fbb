"""Gives formulas their values, by lowering the model and solving it."""

from thermdsl.circuit.assembly import Lowering
from thermdsl.formula.graph import Magnitude
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.regimes import Outcome, Regime
from thermdsl.model.model import Model


def measure(model: Model, regime: Regime, formulas: list[Magnitude], options: Options) -> list[Outcome]:
    return regime.measure(Lowering(model), formulas)
