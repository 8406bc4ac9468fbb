"""Results over time on ever finer meshes. Each history and each reduction gets an error, and none is proven."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from thermdsl.circuit.assembly import Lowering
from thermdsl.formula import operations as op
from thermdsl.formula.graph import Apply, Magnitude, leaves
from thermdsl.formula.intervals import estimate
from thermdsl.formula.outcomes import Estimate, History
from thermdsl.grid.parts import TEMPERATURES, Parts
from thermdsl.grid.probes import GridProbe, Remark
from thermdsl.grid.things import Grid
from thermdsl.interpreter.refinement.findings import ROUND_OFF, Finding, Solids, Solved
from thermdsl.interpreter.refinement.trend import Trend
from thermdsl.interpreter.regimes import Outcome
from thermdsl.interpreter.time.regime import TimeRegime
from thermdsl.model.leaves import Probe, Reduction, leaves_within
from thermdsl.network.readings import Flow, FlowSum, Supply

_KEEP_SIZE = {op.ADD, op.SUBTRACT, op.NET, op.NEGATE, op.ABS, op.MIN, op.MAX, "at", "max", "min", "mean"}
_MOMENTS = {"when", "time_of_max"}
_CONDITIONS = {op.LESS, op.AT_MOST, op.AND, op.OR, op.NOT}


class TimeStudy:
    def __init__(self, regime: TimeRegime, formulas: list[Magnitude]) -> None:
        self.regime = regime
        self.most_cells = {2: 200_000, 3: 50_000}
        self.formulas = formulas
        wholes = [[formula] if regime.varies(formula) else leaves([formula]) for formula in formulas]
        self._measured: list[Any] = list(dict.fromkeys(one for whole in wholes for one in whole))
        # Whether a condition holds says nothing of how close it came, so what it reads has to settle.
        self._measured += [
            Reduction(extreme, probe, regime.block.span)
            for probe in _probes([one for one in self._measured if _is_verdict(one)])
            for extreme in ("min", "max")
        ]
        self._found: dict[Any, Outcome] = {}
        self._trends: dict[Any, Trend] = defaultdict(Trend)
        self._solved: list[Solved] = []

    @property
    def outcomes(self) -> list[Outcome]:
        found = self._found
        return [found[one] if one in found else estimate(one, found) for one in self.formulas]

    def solved(self) -> Sequence[Solved]:
        return self._solved

    def measure(self, by_cells: Lowering, by_vertices: Lowering, solids: Solids) -> list[Finding]:
        runs = [self.regime.measure_with_snapshots(lowering, self._measured) for lowering in (by_cells, by_vertices)]
        self._solved = [
            Solved(run.assembly, run.states, not self.regime.run.periodic)
            for run in runs
            if run.assembly and run.states
        ]
        assembly = self._solved[0].assembly
        parts = Parts(assembly.network, {key: part for key, part in assembly.parts.items() if isinstance(key, Grid)})
        findings = []
        for formula, *pair in zip(self._measured, *(run.outcomes for run in runs), strict=True):
            probes = _probes([formula])
            read = {parts.of_grid[probe.grid] for probe in probes if isinstance(probe, GridProbe)}
            read = read.union(*(parts.read_by(assembly.bind(probe)) for probe in probes))
            grids = [grid for grid in solids if parts.of_grid[grid] in read]
            if not grids or _is_verdict(formula):
                self._found[formula] = _verdict(*pair)
            else:
                findings.append(self._judge(formula, pair, {grid: solids[grid] for grid in grids}))
        return findings

    def _judge(self, formula: Magnitude, pair: list[Outcome], solids: Solids) -> Finding:
        """The very start is not judged, since a step has had no time to reach into any mesh."""
        trend, run = self._trends[formula], self.regime.run
        times = getattr(self._found.get(formula, pair[0]), "times", None)
        values = [_at(times, one) for one in pair]
        judged = slice(None) if run.periodic or times is None or len(times) < 2 else times > 0
        own = float(np.max(np.abs(np.nan_to_num(values[0], posinf=0)[judged])))
        size = self._size(formula, list(solids), own)
        tolerance = max(min(grid.geometry.tolerance for grid in solids), 2 * run.tolerance)
        trend.add(values[0], values[1], solids, max(tolerance * size, 10 * ROUND_OFF * own))
        errors = np.maximum(trend.error, run.tolerance * size) + ROUND_OFF * np.abs(trend.value)
        found = (
            History(times, trend.value, errors)
            if times is not None
            else Estimate(trend.value.item(), errors.item(), False)
        )
        self._found[formula] = found
        return trend.finding(_probes([formula]), judged)

    def _size(self, formula: Magnitude, grids: list[Grid], own: float) -> float:
        """What the tolerance is a part of, given the result's own size."""
        solved, sizes, pending = self._solved[0], [0.0], [formula]
        while pending:
            part = pending.pop()
            if isinstance(part, Apply | Reduction):
                name = part.operation if isinstance(part, Apply) else part.name
                if name not in _KEEP_SIZE:
                    return self.regime.run.duration if name in _MOMENTS else own
                pending += part.operands if isinstance(part, Apply) else [part.operand]
            elif isinstance(part, Probe):
                pending.append(solved.assembly.bind(part))
            elif isinstance(part, TEMPERATURES):
                sizes += map(solved.span, grids)
            elif isinstance(part, Flow | FlowSum | Supply):
                sizes += [own, *map(solved.largest_flow, grids)]
        return max(sizes) or own


def _probes(formulas: list[Magnitude]) -> list[Probe]:
    return [leaf for leaf in leaves_within(formulas) if isinstance(leaf, Probe) and not isinstance(leaf, Remark)]


def _is_verdict(formula: Magnitude) -> bool:
    if isinstance(formula, Reduction):
        return formula.name == "first_failure"
    return isinstance(formula, Apply) and formula.operation in _CONDITIONS


def _verdict(by_cells: Outcome, by_vertices: Outcome) -> Outcome:
    """An assertion that fails in only one network could go either way."""
    if isinstance(by_cells, History) or np.isinf(by_cells) == np.isinf(by_vertices):
        return by_vertices
    return Estimate(np.inf, np.inf, False)


def _at(times: Any, outcome: Outcome) -> Any:
    if times is None:
        return np.array([outcome], float)
    return outcome.values if np.array_equal(times, outcome.times) else np.interp(times, outcome.times, outcome.values)
