"""One run of a model, and further questions put to it."""

import threading
from collections.abc import Sequence
from typing import Any

from thermdsl.api.results import Assertion, Result, Table, result_of, table_of
from thermdsl.diagnostics import Diagnostic, ModelError, Source, Span, error
from thermdsl.interpreter import records
from thermdsl.interpreter.driver import compile_model, do_with_model, run_model
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.run import Run
from thermdsl.model.actions import Print
from thermdsl.model.model import Model
from thermdsl.model.program import Program
from thermdsl.model.questions import action_of
from thermdsl.model.scopes import Family
from thermdsl.model.settings import Setting
from thermdsl.model.statements import Asked
from thermdsl.model.things import Thing
from thermdsl.syntax import tree
from thermdsl.syntax.parser import parse_expression


def require_sound(report: records.Report) -> tuple[Diagnostic, ...]:
    """The report's warnings, if it has no error."""
    if report.has_errors:
        mistake = ModelError(sorted(report.diagnostics, key=lambda diagnostic: diagnostic.severity))
        mistake.tables = _tables_in(report)
        raise mistake
    return tuple(report.diagnostics)


def _tables_in(report: records.Report) -> list[Table]:
    return [table_of(one) for one in report.results if isinstance(one, records.Table)]


def without_overview(model: Model) -> Model:
    """A model with no `print` prints everything, so this gives it one of nothing."""
    model.actions.append(Print(Span(model.program.main.source, 0, 0), model.top, []))
    return model


class Solution:
    """What `Model.solve` gives. It shares nothing with any other."""

    __iter__ = None  # any expression is a key, so they cannot be listed

    def __init__(self, program: Program, settings: Sequence[Setting]) -> None:
        self._model = compile_model(program, settings)
        self._report = run_model(self._model, Options())
        # The overview may need an area or a finite flow that nothing the caller will ask for needs.
        if any(
            one.code in ("missing-area", "unbounded-flow") for one in self._report.diagnostics if self._model.failed
        ):
            self._model = without_overview(compile_model(program, settings))
            self._report = run_model(self._model, Options())
        self._warnings = require_sound(self._report)
        self._lock = threading.Lock()
        self._was_asked = False
        self._answers = _printed_at_top(self._model, self._report)

    def __getitem__(self, expression: str) -> Any:
        """What `print expression` would give at the model's top level: `solution["wall.Q"]`.

        A number is a quantity, a list of numbers is a quantity that holds an array, a condition is a bool, and
        what prints as a table is a `Table`. Raises `ModelError` if the expression has a mistake.
        """
        found, _ = self._answer(expression)
        return table_of(found[0]) if isinstance(found[0], records.Table) else self.result(expression).value

    def result(self, expression: str) -> Result:
        """The same for a value, with its error."""
        found, is_list = self._answer(expression)
        if isinstance(found[0], records.Table):
            raise _not_one_value(found[0].span, "a table")
        return result_of(found, expression, is_list)

    @property
    def results(self) -> list[Result]:
        """The single values that the model prints, in order, with those in its analyses."""
        return [result_of([one], one.label) for one in self._report.results if isinstance(one, records.Scalar)]

    @property
    def tables(self) -> list[Table]:
        """The tables that the model prints, in order: histories, sweeps and all others."""
        return _tables_in(self._report)

    @property
    def assertions(self) -> list[Assertion]:
        return [Assertion(one.text, one.span.line, *one[2:5]) for one in self._report.assertions]

    @property
    def warnings(self) -> tuple[Diagnostic, ...]:
        """Those of the run, and of the expressions asked for since."""
        return self._warnings

    def __repr__(self) -> str:
        from thermdsl.output import text
        from thermdsl.output.style import Style

        return text.render(self._report, Style()).rstrip() or f"<thermdsl.Solution of {self._report.file!r}>"

    def _repr_html_(self) -> str:
        from thermdsl.api.notebook import as_html

        return as_html(self._report)

    def _answer(self, expression: str) -> tuple[list[Any], bool]:
        """Scalars or one table, and whether they are a list."""
        if not isinstance(expression, str):
            raise TypeError(f'a solution takes an expression such as "wall.Q", not {type(expression).__name__}')
        text = " ".join(expression.split("\n")).strip()
        with self._lock:
            if text not in self._answers:
                self._answers[text] = self._ask(text)
            return self._answers[text]

    def _ask(self, text: str) -> tuple[list[Any], bool]:
        written = parse_expression(Source("<expression>", text))
        span = Span(written.span.source, 0, len(text))
        if self._model.failed:  # a mistake in an earlier expression stays with the model that it was asked of
            self._model = compile_model(self._model.program, self._model.settings)
        run, values = self._new_run(), []

        def ask(model: Model) -> None:
            values.append(model.top.evaluate(written))
            run.answer([action_of(Asked(tree.Print(span, (tree.Item(span, written, span),)), model.top))])

        outcome = do_with_model(self._model, ask)
        printed = [one for one in self._report.results if getattr(one, "label", None) == text]
        codes = {one.code for one in outcome.diagnostics if one.severity == "error"}
        if codes and codes <= {"misplaced", "unknown-name"} and len(printed) == 1:  # `max(j.T)` needs its block
            return printed, False
        self._warnings = tuple(dict.fromkeys([*self._warnings, *require_sound(outcome)]))
        return _as_one(run.report.results, values[0], span)

    def _new_run(self) -> Run:
        """A solution that is asked one thing, as most in a loop are, holds on to no mesh."""
        was_asked, self._was_asked = self._was_asked, True
        if not was_asked:
            return Run(self._model, records.Report(""), Options())
        from thermdsl.api.recall import RecallingRun

        return RecallingRun(self._model, records.Report(""), Options())


def _printed_at_top(model: Model, report: records.Report) -> dict[str, tuple[list[Any], bool]]:
    """What is known already need not be solved for again."""
    prints = [action for action in model.actions if isinstance(action, Print) and action.scope is model.top]
    spans = {span for action in prints for span, _ in action.shown}
    scalars = [one for one in report.results if isinstance(one, records.Scalar) and one.span in spans]
    return {one.label: ([one], False) for one in scalars if one.label == one.span.text}


def _as_one(found: list[Any], value: Any, span: Span) -> tuple[list[Any], bool]:
    found = [records.Scalar(span, span.text, one.text) if isinstance(one, records.Heading) else one for one in found]
    if len(found) == 1 and isinstance(found[0], records.Table):
        return found, False
    is_list = isinstance(value, list | Family)
    sorts = {one.display and one.display[:2] if isinstance(one, records.Scalar) else id(one) for one in found}
    if len(sorts) != 1 or isinstance(value, Thing) or (len(found) > 1 and not is_list):
        raise _not_one_value(span, "not one value, nor a list of one kind of value")
    return found, is_list


def _not_one_value(span: Span, what: str) -> ModelError:
    return error("no-single-value", f"this is {what}", span, "ask for one result, such as a `T` or a `Q`")
