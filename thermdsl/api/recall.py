"""Answers further questions from the steady state that earlier ones left, where that serves as well as a new one."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from thermdsl.circuit.assembly import Assembly, Lowering
from thermdsl.circuit.places import EndTemperature
from thermdsl.circuit.results import Drop, EndFlow, NodeTemperature
from thermdsl.formula.cases import as_magnitude
from thermdsl.formula.graph import Magnitude, leaves
from thermdsl.formula.intervals import estimate
from thermdsl.grid.probes import GridTemperature
from thermdsl.grid.things import Grid
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.refinement.findings import Finding, Solids
from thermdsl.interpreter.refinement.loop import refine
from thermdsl.interpreter.refinement.sides import Side
from thermdsl.interpreter.refinement.steady import SteadyStudy
from thermdsl.interpreter.regimes import Outcome, steady_state
from thermdsl.interpreter.run import Run
from thermdsl.model.leaves import Probe
from thermdsl.model.model import Model
from thermdsl.network.arrays import State
from thermdsl.network.readings import read

# These only read the network. Others may change it, as a depth in a layer does, or need a solve of their own.
_READERS = (NodeTemperature, EndTemperature, EndFlow, Drop, GridTemperature)
_MOST_CELLS_KEPT = 300_000
_MOST_PROBES_KEPT = 30


@dataclass(frozen=True)
class RecallingRun(Run):
    def outcomes_of(self, formulas: list[Magnitude]) -> list[Outcome]:
        probes: list[Any] = list(leaves(formulas))
        grids = [thing for thing in self.model.things if isinstance(thing, Grid)]
        if any(grid.is_on_demand for grid in grids) or not all(isinstance(one, _READERS) for one in probes):
            return super().outcomes_of(formulas)
        if not any(grid.is_adaptive for grid in grids):
            return self.model.shared(_Network).outcomes_of(formulas)
        found = self.model.shared(_Meshes).found(probes, [grid for grid in grids if grid.is_adaptive])
        return [estimate(formula, found) for formula in formulas]


def _has_all_nodes(assembly: Assembly) -> bool:
    """A node that stands alone joins the network only once it is asked about."""
    return assembly.layout.read.keys() <= assembly.junctions.keys()


class _Network:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._kept: tuple[Assembly, State] | None = None

    def outcomes_of(self, formulas: list[Magnitude]) -> list[Outcome]:
        if self._kept is None or not _has_all_nodes(self._kept[0]):
            assembly = Lowering(self._model).assemble()
            self._kept = assembly, steady_state(assembly)
        assembly, state = self._kept
        return [as_magnitude(read(assembly.bind(formula), state)) for formula in formulas]


class _Rounds(SteadyStudy):
    """Keeps each round's networks, since an error is estimated from how a value changes over them."""

    def __init__(self, probes: Sequence[Probe]) -> None:
        super().__init__(probes)
        self.rounds: list[tuple[list[Side], Solids]] = []

    def judge(self, sides: list[Side], solids: Solids) -> list[Finding]:
        findings = super().judge(sides, solids)
        is_small = sum(solid.count for solid in solids.values()) <= _MOST_CELLS_KEPT
        self.rounds = [*self.rounds, (sides, dict(solids))] if is_small else []
        return findings


class _Meshes:
    """If the kept meshes are too coarse for a question, new ones are refined for it and the latest before it."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._kept = _Rounds([])

    def found(self, probes: list[Probe], grids: list[Grid]) -> dict[Probe, Any]:
        rounds = self._kept.rounds
        if rounds and _has_all_nodes(rounds[0][0][0].assembly):
            study = SteadyStudy(probes)
            findings = [study.judge(*one) for one in rounds][-1]
            if not any(finding.wants_finer(grid) for finding in findings for grid in grids):
                return study.found
        earlier = self._kept.probes[-_MOST_PROBES_KEPT:] if rounds else []
        self._kept = _Rounds(list(dict.fromkeys([*earlier, *probes])))
        refine(self._kept, Lowering(self._model), grids, Options())
        return self._kept.found
