"""Which cells are to blame for the errors of the results that are asked for."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from thermdsl.formula.graph import leaves
from thermdsl.grid.indicator import Blame, Field, Indicator
from thermdsl.grid.probes import ExtremeTemperature, Inflow, PointTemperature
from thermdsl.grid.solid import Solid
from thermdsl.grid.things import Grid
from thermdsl.interpreter.refinement.findings import Finding, Solved
from thermdsl.network.readings import Temperature, TemperatureSum
from thermdsl.solve.failures import SolveFailure

_MOST_WEIGHT = 6.0
# How many proven flows are blamed at once.
_MOST_FLOWS = 3
# A place can still overtake an extreme from so many times its error away.
_RIVALRY = 2.0
# Some blame goes to the whole field, whatever is read of it: far less where a result's influence is solved for.
_DOUBT_OF_INFLUENCE = 0.1


def blames_for(
    grid: Grid, solid: Solid, findings: list[Finding], solved: Callable[[], Sequence[Solved]]
) -> Iterator[tuple[float, Blame]]:
    """Each with its weight. Where the energy has no bound, its gap never closes and would take every new cell."""
    indicator = Indicator(solid) if grid.layout.is_linear else solved()[1].indicator(grid)
    wanted = [finding for finding in findings if finding.wants_finer(grid)]
    proven = sorted((finding for finding in wanted if finding.fields), key=lambda finding: -finding.excess)
    for finding in proven[:_MOST_FLOWS]:
        for energies in map(indicator.energies, finding.fields(grid) if finding.fields else ()):
            blame = (
                indicator.for_temperatures(energies, []) if grid.has_unbounded_energy else indicator.for_flows(energies)
            )
            yield _weight([finding]) / 2, blame
    if len(proven) < len(wanted):
        # Those within their tolerance have a say too, or the cells that they need would be taken from them.
        others = [finding for finding in findings if not finding.fields and grid in finding.grids]
        yield from _for_estimates(grid, indicator, others, solved())


def _for_estimates(
    grid: Grid, indicator: Indicator, findings: list[Finding], sides: Sequence[Solved]
) -> Iterator[tuple[float, Blame]]:
    weight = _weight(findings)
    energies = indicator.energies([side.field(grid) for side in sides])
    targets = [(finding.excess, probe) for finding in findings for probe in _targets(grid, finding, sides)]
    if influence := [field for side in sides if (field := _influence(grid, side, targets))]:
        yield weight, indicator.for_influence(energies, influence)
        doubt = _DOUBT_OF_INFLUENCE
    else:
        points = [probe.point for _, probe in targets if isinstance(probe, PointTemperature) and probe.grid is grid]
        yield weight, indicator.for_temperatures(energies, points)
        doubt = 1.0
    yield weight * doubt / 4, indicator.for_temperatures(energies, [])
    if not grid.has_unbounded_energy:
        reads_flow = any(isinstance(probe, Inflow) for _, probe in targets)
        yield weight * (2 if reads_flow else doubt / 2), indicator.for_flows(energies)


def _weight(findings: list[Finding]) -> float:
    return min(max(1, *(finding.excess for finding in findings)), _MOST_WEIGHT)


def _targets(grid: Grid, finding: Finding, sides: Sequence[Solved]) -> Iterator[Any]:
    """The finding's probes. An extreme becomes the points where either network has it, or may on a finer mesh."""
    for probe in finding.probes:
        if isinstance(probe, ExtremeTemperature) and probe.grid is grid:
            within = _RIVALRY * _weight([finding]) * grid.geometry.tolerance * sides[1].span(grid)
            for side in sides:
                for point in side.meshed(grid).rival_places(probe.paints, probe.is_hottest, side.state, within):
                    yield PointTemperature(grid, point)
        else:
            yield probe


def _influence(grid: Grid, side: Solved, targets: list[tuple[float, Any]]) -> Field | None:
    """The field of heat put where the targets read temperatures, if that takes only one more linear solve."""
    if side.system is None:
        return None
    heat = np.zeros(side.system.network.size)
    for excess, probe in targets:
        for reading in leaves([side.assembly.bind(probe)]):
            if isinstance(reading, Temperature):
                heat[reading.node] += excess
            elif isinstance(reading, TemperatureSum):
                np.add.at(heat, reading.nodes, excess * reading.weights)
    heat[side.system.network.fixed] = 0
    if not heat.any():
        return None
    try:
        warmed = side.system.warm(heat / np.abs(heat).sum())
    except SolveFailure:  # it only guides the mesh, so its failure is not the model's
        return None
    meshed = side.meshed(grid)
    return Field(meshed.lattice, warmed.temperature[meshed.node])
