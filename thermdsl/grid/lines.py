"""The planes that a grid's paints lie between."""

import numpy as np

from thermdsl import limits
from thermdsl.diagnostics import ModelError, error
from thermdsl.grid.records import Geometry, Paint, Point, Region
from thermdsl.network.arrays import Floats, Indexes

# Coordinates that differ by less than this part of the grid's size differ only by round-off.
_ROUND_OFF = 1e-11


def slack(extent: tuple[float, float]) -> float:
    return max(_ROUND_OFF * (extent[1] - extent[0]), 1e-14 * max(map(abs, extent)))


def painted_lines(geometry: Geometry) -> list[Floats]:
    """For each axis, the edges of the grid and of every paint within it."""
    found = []
    for axis, (low, high) in enumerate(geometry.extent):
        near = slack((low, high))
        if high - low <= near:
            name = geometry.axes[axis]
            message = f"{geometry.label} has no extent along {name}"
            raise error("impossible-value", message, geometry.span, f"give `{name}` a range, such as `0..1 m`")
        ends = np.sort([end for paint in geometry.paints for end in paint.box[axis] or ()])
        ends = ends[(low + near < ends) & (ends < high - near)]
        found.append(np.r_[low, ends[np.diff(ends, prepend=low) > near], high])
    return found


def line_ranges(geometry: Geometry, lines: list[Floats], paint: Paint) -> list[tuple[int, int]]:
    """For each axis, the first and the last line of the paint's box. Only a region must lie wholly in the grid."""
    ranges = []
    for extent, along, ends in zip(geometry.extent, lines, paint.box, strict=True):
        low, high = ends or extent
        must_start, must_end = (low, high) if isinstance(paint, Region) else (high, low)
        if must_start < extent[0] - slack(extent) or must_end > extent[1] + slack(extent):
            raise outside(geometry, paint)
        ranges.append((_nearest(along, low), _nearest(along, high)))
    return ranges


def outside(geometry: Geometry, paint: Paint) -> ModelError:
    box = [ends or extent for ends, extent in zip(paint.box, geometry.extent, strict=True)]
    message = f"this `{paint.kind}` at {geometry.place(box)} reaches outside the grid"
    hint = f"the grid covers {geometry.place(geometry.extent)}; check the units, or widen the grid"
    return error("bad-geometry", message, paint.span, hint)


def snap(geometry: Geometry, lines: list[Floats], point: Point) -> Point:
    """The point, on any line that it misses only by round-off."""
    nearest = [float(along[_nearest(along, at)]) for along, at in zip(lines, point, strict=True)]
    triples = zip(nearest, point, geometry.extent, strict=True)
    return tuple(line if abs(line - at) <= slack(extent) else at for line, at, extent in triples)


def _nearest(lines: Floats, at: float) -> int:
    return int(np.abs(lines - np.clip(at, lines[0], lines[-1])).argmin())


def first_lines(geometry: Geometry, lines: list[Floats]) -> list[Floats]:
    """The painted lines, with each stretch cut into the fewest equal cells no larger than any `cell`."""
    with np.errstate(over="ignore"):
        counts = [np.maximum(np.ceil(np.diff(along) / (geometry.cell or np.inf) * (1 - 1e-9)), 1) for along in lines]
    check_size(geometry, [count.sum() for count in counts], "choose a larger `cell`, or leave it out")
    return [divided(along, count.astype(int)) for along, count in zip(lines, counts, strict=True)]


def divided(lines: Floats, counts: Indexes | int) -> Floats:
    """Each stretch cut into so many equal cells."""
    before = np.r_[0, np.cumsum(np.broadcast_to(counts, len(lines) - 1))]
    return np.asarray(np.interp(np.arange(before[-1] + 1), before, lines))


def check_size(geometry: Geometry, counts: list[float], hint: str) -> None:
    total = 1.0
    for count in counts:
        total *= float(count)
    if total > limits.CELLS:
        amount = f"{total:,.0f}" if total < 1e15 else "far too many"
        message = f"{geometry.label} needs {amount} cells, past the limit of {limits.CELLS:,}"
        raise error("limit", message, geometry.span, hint)
