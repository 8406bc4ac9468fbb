"""A Foster table as the Cauer ladder with the same impedance."""

from collections.abc import Sequence
from fractions import Fraction


def cauer_ladder(resistances: Sequence[float], time_constants: Sequence[float]) -> list[tuple[float, float]]:
    """From the junction on, each stage's capacity and then its resistance. Equal time constants make one stage.

    The admittance is expanded as a continued fraction. Floating point loses every digit of that over a few decades,
    so it is done in exact fractions, and each result is rounded once.
    """
    stages: dict[Fraction, Fraction] = {}
    for resistance, time_constant in zip(resistances, time_constants, strict=True):
        if resistance:
            key = Fraction(time_constant)
            stages[key] = stages.get(key, Fraction(0)) + Fraction(resistance)
    # The impedance is top(s) / bottom(s), with the highest power of s first.
    top: list[Fraction] = []
    bottom = [Fraction(1)]
    for lag, share in stages.items():
        top = [a + share * b for a, b in zip(_times_lag(top, lag), bottom, strict=True)]
        bottom = _times_lag(bottom, lag)
    ladder = []
    while top:
        capacity = bottom[0] / top[0]
        bottom = [b - capacity * t for b, t in zip(bottom, [*top, Fraction(0)], strict=True)][1:]
        stage = top[0] / bottom[0]
        top = [t - stage * b for t, b in zip(top, bottom, strict=True)][1:]
        ladder.append((float(capacity), float(stage)))
    return ladder


def _times_lag(polynomial: list[Fraction], lag: Fraction) -> list[Fraction]:
    """Multiplies by lag·s + 1."""
    return [lag * a + b for a, b in zip([*polynomial, Fraction(0)], [Fraction(0), *polynomial], strict=True)]
