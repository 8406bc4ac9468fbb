"""Steady results on ever finer meshes. Each probe gets its own error, which arithmetic then carries."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from thermdsl.circuit.assembly import Lowering
from thermdsl.formula.graph import Magnitude, is_known
from thermdsl.formula.intervals import propagate
from thermdsl.formula.outcomes import Estimate
from thermdsl.grid.indicator import Field
from thermdsl.grid.parts import TEMPERATURES
from thermdsl.grid.probes import Coupling, Remark
from thermdsl.grid.proof import SOLVER_SHARE, proven_error
from thermdsl.grid.things import DEFAULT_MAX_CELLS, Grid
from thermdsl.interpreter.refinement.findings import ROUND_OFF, Finding, Solids, Solved
from thermdsl.interpreter.refinement.sides import Side
from thermdsl.interpreter.refinement.trend import Trend
from thermdsl.model.leaves import Probe
from thermdsl.network.readings import Flow, FlowSum, Supply, read

# A coupling is not refined beyond this part of its nodes' whole conductance.
_WEAK_COUPLING = 0.05
_MOST_CELLS = {2: DEFAULT_MAX_CELLS, 3: DEFAULT_MAX_CELLS}
_MOST_CELLS_WITH_LAWS = {2: 300_000, 3: 300_000}


class SteadyStudy:
    """`found` holds each probe's value or estimate from the last round."""

    def __init__(self, probes: Sequence[Probe]) -> None:
        self.probes = probes
        self.most_cells = _MOST_CELLS
        self.found: dict[Probe, Any] = {}
        self.sides: list[Side] = []
        self._trends: dict[Probe, Trend] = defaultdict(Trend)

    def solved(self) -> list[Solved]:
        found = []
        for side in self.sides:
            with side.explaining():
                found.append(side.solved)
        return found

    def measure(self, by_cells: Lowering, by_vertices: Lowering, solids: Solids) -> list[Finding]:
        accuracy = SOLVER_SHARE * min((grid.geometry.tolerance for grid in solids), default=1e-4)
        self.sides = []  # frees the last round's memory before this one takes its own
        return self.judge([Side(lowering, accuracy) for lowering in (by_cells, by_vertices)], solids)

    def judge(self, sides: list[Side], solids: Solids) -> list[Finding]:
        self.sides, self._solids = sides, solids
        self._scales = cache(self._find_scales)
        self.most_cells = _MOST_CELLS_WITH_LAWS if self.sides[0].network.laws else _MOST_CELLS
        return [finding for probe in self.probes if (finding := self._judge(probe))]

    def _judge(self, probe: Probe) -> Finding | None:
        bound, values = zip(*(_bind_and_read(side, probe) for side in self.sides), strict=True)
        self.found[probe] = values[1]
        if isinstance(probe, Remark):
            return None
        if isinstance(probe, Coupling):
            return self._judge_coupling(probe, values) if probe.grid.is_adaptive else None
        cells = self.sides[0]
        grids = [grid for grid in cells.grids_in(cells.parts_of(probe, bound[0])) if grid.is_adaptive]
        if all(map(is_known, bound)) and values[0] != values[1]:
            grids = list(self._solids)
        if not grids:
            return None
        allowed = self._allowed(bound[0], values[0], grids)
        return self._prove(probe, bound, values, grids, allowed) or self._estimate(probe, values, grids, allowed)

    def _find_scales(self, grid: Grid) -> tuple[float, float]:
        """The errors that its tolerance allows in a temperature and in a heat flow."""
        solved, tolerance = self.solved()[0], grid.geometry.tolerance
        return tolerance * solved.span(grid), tolerance * solved.largest_flow(grid)

    def _allowed(self, bound: Magnitude, value: float, grids: list[Grid]) -> float:
        def band(reading: Any) -> Estimate:
            at = float(reading.read(self.solved()[0].state))
            in_kelvin, in_watts = np.max([self._scales(grid) for grid in grids], axis=0)
            if isinstance(reading, TEMPERATURES):
                return Estimate(at, max(in_kelvin, 10 * ROUND_OFF * at), False)
            return Estimate(
                at,
                max(in_watts if isinstance(reading, Flow | FlowSum | Supply) else 0, tolerance * abs(at), 1e-18),
                False,
            )

        tolerance = min(grid.geometry.tolerance for grid in grids)
        return propagate(bound, band).error or tolerance * abs(value)

    def _estimate(self, probe: Probe, values: Sequence[float], grids: list[Grid], allowed: float) -> Finding:
        trend, noise = self._trends[probe], ROUND_OFF * abs(values[0])
        trend.add(values[0], values[1], {grid: self._solids[grid] for grid in grids}, allowed)
        self.found[probe] = Estimate(float(trend.value), float(trend.error) + noise, False)
        return trend.finding([probe])

    def _prove(
        self, probe: Probe, bound: Sequence[Magnitude], values: Sequence[float], grids: list[Grid], allowed: float
    ) -> Finding | None:
        raised = [side.raised(probe, formula) for side, formula in zip(self.sides, bound, strict=True)]
        if raised[0] is None or raised[1] is None:
            return None
        solutions = []
        for side, terminal in zip(self.sides, (raised[0], raised[1]), strict=True):
            with side.explaining():
                solutions.append((side, terminal, side.response(terminal, grids)))
        one_a_part = {self.sides[0].parts.of_grid[grid]: grid for grid in grids}.values()
        error = sum(
            proven_error(
                [side.energy(grid) for side in self.sides], [side.energy(grid, state) for side, _, state in solutions]
            )
            for grid in one_a_part
        )
        self.found[probe] = Estimate(sum(values) / 2, error + ROUND_OFF * abs(values[0]), True)

        def fields(grid: Grid) -> list[list[Field]]:
            responses = [side.field(grid, terminal, state) for side, terminal, state in solutions]
            return [[solved.field(grid) for solved in self.solved()], responses]

        return Finding(error / allowed, grids, fields)

    def _judge_coupling(self, probe: Coupling, values: Sequence[float]) -> Finding:
        grid, nodes = probe.grid, (probe.one, probe.other)
        ports = [side.grids[grid].ports for side in self.sides]
        with self.sides[0].explaining():
            energies = [[one.energy(node) for one in ports] for node in nodes]
        weakest = _WEAK_COUPLING * min(pair[0].value for pair in energies)
        allowed = grid.geometry.tolerance * max(abs(values[0]), weakest, 1e-18)
        if grid.is_bracketed:
            error = proven_error(*energies) + sum(one.imbalance for one in energies[1])
            self.found[probe], finding = Estimate(sum(values) / 2, error, True), Finding(error / allowed, [grid])
        else:
            finding = self._estimate(probe, values, [grid], allowed)
        return replace(finding, fields=lambda _: [[one.field(node) for one in ports] for node in nodes])


def _bind_and_read(side: Side, probe: Probe) -> tuple[Magnitude, float]:
    with side.explaining():
        bound = side.assembly.bind(probe)
        return bound, float(bound if is_known(bound) else read(bound, side.solved.state))
