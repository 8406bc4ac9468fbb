"""Results over time on ever finer meshes. Each whole formula gets an error, and none is proven."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from thermdsl.circuit.assembly import Lowering
from thermdsl.formula import operations as op
from thermdsl.formula.graph import Magnitude
from thermdsl.formula.outcomes import History
from thermdsl.grid.parts import Parts
from thermdsl.grid.probes import GridProbe, Remark
from thermdsl.grid.things import Grid
from thermdsl.interpreter.refinement.findings import Finding, Solids, Solved, Trend
from thermdsl.interpreter.regimes import Outcome
from thermdsl.model.leaves import Probe, leaves_within

_SAME_DIMENSION = {op.ADD, op.SUBTRACT, op.NET, op.NEGATE, op.ABS, op.MIN, op.MAX}
_MOMENTS = {"when", "time_of_max", "first_failure"}
_CONDITIONS = {op.LESS, op.AT_MOST, op.AND, op.OR, op.NOT}


class TimeStudy:
    """`outcomes` holds those of the last round."""

    is_linear_and_steady = False

    def __init__(self, regime: Any, formulas: list[Magnitude]) -> None:
        self.regime = regime
        self.formulas = formulas
        self.outcomes: list[Outcome] = []
        self._trends = [Trend() for _ in formulas]
        self._solved: list[Solved] = []

    def solved(self) -> Sequence[Solved]:
        return self._solved

    def measure(self, by_cells: Lowering, by_vertices: Lowering, solids: Solids) -> list[Finding]:
        runs = [self.regime.measure_with_snapshots(lowering, self.formulas) for lowering in (by_cells, by_vertices)]
        self._solved = [Solved(assembly, state) for _, assembly, state in runs]
        assembly = self._solved[0].assembly
        parts = Parts(assembly.network, {key: part for key, part in assembly.parts.items() if isinstance(key, Grid)})
        self.outcomes, findings = list(runs[1][0]), []
        for number, (formula, trend) in enumerate(zip(self.formulas, self._trends, strict=True)):
            probes = [
                leaf for leaf in leaves_within([formula]) if isinstance(leaf, Probe) and not isinstance(leaf, Remark)
            ]
            read = {parts.of_grid[probe.grid] for probe in probes if isinstance(probe, GridProbe)}
            read = read.union(*(parts.read_by(assembly.bind(probe)) for probe in probes))
            if grids := [grid for grid in solids if parts.of_grid[grid] in read]:
                pair = [outcomes[number] for outcomes, _, _ in runs]
                values = [np.asarray(one.values if isinstance(one, History) else one, float) for one in pair]
                allowed = self._allowed(formula, values[0], grids)
                trend.add(*values, {grid: solids[grid] for grid in grids}, 1e-6 * allowed)
                self.outcomes[number] = _outcome(pair[1], trend, formula)
                if not _is_verdict(formula):
                    findings.append(Finding(_judged(trend, pair[1]).excess(allowed), grids, probes=probes))
                else:
                    findings.append(
                        Finding(trend.excess(np.inf) if not np.any(trend.error) else 2.0, grids, probes=probes)
                    )
        return findings
