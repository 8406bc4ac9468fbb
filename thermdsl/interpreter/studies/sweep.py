"""`sweep`: every combination of the listed values."""

from typing import Any

import numpy as np

from thermdsl.diagnostics import Source, error
from thermdsl.interpreter.driver import compile_model
from thermdsl.interpreter.records import Column, display_of
from thermdsl.interpreter.run import Run
from thermdsl.interpreter.studies.answers import Answer, Key
from thermdsl.interpreter.studies.blocks import Sample, Sweep
from thermdsl.interpreter.studies.cases import Batch, run_cases
from thermdsl.interpreter.studies.gathering import gathered, require_one_setting
from thermdsl.interpreter.studies.inputs import Choices, Input, Numbers, name_case, with_case
from thermdsl.interpreter.studies.messages import report_cases
from thermdsl.interpreter.studies.tasks import Address, Task, blocks_from
from thermdsl.model.things import Thing
from thermdsl.model.values import Quantity, Range, Truth, Value, show_quantity
from thermdsl.network.arrays import Indexes
from thermdsl.syntax.parser import parse_expression


def run_sweep(sweep: Sweep, run: Run) -> None:
    require_one_setting(run.model)
    _require_same_in_every_draw(sweep)
    inputs = _inputs(sweep)
    batches = run_cases(run.model, inputs, Task(Address.of(sweep)), run.options, "sweep")
    report_cases(sweep, batches, lambda case: name_case(inputs, case))
    with gathered(run) as gathering:
        gathering.add([answer for batch in batches for answer in _keyed(batch, inputs)])


def _inputs(sweep: Sweep) -> list[Input]:
    lists = {name: given.get() for name, given in sweep.varied.items()}
    picks = np.indices([len(values) for values in lists.values()]).reshape(len(lists), -1)
    inputs: list[Input] = []
    for (name, values), picked in zip(lists.items(), picks, strict=True):
        span = sweep.varied[name].span
        if isinstance(values[0], Quantity):
            sizes = np.array([value.magnitude for value in values], float)
            inputs.append(Numbers(name, span, sizes[picked], sweep.fit(name, values[0])))
        else:
            inputs.append(Choices(name, span, picked, list(map(_portable, values)), list(map(_text, values))))
    return inputs


def _portable(value: Value) -> Value:
    """A thing belongs to one working-out of the model, so each case finds its own by name."""
    if isinstance(value, Thing):
        return parse_expression(Source("sweep", value.name))
    return Truth(bool(value.magnitude)) if isinstance(value, Truth) else value


def _text(value: Value) -> str:
    if isinstance(value, Quantity):
        return show_quantity(value)
    if isinstance(value, Truth):
        return "true" if value.magnitude else "false"
    if isinstance(value, Range):
        return f"{_text(value.low)}..{_text(value.high)}"
    if isinstance(value, list):
        return f"[{', '.join(map(_text, value))}]"
    return value.name if isinstance(value, Thing) else str(value)


def _keyed(batch: Batch, inputs: list[Input]) -> list[Answer]:
    key = Key([_column(one, batch.cases) for one in inputs], batch.cases)
    answers = []
    for answer in batch.result.answers:
        if (verdict := answer.verdict) and not verdict.passed:
            detail = with_case(name_case(inputs, batch.first), verdict.detail or "it is false")
            answer = answer._replace(verdict=verdict._replace(detail=detail))
        answers.append(answer._replace(keys=(key, *answer.keys)))
    return answers


def _column(one: Input, cases: Indexes) -> Column:
    if isinstance(one, Numbers):
        return Column(one.name, one.sizes[cases].tolist(), display_of(one.like, one.like.unit))
    return Column(one.name, [one.text(case) for case in cases.tolist()])


def _require_same_in_every_draw(sweep: Sweep) -> None:
    """In a sample, each row is worked out over all the draws, so the rows cannot depend on a draw."""
    for sample in (block for block in blocks_from(sweep) if isinstance(block, Sample)):
        if sample.is_set:
            message = "a `sweep` cannot stand in a block that is run again for each draw"
            raise error("misplaced", message, sweep.span, "put the `sweep` outside the `sample`")
        from thermdsl.interpreter.studies.sample import draws_of

        first = [one.setting(np.array([0])) for one in draws_of(sample)]
        drawn = compile_model(sweep.model.program, [*sweep.model.settings, *first], asking=False)
        twin: Any = None if drawn.failed else Address.of(sweep).block_in(drawn)
        for name, given in sweep.varied.items() if twin else ():
            if _text(twin.varied[name].get()) != _text(given.get()):
                message = "this list depends on a value that is drawn at random, so the rows would not be fixed"
                raise error("not-constant", message, given.span, "sweep a factor or an offset on that value instead")
