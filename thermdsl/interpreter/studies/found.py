"""Answers a search's block, in the model at the value that was found."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from thermdsl.formula.outcomes import Estimate
from thermdsl.interpreter.driver import compile_model, do_with_model
from thermdsl.interpreter.records import Heading, Verdict
from thermdsl.interpreter.run import Run
from thermdsl.interpreter.studies.curve import Curve
from thermdsl.interpreter.studies.gathering import Gathering
from thermdsl.interpreter.studies.inputs import with_case
from thermdsl.interpreter.studies.messages import report_case
from thermdsl.interpreter.studies.tasks import Address, Task, regime_in, undrawn_sample
from thermdsl.interpreter.studies.work import diagnostics_of
from thermdsl.model.actions import Action, Analysis, Print, all_actions
from thermdsl.model.settings import Setting
from thermdsl.model.sheets import Line
from thermdsl.model.values import Quantity, show


class _Found:
    """The model at one value, with the search's own block in it. An empty block prints the value."""

    def __init__(self, curve: Curve, at: float) -> None:
        self._curve, self._value = curve, curve.quantity(at)
        around = curve.search.model
        settings = [*around.settings, Setting(curve.name, self._value, curve.given.span)]
        self.model = compile_model(around.program, settings, asking=False)
        self.block: Analysis | None = None
        self.actions: list[Action] = []
        do_with_model(self.model, lambda _: self._ask())

    def _ask(self) -> None:
        address = Address.of(self._curve.search)
        block = self.block = address.block_in(self.model)
        self.actions = Task(address).actions(self.model, block)
        if not self.actions and block.body and not undrawn_sample(block):
            line = Line(self._curve.name, self._value, self._value.unit)
            self.actions.append(Print(block.span, block.body, [(block.span, line)]))

    def known_lines(self) -> Iterator[tuple[Print, int, float]]:
        """Each printed number that needs no solve, with where it stands."""
        for action in (action for action in all_actions(self.actions) if isinstance(action, Print)):
            for place, (_, line) in enumerate(action.shown):
                if isinstance(line, Line) and isinstance(line.value, Quantity) and type(line.value.magnitude) is float:
                    yield action, place, line.value.magnitude


def answer_at(curve: Curve, at: float, error: float, run: Run) -> None:
    """`error` is how far a mesh leaves the value in doubt."""
    found = _Found(curve, at)
    if not (isinstance(run, Gathering) or any(size is at for _, _, size in found.known_lines())):
        run.report.results.append(_heading(curve, at, error))
    if error:
        _carry_error(found, _Found(curve, at + error if at + error <= curve.high else at - error))
    outcomes: list[Any] = run.answers if isinstance(run, Gathering) else run.report.assertions
    earlier = len(outcomes)
    do_with_model(
        found.model,
        lambda model: replace(run, model=model, regime=regime_in(found.block, run.options)).answer(found.actions),
    )
    outcomes[earlier:] = [_naming(outcome, curve.case(at)) for outcome in outcomes[earlier:]]
    report_case(curve.search, diagnostics_of(found.model), curve.case(at))


def _heading(curve: Curve, at: float, error: float) -> Heading:
    value = curve.quantity(at)
    unit = value.unit._replace(offset=0) if value.unit else None
    doubt = f" ± {show(float(f'{error:.2g}'), value.dimension, unit=unit)}" if error else ""
    return Heading(curve.search.span, f"{curve.search.kind.name}: {curve.case(at)}{doubt}")


def _carry_error(found: _Found, shifted: _Found) -> None:
    """What is calculated from the value alone is in doubt by as much as it differs in the shifted model."""
    lines, others = list(found.known_lines()), list(shifted.known_lines())
    for (action, place, size), (_, _, other) in zip(lines, others, strict=True) if len(lines) == len(others) else ():
        if other != size:
            line: Any = action.shown[place][1]
            value = replace(line.value, magnitude=Estimate(size, abs(other - size), False))
            action.shown[place] = action.shown[place][0], line._replace(value=value)


def _naming(outcome: Any, case: str) -> Any:
    """A verdict, or an answer that may hold one, which names the case if it failed."""
    if not isinstance(outcome, Verdict):
        return outcome._replace(verdict=outcome.verdict and _naming(outcome.verdict, case))
    return outcome if outcome.passed else outcome._replace(detail=with_case(case, outcome.detail or "it is false"))
