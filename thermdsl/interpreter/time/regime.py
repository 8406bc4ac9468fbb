"""Measures formulas over a transient run or the settled cycle."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from thermdsl.circuit.assembly import Assembly, Lowering
from thermdsl.circuit.storage import Division
from thermdsl.formula.breaks import Crowded
from thermdsl.formula.graph import Magnitude, is_known, leaves
from thermdsl.formula.program import require_one_case
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.regimes import Outcome, Regime
from thermdsl.interpreter.time import messages, moments
from thermdsl.interpreter.time.analyses import OverTime
from thermdsl.interpreter.time.dividing import Refinement
from thermdsl.interpreter.time.questions import Questions
from thermdsl.model.leaves import Probe, Reduction, leaves_within
from thermdsl.network.arrays import Floats, Network, State
from thermdsl.network.builder import NetworkBuilder
from thermdsl.solve.course.cycle import require_repeating
from thermdsl.solve.course.reductions import Snapshots
from thermdsl.solve.course.regimes import Run, follow
from thermdsl.solve.failures import SolveFailure, TooManySteps


class Measurement(NamedTuple):
    """`states` are of the assembly's network, with a column for each of a few telling times."""

    outcomes: list[Outcome]
    assembly: Assembly | None
    states: State | None


@dataclass(frozen=True)
class TimeRegime(Regime):
    """A history has the block's printed rows, unless it is `drawn`."""

    block: OverTime
    run: Run
    options: Options
    drawn: bool = False

    @classmethod
    def of(cls, block: OverTime, options: Options) -> TimeRegime:
        initial = None if block.is_periodic or "initial" not in block.arguments else float(block.arguments["initial"])
        return cls(block, Run(block.duration, float(block.arguments["tolerance"]), initial, block.is_periodic), options)

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.block.kind.name

    @property
    def duration(self) -> float:
        return self.run.duration

    def for_plots(self) -> TimeRegime:
        return replace(self, drawn=True)

    def varies(self, magnitude: Magnitude) -> bool:
        return any(not isinstance(leaf, Reduction) for leaf in leaves([magnitude]))

    def measure(self, lowering: Lowering, formulas: list[Magnitude]) -> list[Outcome]:
        return self.measure_with_snapshots(lowering, formulas, with_states=False).outcomes

    def measure_with_snapshots(
        self, lowering: Lowering, formulas: list[Magnitude], with_states: bool = True
    ) -> Measurement:
        if all(map(is_known, formulas)):
            return Measurement(formulas, None, None)
        needs_network = any(isinstance(leaf, Probe) for leaf in leaves_within(formulas))
        assembly = None
        try:
            if needs_network or self.run.periodic:
                assembly = lowering.choosing({Division: Division(self.run.duration, 0)}).assemble()
                if self.run.periodic:
                    require_repeating(assembly.network, self.run.duration)
            laws = [law.formula for law in assembly.network.laws] if assembly and needs_network else []
            require_one_case(laws)
            questions = Questions(self, formulas, laws)
            messages.require_data_to_last(self.block, lowering.model, laws + questions.operands)
            if assembly is None or not needs_network:
                return Measurement(questions.outcomes(self._follow(None, questions, None)[0]), None, None)
            messages.warn_of_massless_layers(assembly)
            if Division not in assembly.parts:
                values, _, states = self._follow(
                    assembly, questions, questions.telling_times() if with_states else None
                )
                return Measurement(questions.outcomes(values), assembly, states)
            scale = moments.time_scale(laws, self.run.duration, questions.named_times())
            refinement = Refinement(self.run, scale, questions)
            while not refinement.is_done:
                assembly = lowering.choosing({Division: Division(scale, refinement.level)}).assemble()
                values, spans, states = self._follow(assembly, questions, questions.telling_times())
                refinement.add(assembly, values, spans, states)
            return Measurement(questions.outcomes(refinement.values()), assembly, states)
        except Crowded:
            raise messages.explain(self.block, assembly, TooManySteps([])) from None
        except SolveFailure as failure:
            raise messages.explain(self.block, assembly, failure) from None

    def _follow(self, assembly: Assembly | None, questions: Questions, times: Floats | None) -> tuple[Any, Any, Any]:
        """Each question's value and span, and the states at those times."""
        wanted = questions.bound(assembly)
        snapshots = [] if times is None else [Snapshots(times)]
        network = assembly.network if assembly else _one_fixed_node()
        found = follow(network, self.run, [*wanted, *snapshots], lambda part: self.options.progress(self.name, part))
        values, spans = ([found[one][field] for one in wanted] for field in (0, 1))
        return values, spans, found[snapshots[0]].value if snapshots else None


def _one_fixed_node() -> Network:
    """Serves for formulas of time alone."""
    builder = NetworkBuilder()
    builder.hold(builder.add_nodes(), 0.0)
    return builder.build()
