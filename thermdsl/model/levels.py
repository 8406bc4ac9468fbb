"""Keeps absolute temperatures apart from differences.

A value's weight counts the absolute temperatures in it: 1 for `20 °C`, 0 for a difference, 2 for `a.T + b.T`.
Only 0 and 1 can be used. A literal in kelvin may have either weight, so a value carries all that it could have.
"""

from typing import Literal, NamedTuple, TypeAlias

Sort: TypeAlias = Literal["absolute", "difference", "either"]

_MOST_WEIGHTS = 16


class Level(NamedTuple):
    """`leaning` says how the value is taken where its weights allow both ways."""

    weights: frozenset[float]
    leaning: Sort

    @property
    def sort(self) -> Sort | None:
        """None for what is neither, such as a sum of two absolute temperatures."""
        if 1 in self.weights:
            return self.leaning if 0 in self.weights else "absolute"
        return "difference" if 0 in self.weights else None

    def plus(self, other: "Level") -> "Level":
        leanings = (self.leaning, other.leaning)
        leaning: Sort = "absolute" if "absolute" in leanings else "difference" if "difference" in leanings else "either"
        return _level({mine + theirs for mine in self.weights for theirs in other.weights}, leaning)

    def scaled(self, factor: float) -> "Level":
        return _level({weight * factor for weight in self.weights}, self.leaning)


def _level(weights: set[float], leaning: Sort) -> Level:
    # Thirds must add up to one, and a long sum must not gather weights without end.
    whole = {float(round(weight)) if abs(weight - round(weight, 0)) < 1e-9 else weight for weight in weights}
    kept = frozenset(sorted(whole, key=abs)[:_MOST_WEIGHTS])
    return DIFFERENCE if kept == DIFFERENCE.weights else Level(kept, leaning)


DIFFERENCE = Level(frozenset({0}), "difference")
ABSOLUTE = Level(frozenset({1}), "absolute")
EITHER = Level(frozenset({0, 1}), "either")

LEVEL_OF_UNIT = {None: DIFFERENCE, "difference": DIFFERENCE, "absolute": ABSOLUTE, "either": EITHER}
