"""Finds what a step passed over: a narrow range of temperatures in which a law takes another branch."""

import numpy as np

from thermdsl.formula.breaks import Switch, switches
from thermdsl.formula.graph import TIME, Formula, leaves
from thermdsl.network.arrays import Floats, Law
from thermdsl.solve.course.radau import POINTS, Step, times_at, weights
from thermdsl.solve.equations import Equations
from thermdsl.solve.laws import Laws

_CUTS = np.arange(1, 16) / 16
_ROUNDS = 8
_MOST_GAPS = 8


def _counted(switch: Switch) -> Formula:
    """A gap is searched if this changes by two. A lone level counts double: a range may hide at an `abs`'s tip."""
    return switch.branch * (1.0 if len(switch.levels.points) > 1 else 2.0)


class Passages:
    def __init__(self, equations: Equations) -> None:
        branches = []
        for law in equations.original.laws:
            own = [x for x in switches([law.formula]) if any(leaf is not TIME for leaf in leaves([x.variable]))]
            # One level alone has only the two sides that a step's own points show.
            if sum(len(x.levels.points) + bool(x.levels.period) for x in own) > 1:
                branches += [Law(np.zeros(len(law.where), int), _counted(switch)) for switch in own]
        self._branches = Laws(branches, np.zeros(1), equations.node_of) if branches else None

    def unseen(self, step: Step, time: float, bounds: tuple[float, float]) -> Floats:
        """A fraction of the step in each combination of branches that none of its own points is in."""
        if self._branches is None:
            return np.zeros(0)
        fractions = POINTS
        for _ in range(_ROUNDS):
            sides = self._branches.each(
                weights(fractions) @ step.temperature, times_at(time, step.width, fractions, bounds)
            )
            passed = sum(np.abs(np.diff(side, axis=0)).sum(axis=1) for side in sides)
            gaps = np.flatnonzero(np.greater(passed, 1))[:_MOST_GAPS]
            examined = fractions
            if not len(gaps):
                break
            fractions = np.union1d(fractions, fractions[gaps, None] + np.diff(fractions)[gaps, None] * _CUTS)
        if examined is POINTS:
            return np.zeros(0)
        combination = np.r_[0, np.cumsum(np.greater(passed, 0))]
        others = np.setdiff1d(combination, combination[np.isin(examined, POINTS)])
        return np.array([examined[combination == one].mean() for one in others])
