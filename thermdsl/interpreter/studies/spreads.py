"""Works out formulas over all the draws of a sample."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from thermdsl.diagnostics import ModelError, Span, error
from thermdsl.formula.graph import Formula, fold, leaves, substitute
from thermdsl.formula.operations import Operation
from thermdsl.formula.outcomes import Estimate, History
from thermdsl.interpreter.regimes import Outcome
from thermdsl.interpreter.studies.reductions import Measured, OverDraws
from thermdsl.interpreter.studies.tasks import spot
from thermdsl.network.arrays import Floats, Indexes


class Spread(NamedTuple):
    """Arrays with a row for each draw and a column for each time, or a single one where they do not vary.

    `errors` are those of a mesh, and say nothing of the luck of the draws.
    """

    values: Floats
    errors: Floats | None = None
    times: Floats | None = None

    @property
    def is_one_value(self) -> bool:
        first = self.values[:1]
        return bool(((self.values == first) | (np.isnan(self.values) & np.isnan(first))).all())

    def outcome(self, draw: int = 0) -> Outcome:
        values, errors = self.values[draw], None if self.errors is None else self.errors[draw]
        if self.times is not None:
            return History(self.times, np.ma.masked_invalid(values), errors)
        return float(values[0]) if errors is None else Estimate(float(values[0]), float(errors[0]), False)


def statistic(name: str, spread: Spread, part: float | None = None) -> Spread:
    """`stdev` divides by n - 1, and `percentile` interpolates linearly between draws."""
    values, errors = spread.values, spread.errors
    base = np.where(np.isfinite(values[:1]), values[:1], 0)  # so that equal draws have no spread, not even round-off
    rules: dict[str, Callable[[Floats], Any]] = {
        "mean": lambda x: base[0] + (x - base).mean(axis=0),
        "stdev": lambda x: (x - base).std(axis=0, ddof=1),
        "min": lambda x: x.min(axis=0),
        "max": lambda x: x.max(axis=0),
        "percentile": lambda x: np.quantile(x, part or 0, axis=0),
    }
    with np.errstate(all="ignore"):
        value = rules[name](values)[None]
        if errors is None:
            return Spread(value, None, spread.times)
        if name == "stdev":
            return Spread(value, np.sqrt((errors**2).sum(axis=0) / (len(errors) - 1))[None], spread.times)
        reach = np.maximum(rules[name](values + errors) - value, value - rules[name](values - errors))
    return Spread(value, reach, spread.times)


class Draws:
    """Takes one formula for each batch of draws, since draws that take different paths make different formulas."""

    def __init__(self, sample: Span, batches: Sequence[Indexes], span: Span) -> None:
        self._sample, self._span = sample, span
        self._counts = [len(cases) for cases in batches]
        self._order = np.argsort(np.concatenate(batches), kind="stable")

    def is_own(self, formula: Formula) -> bool:
        """Whether no part of it waits for a sample further out."""
        inner = [leaf for leaf in leaves([formula]) if isinstance(leaf, OverDraws)]
        return all(spot(leaf.sample) == spot(self._sample) and self.is_own(leaf.operand) for leaf in inner)

    def spread(self, formulas: Sequence[Formula]) -> Spread:
        reduced = {
            key: statistic(same[0].name, self.spread([leaf.operand for leaf in same]), self._argument(same))
            for key, same in self._reductions(formulas).items()
        }

        def of_leaf(leaf: Any) -> Spread:
            return reduced[leaf.key] if isinstance(leaf, OverDraws) else _spread_of(leaf.value)

        with np.errstate(all="ignore"):
            parts = [fold(formula, of_leaf, _apply) for formula in formulas]
        times: Any = next((part.times for part in parts if part.times is not None), None)
        if any(part.times is not None and not np.array_equal(part.times, times) for part in parts):
            raise self.differs("has other times in each draw", "give the run a fixed length, or reduce it over time")

        def stacked(arrays: list[Any]) -> Any:
            width = 1 if times is None else len(times)
            rows = [np.broadcast_to(one, (count, width)) for one, count in zip(arrays, self._counts, strict=True)]
            return np.concatenate(rows)[self._order]

        errors = [0.0 if part.errors is None else part.errors for part in parts]
        has_errors = any(part.errors is not None for part in parts)
        return Spread(stacked([part.values for part in parts]), stacked(errors) if has_errors else None, times)

    def left_over(self, formulas: Sequence[Formula]) -> Formula:
        """The formula that is left for a sample further out, once this one's reductions are worked out."""
        every = [leaves([formula]) for formula in formulas]
        if len({len(found) for found in every}) > 1:
            raise self.differs()
        replacements: dict[Any, Formula] = {}
        for first, *others in zip(*every, strict=True):
            same: list[Any] = [first, *others]
            if isinstance(first, OverDraws) and spot(first.sample) != spot(self._sample):
                operand = self.left_over([leaf.operand for leaf in same])
                replacements[first] = OverDraws(
                    first.key, first.name, first.span, first.sample, operand, first.argument
                )
            elif self.is_own(first) and (spread := self.spread(same)).is_one_value:
                replacements[first] = Measured(spread.outcome())
            else:
                raise self.differs()
        formula: Formula = substitute(formulas[0], replacements.__getitem__)
        return formula

    def _reductions(self, formulas: Sequence[Formula]) -> dict[object, list[OverDraws]]:
        found: dict[object, list[OverDraws]] = {}
        for formula in formulas:
            for leaf in leaves([formula]):
                if isinstance(leaf, OverDraws):
                    found.setdefault(leaf.key, []).append(leaf)
        if any(len(same) != len(formulas) for same in found.values()):
            raise self.differs("takes a reduction in only some of the draws", "put the `if` inside the reduction")
        return found

    def _argument(self, same: list[OverDraws]) -> float | None:
        if len({leaf.argument for leaf in same}) > 1:
            raise self.differs("asks for another percentile in each draw", "give a fixed one, such as `95 %`")
        return same[0].argument

    def differs(
        self, how: str = "is different in each draw", hint: str = "reduce it, as with `mean(...)`"
    ) -> ModelError:
        return error("no-single-value", f"this {how}", self._span, hint)


def _spread_of(outcome: Outcome) -> Spread:
    if isinstance(outcome, History):
        values: Any = np.ma.filled(np.ma.asarray(outcome.values, float), np.nan)[None]
        return Spread(
            values, None if outcome.errors is None else np.asarray(outcome.errors, float)[None], outcome.times
        )
    if isinstance(outcome, Estimate):
        return Spread(np.array([[outcome.value]], float), np.array([[outcome.error]], float))
    return Spread(np.asarray(outcome, float).reshape(-1, 1))


def _apply(operation: Operation, *operands: Spread) -> Spread:
    """The error is the sum of what each operand's own error does to the result."""
    values = [operand.values for operand in operands]
    value = np.asarray(operation.compute(*values), float)
    moves = [
        np.fmax(
            *(
                np.abs(operation.compute(*values[:place], one.values + sign * one.errors, *values[place + 1 :]) - value)
                for sign in (-1, 1)
            )
        )
        for place, one in enumerate(operands)
        if one.errors is not None
    ]
    times = next((operand.times for operand in operands if operand.times is not None), None)
    return Spread(value, sum(moves[1:], moves[0]) if moves else None, times)
