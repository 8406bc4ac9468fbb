"""Runs a task in many cases: together as arrays for as long as they take the same path, and otherwise one by one."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import NamedTuple

import numpy as np

from thermdsl.formula.cases import CasesDiffer
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.studies.gathering import require_one_setting
from thermdsl.interpreter.studies.inputs import Input
from thermdsl.interpreter.studies.tasks import Task
from thermdsl.interpreter.studies.work import Order, Result, work
from thermdsl.model.model import Model
from thermdsl.network.arrays import Indexes

# Arrays of this length stay in the processor's cache.
_MOST_TOGETHER = 16_384


class Batch(NamedTuple):
    """Cases that were worked out together. The result's messages show the values of the first."""

    cases: Indexes
    result: Result

    @property
    def first(self) -> int:
        return int(self.cases[0])


def run_cases(
    model: Model, inputs: Sequence[Input], task: Task, options: Options, doing: str, until_failure: bool = False
) -> list[Batch]:
    """In the order of their first cases. How they are grouped never depends on who works them out.

    With `until_failure`, cases after the first that fails may be left out.
    """
    require_one_setting(model)
    runner = _Runner(model, inputs, task, options, doing, until_failure)
    alone = sorted(runner.run_together())
    model.attempt(model.top, runner.run_alone, [case for case in alone if case < runner.stop])
    return sorted(runner.batches, key=lambda batch: batch.first)


class _Runner:
    def __init__(
        self, model: Model, inputs: Sequence[Input], task: Task, options: Options, doing: str, until_failure: bool
    ) -> None:
        self.batches: list[Batch] = []
        self.stop = self._count = len(inputs[0].sizes)
        self._model, self._inputs, self._task = model, inputs, task
        self._options, self._doing, self._until_failure = options, doing, until_failure
        self._quiet = Options(pictures=options.pictures, jobs=1)
        self._done = 0

    def _order(self, cases: Indexes) -> Order:
        return Order([*self._model.settings, *(one.setting(cases) for one in self._inputs)], self._task)

    def _keep(self, cases: Indexes, result: Result) -> None:
        self.batches.append(Batch(cases, result))
        if self._until_failure and result.failed:
            self.stop = min(self.stop, int(cases[0]))
        self._done += len(cases)
        self._options.progress(f"{self._doing}: {self._done:,} of {self._count:,}", self._done / self._count)

    def run_together(self) -> Iterator[int]:
        """Gives the cases that have to go alone."""
        pending = np.array_split(np.arange(self._count), -(-self._count // _MOST_TOGETHER))[::-1]
        while pending:
            cases = pending.pop()
            if len(cases) == 1:
                yield int(cases[0])
            elif cases[0] < self.stop:
                groups = self._try_together(cases)
                if groups is not None:
                    order = np.argsort(groups, kind="stable")
                    pending += np.split(cases[order], np.flatnonzero(np.diff(groups[order])) + 1)[::-1]

    def _try_together(self, cases: Indexes) -> Indexes | None:
        """None if that settles them, or else a number for each, which is equal for those to try together next."""
        count = len(cases)
        try:
            result = work(self._model.program, self._order(cases), self._quiet, count)
        except CasesDiffer as split:
            groups = np.unique(split.groups, return_inverse=True)[1]
            return groups if groups.shape == (count,) and groups.any() else np.arange(count)
        except (TypeError, ValueError):  # from code that takes only plain numbers; a true fault recurs in a case alone
            return np.arange(count)
        if result.failed and not self._all_fail(cases, result):
            return np.arange(count) * 2 // count
        self._keep(cases, result)
        return None

    def _all_fail(self, cases: Indexes, result: Result) -> bool:
        """A check on values agrees across the cases, or they would have parted. A solve fails if it does for any."""
        # Whether `x * 300 K` is a temperature depends on the number `x`, which only a case alone can tell.
        if not result.is_invalid or any(one.code == "temperature-mix" for one in result.diagnostics):
            return False
        return work(self._model.program, self._order(cases[-1:]), self._quiet).is_invalid

    def run_alone(self, cases: list[int]) -> None:
        program, singles = self._model.program, np.array(cases, int)[:, None]
        if len(cases) == 1:  # the cores are then free for any study inside it
            self._keep(singles[0], work(program, self._order(singles[0]), self._options))
        if len(cases) <= 1:
            return
        if self._options.cluster:
            from thermdsl.interpreter.studies.cluster import spread
        else:
            from thermdsl.interpreter.studies.processes import spread

        self._options.progress(self._doing, None)
        finished, next_open = np.zeros(len(cases) + 1, bool), 0
        with closing(spread(program, len(cases), lambda at: self._order(singles[at]), self._options)) as results:
            for position, result in results:
                self._keep(singles[position], result)
                finished[position] = True
                while finished[next_open]:
                    next_open += 1
                if next_open and cases[next_open - 1] >= self.stop:
                    break
