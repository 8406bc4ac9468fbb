"""Random painted geometries, as models."""

import random

from tests.support import checked

NODES = "node a(T = 20 °C); node b(T = -5 °C); node c(T = 8 °C)\n"


def _box(draw, axes):
    ranges = [sorted(draw.sample(range(11), 2)) for _ in axes]
    return ", ".join(f"{axis} = {low / 10}..{high / 10} m" for axis, (low, high) in zip(axes, ranges, strict=True))


def _conductivity(draw, axes):
    values = [f"{10 ** draw.uniform(-1.5, 1.5):.3g}" for _ in axes]
    return f"[{', '.join(values)}] W/mK" if draw.random() < 0.2 else f"{values[0]} W/mK"


def _exchange(draw):
    film = f", film = {10 ** draw.uniform(0, 2):.3g} W/m²K" * (draw.random() < 0.8)
    return film + f", lining = {draw.uniform(0.01, 1):.3g} m²K/W" * (draw.random() < 0.25)


def _paints(draw, axes, heated):
    one, other = axes[:2]
    lines = [f"region base({_conductivity(draw, axes)})"]
    for _ in range(draw.randint(1, 3)):
        heat = f", heat = {draw.uniform(10, 300):.3g} W/m³" * (heated and draw.random() < 0.5)
        lines.append(f"region({_conductivity(draw, axes)}, {_box(draw, axes)}{heat})")
    if draw.random() < 0.4:
        lines.append(f"void({_box(draw, axes)})")
    if draw.random() < 0.5:
        lines.append(f"air(c, {_box(draw, axes)}, film = {draw.uniform(2, 30):.3g} W/m²K)")
    if draw.random() < 0.4:
        plane = f"{one} = {draw.randint(1, 9) / 10} m, {_box(draw, other)}"
        lines.append(f"contact({10 ** draw.uniform(0, 2):.3g} W/m²K, {plane})")
    return [
        *lines,
        f"surface(a, {other} = 0{_exchange(draw)})",
        f"surface patch(a, {other} = 0, {_box(draw, one)}{_exchange(draw)})",
        f"surface(b, {other} = 1 m, {_box(draw, one)}{_exchange(draw)})",
    ]


def random_grid(seed, axes, asked, heated=False):
    """A function from the grid's further arguments to a sound model, which prints `asked` of the grid `g`."""
    draw = random.Random(seed)
    extent = ", ".join(f"{axis} = 0..1 m" for axis in axes)
    while True:
        block = "\n  ".join(_paints(draw, axes, heated))

        def model(arguments="", block=block):
            return f"{NODES}grid g({extent}, {arguments}) {{\n  {block}\n}}\nprint c.T\nprint {asked}\n"

        if not checked(model()).diagnostics:
            return model
