"""A result as a function of one value, known at the points that have been tried."""

from collections.abc import Iterable
from itertools import pairwise
from math import ceil, isnan, nan
from typing import Any, NamedTuple

import numpy as np

from thermdsl.interpreter.run import Run
from thermdsl.interpreter.studies.blocks import Search
from thermdsl.interpreter.studies.cases import Batch, run_cases
from thermdsl.interpreter.studies.gathering import require_one_setting
from thermdsl.interpreter.studies.inputs import Numbers
from thermdsl.interpreter.studies.messages import report_case
from thermdsl.interpreter.studies.singles import has_mesh, single_values
from thermdsl.interpreter.studies.tasks import Address, Task, blocks_from
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.values import Quantity, show_quantity
from thermdsl.units.dimension import NUMBER

# How many points the range is scanned at: on a mesh, one by one, and where they go together as arrays.
_MESH_POINTS, _SINGLE_POINTS, _ARRAY_POINTS = 7, 17, 513
_WIDE = 50
_ROUND_OFF = 1e-12
_MOST_FOLLOWED = 4


class Point(NamedTuple):
    """`value` is the first of the `sides` less any second, or NaN where the model has no answer."""

    at: float
    value: float = nan
    error: float = 0.0
    sides: tuple[float, ...] = ()

    @property
    def noise(self) -> float:
        """A change in the value that may mean nothing."""
        return self.error + _ROUND_OFF * max((abs(side) for side in self.sides if abs(side) < np.inf), default=0)


class Curve:
    """It `is_whole` if the model takes whole numbers only."""

    def __init__(self, search: Search, run: Run) -> None:
        require_one_setting(run.model)
        self.search, self._run = search, run
        ((self.name, self.given),) = search.varied.items()
        low, high = (search.fit(self.name, end) for end in self.given.get())
        self.low, self.high = float(low.magnitude), float(high.magnitude)
        self._like = Quantity(self.high, high.dimension, high.level, high.unit or low.unit)
        self._points: dict[float, Point] = {}
        self._failures: dict[float, Batch] = {}
        self.has_mesh = has_mesh(run.model)
        self.is_whole = False
        self._scan()

    @property
    def points(self) -> list[Point]:
        return sorted(self._points.values())

    @property
    def is_rough(self) -> bool:
        """Whether a mesh or time steps make it uneven."""
        return self.has_mesh or any(block.runs_in_time for block in blocks_from(self.search))

    def quantity(self, at: float) -> Quantity:
        return Quantity(at, self._like.dimension, self._like.level, self._like.unit)

    def text(self, at: float) -> str:
        return show_quantity(self.quantity(at))

    def case(self, at: float) -> str:
        return f"{self.name} = {self.text(at)}"

    def point(self, at: float) -> Point:
        self._add([at])
        return self._points[float(at)]

    def report_failure(self, at: float) -> AlreadyReported:
        """Says why the model has no answer there."""
        errors = [one for one in self._failures[at].result.diagnostics if one.severity == "error"]
        report_case(self.search, errors, self.case(at))
        return AlreadyReported()

    def failure(self) -> str:
        """A remark on the first point that has no answer, if there is one."""
        if not self._failures:
            return ""
        at = min(self._failures)
        reason = next(one.message for one in self._failures[at].result.diagnostics if one.severity == "error")
        return f"with {self.case(at)} the model has no answer: {reason}"

    def _add(self, places: Iterable[float]) -> int:
        """Gives the size of the largest batch that they went in."""
        new = [at for at in dict.fromkeys(map(float, places)) if at not in self._points]
        if not new:
            return 0
        inputs = [Numbers(self.name, self.given.span, np.array(new), self._like)]
        task = Task(Address.of(self.search), aim=True)
        batches = run_cases(self._run.model, inputs, task, self._run.options, self.search.kind.name)
        if sum(len(batch.cases) for batch in batches) < len(new):
            raise AlreadyReported
        for batch in batches:
            own = [new[case] for case in batch.cases.tolist()]
            if batch.result.failed:
                self._points |= {at: Point(at) for at in own}
                self._failures |= dict.fromkeys(own, batch)
                continue
            sides, errors = single_values(batch, self.search.aim_span)
            self.has_mesh |= bool(errors.any())  # a wall's `section` has one too
            with np.errstate(invalid="ignore"):
                values = np.nan_to_num(sides[0] - sides[1:].sum(axis=0), posinf=np.inf, neginf=-np.inf)
            rows = zip(own, values.tolist(), errors.sum(axis=0).tolist(), map(tuple, sides.T.tolist()), strict=True)
            self._points |= {row[0]: Point(*row) for row in rows}
        return max(len(batch.cases) for batch in batches)

    def _spaced(self, count: int) -> Any:
        """Over a range of many decades, even steps would pass over all but the last."""
        is_wide = self.low > 0 and self.high > _WIDE * self.low
        places = (np.geomspace if is_wide else np.linspace)(self.low, self.high, count)
        if self.low < 0 < self.high:  # many a model has its last answer at zero
            places[1 + np.abs(places[1:-1]).argmin()] = 0
        return places

    def _scan(self) -> None:
        count = _MESH_POINTS if self.has_mesh else _SINGLE_POINTS
        if self._takes_whole_numbers():
            self.is_whole, self._points, self._failures = True, {}, {}
            self._add(np.round(self._spaced(count)))
            if not self.is_rough:
                self._add(np.round(np.linspace(self.low, self.high, _ARRAY_POINTS)))
        elif self._add(self._spaced(count)) > 2 and not self.has_mesh:
            self._add(np.r_[self._spaced(_ARRAY_POINTS), np.linspace(self.low, self.high, _ARRAY_POINTS)])
        if len(self._failures) == len(self._points):
            raise self.report_failure(self.low)

    def _takes_whole_numbers(self) -> bool:
        """As an index or the end of a loop does."""
        ends = self.low, self.high
        if self._like.dimension != NUMBER or self._like.unit or not all(end.is_integer() for end in ends):
            return False
        middle = float(ceil(sum(ends) / 2))
        return isnan(self.point(middle - 0.5).value) and "whole number" in self.failure()

    def look_closer(self) -> None:
        """Follows the curve to where the model stops having an answer."""
        edges = [pair for pair in pairwise(self.points) if isnan(pair[0].value) != isnan(pair[1].value)]
        for one, other in edges[:_MOST_FOLLOWED]:
            for _ in range(5 if self.has_mesh else 12 if self.is_rough else 30):
                middle = self.point(self.between(one, other))
                one, other = (middle, other) if isnan(middle.value) == isnan(one.value) else (one, middle)

    def between(self, one: Point, other: Point) -> float:
        middle = (one.at + other.at) / 2
        return float(round(middle)) if self.is_whole else middle

    def least(self, sign: float) -> Point:
        """Where the value times `sign` is least. The deepest few dips are each followed to their bottom."""
        points = self.points
        heights = [np.inf, *(np.inf if isnan(point.value) else sign * point.value for point in points), np.inf]
        dips = [at for at in range(len(points)) if heights[at] > heights[at + 1] <= heights[at + 2]]
        for at in sorted(dips, key=lambda at: heights[at + 1])[: 1 if self.has_mesh else _MOST_FOLLOWED]:
            self._descend(points[max(at - 1, 0)], points[at], points[min(at + 1, len(points) - 1)], sign)
        return min((point for point in self.points if not isnan(point.value)), key=lambda point: sign * point.value)

    def _descend(self, before: Point, lowest: Point, after: Point, sign: float) -> None:
        """By Brent's method, or among whole numbers by thirds."""
        from scipy.optimize import minimize_scalar

        def height(at: float) -> float:
            value = self.point(at).value
            return 1e300 if isnan(value) else float(np.clip(sign * value, -1e300, 1e300))

        low, high = (lowest.at if isnan(end.value) else end.at for end in (before, after))
        if self.is_whole:
            while high - low > 2:
                third = (high - low) // 3
                low, high = (low, high - third) if height(low + third) <= height(high - third) else (low + third, high)
            self._add([low, low + 1, high] if high > low else [])
            return
        part = 0.02 if self.has_mesh else 1e-4 if self.is_rough else 1e-9
        if lowest.at in (low, high):  # at an end of what has answers, one step inward shows whether the dip is inside
            inward = (low + high - 2 * lowest.at) * max(5 * part, 1e-4)
            if height(lowest.at + inward) >= height(lowest.at):
                return
        with np.errstate(all="ignore"):  # the search runs from 0 to 1, so that its tolerance is a part of the bracket
            minimize_scalar(
                lambda x: height(low + x * (high - low)), bounds=(0, 1), method="bounded", options={"xatol": part}
            )
