"""Glaser's tangent construction, without sampling: the lower convex hull of the saturation curve over `sd`.

All of it stems from one question: where does a line of a given slope, raised from below, first touch the curve?
Arrays have cases along their leading axes, and layers along the last.
"""

from typing import Any, NamedTuple

import numpy as np

from thermdsl.building.vapour import AT_FREEZING, ICE, WATER, saturation
from thermdsl.units.dimension import ZERO_CELSIUS

_NEWTON_STEPS, _BISECTIONS = 4, 60


class Hull(NamedTuple):
    """Layers that all let vapour through: their `edges` in `sd`, and the temperatures of their two faces.

    `first` and `last` are the vapour pressures at the two ends, neither above saturation.
    """

    edges: Any
    starts: Any
    ends: Any
    first: Any
    last: Any

    def touch_layers(self, slope: Any) -> tuple[Any, Any, Any]:
        """For each layer: how far through it the line touches, and the `sd` and the pressure there."""
        slope, rise = slope[..., None], self.ends - self.starts
        before, after = self.edges[..., :-1], self.edges[..., 1:]
        # The curve is convex over water and over ice, but not across 0 °C, so each has its own candidate.
        with np.errstate(all="ignore"):
            inner = [
                (_where_slope_is(slope * (after - before) / rise, *one) - self.starts) / rise for one in (WATER, ICE)
            ]
        parts = np.stack(np.broadcast_arrays(0.0, 1.0, *(np.fmin(np.fmax(one, 0.0), 1.0) for one in inner)))
        sd, pressure = (1 - parts) * before + parts * after, saturation(self.starts + parts * rise)
        best = np.argmin(pressure - slope * sd, axis=0)[None]
        part, sd, pressure = (np.take_along_axis(values, best, 0)[0] for values in (parts, sd, pressure))
        return part, sd, pressure

    def touch(self, slope: Any) -> tuple[Any, Any]:
        """The `sd` and the pressure at which the line touches the hull."""
        _, sd, pressure = self.touch_layers(slope)
        sd, pressure = _with_ends(0.0, sd, self.edges[..., -1]), _with_ends(self.first, pressure, self.last)
        best = np.argmin(pressure - slope[..., None] * sd, axis=-1)[..., None]
        return np.take_along_axis(sd, best, -1)[..., 0], np.take_along_axis(pressure, best, -1)[..., 0]

    def end_slopes(self) -> tuple[Any, Any]:
        """The hull's slopes at its first end and at its last."""
        flat = Hull(*(np.reshape(values, (-1, *np.shape(values)[np.ndim(self.first) :])) for values in self))
        first, last = (flat._tangent(is_last).reshape(np.shape(self.first)) for is_last in (False, True))
        return first, last

    def _tangent(self, is_last: bool) -> Any:
        """Dinkelbach's iteration: aim the line from an end at where it last touched, until it moves no more."""
        slopes = (self.last - self.first) / self.edges[:, -1]
        hull, moving = self, np.arange(len(slopes))
        for _ in range(_BISECTIONS):
            at, there = hull.touch(slopes[moving])
            run, rise = (at - hull.edges[:, -1], there - hull.last) if is_last else (at, there - hull.first)
            is_below = rise - slopes[moving] * run < -1e-13 * there
            if not is_below.any():
                break
            hull, moving = Hull(*(values[is_below] for values in hull)), moving[is_below]
            slopes[moving] = rise[is_below] / run[is_below]
        return slopes

    def slopes_at(self, sd: Any) -> tuple[Any, Any]:
        """Of one case: the hull's slopes just before and just after each of these places."""
        places, is_after = np.stack([sd, sd]), np.array([[False], [True]])
        low, high = (np.full(places.shape, slope) for slope in self.end_slopes())
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            at = self.touch(middle)[0]
            is_short = np.where(is_after, at <= places, at < places)
            low, high = np.where(is_short, middle, low), np.where(is_short, high, middle)
        return low[0], low[1]

    def pressure_at(self, sd: Any, slope: Any) -> Any:
        at, pressure = self.touch(slope)
        return pressure + slope * (sd - at)


def _where_slope_is(slope: Any, a: float, b: float) -> Any:
    """The temperature at which a phase's saturation pressure has this slope, in Pa/K.

    With x = 1/(b + t) the slope's logarithm is nearly linear in x, so Newton's method needs few steps.
    """
    target = np.log(slope / (AT_FREEZING * a * b)) - a
    x = np.full_like(target, 1 / b)
    for _ in range(_NEWTON_STEPS):
        x = np.maximum(x - (2 * np.log(x) - a * b * x - target) / (2 / x - a * b), 1 / (b + 500))
    return 1 / x - b + ZERO_CELSIUS


def _with_ends(first: Any, inner: Any, last: Any) -> Any:
    ends = [np.broadcast_to(end, inner.shape[:-1])[..., None] for end in (first, last)]
    return np.concatenate([*ends, inner], axis=-1)
