"""What each action needs measured, and the records that the measurements then make."""

from collections.abc import Callable, Iterable, Sequence
from math import inf
from typing import Any, TypeAlias

import numpy as np

from thermdsl.diagnostics import ModelError, Span, error, warning
from thermdsl.formula.graph import Apply, Magnitude
from thermdsl.formula.outcomes import Estimate, History
from thermdsl.interpreter.records import Column, Display, Heading, Record, Scalar, Table, Verdict, display_of
from thermdsl.interpreter.regimes import Outcome, Regime
from thermdsl.model.actions import Action, Assertion, Plot, Print
from thermdsl.model.sheets import Cell, Line, Sheet, magnitudes_of
from thermdsl.model.values import Quantity, show
from thermdsl.units.dimension import TIME

# Gives the outcome of a magnitude that was needed, or raises `AlreadyReported` if the solve failed.
Outcomes: TypeAlias = Callable[[Magnitude], Outcome]


def needs_of(action: Action, regime: Regime) -> list[Magnitude]:
    if isinstance(action, Print | Plot):
        return [magnitude for _, shown in action.shown for magnitude in magnitudes_of(shown)]
    if not isinstance(action, Assertion):
        return []
    condition = action.condition
    if regime.varies(condition.magnitude):
        return [action.first_failure]
    return [condition.magnitude, *(side.magnitude for side in condition.sides or ())]


def records_of(action: Print | Plot, outcome_of: Outcomes, regime: Regime) -> list[Record]:
    """Whatever in one `print` runs over time makes one table."""
    records: list[Record] = []
    histories: list[Column] = []
    for span, shown in action.shown:
        if isinstance(shown, str):
            records.append(Heading(span, shown))
        elif isinstance(shown, Sheet):
            records.append(_table(shown, span, outcome_of))
        elif isinstance(shown.value, str):
            records.append(Scalar(span, shown.label, shown.value))
        elif isinstance(outcome := finite_outcome(shown, span, outcome_of), History):
            if not histories:
                histories.append(Column("time", outcome.times, Display(TIME)))
                records.append(Table(span, regime.name, histories))
            histories.append(_history_column(shown, outcome))
        else:
            records.append(scalar_of(shown, span, outcome))
    return records


def _display(line: Line) -> Display | None:
    return display_of(line.value, line.unit) if isinstance(line.value, Quantity) else None


def scalar_of(line: Line, span: Span, outcome: Outcome) -> Scalar:
    display = _display(line)
    if not isinstance(outcome, Estimate):
        return Scalar(span, line.label, float(outcome) if display else bool(outcome), display)
    if display is None:
        return Scalar(span, line.label, "undecided" if outcome.error else bool(outcome.value))
    return Scalar(span, line.label, float(outcome.value), display, float(outcome.error), bool(outcome.proven))


def _history_column(line: Line, history: History) -> Column:
    errors: Any = history.errors
    return Column(
        line.label, history.values.tolist(), _display(line), errors, None if errors is None else [False] * len(errors)
    )


def finite_outcome(line: Line, span: Span, outcome_of: Outcomes) -> Outcome:
    assert not isinstance(line.value, str)
    magnitude = line.value.magnitude
    outcome = outcome_of(magnitude)
    numbers = np.asarray(_numbers(outcome), float)
    if np.isnan(numbers).any() or (isinstance(magnitude, Apply) and np.isinf(numbers).any()):
        raise _no_value(line.label, span, isinstance(magnitude, Apply))
    return outcome


def _numbers(outcome: Outcome) -> Any:
    return (
        outcome.values if isinstance(outcome, History) else outcome.value if isinstance(outcome, Estimate) else outcome
    )


def _no_value(label: str, span: Span, is_calculated: bool) -> ModelError:
    hint = (
        "nothing decides the flow around a loop of zero resistances, or a temperature inside what has no area or count"
    )
    if is_calculated:
        hint = "it divides by zero, overflows or leaves a function's domain; print its parts to see which"
    return error(
        "arithmetic" if is_calculated else "short-circuit", f"`{label}` has no value at the solution", span, hint
    )


def _table(sheet: Sheet, span: Span, outcome_of: Outcomes) -> Table:
    columns = [
        _column(heading, [row[position] for row in sheet.rows], span, outcome_of)
        for position, heading in enumerate(sheet.headings)
    ]
    return Table(span, sheet.label, columns, sheet.notes)


def _column(heading: str, cells: Sequence[Cell], span: Span, outcome_of: Outcomes) -> Column:
    quantities = [cell for cell in cells if isinstance(cell, Quantity)]
    outcomes = [outcome_of(cell.magnitude) if isinstance(cell, Quantity) else cell for cell in cells]
    if any(isinstance(outcome, History) for outcome in outcomes):
        hint = "print single results of it here, such as its `Q` or a temperature"
        raise error("no-single-value", "this table would be different at each time", span, hint)
    if not quantities:
        return Column(heading, cells)
    unit = quantities[0].unit if all(quantity.unit for quantity in quantities) else None
    return column_of(heading, outcomes, display_of(quantities[0], unit))


def column_of(label: str, outcomes: Iterable[Outcome], display: Display) -> Column:
    """From numbers, estimates and blanks. What has no value is a blank too."""
    outcomes = list(outcomes)
    numbers = [None if outcome is None else float(_numbers(outcome)) for outcome in outcomes]
    values = [number if number == number else None for number in numbers]
    if not any(isinstance(outcome, Estimate) for outcome in outcomes):
        return Column(label, values, display)
    errors = [float(outcome.error) if isinstance(outcome, Estimate) else None for outcome in outcomes]
    return Column(label, values, display, errors, [isinstance(one, Estimate) and bool(one.proven) for one in outcomes])


def verdict_of(assertion: Assertion, outcome_of: Outcomes, regime: Regime) -> Verdict:
    condition, span = assertion.condition, assertion.span
    if regime.varies(condition.magnitude):
        outcome = outcome_of(assertion.first_failure)
        passed = _numbers(outcome) == inf
        detail = f"it first fails at {show(_numbers(outcome), TIME)}"
    else:
        outcome = outcome_of(condition.magnitude)
        passed = _numbers(outcome)
        sides = [(side, finite_outcome(Line(assertion.text, side), span, outcome_of)) for side in condition.sides or ()]
        found = [show(_numbers(size), *display_of(side, _shared_unit(assertion))) for side, size in sides]
        detail = f"the left side is {found[0]} and the right side {found[1]}" if found else ""
    if isinstance(outcome, Estimate) and outcome.error > 0 and (passed or not regime.varies(condition.magnitude)):
        message = "the limit of this assertion lies inside the result's error band, so it could go either way"
        hint = "lower the grid's `tolerance` to decide it"
        assertion.scope.model.warn(warning("undecided", message, span, hint), assertion.scope)
    return Verdict(span, assertion.text, bool(passed), assertion.message, "" if passed else detail)


def _shared_unit(assertion: Assertion) -> Any:
    return next((side.unit for side in reversed(assertion.condition.sides or ()) if side.unit), None)
