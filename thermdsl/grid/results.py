"""What can be asked of grids, and of their named regions and surfaces."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

from thermdsl.circuit.nodes import A_NODE, Node
from thermdsl.diagnostics import Span, error
from thermdsl.formula import operations
from thermdsl.formula.graph import Formula, Magnitude, apply, is_known
from thermdsl.grid import probes
from thermdsl.grid.painters import Air
from thermdsl.grid.records import Boundary, Paint, is_zero
from thermdsl.grid.things import Grid, Painter, Region
from thermdsl.model.accepts import Measure
from thermdsl.model.arguments import Arguments, Given
from thermdsl.model.library import Parameter, Results
from thermdsl.model.suggestions import listed
from thermdsl.units import dimension as of

RESULTS = Results()
_NODE = (Parameter("node", "a node that its air or surfaces are joined to", A_NODE),)
_PAIR = (Parameter("a", "a node that it is joined to", A_NODE), Parameter("b", "another", A_NODE))
_POINT = tuple(Parameter(axis, f"the point's {axis}", Measure(of.LENGTH), None, by_name_only=True) for axis in "xyzr")
_COORDINATE = Parameter("coordinate", "one for each axis, in order", Measure(of.LENGTH))
_temperature = partial(RESULTS.add, dimension=of.TEMPERATURE, absolute=True)


def facing(grid: Grid, node: Node, span: Span) -> tuple[Boundary, ...]:
    boundaries = grid.layout.facing(node)
    if not boundaries:
        others = [other.label for other in grid.layout.terminals]
        hint = f"its faces are joined to {listed(others)}" if others else "join it with `surface` or `air`"
        raise error("not-connected", f"no face of {grid.label} is joined to {node.label}", span, hint)
    return boundaries


def _facing(grid: Grid, asked: Arguments, name: str = "node") -> tuple[Boundary, ...]:
    return facing(grid, asked[name], asked.span_of(name))


def inflow(grid: Grid, boundaries: tuple[Boundary, ...], span: Span) -> Magnitude:
    if meeting := grid.unbounded_at(boundaries):
        grid.refuse_unbounded(meeting, span)
    return probes.Inflow(grid, boundaries)


@RESULTS.add(Grid, "Q", "the heat entering from a node", of.POWER, parameters=_NODE, synonyms=("heat", "flow"))
def _grid_flow(grid: Grid, asked: Arguments) -> Magnitude:
    return inflow(grid, _facing(grid, asked), asked.span)


@_temperature(Grid, "T", "the solid's temperature at a point", parameters=_POINT, rest=_COORDINATE)
def _point_temperature(grid: Grid, asked: Arguments) -> Magnitude:
    from thermdsl.grid.checks import checked_point

    asked.work_out()
    axes = grid.geometry.axes
    given = dict(zip(axes, asked.rest, strict=False)) | asked.given
    if sorted(given) != sorted(axes) or len(asked.rest) + len(asked.given) != len(axes):
        message = f"a point in {grid.label} has {len(axes)} coordinates"
        raise error("missing-argument", message, asked.span, f"write `T({', '.join(axes)})` with a length for each")
    point = tuple(float(given[axis].get()) for axis in axes)
    return probes.PointTemperature(grid, checked_point(grid.layout, point, asked.span))


@_temperature(Grid, "T_min", "the lowest temperature of the surfaces that face a node", parameters=_NODE)
@_temperature(Grid, "T_max", "the highest temperature of the surfaces that face a node", parameters=_NODE)
def _surface_extreme(grid: Grid, asked: Arguments) -> Magnitude:
    return probes.ExtremeTemperature(grid, _facing(grid, asked), asked.signature.name == "T_max")


@RESULTS.add(Grid, "cells", "how many cells of solid its final mesh has", of.NUMBER)
def _cells(grid: Grid, asked: Arguments) -> Magnitude:
    return probes.CellCount(grid)


def _temperature_of(node: Node, asked: Arguments) -> Magnitude:
    return node.result("T", asked.span).magnitude


def _two_nodes(grid: Grid, asked: Arguments) -> tuple[Node, Node]:
    first, second = (parameter.name for parameter in asked.signature.parameters[:2])
    asked.work_out()
    if _facing(grid, asked, first) == _facing(grid, asked, second):
        message = f"`{asked.signature.name}` needs two different nodes"
        raise error("conflicting-arguments", message, asked.span_of(second), "name the node on the other side")
    return asked[first], asked[second]


@RESULTS.add(Grid, "L", "the coupling coefficient between two nodes", of.CONDUCTANCE, parameters=_PAIR, synonyms=("G",))
def _coupling(grid: Grid, asked: Arguments) -> Magnitude:
    one, other = _two_nodes(grid, asked)
    for meeting in grid.meetings:
        if meeting.is_unbounded and {meeting.one.node, meeting.other.node} == {one, other}:
            grid.refuse_unbounded(meeting, asked.span)
    if grid.layout.is_linear:
        return probes.Coupling(grid, one, other)
    if len(grid.layout.terminals) > 2 or grid.layout.sources:
        message = f"{grid.label} has values that vary, and a third node or a source, so no coefficient describes it"
        raise error("no-single-value", message, asked.span, "ask for the heat flow `Q`, or give it constant values")
    return probes.Inflow(grid, facing(grid, one, asked.span)) / (
        _temperature_of(one, asked) - _temperature_of(other, asked)
    )


class _AnyResult(Measure):
    """It may be a solved result, such as another grid's psi."""

    def _law(self, formula: Formula, given: Given) -> Magnitude:
        return formula


_MINUS = Parameter("minus", "what the plain parts conduct without the bridge", _AnyResult(of.CONDUCTANCE))
_MINUS_PER_LENGTH = Parameter("minus", "the sum of each plain part's `U` times its width", _AnyResult(of.CONDUCTIVITY))


@RESULTS.add(
    Grid,
    "psi",
    "the linear thermal transmittance: `L` for each metre of a 2D grid's length, less `minus`",
    of.CONDUCTIVITY,
    parameters=(*_PAIR, _MINUS_PER_LENGTH),
    synonyms=("ψ", "Ψ"),
)
def _psi(grid: Grid, asked: Arguments) -> Magnitude:
    if grid.geometry.axes != "xy":
        message = (
            f"`psi` is for each metre of a 2D section, and {grid.label} has the axes {', '.join(grid.geometry.axes)}"
        )
        raise error("no-single-value", message, asked.span, "ask for `chi`, or divide `L` by the bridge's length")
    return _coupling(grid, asked) / grid.geometry.length - asked["minus"]


@RESULTS.add(
    Grid,
    "chi",
    "the point thermal transmittance: `L` less `minus`",
    of.CONDUCTANCE,
    parameters=(*_PAIR, _MINUS),
    synonyms=("χ",),
)
def _chi(grid: Grid, asked: Arguments) -> Magnitude:
    return _coupling(grid, asked) - asked["minus"]


@RESULTS.add(
    Grid,
    "fRsi",
    "the temperature factor: how far the worst point of the inside surface is from outside toward inside",
    of.NUMBER,
    parameters=(Parameter("inside", "the room's node", A_NODE), Parameter("outside", "the outside node", A_NODE)),
    synonyms=("f_Rsi", "frsi", "f"),
)
def _temperature_factor(grid: Grid, asked: Arguments) -> Magnitude:
    inside, outside = (_temperature_of(node, asked) for node in _two_nodes(grid, asked))
    if is_known(inside - outside) and inside == outside:
        raise error("arithmetic", "`fRsi` needs the two nodes at different temperatures", asked.span, "change one `T`")
    surfaces = _facing(grid, asked, "inside")
    coldest, hottest = (probes.ExtremeTemperature(grid, surfaces, is_hottest) for is_hottest in (False, True))
    if is_known(inside - outside):
        return ((coldest if inside > outside else hottest) - outside) / (inside - outside)
    return apply(operations.MIN, *((worst - outside) / (inside - outside) for worst in (coldest, hottest)))


@dataclass(frozen=True)
class _LeftOf(Sequence[Paint]):
    """What later paint leaves of a painter's paints. It is found late, so that its heat may follow its temperature."""

    painter: Painter
    span: Span = field(compare=False)

    def __post_init__(self) -> None:
        if self.painter.grid.is_validated:
            len(self)

    @cached_property
    def _paints(self) -> list[Paint]:
        layout = self.painter.grid.layout
        left = [paint for paint in self.painter.paints if paint in layout.cells or paint in layout.patches]
        if not left:
            hint = "later paints cover earlier ones, and a `surface` wins over `air`"
            raise error("not-connected", f"nothing is left of {self.painter.label}", self.span, hint)
        return left

    def __len__(self) -> int:
        return len(self._paints)

    def __getitem__(self, index: Any) -> Any:
        return self._paints[index]


def _extreme(painter: Painter, asked: Arguments) -> Magnitude:
    return probes.ExtremeTemperature(painter.grid, _LeftOf(painter, asked.span), asked.signature.name == "T_max")


def _mean(painter: Painter, asked: Arguments) -> Magnitude:
    return probes.MeanTemperature(painter.grid, _LeftOf(painter, asked.span))


for _owner, _over in ((Region, "volume"), (Air, "faces")):
    _temperature(_owner, "T_min", f"the lowest temperature in its {_over}")(_extreme)
    _temperature(_owner, "T_max", f"the highest temperature in its {_over}")(_extreme)
    _temperature(_owner, "T_mean", f"the mean temperature over its {_over}", synonyms=("T", "T_avg"))(_mean)


@RESULTS.add(Air, "Q", "the heat entering through it, from its node and its own `flux`", of.POWER)
def _surface_flow(painter: Air, asked: Arguments) -> Magnitude:
    grid, (paint,) = painter.grid, _LeftOf(painter, asked.span)
    assert isinstance(paint, Boundary)
    own = grid.layout.heat_of(paint)
    if paint.node is None:
        return own
    return inflow(grid, (paint,), asked.span) if is_zero(own) else inflow(grid, (paint,), asked.span) + own
