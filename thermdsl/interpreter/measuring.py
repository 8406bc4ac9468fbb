"""Gives formulas their values, by lowering the model and solving it."""

from thermdsl.circuit.assembly import Assembly, Lowering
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


def assemble_settled(model: Model) -> Assembly:
    """A grid that refines itself is there as the cell network of the mesh that its steady field settles on."""
    grids = [thing for thing in model.things if isinstance(thing, Grid)]
    grids = [grid for grid in grids if grid.is_adaptive and not grid.is_on_demand]
    if not grids:
        return Lowering(model).assemble()
    from thermdsl.interpreter.refinement.entry import solve_grids

    return solve_grids(model, grids, Options())[0].assembly
