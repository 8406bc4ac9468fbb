"""Measures formulas over a transient run or the settled cycle."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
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
from thermdsl.solve.course.runs import Run, follow, require_followable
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
        assembly, questions = self._prepare(lowering, formulas)
        if assembly is None or Division not in assembly.parts:
            times = questions.telling_times() if assembly and with_states else None
            values, _, states = self._follow(assembly, questions, times)
            return Measurement(questions.outcomes(values), assembly, states)
        with self._explaining(assembly):
            scale = moments.time_scale(_laws(assembly), self.run.duration, questions.named_times())
        refinement = Refinement(self.run, scale, questions)
        while not refinement.is_done:
            assembly = lowering.choosing({Division: Division(scale, refinement.level)}).assemble()
            values, spans, states = self._follow(assembly, questions, questions.telling_times())
            refinement.add(assembly, values, spans, states)
        return Measurement(questions.outcomes(refinement.values()), assembly, states)

    def check(self, lowering: Lowering, formulas: list[Magnitude]) -> None:
        """Reports all that shows without solving."""
        assembly, _ = self._prepare(lowering, formulas)
        if assembly:
            with self._explaining(assembly):
                require_followable(assembly.network, self.run)

    def _prepare(self, lowering: Lowering, formulas: list[Magnitude]) -> tuple[Assembly | None, Questions]:
        """The assembly has its layers coarsely divided, and is None if the formulas need no network."""
        needs_network = any(isinstance(leaf, Probe) for leaf in leaves_within(formulas))
        coarse = lowering.choosing({Division: Division(self.run.duration, 0)})
        whole = coarse.assemble() if needs_network or self.run.periodic else None
        assembly = whole if needs_network else None
        with self._explaining(whole):
            if whole and self.run.periodic:
                require_repeating(whole.network, self.run.duration)
            require_one_case(_laws(assembly))
            questions = Questions(self, formulas, _laws(assembly))
        messages.require_data_to_last(self.block, lowering.model, _laws(assembly) + questions.operands)
        if assembly:
            messages.warn_of_massless_layers(assembly)
            if not self.run.periodic:
                messages.warn_of_massless_starts(assembly, self.run.initial)
        return assembly, questions

    @contextmanager
    def _explaining(self, assembly: Assembly | None) -> Iterator[None]:
        try:
            yield
        except Crowded:
            raise messages.explain(self.block, assembly, TooManySteps([])) from None
        except SolveFailure as failure:
            raise messages.explain(self.block, assembly, failure) from None

    def _follow(self, assembly: Assembly | None, questions: Questions, times: Floats | None) -> tuple[Any, Any, Any]:
        """Each question's value and span, and the states at those times."""
        snapshots = [] if times is None else [Snapshots(times)]
        network = assembly.network if assembly else _one_fixed_node()
        with self._explaining(assembly):
            wanted = questions.bound(assembly)
            found = follow(network, self.run, [*wanted, *snapshots], partial(self.options.progress, self.name))
        values, spans = ([found[one][field] for one in wanted] for field in (0, 1))
        return values, spans, found[snapshots[0]].value if snapshots else None


def _laws(assembly: Assembly | None) -> list[Magnitude]:
    return [law.formula for law in assembly.network.laws] if assembly else []


def _one_fixed_node() -> Network:
    """Serves for formulas of time alone."""
    builder = NetworkBuilder()
    builder.hold(builder.add_nodes(), 0.0)
    return builder.build()
