"""A wall, pipe or sphere: its layers to scale, and the temperature through them."""

from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import numpy as np

from thermdsl.building.ends import end_nodes
from thermdsl.building.glaser import MASS_FLUX, Glaser
from thermdsl.building.parts import is_air_gap
from thermdsl.building.stacks import AIR_GAP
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
from thermdsl.interpreter.pictures.faces import along_path, without_area
from thermdsl.interpreter.pictures.moisture import Moisture
from thermdsl.interpreter.pictures.records import Slab, Trace, Wall
from thermdsl.interpreter.pictures.sketches import Sketch, number
from thermdsl.model.actions import Analysis, Item
from thermdsl.model.sheets import Line
from thermdsl.model.values import Quantity
from thermdsl.network.arrays import Floats
from thermdsl.units import dimension as of

_MARGIN = 0.16
_THINNEST_BAND = 0.08
_CURVE_POINTS = 24
_MOMENTS = 6


class WallSketch(Sketch):
    def __init__(self, item: Item, over: Analysis | None) -> None:
        """`over` is the block that runs in time around it, if there is one."""
        check = item.value if isinstance(item.value, Glaser) else None
        item = item._replace(value=check.wall.element) if check else item
        super().__init__(item)
        layout = layout_of(item.value.model, item.span)
        places = layout.candidates(item.value)
        self.place = place = places[0]
        self.over = over
        self.is_placed = place.is_connected and len(places) == 1 and not place.is_absent
        self.thickness = self._thickness(place)
        if self.thickness == 0:
            message = f"{item.value.label} has no thickness to draw"
            raise error("no-single-value", message, item.span, "plot a node, for a diagram of its circuit")
        self.slabs: list[Slab] = []
        self.paths: list[tuple[Floats, list[Magnitude], str]] = []
        self.notes = [] if self.is_placed else [_why_unsolved(places)]
        self.ends = end_nodes(place, layout) if self.is_placed else ([], [])
        self.check = None if over else check
        # These come with no solve of the circuit, and so need no area.
        self.faces = along_path(self.check) if self.check else {} if over else without_area(place, item.span)
        self._lay_ends_and_layers()
        self.moisture = Moisture(self.thickness, _MARGIN * self.thickness)
        if not over:
            self._state_facts()
            self._add_moisture()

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
        material = AIR_GAP if is_air_gap(layer) else stuff.name or f"k = {k or 'varying'}"
        self.slabs.append(Slab(name_of(place), material, k, depths, band, is_heated))
        stores = self.over and stuff.heat_capacity is not None
        is_curved = is_heated or k is None or place.face.curvature or stores
        self._follow(place, np.linspace(*depths, _CURVE_POINTS + 1 if is_curved else 2), branch)

    def _follow(self, place: Place, depths: Floats, branch: str) -> None:
        if self.faces:
            if place in self.faces:
                self._add_path(depths[[0, -1]], self.faces[place], "" if self.check else branch)
        elif self.is_placed and not place.is_absent:
            first, last = place.end_temperatures()
            inner = [temperature_at(place, float(depth - depths[0]), self.item.span) for depth in depths[1:-1]]
            self._add_path(depths, (first, *inner, last), branch)

    def _add_path(self, depths: Floats, temperatures: Iterable[Magnitude], branch: str) -> None:
        self.paths.append((depths, [self.need(one) for one in temperatures], branch))

    def _add_moisture(self) -> None:
        """Through the wall if Glaser's method fits it, and if not, a level line for the air on each side."""
        humid = [next((node for node in nodes if "humidity" in node.arguments), None) for nodes in self.ends]
        self.moisture.add_airs(filter(None, humid), self.item.span)
        with suppress(ModelError):
            if all(humid):
                self._add_glaser(self.check or self.item.value.result("glaser", self.item.span))
        self.needs += self.moisture.needs

    def _add_glaser(self, check: Glaser) -> None:
        """The method follows one path through a bridged wall, so that path's own temperatures must be there."""
        self.moisture.follow(check)
        self.state(Line("condensation within", Quantity(check.condensation, MASS_FLUX)))
        if self.check:
            self.notes += check.state_path()
        elif check.taken:
            for course in (course for course in check.courses if course.slab.thickness):
                depths = np.array([course.depth, course.depth + course.slab.thickness], float)
                self._add_path(depths, (course.start, course.end), f"{name_of(check.taken[0].place)} alone")

    def _state_facts(self) -> None:
        place, span = self.place, self.item.span
        if self.check and self.check.taken:  # the whole wall's figures are not those of one path
            return
        is_solved = self.is_placed and not self.faces
        if is_solved:
            self.state(Line("Q", Quantity(EndFlow(place, is_last=False), of.POWER)))
            if any(slab.is_heated for slab in self.slabs) or _has_inner_node(place):
                self.state(Line("Q_to", Quantity(EndFlow(place, is_last=True), of.POWER)))
        for label, find, dimension in (("U", transmittance_at, of.COEFFICIENT), ("R", _resistance_at, of.RESISTANCE)):
            with suppress(ModelError):
                size = find(place, span)
                if is_solved or is_known(size):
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
        inner = next((one.face for one in self.place.walk() if not one.children), self.place.face)
        first, last = (next((node.name for node in nodes if node.name), "") for nodes in self.ends)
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
            self.moisture.dew_lines(outcome_of),
            self.moisture.wet_depths(outcome_of),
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
