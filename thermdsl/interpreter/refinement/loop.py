"""The rounds of refinement."""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from thermdsl.circuit.assembly import Lowering
from thermdsl.diagnostics import ModelError, warning
from thermdsl.grid.cells import CellLattice
from thermdsl.grid.indicator import evenly, mixed
from thermdsl.grid.lines import divided
from thermdsl.grid.marking import finer_lines, is_spent
from thermdsl.grid.meshing import Meshing, first_solid
from thermdsl.grid.solid import Solid
from thermdsl.grid.things import Grid
from thermdsl.grid.vertices import VertexLattice
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.refinement.blames import blames_for
from thermdsl.interpreter.refinement.findings import Finding, Solids, Solved
from thermdsl.model.float_range import within_float_range

# How far a round tries to cut the error, and how far past the tolerance the last one aims.
_LEAST_FALL, _MOST_FALL, _MARGIN = 1.6, 6.0, 1.25
_MOST_ROUNDS = 60
# How the cells must multiply for a round to be worth its cost, and how far they may where there is no proof.
_LEAST_GROWTH, _STEP_GROWTH = 1.25, 6.0
_FAULTS_OF_A_MESH = {"never-true", "runaway", "no-convergence", "arithmetic", "impossible-value"}
_FAIR_TRIAL = 2000
# The part of the blame that falls on wide cells wherever they are.
_EVENLY = 0.002


class Study(Protocol):
    """Results on ever finer meshes. `most_cells` is the default `max_cells`, by the number of axes."""

    most_cells: dict[int, int]

    def measure(self, by_cells: Lowering, by_vertices: Lowering, solids: Solids) -> list[Finding]: ...

    def solved(self) -> Sequence[Solved]:
        """The last round's cell network and vertex network."""


def refine(study: Study, lowering: Lowering, grids: Sequence[Grid], options: Options) -> None:
    solids = {grid: first_solid(grid) for grid in grids}
    for rounds_left in reversed(range(_MOST_ROUNDS)):
        findings = _measure(study, lowering, solids, options)
        wanted = {grid: [finding for finding in findings if finding.wants_finer(grid)] for grid in grids}
        unsettled = filter(wanted.get, grids) if rounds_left else ()
        finer = {grid: solid for grid in unsettled if (solid := _finer(study, grid, solids[grid], findings))}
        if not finer:
            break
        solids |= finer
    for grid in grids:
        if (excess := max((finding.excess for finding in wanted[grid]), default=0)) > 1:
            _warn_of_stop(study, grid, solids[grid], excess)


def _measure(study: Study, lowering: Lowering, solids: dict[Grid, Solid], options: Options) -> list[Finding]:
    """A failure that a coarse mesh may be to blame for stands only if finer ones, put in `solids`, fail too."""
    options.progress(f"refining the mesh: {sum(solid.count for solid in solids.values()):,} cells", None)
    by_cells, by_vertices = (
        lowering.choosing({grid: Meshing(solid, network) for grid, solid in solids.items()})
        for network in (CellLattice, VertexLattice)
    )
    try:
        return study.measure(by_cells, by_vertices, solids)
    except ModelError as failure:
        room = {grid: min(_FAIR_TRIAL, _most_cells(study, grid)) / solid.count for grid, solid in solids.items()}
        coarse = [grid for grid in solids if room[grid] >= 2 ** len(grid.geometry.axes)]
        if not coarse or failure.diagnostics[0].code not in _FAULTS_OF_A_MESH:
            raise
    solids |= {grid: Solid(grid.layout, [divided(lines, 2) for lines in solids[grid].mesh.lines]) for grid in coarse}
    return _measure(study, lowering, solids, options)


def _most_cells(study: Study, grid: Grid) -> int:
    return grid.geometry.max_cells or study.most_cells[len(grid.geometry.axes)]


def _finer(study: Study, grid: Grid, solid: Solid, findings: list[Finding]) -> Solid | None:
    """None if there is no room for a mesh that is worth another round, or nothing that a finer one would mend."""
    most = _most_cells(study, grid)
    if solid.count * _LEAST_GROWTH > most:
        return None
    wanted = [finding for finding in findings if finding.wants_finer(grid)]
    is_untried = any(grid in finding.untried for finding in wanted)
    with within_float_range(f"the error of {grid.label}", grid.span):
        blames = [one for one in blames_for(grid, solid, findings, study.solved) if any(map(np.any, one[1]))]
        if not blames and not is_untried:
            return None
        blame = mixed([*blames, (_EVENLY * (sum(weight for weight, _ in blames) or 1), evenly(solid))])
    if is_spent(solid, blame):
        return None
    fall = max(_fall_for(grid, finding) for finding in wanted)
    finer = Solid(grid.layout, finer_lines(solid, blame, min(max(fall, _LEAST_FALL), _MOST_FALL), most))
    return finer if finer.count > solid.count else None


def _fall_for(grid: Grid, finding: Finding) -> float:
    """An estimate includes the errors of earlier meshes, so it falls faster than its size suggests."""
    step: float = _STEP_GROWTH ** (2 / len(grid.geometry.axes))
    if grid in finding.untried:
        return step
    return finding.excess * _MARGIN if finding.fields else min(finding.excess * _MARGIN, step)


def _warn_of_stop(study: Study, grid: Grid, solid: Solid, excess: float) -> None:
    tolerance, most = grid.geometry.tolerance, _most_cells(study, grid)
    reached = f"{excess * tolerance * 100:.2g} %" if excess * tolerance < 1 else "100 % or more"
    message = (
        f"refinement of {grid.label} stopped at {solid.count:,} cells with an error of {reached}, "
        f"above its tolerance of {tolerance * 100:g} %"
    )
    hint = f"raise `max_cells` above {most:,}, or raise `tolerance`"
    if solid.count * _LEAST_GROWTH <= most:
        hint = "heat is squeezed through a point, where conductors or two nodes' surfaces touch; overlap or part them"
    grid.model.warn(warning("tolerance-missed", message, grid.span, hint), grid.scope)
