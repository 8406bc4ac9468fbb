"""A declared grid, and its regions. The meshing code is loaded late."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from functools import cached_property
from math import inf
from typing import TYPE_CHECKING, Any

from thermdsl.diagnostics import Span, error, warning
from thermdsl.formula.graph import Magnitude, is_known
from thermdsl.grid import records
from thermdsl.grid.records import Box, Geometry, Paint
from thermdsl.model.lazy import AlreadyReported, Lazy
from thermdsl.model.sheets import Shown
from thermdsl.model.statements import things_in
from thermdsl.model.things import Thing
from thermdsl.units.dimension import POWER

if TYPE_CHECKING:
    from thermdsl.circuit.assembly import Assembly
    from thermdsl.grid.checks import Meeting
    from thermdsl.grid.layout import Layout

AXES = ("xy", "xyz", "rz")
DEFAULT_TOLERANCE = {2: 0.001, 3: 0.0025}
DEFAULT_MAX_CELLS = 2_000_000


class _Once(Lazy):
    """Work whose mistakes are reported once, however many results need it."""

    __slots__ = ("work",)

    def __init__(self, thing: Thing, work: Any) -> None:
        super().__init__(thing.name or thing.kind.name, thing.span, thing.scope)
        self.work = work

    def compute(self) -> Any:
        return self.work()


class Grid(Thing):
    """A subclass that paints itself, and has no block, overrides `describe`."""

    is_in_overview = True
    # Whether its results are the same without the rest of the model.
    stands_alone = False
    # Whether it is lowered only where one of its results is read.
    is_on_demand = False
    is_validated = False

    def __init__(self, name: str, arguments: Any) -> None:
        super().__init__(name, arguments)
        self._geometry = _Once(self, self.describe)
        self._layout = _Once(self, self._lay_out)

    @property
    def geometry(self) -> Geometry:
        """To draw it even if it is faulty, make a `Layout` of this."""
        geometry: Geometry = self._geometry.get()
        return geometry

    @property
    def layout(self) -> Layout:
        layout: Layout = self._layout.get()
        return layout

    @property
    def is_adaptive(self) -> bool:
        return self.geometry.cell is None

    @cached_property
    def meetings(self) -> list[Meeting]:
        from thermdsl.grid.checks import meetings

        return meetings(self.layout)

    def unbounded_at(self, boundaries: Collection[Paint]) -> Meeting | None:
        """Where the heat flow through these boundaries has no finite value, if anywhere."""
        meetings = (meeting for meeting in self.meetings if meeting.one in boundaries or meeting.other in boundaries)
        return next((meeting for meeting in meetings if meeting.drives_unbounded_flow), None)

    @property
    def has_unbounded_energy(self) -> bool:
        return any(meeting.is_unbounded for meeting in self.meetings)

    @property
    def is_bracketed(self) -> bool:
        """Whether its true conductances are proven to lie between those of its two networks."""
        return self.is_adaptive and not self.geometry.is_radial and self.layout.is_linear and not self.meetings

    @cached_property
    def axes(self) -> str:
        axes = "".join(axis for axis in "xyrz" if axis in self.arguments)
        if self.arguments.is_broken:
            raise AlreadyReported
        if axes not in AXES:
            message = f"a `grid` cannot have the axes `{', '.join(axes)}`" if axes else "a `grid` needs axes"
            hint = "give ranges for `x, y`, for `x, y, z`, or for `r, z`"
            raise error("conflicting-arguments" if len(axes) > 1 else "missing-argument", message, self.span, hint)
        return axes

    def describe(self) -> Geometry:
        arguments, axes = self.arguments, self.axes
        arguments.work_out()
        if "length" in arguments and axes != "xy":
            message = "only a grid with the axes `x, y` has a `length`"
            raise error("conflicting-arguments", message, arguments.span_of("length"), "leave it out")
        assert self.body is not None
        painters = [thing for thing, _ in things_in(self.body) if isinstance(thing, Painter)]
        if not all([self.model.attempt(one.scope, one.validate) for one in painters]):  # noqa: C419 (each one reports)
            raise AlreadyReported
        return Geometry(
            self.label,
            self.span,
            axes,
            [_plain(arguments[axis]) for axis in axes],
            [paint for painter in painters for paint in painter.paints],
            float(arguments["length"]),
            cell=arguments["cell"] and float(arguments["cell"]),
            tolerance=float(arguments["tolerance"] or DEFAULT_TOLERANCE[len(axes)]),
            max_cells=arguments["max_cells"] and round(float(arguments["max_cells"])),
        )

    def _lay_out(self) -> Layout:
        from thermdsl.grid.checks import check
        from thermdsl.grid.layout import Layout
        from thermdsl.grid.lines import first_lines

        layout = Layout(self.geometry)
        check(layout)
        geometry = layout.geometry
        cells = layout.solid_cells(first_lines(geometry, layout.mesh.lines))
        if cells > (most := geometry.max_cells or (inf if geometry.cell else DEFAULT_MAX_CELLS)):
            message = f"the coarsest mesh of {self.label} has {cells:,} cells, past its `max_cells` of {most:,}"
            hint = "raise `max_cells`, or use fewer distinct coordinates"
            raise error("limit", message, self.arguments.span_of("max_cells"), hint)
        return layout

    def validate(self) -> None:
        for meeting in self.meetings:
            free = [paint.node for paint in (meeting.one, meeting.other) if not paint.node.is_fixed]
            if free and meeting.is_unbounded and self.is_adaptive:
                raise meeting.mistake(
                    self.geometry, f"nothing resists the heat flow to {free[0].label}", meeting.other.span
                )
        for paint in self.geometry.paints:
            if isinstance(paint, records.Boundary) and paint not in self.layout.patches:
                message = f"this `{paint.kind}` has no effect: no face of the solid is left to it"
                hint = "later paints cover earlier ones, and a `surface` wins over `air`"
                if paint.node is not None and paint.node not in {one.node for one in self.layout.boundaries}:
                    self.model.warn(warning("unused", message, paint.span, hint), self.scope)
        self.is_validated = True

    def index_of(self, node: Any, assembly: Assembly) -> int:
        """The node of the network that its boundaries with that node are joined to."""
        return assembly.index_of(node, self.span)

    def refuse_unbounded(self, meeting: Meeting, span: Span) -> None:
        """A fixed mesh has a flow to give, but it grows without end as the cells shrink."""
        if self.is_adaptive:
            raise meeting.mistake(self.geometry, "this heat flow has no finite value", span)
        mistake = meeting.mistake(self.geometry, "this heat flow grows without end as the cells shrink", span)
        self.model.warn(mistake.diagnostics[0]._replace(severity="warning"), self.scope)

    def lower(self, assembly: Assembly) -> None:
        from thermdsl.grid.meshing import lower_grid

        if self in assembly.choices or not self.is_on_demand:
            lower_grid(self, assembly)

    def show(self, label: str, span: Span) -> list[Shown]:
        from thermdsl.grid.summary import summarize

        return summarize(self, label, span)


class Painter(Thing):
    """What stands in a grid and paints it. A subclass gives `paint`."""

    def __init__(self, name: str, arguments: Any) -> None:
        super().__init__(name, arguments)
        self._paints = _Once(self, self._checked_paints)

    @cached_property
    def grid(self) -> Grid:
        block = self.scope.block
        while not isinstance(block.owner, Grid):
            assert block.outer is not None
            block = block.outer
        return block.owner

    @property
    def paints(self) -> Sequence[Paint]:
        paints: Sequence[Paint] = self._paints.get()
        return paints

    def validate(self) -> None:
        _ = self.paints

    def _checked_paints(self) -> Sequence[Paint]:
        arguments, axes = self.arguments, self.grid.axes
        arguments.work_out()
        for axis in (axis for axis in "xyzr" if axis in arguments and axis not in axes):
            hint = f"its axes are {', '.join(f'`{name}`' for name in axes)}"
            raise error("unknown-argument", f"{self.grid.label} has no axis `{axis}`", arguments.span_of(axis), hint)
        return self.paint(tuple(arguments[axis] and _plain(arguments[axis]) for axis in axes))

    def paint(self, box: Box) -> Sequence[Paint]:
        """Its paints, in order. `box` holds its ranges, by the grid's axes."""
        raise TypeError(f"{type(self).__name__} does not say what it paints")

    def conductivity(self, k: Magnitude | list[Magnitude], span: Span) -> tuple[Magnitude, ...]:
        """A value for each of the grid's axes."""
        axes = self.grid.axes
        values = k if isinstance(k, list) else [k] * len(axes)
        if len(values) != len(axes):
            message = (
                f"`k` has {len(values)} value{'s' * (len(values) > 1)}, and {self.grid.label} has {len(axes)} axes"
            )
            raise error("wrong-type", message, span, f"give one for each of {', '.join(axes)}, or one number for all")
        return tuple(map(single, values))


class Region(Painter):
    def paint(self, box: Box) -> Sequence[Paint]:
        stuff, heat = self.arguments["material"], self.arguments["heat"]
        region = records.Region(
            box,
            self.span,
            name=stuff.name or self.name.rpartition(".")[2].partition("[")[0],
            conductivity=self.conductivity(stuff.k, self.arguments.span_of("material")),
            capacity=float(stuff.heat_capacity or 0.0),
            heat=single(heat.magnitude) if heat else 0.0,
            is_total=bool(heat) and heat.dimension == POWER,
        )
        return [region]


def _plain(ends: tuple[Magnitude, Magnitude]) -> tuple[float, float]:
    return float(ends[0]), float(ends[1])


def single(magnitude: Magnitude) -> Magnitude:
    """A grid is solved for one case at a time."""
    return float(magnitude) if is_known(magnitude) else magnitude
