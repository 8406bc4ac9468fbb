"""Answers a block's actions, in order, from one solution."""

from __future__ import annotations

from dataclasses import dataclass, replace

from thermdsl.formula.graph import Magnitude, is_known
from thermdsl.interpreter.answers import Outcomes, needs_of, records_of, verdict_of
from thermdsl.interpreter.measuring import measure
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.records import Report
from thermdsl.interpreter.regimes import STEADY, Outcome, Regime
from thermdsl.model.actions import Action, Analysis, Assertion, Plot, Print
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.model import Model
from thermdsl.model.sheets import Survey


@dataclass(frozen=True)
class Run:
    """An analysis answers its own actions with a changed copy: another regime, or another working-out of the model."""

    model: Model
    report: Report
    options: Options
    regime: Regime = STEADY

    def answer(self, actions: list[Action]) -> None:
        actions = self.surveyed(actions)
        needs = [need for action in actions if not isinstance(action, Plot) for need in needs_of(action, self.regime)]
        plotting = None
        if self.options.pictures and (plots := [action for action in actions if isinstance(action, Plot)]):
            from thermdsl.interpreter.pictures.plotting import Plotting

            plotting = Plotting(self, plots)
            needs += plotting.needs
        outcome_of = self.measure(needs)
        for action in actions:
            answer = plotting.answer if plotting and isinstance(action, Plot) else self._answer
            self.model.attempt(action.scope, answer, action, outcome_of)

    def surveyed(self, actions: list[Action]) -> list[Action]:
        """The actions with their surveys filled in. One whose survey fails is left out."""
        kept: list[Action] = []

        def fill(action: Print | Plot) -> None:
            shown = [(at, one.filled(self, action) if isinstance(one, Survey) else one) for at, one in action.shown]
            kept.append(replace(action, shown=shown))

        for action in actions:
            is_wanted = isinstance(action, Print) or self.options.pictures
            if is_wanted and any(isinstance(one, Survey) for _, one in getattr(action, "shown", ())):
                self.model.attempt(action.scope, fill, action)
            else:
                kept.append(action)
        return kept

    def measure(self, magnitudes: list[Magnitude]) -> Outcomes:
        """All from one solve. If that fails it is reported, and only what was known before has an outcome."""
        formulas = list({id(one): one for one in magnitudes if not is_known(one)}.values())
        outcomes: dict[int, Outcome] = {}

        def solve() -> None:
            outcomes.update(zip(map(id, formulas), self.outcomes_of(formulas), strict=True))

        def outcome_of(magnitude: Magnitude) -> Outcome:
            if is_known(magnitude):
                return magnitude
            if not outcomes:
                raise AlreadyReported
            return outcomes[id(magnitude)]

        if formulas:
            self.model.attempt(self.model.top, solve)
        return outcome_of

    def outcomes_of(self, formulas: list[Magnitude]) -> list[Outcome]:
        return measure(self.model, self.regime, formulas, self.options)

    def _answer(self, action: Action, outcome_of: Outcomes) -> None:
        if isinstance(action, Print):
            self.report.results += records_of(action, outcome_of, self.regime)
        elif isinstance(action, Assertion):
            self.report.assertions.append(verdict_of(action, outcome_of, self.regime))
        elif isinstance(action, Analysis):
            action.run(self)
