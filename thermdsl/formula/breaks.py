"""Every time at which a formula of time jumps or kinks."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from thermdsl.formula import operations as op
from thermdsl.formula.derivatives import derivative
from thermdsl.formula.enclosures import enclose
from thermdsl.formula.graph import TIME, Apply, Formula, Magnitude, in_order
from thermdsl.formula.operations import Operation
from thermdsl.formula.program import Program
from thermdsl.formula.tables import Table, held

_AT_ZERO = held([0], [0])
_AT_WHOLE_NUMBERS = held([0], [0], period=1)
_TURNS = Operation("turns", np.floor_divide)
_HALVINGS = 64


class Crowded(Exception):
    """More happens in this stretch of time than was allowed for."""


class Switch(NamedTuple):
    """Something changes branch whenever `variable` passes one of the points of `levels`.

    `branch` numbers the branches as `levels` does, but with the very round-off of the operation that switches.
    """

    variable: Formula
    levels: Table
    branch: Formula


def margin(times: Any) -> Any:
    """How far to keep from a break, so as to be on one side of it whatever the round-off."""
    return 32 * np.spacing(np.abs(times))


def switches(roots: Sequence[Magnitude]) -> list[Switch]:
    """Inner ones come first."""
    found = []
    for node in in_order(roots):
        if not isinstance(node, Apply):
            continue
        first, last = node.operands[0], node.operands[-1]
        if isinstance(node.operation, Table):
            branch = Apply(Operation("branch", node.operation.branch), (first,))
            found.append(Switch(first, node.operation, branch))
        elif node.operation is op.AT_MOST:
            found.append(Switch(last - first, _AT_ZERO, node))
        elif node.operation in (op.LESS, op.MIN, op.MAX, op.ABS):
            level = 0.0 if node.operation is op.ABS else last
            found.append(Switch(first - level, _AT_ZERO, Apply(op.AT_MOST, (level, first))))
        elif node.operation is op.MOD:
            found.append(Switch(first / last, _AT_WHOLE_NUMBERS, Apply(_TURNS, (first, last)) + 1.0))
    return found


def breaks(signals: Sequence[Formula], start: float, end: float, most: int) -> NDArray[np.float64]:
    """The breaks in order, with `start` and `end`. Raises `Crowded` if there are more than `most`."""
    edges = np.array([start, end])
    for switch in switches(signals):
        with np.errstate(all="ignore"):
            times = _crossings(switch, *_one_way_stretches(switch, edges, most), most)
        times = times[(times > start + 2 * margin(start)) & (times < end - 2 * margin(end))]
        edges = np.union1d(edges, times)
        edges = edges[np.r_[True, np.diff(edges) > 2 * margin(edges[1:])]]
        if len(edges) > most:
            raise Crowded
    return edges


def _one_way_stretches(switch: Switch, edges: NDArray[Any], most: int) -> tuple[Any, Any]:
    """Stretches in which the variable only rises or only falls. Outside them it passes no level."""
    starts, ends = edges[:-1] + margin(edges[:-1]) + 1e-300, edges[1:] - margin(edges[1:])
    formulas = [switch.variable, derivative(switch.variable, TIME)]
    branch_at = Program([switch.branch]).at_times
    kept: list[tuple[Any, Any]] = []
    for _ in range(_HALVINGS):
        value, slope = enclose(formulas, starts, ends)
        passes = switch.levels.branch(value.low) != switch.levels.branch(value.high)
        # Bounds on a difference of like terms never close, but a mean-value bound on it does.
        reach = np.maximum(np.abs(slope.low), np.abs(slope.high)) * (ends - starts)
        passes &= ~np.isfinite(reach) | (
            switch.levels.branch(value.middle - reach) != switch.levels.branch(value.middle + reach)
        )
        passes |= np.subtract(*branch_at(np.array([starts, ends]))[0]) ** 2 > 0
        settled = (slope.low >= 0) | (slope.high <= 0) | (ends - starts <= 4 * margin(ends))
        kept.append((starts[passes & settled], ends[passes & settled]))
        starts, ends = starts[passes & ~settled], ends[passes & ~settled]
        if not len(starts):
            break
        if len(starts) > most:
            if _is_level(switch.variable, starts):
                break
            raise Crowded
        middles = (starts + ends) / 2
        starts, ends = np.r_[starts, middles], np.r_[middles, ends]
    kept.append((starts, ends))
    return np.concatenate([pair[0] for pair in kept]), np.concatenate([pair[1] for pair in kept])


def _is_level(variable: Formula, times: NDArray[Any]) -> bool:
    """Whether it is one formula less the same again, or has no value, so that no bound will ever settle it."""
    return not np.nan_to_num(Program([variable]).at_times(times)).any()


def _crossings(switch: Switch, starts: Any, ends: Any, most: int) -> Any:
    program = Program([switch.variable, derivative(switch.variable, TIME)])
    branch_at = Program([switch.branch]).at_times
    before, after = (branch_at(times)[0] for times in (starts, ends))
    counts = np.nan_to_num(np.abs(after - before), posinf=0)
    if counts.sum() > most:
        raise Crowded
    stretch = np.repeat(np.arange(len(starts)), counts.astype(int))
    branch = np.minimum(before, after)[stretch] + 1 + np.arange(len(stretch)) - np.searchsorted(stretch, stretch)
    low, high, rising = starts[stretch], ends[stretch], (after > before)[stretch]

    def has_passed(times: Any) -> Any:
        return (branch_at(times)[0] >= branch) == rising

    # Newton's method lands on the crossing of a straight line exactly; halving finds the rest.
    guess = (low + high) / 2
    for _ in range(3):
        value, slope = program.at_times(guess)
        guess = np.fmin(np.fmax(guess - (value - switch.levels.start_of(branch)) / slope, low), high)
    exact = has_passed(guess + margin(guess) / 2) & ~has_passed(guess - margin(guess) / 2)
    for _ in range(0 if exact.all() else 2 * _HALVINGS):
        middle = (low + high) / 2
        passed = has_passed(middle)
        low, high = np.where(passed, low, middle), np.where(passed, middle, high)
        if (exact | (high - low <= np.spacing(high))).all():
            break
    return np.where(exact, guess, high)
