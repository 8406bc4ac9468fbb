"""Cuts a stretch into panels on which one formula is a polynomial, for reductions to work on."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from thermdsl.formula.breaks import Switch, switches
from thermdsl.formula.graph import TIME, Apply, Magnitude, leaves
from thermdsl.formula.operations import SUBTRACT
from thermdsl.formula.polynomials import DEGREE, POINTS, TO_POWERS, extremes, is_rough, misfit
from thermdsl.formula.program import Program
from thermdsl.network.arrays import Floats, Indexes
from thermdsl.solve.course.stretch import Stretch

# A sum of exponentials hides nothing between the points of a panel that ends this much later than it starts.
_GRADING = 16.0
_HALVINGS = 45
_FINE = np.linspace(0, 1, 33)
_ORDERS = np.arange(DEGREE + 1)


class Panels(NamedTuple):
    """Each runs from one fraction of a piece to another. They are in no order."""

    piece: Indexes
    low: Floats
    high: Floats

    def only(self, chosen: Any) -> "Panels":
        return Panels(*(part[chosen] for part in self))

    def plus(self, other: "Panels") -> "Panels":
        return Panels._make(map(np.concatenate, zip(self, other, strict=True)))

    def fractions(self, within: Any) -> Floats:
        fractions: Floats = self.low[:, None] * (1 - within) + self.high[:, None] * within
        return fractions


class Samples(NamedTuple):
    """A formula's values at each panel's `POINTS`."""

    panels: Panels
    values: Floats

    def bounds(self) -> tuple[Floats, Floats]:
        """Generous bounds on what lies between the samples."""
        low, high = extremes(self.values)
        chord = self.values[:, :1] * (1 - POINTS) + self.values[:, -1:] * POINTS
        slack = extremes(np.abs(self.values - chord))[1] / 2 + 4 * misfit(self.values)
        return low - slack, high + slack


class Sampler:
    def __init__(self, stretch: Stretch, formula: Magnitude, accuracy: float) -> None:
        self.stretch = stretch
        self.formula = formula
        self.accuracy = accuracy
        self._program = Program([formula])

    def at(self, pieces: Any, fractions: Any) -> Floats:
        return self.stretch.evaluate(self._program, pieces, fractions)

    def widths(self, panels: Panels) -> Floats:
        return self.stretch.widths[panels.piece] * (panels.high - panels.low)

    def unbroken(self) -> Panels:
        """Panels in none of which the formula switches."""
        panels = _graded(self.stretch)
        for switch in switches([self.formula]):
            if any(leaf is not TIME for leaf in leaves([switch.variable])):
                panels = Sampler(self.stretch, switch.variable, self.accuracy)._cut_at(switch, panels)
        return panels

    def refined(self, panels: Panels, matters: Callable[[Samples], Any]) -> Samples:
        """Halves the rough panels that matter. Round-off is never smooth, so the effort has a limit."""
        samples = self._sampled(panels)
        most = 12 * len(panels.piece) + 5000
        for _ in range(_HALVINGS):
            panels = samples.panels
            rough = is_rough(samples.values, self.widths(panels), self.accuracy)
            rough &= rough.any() and matters(samples) & (panels.high - panels.low > 1e-13 * panels.high)
            if not rough.any() or len(rough) > most:
                break
            samples = self._split(samples, rough, (panels.low + panels.high)[rough] / 2)
        return samples

    def has_pole(self, samples: Samples) -> bool:
        """Whether halving stopped on a sliver that is still rough, and towers over the rest."""
        widths, (low, high) = self.widths(samples.panels), extremes(np.abs(samples.values))
        stuck = (widths < 1e-11 * widths.sum()) & (misfit(samples.values) > 1e-3 * high)
        wide = widths > 1e-5 * widths.max()
        return bool(high[stuck].max(initial=0) > 1e8 * np.median(low[wide]) > 0)

    def with_peaks(self, samples: Samples, chosen: Any, sign: float) -> Samples:
        """Cuts each chosen panel at its peak, or for a negative sign its trough, so that this is a sample."""
        values = samples.values[chosen]
        powers = sign * (values - values[:, :1]) @ TO_POWERS
        slope = powers[:, 1:] * _ORDERS[1:]
        bend = slope[:, 1:] * _ORDERS[1:-1]
        peak = start = _FINE[(powers @ _FINE ** _ORDERS[:, None]).argmax(axis=1)]
        for _ in range(5):
            rise, curve = ((part * peak[:, None] ** _ORDERS[: part.shape[1]]).sum(axis=1) for part in (slope, bend))
            peak = np.clip(np.where(curve < 0, peak - rise / curve, peak), start - _FINE[1], start + _FINE[1])
        inside = (peak > 0) & (peak < 1)
        cut = np.zeros(len(samples.values), bool)
        cut[np.flatnonzero(chosen)[inside]] = True
        return self._split(samples, cut, samples.panels.only(cut).fractions(peak[inside, None])[:, 0])

    def _sampled(self, panels: Panels) -> Samples:
        return Samples(panels, self.at(panels.piece[:, None], panels.fractions(POINTS)))

    def _split(self, samples: Samples, chosen: Any, cuts: Floats) -> Samples:
        piece, low, high = samples.panels.only(chosen)
        new = self._sampled(Panels(piece, low, cuts).plus(Panels(piece, cuts, high)))
        return Samples(samples.panels.only(~chosen).plus(new.panels), np.r_[samples.values[~chosen], new.values])

    def _noise(self) -> float:
        """The round-off in a difference, which is all that there is between two equal temperatures."""
        if not (isinstance(self.formula, Apply) and self.formula.operation is SUBTRACT):
            return 0.0
        first = self.stretch.evaluate(Program(self.formula.operands[:1]), 0, 1.0)
        return 1e-12 * abs(float(first)) if np.isfinite(first) else 0.0

    def _cut_at(self, switch: Switch, panels: Panels) -> Panels:
        """The formula is the switch's variable. A sliver of round-off is left out around each crossing."""
        noise = self._noise()

        def near_a_level(samples: Samples) -> Any:
            low, high = samples.bounds()
            return (switch.levels.branch(low) != switch.levels.branch(high)) & (high - low > noise)

        samples = self.refined(panels, lambda rough: near_a_level(rough) & (misfit(rough.values) > noise))
        for sign in (1, -1):
            samples = self.with_peaks(samples, near_a_level(samples), sign)
        panels, branches = samples.panels, switch.levels.branch(samples.values)
        crossed, point = np.nonzero((branches[:, 1:] != branches[:, :-1]) & near_a_level(samples)[:, None])
        fractions = panels.fractions(POINTS)
        before, after = fractions[crossed, point], fractions[crossed, point + 1]
        for _ in range(_HALVINGS - 5 if len(crossed) else 0):
            middle = (before + after) / 2
            same = switch.levels.branch(self.at(panels.piece[crossed], middle)) == branches[crossed, point]
            before, after = np.where(same, middle, before), np.where(same, after, middle)
        owner = np.r_[np.arange(len(panels.piece)), crossed]
        low, high = np.r_[panels.low, after], np.r_[panels.high, before]
        return Panels(panels.piece[np.sort(owner)], low[np.lexsort((low, owner))], high[np.lexsort((high, owner))])


def _graded(stretch: Stretch) -> Panels:
    """Panels that shrink toward the start of each piece, until they are as short as the fastest mode."""
    counts = np.ceil(np.log(np.maximum(stretch.widths * stretch.fastest / 4, 1)) / np.log(_GRADING)).astype(int) + 1
    piece = np.repeat(np.arange(len(counts)), counts)
    level = np.arange(len(piece)) - np.searchsorted(piece, piece)
    high = _GRADING**-level
    return Panels(piece, np.where(level == counts[piece] - 1, 0, high / _GRADING), high)
