"""Measures formulas in a model that has grids."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from thermdsl.circuit.assembly import ALONE, Lowering
from thermdsl.circuit.results import NodeSupply
from thermdsl.diagnostics import error
from thermdsl.formula.graph import TIME, Magnitude, leaves, substitute
from thermdsl.formula.intervals import estimate
from thermdsl.formula.outcomes import Estimate, History
from thermdsl.grid.field import field_probes
from thermdsl.grid.probes import (
    CellCount,
    Coupling,
    ExtremePlace,
    ExtremeTemperature,
    GridProbe,
    Remark,
)
from thermdsl.grid.things import Grid
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.refinement.findings import Solved
from thermdsl.interpreter.refinement.loop import refine
from thermdsl.interpreter.refinement.steady import SteadyStudy
from thermdsl.interpreter.regimes import STEADY, Outcome, Regime
from thermdsl.model.leaves import Probe, leaves_within
from thermdsl.model.model import Model


def measure_with_grids(model: Model, regime: Regime, formulas: list[Magnitude], options: Options) -> list[Outcome]:
    formulas = [np.nan if _is_unbounded(model, formula) else formula for formula in formulas]
    probes = [leaf for leaf in leaves_within(formulas) if isinstance(leaf, Probe)]
    for place in (probe for probe in probes if isinstance(probe, ExtremePlace) and regime is not STEADY):
        hint = "print single results of it here, such as its `Q` or a temperature"
        raise error("no-single-value", "this summary would be different at each time", place.span, hint)
    if not probes or not _adaptive(model, probes):
        outcomes = regime.measure(Lowering(model), formulas)
    elif regime is STEADY:
        outcomes = _in_steady_state(model, formulas, options)
    else:
        outcomes = _over_time(model, regime, formulas, options)
    return list(map(_as_one_number, formulas, outcomes))


def _in_steady_state(model: Model, formulas: list[Magnitude], options: Options) -> list[Outcome]:
    formulas = [substitute(formula, lambda leaf: 0.0 if leaf is TIME else leaf) for formula in formulas]
    probes = [leaf for leaf in leaves(formulas) if isinstance(leaf, Probe)]
    # A remark is on the mesh that the grid's other results need, or if it has none, on one that is fit for any.
    remarked = {probe.grid for probe in probes if isinstance(probe, Remark)}
    remarked -= {probe.grid for probe in probes if isinstance(probe, GridProbe) and not isinstance(probe, Remark)}
    probes += [probe for grid in _adaptive(model, probes) if grid in remarked for probe in _whole(grid)]
    found = _steady(model, probes, options).found
    return [estimate(formula, found) for formula in formulas]


def solve_grids(model: Model, grids: Sequence[Grid], options: Options) -> list[Solved]:
    """The steady cell network and vertex network, on meshes fine enough for these grids' whole fields."""
    return _steady(model, [probe for grid in grids for probe in _whole(grid)], options).solved()


def follow_grids(
    model: Model, regime: Any, formulas: list[Magnitude], options: Options
) -> tuple[list[Outcome], Sequence[Solved]]:
    """The outcomes over time, and both networks with their states at a few moments, those asked about among them."""
    from thermdsl.interpreter.refinement.over_time import TimeStudy

    study = TimeStudy(regime, formulas)
    refine(study, Lowering(model), _adaptive(model, formulas), options)
    return study.outcomes, study.solved()


def _is_unbounded(model: Model, formula: Magnitude) -> bool:
    """Whether it is a node's supply with no finite value, which a table leaves blank. To ask for one is an error."""
    supplies = [leaf for leaf in leaves_within([formula]) if isinstance(leaf, NodeSupply)]
    for grid in (thing for thing in model.things if supplies and isinstance(thing, Grid)):
        for supply in supplies:
            meeting = grid.unbounded_at(grid.layout.facing(supply.junction.node))
            if meeting and supply.span:
                grid.refuse_unbounded(meeting, supply.span)
            elif meeting and grid.is_adaptive:
                return True
    return False


def _adaptive(model: Model, formulas: Sequence[Magnitude]) -> list[Grid]:
    """The grids that need a mesh chosen, for these formulas."""
    read = {leaf.grid for leaf in leaves_within(list(formulas)) if isinstance(leaf, GridProbe)}
    grids = (thing for thing in model.things if isinstance(thing, Grid) and thing.is_adaptive)
    return [grid for grid in grids if grid in read or not grid.is_on_demand]


def _steady(model: Model, probes: Sequence[Probe], options: Options) -> SteadyStudy:
    study = SteadyStudy(probes)
    if probes and not any(probe.needs_circuit for probe in probes):
        grids = list(dict.fromkeys(probe.grid for probe in probes if isinstance(probe, GridProbe)))
        refine(study, Lowering(model, {ALONE: grids}), grids, options)
    else:
        refine(study, Lowering(model), _adaptive(model, probes), options)
    return study


def _over_time(model: Model, regime: Any, formulas: list[Magnitude], options: Options) -> list[Outcome]:
    from thermdsl.interpreter.refinement.starts import Start

    start = Start(regime, _adaptive(model, formulas))
    start.refuse_unbounded(formulas)
    outcomes, _ = follow_grids(model, regime, formulas, options)
    return list(map(start.blanked, formulas, outcomes))


def _as_one_number(formula: Magnitude, outcome: Outcome) -> Outcome:
    """A count of cells or a coupling is one number, also in a run over time."""
    is_constant = all(isinstance(leaf, CellCount | Coupling) for leaf in leaves([formula]))
    if not (is_constant and isinstance(outcome, History)):
        return outcome
    return outcome.values[0].item() if outcome.errors is None else Estimate(outcome.values[0], outcome.errors[0], False)


def _whole(grid: Grid) -> list[Probe]:
    """Results that stand for the whole field, and for the extremes that a summary names."""
    regions = tuple(grid.layout.cells)
    return [*field_probes(grid), *(ExtremeTemperature(grid, regions, is_hottest) for is_hottest in (False, True))]
