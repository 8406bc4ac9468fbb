"""Chooses times: a history's rows, a plot's points, and how quick a change the layers must be able to feel."""

import math
from itertools import islice

import numpy as np

from thermdsl.formula.graph import Magnitude
from thermdsl.formula.pieces import windows
from thermdsl.formula.program import shared, signals
from thermdsl.network.arrays import Floats

_MOST_ROWS = 24
_MINUTE, _HOUR, _DAY, _YEAR = 60, 3600, 86400, 365 * 86400
_CLOCK_STEPS = [
    *(count * unit for unit in (1, _MINUTE) for count in (1, 2, 5, 10, 15, 30)),
    *(count * _HOUR for count in (1, 2, 3, 6, 12)),
    *(count * _DAY for count in (1, 2, 5, 10, 20, 30, 73)),
]
_DRAWN_POINTS = 600
_DRAWN_PIECES = 10_000
_ROUGHLY = 1e-3


def rows(duration: float, every: float | None) -> Floats:
    """From the start to the end, which has a row even if it falls between two steps."""
    step = every or _round_step(duration / _MOST_ROWS * (1 - 1e-9))
    count = math.ceil(duration / step * (1 - 1e-12))
    return np.array([*(float(f"{row * step:.15g}") for row in range(count)), duration])


def _round_step(least: float) -> float:
    if 1 <= least <= _CLOCK_STEPS[-1]:
        return next(step for step in _CLOCK_STEPS if step >= least)
    unit = 1 if least < 1 else _YEAR
    decade = 10.0 ** math.floor(math.log10(least / unit))
    return next(count * decade * unit for count in (1, 2, 5, 10) if count * decade * unit >= least)


def _edges(formulas: list[Magnitude], duration: float, most_windows: int) -> Floats:
    return np.unique(
        np.concatenate(list(islice(windows(signals(shared(formulas)), 0, duration, _ROUGHLY), most_windows)))
    )


def drawn(formulas: list[Magnitude], duration: float) -> Floats:
    """Even times, both sides of each break, and if the breaks are few, times that crowd in after each."""
    edges = _edges(formulas, duration, 4)
    if edges[-1] < duration or len(edges) > _DRAWN_PIECES:
        return np.linspace(0, duration, 2 * _DRAWN_PIECES + 1)
    after = np.geomspace(1e-5, 0.5, min(30, 5 * _DRAWN_POINTS // len(edges)))
    within = edges[:-1, None] + np.diff(edges)[:, None] * np.r_[0, after, 1 - 1e-6]
    return np.union1d(np.linspace(0, duration, _DRAWN_POINTS + 1), within)


def time_scale(laws: list[Magnitude], duration: float, named: list[float]) -> float:
    """The shortest of the inputs' pieces and of the waits from a break to a time that is asked about."""
    edges = _edges(laws, duration, 1)
    waits = np.array(named) - edges[np.maximum(np.searchsorted(edges, named, "right") - 1, 0)]
    lengths = np.r_[np.diff(edges), waits, duration / 10]
    return float(lengths[lengths > 1e-11 * duration].min())
