"""One step of the three-stage Radau IIA method (Hairer and Wanner, Solving Ordinary Differential Equations II).

It is of fifth order, damps every mode without changing its sign, and takes massless nodes as they are. SciPy's
version has no mass matrix, and so cannot.
"""

import math
from typing import NamedTuple

import numpy as np

from thermdsl.network.arrays import Floats
from thermdsl.solve.equations import Balance, Equations
from thermdsl.solve.jacobian import Jacobian, Solve

# The start of the step and its three stages; `_TO_POWERS @ values` gives the cubic through them.
POINTS = np.array([0, (4 - 6**0.5) / 10, (4 + 6**0.5) / 10, 1])
_TO_POWERS = np.linalg.inv(np.vander(POINTS, increasing=True))


def weights(fractions: Floats) -> Floats:
    return fractions[:, None] ** np.arange(4.0) @ _TO_POWERS


def slope_weights(fractions: Floats) -> Floats:
    return np.vander(fractions, 3, increasing=True) * [1, 2, 3] @ _TO_POWERS[1:]


def times_at(start: float, width: float, fractions: Floats, bounds: tuple[float, float]) -> Floats:
    """As a column, and within the `bounds` that keep inputs clear of their breaks."""
    return np.minimum(np.maximum(start + width * fractions[:, None], bounds[0]), bounds[1])


_SLOPES = slope_weights(POINTS[1:])[:, 1:]
_RATES, _VECTORS = np.linalg.eig(_SLOPES)
_REAL, _COMPLEX = np.abs(_RATES.imag).argmin(), _RATES.imag.argmax()
_TO_REAL, _TO_COMPLEX = np.linalg.inv(_VECTORS)[_REAL].real, np.linalg.inv(_VECTORS)[_COMPLEX]
_FROM_REAL, _FROM_COMPLEX = _VECTORS[:, _REAL, None].real, 2 * _VECTORS[:, _COMPLEX, None]
# The cubic is tested where it is worst: at the start for nodes with mass, and late in the step for those without.
_TESTED = np.array([0, 0.85])
_EVALUATED = np.r_[POINTS[1:], _TESTED]
_VALUES, _ALL_SLOPES = np.vstack([np.eye(3), weights(_TESTED)[:, 1:]]), slope_weights(_EVALUATED)[:, 1:]
_DENSE_NODES = 100
_MOST_ITERATIONS = 8
_KEPT_FACTOR_NODES = 40_000


class Step(NamedTuple):
    """`temperature` has a row for each of `POINTS`, and `balance` for each stage. `errors` are by unknown node."""

    width: float
    temperature: Floats
    balance: Balance
    errors: Floats


class Radau:
    """Keeps its Jacobian while Newton's method converges fast, and its factors for the step widths last used."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        self.unknown = equations.unknown
        self.capacity = equations.capacity[self.unknown]
        self.jacobian: Jacobian | None = None
        self._factors: dict[int, tuple[Solve, Solve]] = {}

    def step(
        self, start: Floats, time: float, width: float, limits: tuple[float, float], allowed: Floats, last: Step | None
    ) -> Step | None:
        """None if Newton's method fails. Inputs are taken within `limits`, and `last` gives the first guess."""
        times = times_at(time, width, _EVALUATED, limits)
        guess = np.zeros((3, len(start)))
        if last is not None and width <= 3 * last.width:
            guess = weights(1 + POINTS[1:] * width / last.width) @ (last.temperature - last.temperature[-1])
        if self.jacobian is not None and (step := self._attempt(start, guess, times, width, allowed)):
            return step
        self.linearise(start, times[0, 0])
        return self._attempt(start, 0 * guess, times, width, allowed)

    def tested_at(self, step: Step, time: float, fractions: Floats, limits: tuple[float, float]) -> Step:
        """The step, with the errors that its cubic shows at further fractions of it."""
        start, rise = step.temperature[0], step.temperature - step.temperature[0]
        gain = self.equations.balance(
            start + weights(fractions) @ rise, times_at(time, step.width, fractions, limits)
        ).gain
        excess = (gain - self.equations.capacity / step.width * (slope_weights(fractions) @ rise))[:, self.unknown]
        if self.jacobian is None:
            self.linearise(start, max(time, limits[0]))
        return step._replace(errors=np.maximum(step.errors, np.abs(self._factor(step.width)[0](excess)).max(axis=0)))

    def linearise(self, temperature: Floats, time: float) -> Jacobian:
        network = self.equations.network
        entries = self.equations.jacobian(temperature, time)
        self.jacobian = Jacobian(entries, self.unknown, network.size, network.axes, _DENSE_NODES)
        # Keeps the matrix regular where a film is zero at zero difference.
        self._least = np.where(self.capacity + np.abs(self.jacobian.matrix.diagonal()) > 0, 0, 1e-6)
        self._factors.clear()
        return self.jacobian

    def _factor(self, width: float) -> tuple[Solve, Solve]:
        assert self.jacobian is not None
        key = round(64 * math.log2(width))
        factors = self._factors.pop(key, None) or (
            self.jacobian.factor(_RATES[_REAL].real / width * self.capacity + self._least),
            self.jacobian.factor(_RATES[_COMPLEX] / width * self.capacity + self._least),
        )
        if len(self._factors) >= min(30, max(1, _KEPT_FACTOR_NODES // max(len(self.unknown), 1))):
            del self._factors[next(iter(self._factors))]
        self._factors[key] = factors
        return factors

    def _attempt(self, start: Floats, rise: Floats, times: Floats, width: float, allowed: Floats) -> Step | None:
        solve_real, solve_complex = self._factor(width)
        unknown, inertia = self.unknown, self.capacity / width
        change = np.zeros((len(times), len(start)))
        previous = np.inf
        for iteration in range(_MOST_ITERATIONS):
            stages = start + _VALUES @ rise
            balance = self.equations.balance(stages, times)
            excess = balance.gain.take(unknown, axis=1) - inertia * (_ALL_SLOPES @ rise.take(unknown, axis=1))
            real, complex_ = solve_real(_TO_REAL @ excess[:3]), solve_complex(_TO_COMPLEX @ excess[:3])
            change[:3, unknown] = move = _FROM_REAL * real + (_FROM_COMPLEX * complex_).real
            size = (np.abs(move) / (allowed + 1e-9)).max(initial=0)
            left = size * min(size / previous, 1) if iteration else size
            if size <= 1 / 30 and left <= 1 / 1000:
                if iteration > 3:
                    self.jacobian = None
                balance = Balance._make(part[:3] for part in self.equations.corrected(balance, change))
                errors = np.abs(solve_real(excess[3:])).max(axis=0)
                return Step(width, np.concatenate([start[None], stages[:3] + change[:3]]), balance, errors)
            if not size < previous:
                break
            rise, previous = rise + change[:3], size
        return None
