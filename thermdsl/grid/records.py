"""A grid as it is written, in SI units."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import inf
from typing import Any, TypeAlias

from thermdsl.diagnostics import Span
from thermdsl.formula.graph import Magnitude, is_known

# For each axis its two ends, which are equal for a plane, or None for its whole extent.
Box: TypeAlias = tuple[tuple[float, float] | None, ...]
Point: TypeAlias = tuple[float, ...]
# A node of the circuit. It is hashable, and has a `label` for messages.
Terminal: TypeAlias = Any


@dataclass(frozen=True, eq=False)
class Paint:
    box: Box
    span: Span

    @property
    def kind(self) -> str:
        return type(self).__name__.lower()


@dataclass(frozen=True, eq=False, kw_only=True)
class Region(Paint):
    """`conductivity` has a value for each axis. `capacity` is per volume, as is `heat` unless it `is_total`."""

    conductivity: tuple[Magnitude, ...]
    name: str = ""
    capacity: float = 0.0
    heat: Magnitude = 0.0
    is_total: bool = False

    @property
    def varies(self) -> bool:
        return not all(map(is_known, self.conductivity))


class Void(Paint):
    pass


@dataclass(frozen=True, eq=False, kw_only=True)
class Boundary(Paint):
    """From the solid outward: `lining` in m²·K/W, the surface, then `film` in W/(m²·K) beside radiation.

    A surface with only a flux has None for its `node`.
    """

    node: Terminal
    film: Magnitude = inf
    lining: Magnitude = 0.0
    emissivity: Magnitude = 0.0
    flux: Magnitude = 0.0

    @property
    def holds(self) -> bool:
        """Whether the surface is at the node's temperature."""
        return self.node is not None and is_known(self.film) and self.film == inf

    @property
    def holds_solid(self) -> bool:
        return self.holds and is_zero(self.lining)


class Air(Boundary):
    pass


class Surface(Boundary):
    pass


@dataclass(frozen=True, eq=False, kw_only=True)
class Contact(Paint):
    coefficient: Magnitude


@dataclass(frozen=True, eq=False)
class Geometry:
    """`axes` is "xy", "xyz" or "rz". Along the axes in `repeating`, the far edge joins the near one."""

    label: str
    span: Span
    axes: str
    extent: Sequence[tuple[float, float]]
    paints: Sequence[Paint]
    length: float = 1.0
    repeating: str = ""
    cell: float | None = None
    tolerance: float = 0.001
    max_cells: int | None = None

    @property
    def is_radial(self) -> bool:
        return self.axes == "rz"

    def place(self, box: Sequence[tuple[float, float] | float]) -> str:
        """Coordinates as a message gives them: "x = 0.4..0.5 m, y = 0 m"."""
        scale, unit = (1e3, "mm") if max(high - low for low, high in self.extent) < 0.1 else (1, "m")
        ranges = [dict.fromkeys(ends if isinstance(ends, tuple) else [ends]) for ends in box]
        texts = ["..".join(f"{end * scale + 0.0:.9g}" for end in ends) for ends in ranges]
        return ", ".join(f"{axis} = {text} {unit}" for axis, text in zip(self.axes, texts, strict=True))


def is_zero(magnitude: Magnitude) -> bool:
    return is_known(magnitude) and bool(magnitude == 0)
