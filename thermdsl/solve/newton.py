"""Finds a stable heat balance from any start.

Newton's method is damped by Deuflhard's natural monotonicity test. Where the balance is unstable or singular, each
node is first given a capacity (pseudo-transient continuation), so the search moves as the temperatures would and
cannot settle on a root that nature would leave.
"""

from typing import Any

import numpy as np

from thermdsl.network.arrays import Floats, Indexes, sum_at
from thermdsl.solve.equations import Balance, Equations
from thermdsl.solve.failures import BelowAbsoluteZero, NotConverged, Runaway
from thermdsl.solve.islands import require_ties
from thermdsl.solve.jacobian import Jacobian, Solve, with_feedback
from thermdsl.solve.laws import Entries

HOTTEST = 1e6
# Where heat rises with temperature, a long stride could pass the stable state and land beyond ignition.
_WARY_STRIDE = 0.05
_MOST_ITERATIONS = 400
_MOST_HALVINGS = 25
# Steps in kelvin, as a part of the temperature plus a kelvin: what is aimed for, and what round-off may leave.
_AIM = 1e-13
_ACCEPTED = 1e-9


def settle(equations: Equations, start: Floats, time: float, unknown: Indexes) -> tuple[Floats, Balance]:
    """Moves the `unknown` nodes from `start` until they balance. Gives one row of temperatures and their balance."""
    search = _Search(equations, start, time, unknown)
    if len(unknown):
        try:
            search.run()
        except (NotConverged, Runaway) as failure:
            if not search.feeds_back():  # then a law that stopped conducting is the likelier cause
                equations.check(search.temperature, time, search.balance, _ACCEPTED)
            if search.climbing is None or isinstance(failure, Runaway):
                raise
            raise Runaway(search.climbing) from None
    equations.check(search.temperature, time, search.balance, _ACCEPTED)
    if (frozen := np.flatnonzero(search.temperature[0] < -_ACCEPTED)).size:
        raise BelowAbsoluteZero(frozen)
    return search.temperature, search.balance


class _Search:
    """`climbing` holds the nodes that were last seen heating up from an unstable state, if they still may be."""

    def __init__(self, equations: Equations, start: Floats, time: float, unknown: Indexes) -> None:
        self.equations = equations
        self.time = time
        self.unknown = unknown
        self.climbing: Indexes | None = None
        self._kept: tuple[Floats, Solve] | None = None  # serves for as long as the matrix stays the same
        self.temperature = start[None].copy()
        self.balance = equations.balance(self.temperature, time)

    def run(self) -> None:
        self._leave_undefined_start()
        previous, stride = np.inf, _WARY_STRIDE
        for _ in range(_MOST_ITERATIONS):
            now, gain = self.temperature[0, self.unknown], self.balance.gain[0, self.unknown]
            entries = self.equations.jacobian(self.temperature[0], self.time)
            solve, inertia = self._stable_factor(entries, gain)
            is_stable, step = inertia < 1e-6, solve(gain)
            size = np.max(np.abs(step) / (1 + now))
            if size <= _AIM or previous / 2 < size <= _ACCEPTED:
                if is_stable:
                    require_ties(self.equations, entries, self.unknown)
                    return self._polish(solve)
                step = np.linspace(2e-3, 1e-3, len(now))  # balanced on a knife's edge, so push it off, unevenly
            self._check_bounds(now, step)
            if np.isfinite(step).all():
                self.climbing = None if is_stable or step.sum() <= 0 else self._most(step)
            previous, stride = size, _WARY_STRIDE if self.climbing is None else min(1.2 * stride, 1.0)
            # No temperature more than doubles or halves, which tames T⁴ from a cold start.
            limited = np.clip(step, -now / 2, (stride if self.feeds_back() else 1) * (now + 10))
            if not self._advance(step, limited, solve, must_improve=is_stable and size > _ACCEPTED):
                break
        raise NotConverged(self._most(np.abs(step)))

    def feeds_back(self) -> bool:
        """Whether some heat rises with a temperature."""
        heat, now = self.equations.heat, self.temperature[0]
        slopes = [heat.slopes(now, self.time).values, *(one.slopes for one in heat.couplings(now, self.time))]
        return any((values > 0).any() for values in slopes)

    def _leave_undefined_start(self) -> None:
        """A law such as ln(T - 20 °C) may have no value at the first guess."""
        start = self.temperature
        for rise in (1e-3, 1, 10, 100, 1000, -1, -10, -100, 0):
            if np.isfinite(self.balance.gain[0, self.unknown]).all():
                return
            self.temperature = start.copy()
            self.temperature[0, self.unknown] += rise
            self.balance = self.equations.balance(self.temperature, self.time)
        self.equations.check(self.temperature, self.time, self.balance, 0)
        raise NotConverged(self.unknown[~np.isfinite(self.balance.gain[0, self.unknown])])

    def _stable_factor(self, entries: Entries, gain: Floats) -> tuple[Solve, float]:
        """With the least inertia that makes it stable."""
        network = self.equations.network
        heats, weights = self._wide_feedback()
        values: Any = np.concatenate([entries.values, entries.columns, heats.ravel()])
        if self._kept and np.array_equal(values, self._kept[0]):
            return self._kept[1], 0.0
        self._kept = None
        jacobian = Jacobian(entries, self.unknown, network.size, network.axes)
        weight = np.abs(jacobian.matrix.diagonal()) + np.abs(gain) + 1e-100
        for inertia in (0.0, 1e-12, 1e-9, *10.0 ** np.arange(-6, 12)):
            solve = jacobian.factor(inertia * weight)
            if not jacobian.is_stable(inertia * weight, solve):
                continue
            if whole := with_feedback(solve, heats, weights) if len(heats) else solve:
                self._kept = None if inertia else (values, whole)
                return whole, inertia
        raise NotConverged(self.unknown)

    def _wide_feedback(self) -> tuple[Floats, Floats]:
        """Over the unknown nodes, for each heat that follows a mean of many temperatures: its slopes, and the mean."""
        equations, size = self.equations, self.equations.network.size
        couplings = equations.heat.couplings(self.temperature[0], self.time)
        heats = [sum_at(equations.node_of[one.where], one.slopes, size) for one in couplings]
        weights = [sum_at(one.nodes, one.weights, size) for one in couplings]
        return np.reshape(heats, (-1, size))[:, self.unknown], np.reshape(weights, (-1, size))[:, self.unknown]

    def _check_bounds(self, now: Floats, step: Floats) -> None:
        # A node that no law reads cannot run away by itself, however hot a huge resistance makes it.
        if (now[np.isin(self.unknown, self.equations.nodes_read)] > HOTTEST).any():
            raise Runaway(self._most(now))
        if (frozen := (now < _ACCEPTED) & (step < -1e-3)).any():
            raise BelowAbsoluteZero(self.unknown[frozen])

    def _advance(self, step: Floats, limited: Floats, solve: Solve, must_improve: bool) -> bool:
        """Tries the step with each node limited by itself, and then ever less of it in its true direction."""
        allowed = np.linalg.norm(step) if must_improve else np.inf
        imbalance = np.linalg.norm(self.balance.gain[0, self.unknown])
        along = step * np.nanmin(limited / step, initial=1)
        fallback = None
        for halvings in range(_MOST_HALVINGS):
            trial = self.temperature.copy()
            trial[0, self.unknown] += along / 2 ** (halvings - (limited != along).any()) if halvings else limited
            balance = self.equations.balance(trial, self.time)
            gain = balance.gain[0, self.unknown]
            left = solve(gain)
            is_nearer = np.linalg.norm(left) < allowed * (1 + 1e-9 * np.sign(left @ step))
            # Beside a film that conducts next to nothing, only the plain imbalance shows progress.
            if is_nearer or np.linalg.norm(gain) < imbalance / 2:
                self.temperature, self.balance = trial, balance
                return True
            if fallback is None and np.isfinite(gain).all():
                fallback = trial, balance
        if fallback is not None:  # this Jacobian is no guide, so go where the next may be
            self.temperature, self.balance = fallback
        return fallback is not None

    def _polish(self, solve: Solve) -> None:
        for _ in range(3):
            change = np.zeros_like(self.temperature)
            change[0, self.unknown] = solve(self.balance.gain[0, self.unknown])
            if not np.abs(change).max() <= _ACCEPTED * (1 + self.temperature.max()):
                return
            self.temperature = self.temperature + change
            self.balance = self.equations.corrected(self.balance, change)

    def _most(self, values: Any) -> Indexes:
        return np.compress(~(values < np.nanmax(values, initial=0) / 2), self.unknown)
