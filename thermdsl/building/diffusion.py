"""Steady vapour diffusion through layers, some of which may be vapour-tight."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from thermdsl.building.hull import Hull
from thermdsl.building.vapour import PERMEABILITY, saturation

# A bend of less than this part of the whole is the round-off of finding a tangent.
_NOISE = 1e-6


class Side(NamedTuple):
    """Layers that vapour can reach from the air. `is_open` says for each end whether vapour passes it."""

    layers: range
    hull: Hull
    is_open: tuple[bool, bool]

    def outer_slopes(self) -> tuple[Any, Any]:
        """Of the vapour pressure just beyond each end. Nothing flows past a closed one."""
        first, last = self.hull.end_slopes()
        return first * self.is_open[0], last * self.is_open[1]


class Profile(NamedTuple):
    """By layer. `pressure` is at even steps through each, both faces included, and has no value where sealed off.

    `on_face` is the rate on each layer's first face. `within` is that in a zone, between the parts `zone` of its depth.
    """

    pressure: Any
    on_face: Any
    within: Any
    zone: Any


def _sides(operands: Sequence[Any]) -> Iterator[Side]:
    """The operands are the two airs' temperatures and humidities, then three for each layer.

    Those are its `sd`, and the parts of the whole thermal resistance that lie before its two faces.
    """
    near, far, *rest = np.broadcast_arrays(*(np.asarray(operand, float) for operand in operands))
    inside, outside = rest[0] * saturation(near), rest[1] * saturation(far)
    sd, *parts = (np.stack(rest[2 + field :: 3], axis=-1) for field in range(3))
    starts, ends = (near[..., None] + (far - near)[..., None] * part for part in parts)
    count = sd.shape[-1]
    tight = np.flatnonzero(np.isinf(sd).reshape(-1, count).any(axis=0)).tolist()
    ranges = [range(tight[0]), range(tight[-1] + 1, count)] if tight else [range(count)]
    for layers in filter(None, ranges):
        chosen = slice(layers.start, layers.stop)
        is_open = layers.start == 0, layers.stop == count
        # Air that is past saturation at a surface wets it, and what goes on into the wall is saturated.
        first = np.minimum(inside, saturation(starts[..., layers[0]]))
        last = np.minimum(outside, saturation(ends[..., layers[-1]]))
        # Before a closed end the pressure is level, or falls to saturation there.
        if not is_open[1]:
            last = np.minimum(first, saturation(ends[..., layers[-1]]))
        if not is_open[0]:
            first = np.minimum(last, saturation(starts[..., layers[0]]))
        edges = np.cumsum(np.concatenate([np.zeros_like(sd[..., :1]), sd[..., chosen]], axis=-1), axis=-1)
        yield Side(layers, Hull(edges, starts[..., chosen], ends[..., chosen], first, last), is_open)


def condensation(*operands: Any) -> Any:
    """In kg/(m²·s): what enters, less what leaves."""
    slopes = [side.outer_slopes() for side in _sides(operands)]
    unknown = 0 * np.asarray(sum(operands[:4]), float)  # a humidity with no value leaves the rate with none
    return PERMEABILITY * sum((last - first for first, last in slopes), unknown)


@lru_cache(maxsize=8)
def profile(steps: int, *operands: float) -> Profile:
    count = (len(operands) - 4) // 3
    found = Profile(
        np.full((count, steps + 1), np.nan), np.zeros(count + 1), np.zeros(count), np.full((count, 2), np.nan)
    )
    for side in _sides(operands):
        _fill(found, side, steps)
    return found


def _fill(found: Profile, side: Side, steps: int) -> None:
    hull, layers = side.hull, np.array(side.layers)
    places = np.interp(np.arange(len(layers) * steps + 1) / steps, np.arange(len(layers) + 1), hull.edges)
    before, after = hull.slopes_at(places)
    pressure = hull.pressure_at(places, after)
    found.pressure[layers] = [pressure[at * steps : (at + 1) * steps + 1] for at in range(len(layers))]
    before, after = before[::steps], after[::steps]
    before[0], after[-1] = side.outer_slopes()
    noise = _NOISE * (after[-1] - before[0]) or np.inf
    on_face, within = (np.where(bend > noise, bend, 0.0) for bend in (after - before, before[1:] - after[:-1]))
    found.on_face[layers[0] : layers[-1] + 2] += PERMEABILITY * on_face
    found.within[layers] = PERMEABILITY * within
    zone = np.stack([np.diagonal(hull.touch_layers(slopes)[0]) for slopes in (after[:-1], before[1:])], axis=-1)
    found.zone[layers] = np.where(within[:, None] > 0, zone, np.nan)
