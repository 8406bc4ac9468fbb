"""Works the model out once for one case, or for many at once, and does a task in it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from thermdsl.circuit.layout import Layout
from thermdsl.diagnostics import Diagnostic
from thermdsl.formula.cases import CasesDiffer
from thermdsl.interpreter.driver import compile_model, do_with_model
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.records import Report
from thermdsl.interpreter.studies.answers import Answer
from thermdsl.interpreter.studies.gathering import Gathering
from thermdsl.interpreter.studies.tasks import Task, regime_in
from thermdsl.model.model import Model
from thermdsl.model.program import Program
from thermdsl.model.settings import Setting
from thermdsl.solve.linear import DENSE_NODES

# How many numbers the largest array of a solve may hold, for all its cases.
_MOST_NUMBERS = 10_000_000
# A case does not ask what the rest of the model does, so these would be untrue.
_OF_THE_WHOLE_MODEL = ("unused", "dead-end")


class Order(NamedTuple):
    settings: Sequence[Setting]
    task: Task


class Result(NamedTuple):
    """It `is_invalid` if the model has a mistake that shows before any solve."""

    answers: list[Answer]
    diagnostics: list[Diagnostic]
    is_invalid: bool = False

    @property
    def failed(self) -> bool:
        return any(diagnostic.severity == "error" for diagnostic in self.diagnostics)


def work(program: Program, order: Order, options: Options, cases: int = 1) -> Result:
    """Raises `CasesDiffer` if the cases cannot go together."""
    model = compile_model(program, order.settings, asking=False)
    if model.failed:
        return Result([], diagnostics_of(model), is_invalid=True)
    if cases > (room := _room(model)):
        raise CasesDiffer(np.arange(cases) // room)
    answers: list[Answer] = []

    def perform(model: Model) -> None:
        block = order.task.block.block_in(model) if order.task.block else None
        actions = order.task.actions(model, block)
        if not model.failed:
            Gathering(model, Report(""), options, regime_in(block, options), answers).perform(
                order.task, block, actions
            )

    do_with_model(model, perform)
    return Result(answers, diagnostics_of(model))


def diagnostics_of(model: Model) -> list[Diagnostic]:
    return [diagnostic for diagnostic in model.diagnostics if diagnostic.code not in _OF_THE_WHOLE_MODEL]


def _room(model: Model) -> int:
    """How many cases may be solved at once."""
    size = len(model.things) + sum(map(len, model.shared(Layout).places.values())) + 1
    return max(_MOST_NUMBERS // max(min(size, DENSE_NODES) ** 2, 10 * size), 1)
