"""What each kind of picture shows, in SI units and kelvin."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

from thermdsl.interpreter.records import Column, Picture, Scalar
from thermdsl.network.arrays import Floats

# The statistics of a history over draws, from the lowest.
SPREAD = ("min", "5 %", "median", "95 %", "max")


class Curve(NamedTuple):
    """`case` tells apart the curves of one result in a sweep. A level one is a single number, such as a limit."""

    x: Column
    y: Column
    case: str = ""
    is_level: bool = False


@dataclass(frozen=True)
class Chart(Picture):
    """With `spread_of`, the name of a result, its curves are that result's statistics over draws."""

    curves: Sequence[Curve]
    spread_of: str = ""


@dataclass(frozen=True)
class Bars(Picture):
    """Each column is a panel, with a bar for each name that has a value in it."""

    names: Sequence[str]
    columns: Sequence[Column]


@dataclass(frozen=True)
class Histogram(Picture):
    draws: Column


class Slab(NamedTuple):
    """A layer, or with no thickness a film or a joint. `band` is its part of the wall's face, from 0 to 1."""

    name: str
    material: str
    k: float | None
    depths: tuple[float, float]
    band: tuple[float, float]
    is_heated: bool


class Trace(NamedTuple):
    """Temperatures through one element, with a column for each moment. `branch` is empty on the main path."""

    depths: Floats
    temperatures: Floats
    branch: str


GLASER = "dew point, by Glaser's method"


class DewLine(NamedTuple):
    label: str
    depths: Sequence[float]
    temperatures: Sequence[float]


@dataclass(frozen=True)
class Wall(Picture):
    """Depths run from 0 to `thickness`. What stands before or after the layers is drawn within a `margin`.

    `radius` is that at depth 0 of a cylinder or sphere. `moments` are times, and there are none in the steady state.
    `wet` holds the two depths of each zone or plane where water forms.
    """

    thickness: float
    margin: float
    radius: float | None
    slabs: Sequence[Slab]
    ends: tuple[str, str]
    traces: Sequence[Trace]
    moments: Sequence[float]
    dew: Sequence[DewLine]
    wet: Sequence[tuple[float, float]]
    facts: Sequence[Scalar]
    notes: Sequence[str]


class Point(NamedTuple):
    """A node of a circuit, or a whole grid. `hidden` counts its elements that the picture leaves out."""

    name: str
    sort: Literal["free", "fixed", "grid"]
    temperature: float
    heat: float | None
    hidden: int


class Branch(NamedTuple):
    """An element between two points, or with no `resistance` a grid's surface. Flows run from first to last."""

    name: str
    first: int
    last: int
    resistance: float | None
    entering: float
    leaving: float
    varies: bool


@dataclass(frozen=True)
class Circuit(Picture):
    points: Sequence[Point]
    branches: Sequence[Branch]
    notes: Sequence[str]


class Key(NamedTuple):
    """An entry in a grid's legend. `facts` are the values that go with its name."""

    sort: Literal["region", "boundary", "flux", "contact", "unpainted"]
    name: str
    facts: tuple[Scalar, ...]


def is_inside(name: str) -> bool:
    """Whether a node's name says that it is the air of a room."""
    return name.rpartition(".")[2] in ("inside", "room", "interior", "indoor")


class Outline(NamedTuple):
    """A rectangle's ranges along the two axes of a section."""

    label: str
    ranges: Sequence[tuple[float, float]]


class Field(NamedTuple):
    """Temperatures at the crossings of `lines`, and NaN outside the solid. A line is listed twice where paints meet."""

    lines: Sequence[Floats]
    temperatures: Floats
    flow_lines: Sequence[Floats]


class Section(NamedTuple):
    """A plane through a grid. `fills` holds each cell's key, or -1 for a void, and `edges` each key's segments."""

    axes: tuple[int, int]
    cut_at: float | None
    lines: Sequence[Floats]
    fills: Any
    edges: dict[int, Floats]
    mistakes: Sequence[Outline]
    field: Field | None


class Spot(NamedTuple):
    temperature: Scalar
    place: tuple[float, ...]


@dataclass(frozen=True)
class GridPicture(Picture):
    axes: str
    keys: Sequence[Key]
    sections: Sequence[Section]
    spot: Spot | None
    facts: Sequence[Scalar]
    cells: int | None
