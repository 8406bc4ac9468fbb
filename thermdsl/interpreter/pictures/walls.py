"""A wall, pipe or sphere: its layers to scale, and the temperature through them."""

from contextlib import suppress
from math import inf, nan
from typing import Any

import numpy as np

from thermdsl.building.glaser import Glaser
from thermdsl.circuit.depths import temperature_at
from thermdsl.circuit.groups import Parallel, Series
from thermdsl.circuit.layers import Layer
from thermdsl.circuit.layout import layout_of
from thermdsl.circuit.nodes import Node
from thermdsl.circuit.places import Place
from thermdsl.circuit.results import EndFlow, conductance_at, transmittance_at
from thermdsl.circuit.tables import name_of
from thermdsl.diagnostics import ModelError, Span, error
from thermdsl.formula.graph import Formula, Magnitude, is_known, reciprocal
from thermdsl.formula.outcomes import History
from thermdsl.interpreter.answers import Outcomes
from thermdsl.interpreter.pictures.records import GLASER, DewLine, Slab, Trace, Wall
from thermdsl.interpreter.pictures.sketches import Sketch, number
from thermdsl.model.actions import Analysis, Item
from thermdsl.model.sheets import Line
from thermdsl.model.values import Quantity
from thermdsl.network.arrays import Floats
from thermdsl.units import dimension as of

_MARGIN = 0.16
_THINNEST_BAND = 0.08
_CURVE_POINTS = 24
_DEW_POINTS = 8
_MOMENTS = 6


class WallSketch(Sketch):
    def __init__(self, item: Item, over: Analysis | None) -> None:
        """`over` is the block that runs in time around it, if there is one."""
        check = item.value if isinstance(item.value, Glaser) else None
        item = item._replace(value=check.wall.element) if check else item
        super().__init__(item)
        self.layout = layout_of(item.value.model, item.span)
        places = self.layout.candidates(item.value)
        self.place = place = places[0]
        self.over = over
        self.is_solved = place.is_connected and len(places) == 1 and not place.is_absent
        self.thickness = self._thickness(place)
        if self.thickness == 0:
            message = f"{item.value.label} has no thickness to draw"
            raise error("no-single-value", message, item.span, "plot a node, for a diagram of its circuit")
        self.slabs: list[Slab] = []
        self.paths: list[tuple[Floats, list[Magnitude], str]] = []
        self.notes = [] if self.is_solved else [_why_unsolved(places)]
        self._lay_ends_and_layers()
        self.ends = [self._end(place, step) if self.is_solved else None for step in (-1, 1)]
        self.dew = [] if over else self._dew_points(check)
        if not over:
            self._state_facts()

    def _thickness(self, place: Place) -> float:
        if not place.children:
            return float(place.element.thickness(self.item.span))
        sizes = [self._thickness(child) for child in place.children]
        return max(sizes) if isinstance(place.element, Parallel) else sum(sizes)

    def _lay_ends_and_layers(self) -> None:
        pieces = _end_to_end(self.place)
        thick = [position for position, piece in enumerate(pieces) if self._thickness(piece)]
        before, after = pieces[: thick[0]], pieces[thick[-1] + 1 :]
        margin = _MARGIN * self.thickness
        self._lay_beside(before, -margin, 0.0)
        self._lay_run(pieces[thick[0] : thick[-1] + 1], 0.0, (0.0, 1.0), "")
        self._lay_beside(after, self.thickness, self.thickness + margin)

    def _lay_beside(self, pieces: list[Place], start: float, end: float) -> None:
        edges = np.linspace(start, end, len(pieces) + 1)
        for piece, low, high in zip(pieces, edges, edges[1:], strict=False):
            self.slabs.append(Slab(_thin_name(piece), "", None, (low, high), (0.0, 1.0), False))
            self._follow(piece, np.array([low, high]), "")

    def _lay_run(self, pieces: list[Place], depth: float, band: tuple[float, float], branch: str) -> None:
        for piece in pieces:
            thickness = self._thickness(piece)
            if not thickness:
                self.slabs.append(Slab(_thin_name(piece), "", None, (depth, depth), band, False))
                self._follow(piece, np.array([depth, depth]), branch)
            elif isinstance(piece.element, Parallel):
                self._lay_branches(piece, depth, band, branch)
            else:
                self._lay_layer(piece, (depth, depth + thickness), band, branch)
            depth += thickness

    def _lay_branches(self, place: Place, depth: float, band: tuple[float, float], branch: str) -> None:
        present = [child for child in place.children if not child.is_absent]
        thick = [child for child in present if self._thickness(child)]
        if thin := [name_of(child) for child in present if child not in thick]:
            self.notes.append(f"Beside the layers, and not drawn: {', '.join(thin)}.")
        if not thick:
            return
        areas = np.array([float(child.face.area * child.copies) for child in thick])
        shares = np.maximum(areas / areas.sum(), _THINNEST_BAND)
        edges = band[1] - (band[1] - band[0]) * np.r_[0, np.cumsum(shares)] / shares.sum()
        for position, child in enumerate(thick):
            own = branch if position == areas.argmax() else name_of(child)
            self._lay_run(_end_to_end(child), depth, (edges[position + 1], edges[position]), own)

    def _lay_layer(self, place: Place, depths: tuple[float, float], band: tuple[float, float], branch: str) -> None:
        layer = place.element
        assert isinstance(layer, Layer)
        stuff, is_heated = layer.stuff, "heat" in layer.arguments
        k = None if isinstance(stuff.k, Formula | list) else float(stuff.k)
        self.slabs.append(Slab(name_of(place), stuff.name or f"k = {k or 'varying'}", k, depths, band, is_heated))
        stores = self.over and stuff.heat_capacity is not None
        is_curved = is_heated or k is None or place.face.curvature or stores
        self._follow(place, np.linspace(*depths, _CURVE_POINTS + 1 if is_curved else 2), branch)

    def _follow(self, place: Place, depths: Floats, branch: str) -> None:
        if self.is_solved and not place.is_absent:
            first, last = place.end_temperatures()
            inner = [temperature_at(place, float(depth - depths[0]), self.item.span) for depth in depths[1:-1]]
            self.paths.append((depths, [self.need(one) for one in (first, *inner, last)], branch))

    def _end(self, place: Place, step: int) -> Node | None:
        """The node that is next to this end of the place, if there is one."""
        own = place.stops[0 if step < 0 else -1] if place is self.place and place.stops else None
        if isinstance(own, Node):
            return own
        if place.parent and isinstance(place.parent.element, Parallel):
            return self._end(place.parent, step)
        stops = (
            place.parent.stops if place.parent else next(one.stops for one in self.layout.routes if place in one.stops)
        )
        position = stops.index(place) + step
        if not 0 <= position < len(stops):
            return self._end(place.parent, step) if place.parent else None
        neighbour = stops[position]
        return neighbour if isinstance(neighbour, Node) else None

    def _dew_points(self, check: Glaser | None) -> list[tuple[str, list[float], list[Magnitude]]]:
        """Through the wall if Glaser's method fits it, and if not, a level line for the air on each side."""
        humid = [node for node in self.ends if node and "humidity" in node.arguments]
        levels = [self.need(node.result("dew_point", self.item.span).magnitude) for node in humid]
        first, last = -_MARGIN * self.thickness, (1 + _MARGIN) * self.thickness
        with suppress(ModelError):
            if len(humid) == 2:
                within = self._follow_vapour(check or self.item.value.result("glaser", self.item.span))
                points = [(first, levels[0]), (0.0, levels[0]), *within, (self.thickness, levels[1]), (last, levels[1])]
                return [(GLASER, [float(depth) for depth, _ in points], [self.need(one) for _, one in points])]
        names = [f"dew point of {node.name or 'the air'}" for node in humid]
        return [(name, [first, last], [level, level]) for name, level in zip(names, levels, strict=True)]

    def _follow_vapour(self, check: Glaser) -> list[tuple[Magnitude, Magnitude]]:
        """The method follows one path through a bridged wall, so that path's own temperatures are drawn too."""
        points = check.dew_line(_DEW_POINTS)
        bridged = {slab.name for slab in self.slabs if slab.band != (0, 1)}
        if path := [course.slab.name for course in check.courses if course.slab.name in bridged]:
            for course in (course for course in check.courses if course.slab.thickness):
                depths = np.array([course.depth, course.depth + course.slab.thickness], float)
                self.paths.append((depths, [self.need(course.start), self.need(course.end)], f"{path[0]} alone"))
        tight = [course for course in check.resisting if course.sd == inf]
        if len(tight) > 1:  # no vapour reaches what they seal off, so the line has a gap there
            points.insert(check.resisting.index(tight[0]) * (_DEW_POINTS + 1), (tight[0].depth, nan))
        return points

    def _state_facts(self) -> None:
        place, span = self.place, self.item.span
        if self.is_solved:
            self.state(Line("Q", Quantity(EndFlow(place, is_last=False), of.POWER)))
            if any(slab.is_heated for slab in self.slabs) or _has_inner_node(place):
                self.state(Line("Q_to", Quantity(EndFlow(place, is_last=True), of.POWER)))
        for label, find, dimension in (("U", transmittance_at, of.COEFFICIENT), ("R", _resistance_at, of.RESISTANCE)):
            with suppress(ModelError):
                size = find(place, span)
                if self.is_solved or is_known(size):
                    self.state(Line(label, Quantity(size, dimension)))

    def picture(self, outcome_of: Outcomes) -> Wall:
        outcomes = [[outcome_of(one) for one in temperatures] for _, temperatures, _ in self.paths]
        end = next((one.times[-1] for path in outcomes for one in path if isinstance(one, History)), None)
        moments = [] if end is None else np.linspace(0, end, _MOMENTS + 1).tolist()
        moments = moments[:-1] if self.over and self.over.kind.name == "periodic" else moments
        traces = [
            Trace(depths, np.array([_at(one, moments) for one in path]), branch)
            for (depths, _, branch), path in zip(self.paths, outcomes, strict=True)
        ]
        dew = [DewLine(label, depths, [number(outcome_of(one)) for one in line]) for label, depths, line in self.dew]
        inner = next((one.face for one in self.place.walk() if not one.children), self.place.face)
        first, last = (node.name if node else "" for node in self.ends)
        return Wall(
            self.item.span,
            self.item.label,
            self.thickness,
            _MARGIN * self.thickness,
            float(inner.radius) if inner.curvature else None,
            self.slabs,
            (first, last),
            traces,
            moments,
            dew,
            self.measured(self.facts, outcome_of),
            self.notes,
        )


def _end_to_end(place: Place) -> list[Place]:
    if isinstance(place.element, Series):
        return [piece for child in place.children for piece in _end_to_end(child)]
    return [place]


def _thin_name(place: Place) -> str:
    return " + ".join(dict.fromkeys(name_of(one) for one in place.walk() if not one.children))


def _has_inner_node(place: Place) -> bool:
    return any(isinstance(stop, Node) and "heat" in stop.arguments for one in place.walk() for stop in one.stops)


def _resistance_at(place: Place, span: Span) -> Magnitude:
    return reciprocal(conductance_at(place, span))


def _why_unsolved(places: list[Place]) -> str:
    where = f"stands in {len(places)} places" if places[0].is_connected and places[1:] else "is not in the circuit"
    return f"It {where}, so no temperatures are drawn."


def _at(outcome: Any, moments: list[float]) -> Floats:
    if isinstance(outcome, History):
        return np.asarray(np.interp(moments, outcome.times, outcome.values))
    return np.full(max(len(moments), 1), number(outcome))
