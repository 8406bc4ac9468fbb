"""A grid: its materials and boundaries, and its temperatures, on one section or in 3D on three."""

from typing import TYPE_CHECKING, Any, cast

import numpy as np

from thermdsl.building.section import Section as WallSection
from thermdsl.circuit.nodes import Node
from thermdsl.diagnostics import ModelError, Span
from thermdsl.formula.graph import Magnitude, is_known
from thermdsl.grid import probes
from thermdsl.grid.field import field_probes, inflows
from thermdsl.grid.layout import NOTHING, Layout
from thermdsl.grid.records import Boundary, Contact, Paint, Point, Region, is_zero
from thermdsl.grid.results import facing
from thermdsl.grid.things import Grid
from thermdsl.interpreter.answers import Outcomes
from thermdsl.interpreter.pictures.fields import Cut, field_of
from thermdsl.interpreter.pictures.records import GridPicture, Key, Outline, Section, Spot, is_inside
from thermdsl.interpreter.pictures.sketches import Sketch, number
from thermdsl.interpreter.pictures.snapshots import Snapshot
from thermdsl.interpreter.records import Display, Scalar
from thermdsl.interpreter.refinement.entry import follow_grids
from thermdsl.interpreter.regimes import STEADY, Outcome
from thermdsl.interpreter.run import Run
from thermdsl.model.actions import Item
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.leaves import Reduction
from thermdsl.model.sheets import Line
from thermdsl.model.values import Quantity, absolute_temperature, show
from thermdsl.network.arrays import Floats, State
from thermdsl.units import dimension as of

if TYPE_CHECKING:
    from thermdsl.interpreter.time.regime import TimeRegime

_PLANES = {2: [(0, 1)], 3: [(0, 1), (0, 2), (1, 2)]}


def sketch_of_grid(item: Item, run: Run) -> Sketch:
    if isinstance(item.value, WallSection):
        try:
            item.value.follow(item.span)
        except ModelError:  # its wall is not in the circuit, so it has no temperatures
            return _GeometrySketch(item)
    return _FieldSketch(item) if run.regime is STEADY else _LastFieldSketch(item, run)


class _GeometrySketch(Sketch):
    def picture(self, outcome_of: Outcomes) -> GridPicture:
        return geometry_of(self.item)


class _FieldSketch(Sketch):
    def __init__(self, item: Item) -> None:
        super().__init__(item)
        self.grid: Grid = item.value
        self.snapshot = Snapshot(self.grid)
        self.needs += [self.snapshot, *field_probes(self.grid)]
        for node, flow in inflows(self.grid).items():
            self.state(Line(f"Q({_name(node)})", Quantity(flow, of.POWER)))
        label, self.extreme = self._telling_extreme()
        self.spot = Line(label, absolute_temperature(self.need(self.extreme)))

    def _telling_extreme(self) -> tuple[str, probes.ExtremeTemperature]:
        """The coldest point of the inside (the node with such a name, or else the warmest), or the hottest point."""
        grid, layout = self.grid, self.grid.layout
        aired = [paint.node for paint in layout.boundaries if not paint.holds]
        named = [node for node in aired if is_inside(_name(node))]
        held = {node: number(level) for node in layout.terminals if (level := _held_at(node)) is not None}
        warmest = [node for node in aired if held.get(node, -1) == max(held.values(), default=0) and len(held) > 1]
        # A source in a room, with nothing else around it, is a device, whose hottest point is what matters.
        for node in (named if len(layout.terminals) > 1 else []) or ([] if layout.sources else warmest):
            paints = facing(grid, node, self.item.span)
            return f"coldest facing {_name(node)}", probes.ExtremeTemperature(grid, paints, False)
        return "hottest", probes.ExtremeTemperature(grid, tuple(layout.cells), True)

    def picture(self, outcome_of: Outcomes) -> GridPicture:
        try:
            temperature, *facts = self.measured([self.spot, *self.facts], outcome_of)
        except AlreadyReported:
            return geometry_of(self.item)
        meshed, state = self.snapshot.finest
        layout = self.grid.layout
        place = meshed.place_of_extreme(self.extreme.paints, self.extreme.is_hottest, state)
        keys, key_of = _keys(layout, self.item.span)
        sections = [
            _section(layout, key_of, cut)._replace(field=field_of(self.snapshot, cut)) for cut in _cuts(layout, place)
        ]
        is_telling = bool(layout.sources) or not self.extreme.is_hottest
        spot = Spot(temperature, place) if is_telling else None
        item, axes = self.item, layout.geometry.axes
        return GridPicture(item.span, item.label, axes, keys, sections, spot, facts, meshed.solid.count)


class _LastFieldSketch(_FieldSketch):
    """At the end of a run over time. It has a run of its own, since no other keeps a whole state."""

    def __init__(self, item: Item, run: Run) -> None:
        self.run, self.regime = run, cast("TimeRegime", run.regime)
        super().__init__(item._replace(label=f"{item.label} at {show(self.regime.duration, of.TIME)}"))
        self.probes, self.needs = [need for need in self.needs if need is not self.snapshot], []

    def picture(self, outcome_of: Outcomes) -> GridPicture:
        found: dict[Magnitude, Outcome] = {}
        if not self.run.model.attempt(self.grid.scope, lambda: found.update(self._measure())):
            return geometry_of(self.item)
        return super().picture(found.__getitem__)

    def _measure(self) -> dict[Magnitude, Outcome]:
        probes, end = list(dict.fromkeys(self.probes)), self.regime.duration
        at_end: list[Magnitude] = [Reduction("at", probe, self.item.span, end) for probe in probes]
        outcomes, networks = follow_grids(self.run.model, self.regime, at_end, self.run.options)
        for solved in networks:
            column = 0 if self.regime.run.periodic else -1  # a cycle ends as it starts
            state = State(*(values[..., column] for values in solved.state))
            self.snapshot.take(solved.meshed(self.grid), state)
        return dict(zip(probes, outcomes, strict=True))


def geometry_of(item: Item) -> GridPicture:
    """With no solve, and with any mistakes in its painting."""
    layout = Layout(item.value.geometry)
    keys, key_of = _keys(layout, item.span)
    bare = np.flatnonzero(layout.mesh.inside(layout.paint) == NOTHING)
    extent = layout.geometry.extent
    if len(bare):
        index = np.unravel_index(bare[0], [len(lines) - 1 for lines in layout.mesh.lines])
        box = [(lines[at], lines[at + 1]) for lines, at in zip(layout.mesh.lines, index, strict=True)]
    else:
        paint = layout.mistakes[0][0] if layout.mistakes else min(layout.cells, key=_bulk(layout), default=None)
        box = _box(layout, paint) if paint else list(extent)
    place = tuple(float(np.mean(np.clip(ends, *whole))) for ends, whole in zip(box, extent, strict=True))
    sections = [_section(layout, key_of, cut) for cut in _cuts(layout, place)]
    return GridPicture(item.span, item.label, layout.geometry.axes, keys, sections, None, [], None)


def _bulk(layout: Layout) -> Any:
    return lambda region: layout.mesh.volumes(layout.cells[region]).sum()


def _box(layout: Layout, paint: Paint) -> list[tuple[float, float]]:
    return [ends or whole for ends, whole in zip(paint.box, layout.geometry.extent, strict=True)]


def _cuts(layout: Layout, place: Point) -> list[Cut]:
    """Through the place. Where that is on a face, a cut lies just on its solid side."""
    mesh = layout.mesh
    if len(place) == 2:
        return [Cut((0, 1))]
    around = mesh.around(place)
    cell = around[np.argmax(layout.solid.flat[around])]
    index = np.unravel_index(cell, mesh.shape)
    return [Cut(axes, across, place[across], int(index[across])) for axes in _PLANES[3] for across in [3 - sum(axes)]]


def _name(node: Any) -> str:
    return str(node.label).replace("`", "")


def _held_at(node: Any) -> Magnitude:
    level = node.arguments["T"] if isinstance(node, Node) else None
    return level if is_known(level) else None


def _keys(layout: Layout, span: Span) -> tuple[list[Key], Any]:
    """The legend, and a table of each paint's place in it."""
    shown = {*np.unique(layout.mesh.inside(layout.paint)).tolist()}
    keys = [
        _key(paint, layout.geometry.axes, span) if at in shown or paint in layout.patches else None
        for at, paint in enumerate(layout.paints)
    ]
    keys.append(Key("unpainted", "nothing painted", ()) if NOTHING in shown else None)
    legend = sorted(dict.fromkeys(filter(None, keys)), key=lambda key: key.sort != "region")
    return legend, np.array([legend.index(key) if key else NOTHING for key in keys])


def _key(paint: Paint, axes: str, span: Span) -> Key | None:
    def facts(*given: tuple[str, Magnitude, of.Dimension]) -> tuple[Scalar, ...]:
        known = [one for one in given if one[1] is not None and is_known(one[1]) and 0 < abs(one[1]) < np.inf]
        return tuple(Scalar(span, name, float(size), Display(sort, name == "T")) for name, size, sort in known)

    if isinstance(paint, Region):
        k = paint.conductivity
        names = ["k"] if paint.varies or len(set(k)) == 1 else [f"k along {axis}" for axis in axes]
        ks = [(name, one, of.CONDUCTIVITY) for name, one in zip(names, k, strict=False)]
        heat = ("heat", paint.heat, of.POWER if paint.is_total else of.HEAT_DENSITY)
        return Key("region", paint.name.rpartition(".")[2], facts(*ks, heat))
    if isinstance(paint, Contact):
        return Key("contact", "contact", facts(("h", paint.coefficient, of.COEFFICIENT)))
    if not isinstance(paint, Boundary) or (paint.node is None and is_zero(paint.flux)):
        return None
    flux = ("flux", paint.flux, of.HEAT_FLUX)
    if paint.node is None:
        return Key("flux", "surface", facts(flux))
    surface = [("film", paint.film, of.COEFFICIENT), ("lining", paint.lining, of.R_VALUE)]
    surface += [("emissivity", paint.emissivity, of.NUMBER), flux]
    return Key("boundary", _name(paint.node), facts(("T", _held_at(paint.node), of.TEMPERATURE), *surface))


def _section(layout: Layout, key_of: Any, cut: Cut) -> Section:
    lines = [layout.mesh.lines[axis] for axis in cut.axes]
    fills = layout.mesh.inside(key_of[layout.paint])
    fills = fills if cut.across is None else fills.take(cut.layer, cut.across)
    edges: dict[int, list[Floats]] = {}
    for position, paint in enumerate(layout.paints):
        for patch in layout.patches.get(paint, ()) if key_of[position] != NOTHING else ():
            if patch.side // 2 in cut.axes:
                edges.setdefault(int(key_of[position]), []).append(_segments(layout, patch.cells, patch.side, cut))
    mistakes = [
        Outline(f"{paint.kind} on line {paint.span.line}", [_box(layout, paint)[axis] for axis in cut.axes])
        for paint in dict.fromkeys(paint for paint, _ in layout.mistakes)
    ]
    joined = {key: np.concatenate(segments) for key, segments in edges.items()}
    return Section(cut.axes, None if cut.across is None else cut.at, lines, fills, joined, mistakes, None)


def _segments(layout: Layout, cells: Any, side: int, cut: Cut) -> Floats:
    """One side of those cells that lie in the cut, indexed by segment, end and axis."""
    if cut.across is not None:
        cells = cells[layout.mesh.index(cells, cut.across) == cut.layer]
    ends = []
    for axis in cut.axes:
        steps = [side % 2] * 2 if axis == side // 2 else [0, 1]
        ends.append(layout.mesh.lines[axis][layout.mesh.index(cells, axis)[:, None] + steps])
    return np.stack(ends, axis=-1)
