"""Keeps absolute temperatures apart from differences.

A value's weight counts the absolute temperatures in it: 1 for `20 °C`, 0 for a difference, 2 for `a.T + b.T`.
Only 0 and 1 can be used. A literal in kelvin may have either weight, so a value carries all that it could have.
"""

from typing import Literal, NamedTuple, TypeAlias

Sort: TypeAlias = Literal["absolute", "difference", "either"]

_MOST_WEIGHTS = 16


class Level(NamedTuple):
    """The other fields settle a value whose `weights` allow both ways.

    `counted` is the weight if every literal in kelvin is a difference, so `a.T + 5 K - b.T` is a difference and
    `a.T - 5 K` is absolute. A value that `is_open` is left to its use. `warm` counts the literals that have the size of
    an everyday temperature, so `300 K + a.dT` is as open as `300 K`, and `400 K - 300 K` is a difference.
    A sum that `starts_in_kelvin`, such as `77 K + a.dT`, is how a cryogenic temperature is written.
    """

    weights: frozenset[float]
    counted: float
    is_open: bool = False
    warm: float = 0
    starts_in_kelvin: bool = False

    @property
    def sort(self) -> Sort | None:
        """None for what is neither, such as a sum of two absolute temperatures."""
        if 1 not in self.weights:
            return "difference" if 0 in self.weights else None
        if 0 not in self.weights:
            return "absolute"
        return "either" if self.is_open else "absolute" if self.counted >= 0.5 else "difference"

    def plus(self, other: "Level") -> "Level":
        weights = {mine + theirs for mine in self.weights for theirs in other.weights}
        counted, warm = _tidy(self.counted + other.counted), _tidy(self.warm + other.warm)
        cancels = warm == 0 and self.warm != 0
        is_open = (self.is_open and other.is_open and not cancels) or (counted, warm) == (0, 1)
        return self._with(weights, counted, is_open, warm)

    def scaled(self, factor: float) -> "Level":
        weights = {weight * factor for weight in self.weights}
        return self._with(weights, _tidy(self.counted * factor), self.is_open, _tidy(self.warm * factor))

    def _with(self, weights: set[float], counted: float, is_open: bool, warm: float) -> "Level":
        # A long sum must not gather weights without end.
        kept = frozenset(sorted(set(map(_tidy, weights)), key=abs)[:_MOST_WEIGHTS])
        return DIFFERENCE if kept == DIFFERENCE.weights else Level(kept, counted, is_open, warm, self.starts_in_kelvin)


def _tidy(weight: float) -> float:
    """Thirds must add up to one."""
    return float(round(weight)) if abs(weight - round(weight, 0)) < 1e-9 else weight


DIFFERENCE = Level(frozenset({0}), 0)
ABSOLUTE = Level(frozenset({1}), 1)
EITHER = Level(frozenset({0, 1}), 0, is_open=True, starts_in_kelvin=True)

LEVEL_OF_UNIT = {None: DIFFERENCE, "difference": DIFFERENCE, "absolute": ABSOLUTE, "either": EITHER}
