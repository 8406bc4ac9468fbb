"""Answers actions inside a study, where results are gathered from many cases before any is reported."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from thermdsl.diagnostics import Span, error
from thermdsl.formula.cases import as_magnitude
from thermdsl.formula.graph import Formula, Magnitude
from thermdsl.formula.program import require_one_case
from thermdsl.interpreter.answers import Outcomes, finite_outcome, needs_of, verdict_of
from thermdsl.interpreter.records import Verdict
from thermdsl.interpreter.regimes import STEADY
from thermdsl.interpreter.run import Run
from thermdsl.interpreter.studies.answers import Answer, Part
from thermdsl.interpreter.studies.reductions import measured_in, parted, reduces_draws
from thermdsl.interpreter.studies.tasks import Address, Spot, Task, makes_own_draws, spot, stretches, undrawn_sample
from thermdsl.model.actions import Action, Analysis, Assertion, Plot, Print, analyses_around
from thermdsl.model.model import Model
from thermdsl.model.sheets import Line, Sheet, Survey, magnitudes_of
from thermdsl.model.values import Quantity, Truth

Plan = tuple[list[Magnitude], Callable[[Outcomes], Answer]]


@dataclass(frozen=True)
class Gathering(Run):
    """Keeps `answers` in place of records. Its copies share them."""

    answers: list[Answer] = field(default_factory=list)
    _rounds: Counter[Spot] = field(default_factory=Counter)

    def add(self, answers: list[Answer]) -> None:
        """They may be of many cases, and come after any from earlier rounds of their statements."""
        later = [answer._replace(round=answer.round + self._rounds[spot(answer.span)]) for answer in answers]
        for answer in later:
            self._rounds[spot(answer.span)] = max(self._rounds[spot(answer.span)], answer.round + 1)
        self.answers.extend(later)

    def answer(self, actions: list[Action]) -> None:
        blocks = analyses_around(actions[0].scope) if actions else []
        if not blocks or undrawn_sample(blocks[0]) is None:
            return self._answer_here(actions)
        for number, stretch in enumerate(stretches(actions)):
            if makes_own_draws(stretch[0]):
                _require_surveys_alone(stretch)
                self._answer_here(stretch)
            else:
                self.perform(Task(Address.of(blocks[0]), number), blocks[0], stretch)
        return None

    def perform(self, task: Task, block: Analysis | None, actions: list[Action]) -> None:
        """`actions` are the task's. If a sample around them is still to be drawn, each draw does the task again."""
        if task.is_whole_block:
            self.answer(actions)
        elif sample := undrawn_sample(block):
            from thermdsl.interpreter.studies.sample import over_draws

            self.model.attempt(sample.scope, lambda: self.add(over_draws(sample, task, self.options)))
        else:
            self._answer_here(actions)

    def _answer_here(self, actions: list[Action]) -> None:
        if self.regime is not STEADY:
            require_one_setting(self.model)
        plans: dict[Action, Plan] = {}
        actions = self.surveyed(actions)
        for action in actions:
            if not isinstance(action, Analysis) and (self.options.pictures or not isinstance(action, Plot)):
                self.model.attempt(action.scope, self._plan, action, plans)
        drawn = {action for action in plans if isinstance(action, Plot) and self.regime is not STEADY}
        outcomes = {
            is_drawn: run.measure([need for one in plans if (one in drawn) == is_drawn for need in plans[one][0]])
            for is_drawn, run in ((False, self), (True, self._for_plots(actions)))
        }
        for action in actions:
            if isinstance(action, Analysis):
                self.model.attempt(action.scope, action.run, self)
            elif action in plans:
                self.model.attempt(action.scope, self._finish, plans[action], outcomes[action in drawn])

    def _for_plots(self, actions: list[Action]) -> Run:
        """Draws are compared time by time, so they keep to the printed rows."""
        blocks = analyses_around(actions[0].scope) if actions else []
        in_sample = any(block.reduces and not block.runs_in_time for block in blocks)
        return self if in_sample else replace(self, regime=self.regime.for_plots())

    def _finish(self, plan: Plan, outcome_of: Outcomes) -> None:
        self.add([plan[1](outcome_of)])

    def _plan(self, action: Print | Plot | Assertion, plans: dict[Action, Plan]) -> None:
        if not isinstance(action, Assertion):
            parts = [(span, _as_part(shown, span)) for span, shown in action.shown]
            parts += [(action.span, action.title)] if isinstance(action, Plot) and action.title else []
            blank = Answer(action.span, "plot" if isinstance(action, Plot) else "print", parts, self.regime.name)
            plans[action] = _plan_of_parts(blank, action)
        elif reduces_draws([action.condition.magnitude], action.scope):
            values = [Truth(action.condition.magnitude), *(action.condition.sides or ())]
            verdict = Verdict(action.span, action.text, False, action.message)
            parts = [(action.span, Line(action.text, value)) for value in values]
            plans[action] = _plan_of_parts(Answer(action.span, "assert", parts, verdict=verdict), action)
        else:
            plans[action] = (
                needs_of(action, self.regime),
                lambda found: Answer(action.span, "assert", [], verdict=verdict_of(action, found, self.regime)),
            )


def _as_part(shown: Any, span: Span) -> Any:
    """Only a string that is written out is a heading. Any other may differ from case to case."""
    return Line(span.text, shown) if isinstance(shown, str) and span.text[0] not in '"“„' else shown


def _plan_of_parts(blank: Answer, action: Action) -> Plan:
    needs: list[Magnitude] = []
    waiting: dict[int, Formula] = {}
    for _, shown in blank.parts:
        for magnitude in magnitudes_of(shown):  # type: ignore[arg-type]
            if reduces_draws([magnitude], action.scope):
                formula = waiting.setdefault(id(magnitude), parted(magnitude, action.scope))
                needs += [leaf.value for leaf in measured_in(formula)]
            else:
                needs.append(magnitude)

    def finish(outcome_of: Outcomes) -> Answer:
        for formula in waiting.values():
            for leaf in measured_in(formula):
                leaf.value = outcome_of(leaf.value)
        return blank._replace(parts=[_measured(part, waiting, outcome_of) for part in blank.parts])

    return needs, finish


def _measured(part: Part, waiting: dict[int, Formula], outcome_of: Outcomes) -> Part:
    span, shown = part
    if isinstance(shown, Sheet):
        rows = [[_cell(cell, outcome_of) for cell in row] for row in shown.rows]
        return span, Sheet(shown.label, shown.headings, rows, shown.notes)
    if not isinstance(shown, Line) or isinstance(shown.value, str):
        return part
    magnitude = shown.value.magnitude
    if id(magnitude) in waiting:
        outcome = waiting[id(magnitude)]
    else:
        if isinstance(found := outcome_of(magnitude), np.ndarray):
            bool(as_magnitude(np.isfinite(found)))  # parts the cases that have a value from those that have none
        outcome = finite_outcome(shown, span, outcome_of)
    value = Truth(outcome) if isinstance(shown.value, Truth) else replace(shown.value, magnitude=outcome)
    return span, shown._replace(value=value)


def _cell(cell: Any, outcome_of: Outcomes) -> Any:
    if not isinstance(cell, Quantity):
        return cell
    require_one_case([outcome := outcome_of(cell.magnitude)])
    return replace(cell, magnitude=outcome)


def _require_surveys_alone(actions: list[Action]) -> None:
    for span, shown in (part for action in actions for part in getattr(action, "shown", ())):
        if not isinstance(shown, Survey | str):
            message = "in a `sample`, nothing can be printed on one line with a `sensitivity`"
            raise error("misplaced", message, span, "give it a `print` of its own")


def require_one_setting(model: Model) -> None:
    """Has the study around take its cases one by one."""
    values = [setting.value for setting in model.settings]
    require_one_case([value.magnitude for value in values if hasattr(value, "magnitude")])


@contextmanager
def gathered(run: Run) -> Iterator[Gathering]:
    """The gathering that the run is, or a new one whose answers go to the run's report at the end."""
    if isinstance(run, Gathering):
        yield run
        return
    from thermdsl.interpreter.studies.publishing import publish

    gathering = Gathering(run.model, run.report, run.options, run.regime)
    try:
        yield gathering
    finally:
        publish(gathering.answers, run)
