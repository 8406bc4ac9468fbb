"""`sample`: seeded draws, and what each statement comes to over all of them."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from thermdsl.diagnostics import Span, error
from thermdsl.formula.graph import Formula
from thermdsl.interpreter.answers import verdict_of
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.regimes import STEADY
from thermdsl.interpreter.studies.answers import Answer, Part, by_statement
from thermdsl.interpreter.studies.blocks import Sample
from thermdsl.interpreter.studies.cases import Batch, run_cases
from thermdsl.interpreter.studies.gathering import require_one_setting
from thermdsl.interpreter.studies.inputs import Numbers, name_case, with_case
from thermdsl.interpreter.studies.messages import report_cases
from thermdsl.interpreter.studies.reductions import Measured
from thermdsl.interpreter.studies.spreads import Draws, Spread
from thermdsl.interpreter.studies.summaries import draws_table, summary
from thermdsl.interpreter.studies.tasks import Task
from thermdsl.model.actions import Assertion
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.sheets import Line
from thermdsl.model.values import Truth


def draws_of(sample: Sample) -> list[Numbers]:
    """Each name has a stream of its own, so adding a name or more draws leaves the earlier ones as they were.

    NumPy keeps the streams of `RandomState` the same in every release.
    """
    count, seed = (round(float(sample.arguments[name])) for name in ("count", "seed"))
    inputs = []
    for name, given in sample.varied.items():
        distribution, stream = given.get(), np.random.RandomState([seed, zlib.crc32(name.encode())])
        plain = stream.standard_normal(count) if distribution.is_normal else stream.random_sample(count)
        like = sample.fit(name, distribution.like)
        inputs.append(Numbers(name, given.span, like.magnitude + distribution.width * plain, like))
    return inputs


def over_draws(sample: Sample, task: Task, options: Options) -> list[Answer]:
    require_one_setting(sample.model)
    inputs = draws_of(sample)
    batches = run_cases(sample.model, inputs, task, options, "sample", until_failure=True)
    tally = _Tally(sample, inputs, batches)
    if failed := next((batch for batch in batches if batch.result.failed), None):
        report_cases(sample, [_with_way_out(failed, sample)], tally.name)
    if failed or sum(len(batch.cases) for batch in batches) < len(inputs[0].sizes):
        raise AlreadyReported
    report_cases(sample, batches, tally.name)
    answers: list[Answer] = []
    for same in by_statement(answer for batch in batches for answer in batch.result.answers):
        sample.model.attempt(sample.scope, lambda same: answers.append(tally.answer(same)), same)
    return answers


def _with_way_out(batch: Batch, sample: Sample) -> Batch:
    """Leaving out or cutting off an impossible draw would change the statistics unseen, so the model has to say."""
    normal = [name for name, given in sample.varied.items() if given.get().is_normal]
    hint = "narrow the range"
    if normal:
        hint = (
            f"a normal draw can be any size: use `uniform`, a smaller `sd`, or `max({normal[0]}, ...)` where it is used"
        )
    errors = [
        one._replace(hint=hint) if one.code == "impossible-value" else one
        for one in batch.result.diagnostics
        if one.severity == "error"
    ]
    return Batch(batch.cases[:1], batch.result._replace(diagnostics=errors))


class _Tally:
    """Makes one answer from those that a statement gave in each batch."""

    def __init__(self, sample: Sample, inputs: Sequence[Numbers], batches: list[Batch]) -> None:
        self._sample, self._inputs, self._batches = sample, inputs, batches
        self._count = len(inputs[0].sizes)

    def name(self, draw: int) -> str:
        return f"{name_case(self._inputs, draw)} (draw {draw + 1:,})"

    def _draws(self, span: Span) -> Draws:
        return Draws(self._sample.span, [batch.cases for batch in self._batches], span)

    def answer(self, same: list[Answer]) -> Answer:
        first = same[0]
        if len(same) != len(self._batches) or len({len(answer.parts) for answer in same}) > 1:
            raise self._draws(first.span).differs("is not the same statement in every draw", "use a fixed loop")
        if first.verdict and not first.parts:
            return self._plain_verdict(same)
        parts = [list(column) for column in zip(*(answer.parts for answer in same), strict=True)]
        if first.verdict and self._draws(first.span).is_own(_formulas(parts[0])[0]):
            return self._reduced_verdict(first, parts)
        return first._replace(parts=[self._part(column, first) for column in parts])

    def _part(self, same: list[Part], answer: Answer) -> Part:
        span, line = same[0]
        draws = self._draws(span)
        if not isinstance(line, Line | str):
            raise draws.differs("table would be different in each draw", "print single results, such as a `Q` or a `T`")
        if isinstance(line, str) or isinstance(line.value, str):
            if any(other != line for _, other in same):
                raise draws.differs("text is different in each draw", "print the condition, to see how often it holds")
            return span, line
        if len({getattr(other.value, "dimension", None) for _, other in same}) > 1:  # type: ignore[union-attr]
            raise draws.differs("measures another quantity in some draws", "give both branches of its `if` a unit")
        if any(other.label != line.label for _, other in same):  # type: ignore[union-attr]
            line = line._replace(label=span.text)
        formulas = _formulas(same)
        if not draws.is_own(formulas[0]):
            return span, _holding(line, draws.left_over(formulas))
        spread = self._finite(draws.spread(formulas), line, span)
        if spread.is_one_value:
            return span, _holding(line, spread.outcome())
        if answer.role == "plot" and spread.times is None:
            return span, draws_table(line, span, spread)
        return span, summary(line, span, spread, for_plot=answer.role == "plot")

    def _finite(self, spread: Spread, line: Line, span: Span) -> Spread:
        if spread.times is None and not np.isfinite(spread.values).all():
            hint = "in some draw it is infinite, divides by zero or leaves a function's domain; print its parts"
            raise error("arithmetic", f"`{line.label}` has no value over the draws", span, hint)
        return spread

    def _plain_verdict(self, same: list[Answer]) -> Answer:
        failed = [
            (batch, answer)
            for batch, answer in zip(self._batches, same, strict=True)
            if answer.verdict and not answer.verdict.passed
        ]
        if not failed:
            return same[0]
        batch, answer = failed[0]
        return self._failing(answer, batch.first, sum(len(batch.cases) for batch, _ in failed))

    def _failing(self, answer: Answer, draw: int, count: int) -> Answer:
        assert answer.verdict is not None
        detail = with_case(self.name(draw), answer.verdict.detail or "it is false")
        return answer._replace(
            verdict=answer.verdict._replace(detail=f"{detail} (it fails in {count:,} of {self._count:,} draws)")
        )

    def _reduced_verdict(self, answer: Answer, parts: list[list[Part]]) -> Answer:
        span, draws, waiting = answer.span, self._draws(answer.span), answer.verdict
        lines: list[Any] = [same[0][1] for same in parts]
        holds, *sides = (draws.spread(_formulas(same)) for same in parts)
        if holds.times is not None or waiting is None:
            hint = "put the time block inside the `sample`, and reduce over time first, as in `mean(max(x))`"
            raise error("no-single-value", "a result of all the draws cannot be checked throughout a run", span, hint)
        failing = np.flatnonzero(holds.values[:, 0] == 0)
        draw = int(failing[0]) if len(failing) else 0
        found: Any = tuple(
            replace(line.value, magnitude=side.outcome(draw)) for line, side in zip(lines[1:], sides, strict=True)
        )
        condition = Truth(holds.outcome(draw), found or None)
        assertion = Assertion(span, self._sample.model.top, waiting.text, condition, waiting.message)
        answer = answer._replace(parts=[], verdict=verdict_of(assertion, lambda outcome: outcome, STEADY))
        if len(failing) and not all(spread.is_one_value for spread in (holds, *sides)):
            return self._failing(answer, draw, len(failing))
        return answer


def _formulas(same: list[Part]) -> list[Formula]:
    magnitudes = [line.value.magnitude for _, line in same]  # type: ignore[union-attr]
    return [magnitude if isinstance(magnitude, Formula) else Measured(magnitude) for magnitude in magnitudes]


def _holding(line: Line, outcome: Any) -> Line:
    assert not isinstance(line.value, str)
    return line._replace(value=replace(line.value, magnitude=outcome))
