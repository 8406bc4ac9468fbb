"""The rounds of refinement."""

from collections.abc import Sequence
from itertools import count
from typing import Protocol

from thermdsl.circuit.assembly import Lowering
from thermdsl.diagnostics import warning
from thermdsl.grid.cells import CellLattice
from thermdsl.grid.indicator import Blame, Indicator, evenly, mixed
from thermdsl.grid.marking import finer_lines, is_spent
from thermdsl.grid.meshing import Meshing, first_solid
from thermdsl.grid.probes import Inflow
from thermdsl.grid.solid import Solid
from thermdsl.grid.things import Grid
from thermdsl.grid.vertices import VertexLattice
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.refinement.findings import Finding, Solids, Solved

# How far a round tries to cut the error, and how far past the tolerance the last one aims.
_LEAST_FALL, _MOST_FALL, _MARGIN = 1.6, 6.0, 1.25
_MOST_ROUNDS = 60
_LEAST_GROWTH = 1.25
# The default `max_cells`, by the number of axes, where multigrid solves and where a matrix has to be factored.
_MOST_CELLS = {True: {2: 2_000_000, 3: 2_000_000}, False: {2: 200_000, 3: 50_000}}


class Study(Protocol):
    """Results that are measured on ever finer meshes."""

    is_linear_and_steady: bool

    def measure(self, by_cells: Lowering, by_vertices: Lowering, solids: Solids) -> list[Finding]: ...

    def solved(self) -> Sequence[Solved]:
        """The last round's cell network and vertex network."""


def refine(study: Study, lowering: Lowering, grids: Sequence[Grid], options: Options) -> None:
    solids = {grid: first_solid(grid) for grid in grids}
    for number in count(1):
        options.progress(f"refining the mesh: {sum(solid.count for solid in solids.values()):,} cells", None)
        by_cells, by_vertices = (
            lowering.choosing({grid: Meshing(solid, network) for grid, solid in solids.items()})
            for network in (CellLattice, VertexLattice)
        )
        open_findings = [finding for finding in study.measure(by_cells, by_vertices, solids) if finding.excess > 1]
        wanted = {grid: [one for one in open_findings if grid in one.grids] for grid in grids}
        finer = {
            grid: solid
            for grid, findings in wanted.items()
            if findings and number < _MOST_ROUNDS and (solid := _finer(study, grid, solids[grid], findings))
        }
        if not finer:
            for grid in filter(wanted.get, grids):
                _warn_of_stop(study, grid, solids[grid], max(finding.excess for finding in wanted[grid]))
            return
        solids |= finer


def _most_cells(study: Study, grid: Grid) -> int:
    return grid.geometry.max_cells or _MOST_CELLS[study.is_linear_and_steady][len(grid.geometry.axes)]


def _finer(study: Study, grid: Grid, solid: Solid, findings: list[Finding]) -> Solid | None:
    """None if there is no room for a mesh that is worth another round."""
    most = _most_cells(study, grid)
    if solid.count * _LEAST_GROWTH > most:
        return None
    blame = _blame(study, grid, solid, findings)
    if is_spent(solid, blame):
        return None
    fall = min(max(max(finding.excess for finding in findings) * _MARGIN, _LEAST_FALL), _MOST_FALL)
    for tried in (blame, evenly(solid)):
        finer = Solid(grid.layout, finer_lines(solid, tried, fall, most))
        if finer.count > solid.count:
            return finer
    return None


def _blame(study: Study, grid: Grid, solid: Solid, findings: list[Finding]) -> Blame:
    proven = [finding for finding in findings if finding.fields]
    others = [finding for finding in findings if not finding.fields]
    blames = [(1e-4, evenly(solid))]
    indicator = Indicator(solid) if grid.layout.is_linear else study.solved()[1].indicator(grid)
    for finding in sorted(proven, key=lambda one: -one.excess)[:3]:
        for pair in finding.fields(grid) if finding.fields else []:
            energies = indicator.energies(pair)
            blame = (
                indicator.for_temperatures(energies, []) if grid.has_unbounded_energy else indicator.for_flows(energies)
            )
            blames.append((min(finding.excess, _MOST_FALL) / 2, blame))
    if others:
        weight = min(max(finding.excess for finding in others), _MOST_FALL)
        probes = [probe for finding in others for probe in finding.probes]
        energies = indicator.energies([solved.field(grid) for solved in study.solved()])
        points = study.solved()[1].points(grid, probes)
        for_flows = 0 if grid.has_unbounded_energy else 2 if any(isinstance(probe, Inflow) for probe in probes) else 0.5
        blames += [
            (weight, indicator.for_temperatures(energies, points)),
            (weight * for_flows, indicator.for_flows(energies)),
            (weight / 4, indicator.for_temperatures(energies, [])),
            (weight / 100, evenly(solid)),
        ]
    return mixed(blames)


def _warn_of_stop(study: Study, grid: Grid, solid: Solid, excess: float) -> None:
    tolerance, most = grid.geometry.tolerance, _most_cells(study, grid)
    reached = f"{excess * tolerance * 100:.2g} %" if excess * tolerance < 1 else "100 % or more"
    message = (
        f"refinement of {grid.label} stopped at {solid.count:,} cells with an error of {reached}, "
        f"above its tolerance of {tolerance * 100:g} %"
    )
    hint = f"raise `max_cells` above {most:,}, or raise `tolerance`"
    if solid.count * _LEAST_GROWTH <= most:
        hint = "heat is squeezed through a point, as where conductors touch at a corner; overlap them, or part them"
    grid.model.warn(warning("tolerance-missed", message, grid.span, hint), grid.scope)
