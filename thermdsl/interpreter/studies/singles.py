"""Reads the single values that guide a search or a sensitivity."""

import numpy as np

from thermdsl.diagnostics import Span, error
from thermdsl.formula.graph import Formula
from thermdsl.formula.outcomes import Estimate, History
from thermdsl.grid.things import Grid
from thermdsl.interpreter.studies.cases import Batch
from thermdsl.model.model import Model
from thermdsl.model.sheets import Line
from thermdsl.model.values import Quantity
from thermdsl.network.arrays import Floats


def has_mesh(model: Model) -> bool:
    return any(isinstance(thing, Grid) for thing in model.things)


def single_values(batch: Batch, span: Span) -> tuple[Floats, Floats]:
    """The values and their errors, with a row for each item and a column for each case."""
    parts = [shown for answer in batch.result.answers for _, shown in answer.parts]
    outcomes = [part.value.magnitude for part in parts if isinstance(part, Line) and isinstance(part.value, Quantity)]
    if len(outcomes) < len(parts) or any(isinstance(outcome, History | Formula) for outcome in outcomes):
        hint = "bring it to one value, as with `mean(...)` over draws; to reduce over both, put the `sample` outermost"
        raise error("no-single-value", "this runs over draws or over time, and one value is needed", span, hint)
    pairs = [outcome[:2] if isinstance(outcome, Estimate) else (outcome, 0.0) for outcome in outcomes]
    table = np.array([[np.broadcast_to(number, len(batch.cases)) for number in pair] for pair in pairs], float)
    return table[:, 0], table[:, 1]
