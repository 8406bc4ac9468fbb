"""Answers a search's block, in the model at the value that was found."""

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
from thermdsl.model.actions import Print, all_actions
from thermdsl.model.model import Model
from thermdsl.model.settings import Setting
from thermdsl.model.sheets import Line
from thermdsl.model.values import Quantity, show


def answer_at(curve: Curve, at: float, error: float, run: Run) -> None:
    """`error` is how far a mesh leaves the value in doubt. It is shown wherever the value is printed by itself."""
    value, address = curve.quantity(at), Address.of(curve.search)
    settings = [*run.model.settings, Setting(curve.name, value, curve.given.span)]
    found = compile_model(run.model.program, settings, asking=False)

    def answer(model: Model) -> None:
        block = address.block_in(model)
        actions = Task(address).actions(model, block)
        if not actions and block.body and not undrawn_sample(block):
            actions.append(Print(block.span, block.body, [(block.span, Line(curve.name, value, value.unit))]))
        if not _mark_value(actions, at, error) and not isinstance(run, Gathering):
            unit = value.unit._replace(offset=0) if value.unit else None
            doubt = f" ± {show(float(f'{error:.2g}'), value.dimension, unit=unit)}" if error else ""
            run.report.results.append(Heading(block.span, f"{block.kind.name}: {curve.case(at)}{doubt}"))
        if not model.failed:
            replace(run, model=model, regime=regime_in(block, run.options)).answer(actions)

    outcomes: list[Any] = run.answers if isinstance(run, Gathering) else run.report.assertions
    earlier = len(outcomes)
    do_with_model(found, answer)
    outcomes[earlier:] = [_naming(outcome, curve.case(at)) for outcome in outcomes[earlier:]]
    report_case(run.model, diagnostics_of(found), curve.case(at))


def _mark_value(actions: list[Any], at: float, error: float) -> bool:
    """Gives the value its error in each line that prints it, and says whether there is one."""
    is_printed = False
    for action in (action for action in all_actions(actions) if isinstance(action, Print)):
        for place, (span, line) in enumerate(action.shown):
            if isinstance(line, Line) and isinstance(line.value, Quantity) and line.value.magnitude is at:
                is_printed = True
                if error:
                    marked = replace(line.value, magnitude=Estimate(at, error, False))
                    action.shown[place] = span, line._replace(value=marked)
    return is_printed


def _naming(outcome: Any, case: str) -> Any:
    """A verdict, or an answer that may hold one, which names the case if it failed."""
    if not isinstance(outcome, Verdict):
        return outcome._replace(verdict=outcome.verdict and _naming(outcome.verdict, case))
    return outcome if outcome.passed else outcome._replace(detail=with_case(case, outcome.detail or "it is false"))
