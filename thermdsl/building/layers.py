"""`layers(wall, x = 0)`: paints a declared wall into a grid."""

from collections.abc import Sequence

from thermdsl.building.parts import Bridge, Part, Slab, circuit_resistance, slabs_in, thickness_of, total_resistance
from thermdsl.building.stacks import stack, stuff_of
from thermdsl.building.walls import Wall
from thermdsl.circuit.elements import Element
from thermdsl.circuit.materials import Stuff
from thermdsl.circuit.places import Place
from thermdsl.circuit.tables import name_of
from thermdsl.diagnostics import error
from thermdsl.formula.graph import Magnitude, is_known, reciprocal
from thermdsl.grid import records
from thermdsl.grid.kinds import painter, ranges
from thermdsl.grid.records import Box, Paint
from thermdsl.grid.things import Region
from thermdsl.model.accepts import Flag, Instance
from thermdsl.model.library import Parameter
from thermdsl.units.dimension import POWER


class Layer(records.Region):
    """A region that messages call by the name that the model knows."""


class Layers(Region):
    def paint(self, box: Box) -> Sequence[Paint]:
        axis, start = self._plane(box)
        self.wall = wall = Wall(self.arguments["element"], "layers", self.span)
        self.blends: dict[Place, Stuff] = {}
        slabs = [slab for part in wall.parts for slab in self._slabs_of(part)]
        if all(slab.thickness == 0 for slab in slabs):
            raise wall.refuse(wall.place, "has no thickness", "give it a `layer`, or use it as a surface's `lining`")
        laid = stack(slabs[::-1] if self.arguments["reverse"] else slabs, start)
        for slab in (slab for face in laid.faces for slab in face if not slab.is_film):
            hint = "give it to the grid as a surface's `lining`; if it is a surface resistance, make it a `film`"
            self._warn(slab, "has no thickness and lies on a face, so it is not painted", hint)
        wall.require_constant(slab for joint, _ in laid.joints for slab in joint)

        def between(low: float, high: float) -> Box:
            return (*box[:axis], (low, high), *box[axis + 1 :])

        contacts = [
            records.Contact(between(at, at), self.span, coefficient=reciprocal(float(total_resistance(joint))))
            for joint, at in laid.joints
        ]
        return [*(self._region(slab, between(low, high)) for slab, low, high in laid.solids), *contacts]

    def _plane(self, box: Box) -> tuple[int, float]:
        planes = [(axis, ends[0]) for axis, ends in enumerate(box) if ends and ends[0] == ends[1]]
        if len(planes) != 1:
            hint = f"give one axis a single value, as in `{self.grid.axes[0]} = 0`, and the others ranges"
            raise error("bad-geometry", "`layers` needs the one plane that its first layer starts at", self.span, hint)
        return planes[0]

    def _slabs_of(self, part: Part) -> list[Slab]:
        if isinstance(part, Slab):
            return [part]
        if len(part.branches) == 1:
            return [slab for inner in part.branches[0].parts for slab in self._slabs_of(inner)]
        return [self._blend(part)]

    def _blend(self, bridge: Bridge) -> Slab:
        """A bridged layer as one material with its resistance, so that a plain stretch of it has the wall's own U."""
        wall, slabs = self.wall, list(slabs_in([bridge]))
        wall.require_constant(slabs)
        thickness, resistance = thickness_of([bridge]), circuit_resistance([bridge])
        if thickness is None:
            hint = "make the branches equally thick, with `layer` or `std.air_gap`"
            raise wall.refuse(bridge.place, "has branches that differ in thickness", hint)
        for slab in slabs:
            if slab.is_film or "heat" in slab.place.element.arguments:
                raise wall.refuse(
                    slab.place, "cannot be blended into its bridged layer", "paint that layer with `region`"
                )
        blend = Slab(bridge.place, thickness, resistance)
        if thickness != 0:
            stored = _capacity([bridge])
            self.blends[bridge.place] = Stuff(name_of(bridge.place), thickness / resistance, 1.0, stored / thickness)
            name = bridge.place.element.name or "frame"
            hint = f"paint the studs with `region`, or put `layer({name}.U * {name}.thickness, {name}.thickness)` in "
            self._warn(blend, "is bridged, so it is painted as one material of the same resistance", f"{hint}its place")
        return blend

    def _region(self, slab: Slab, box: Box) -> records.Region:
        stuff = self.blends.get(slab.place) or stuff_of(slab)
        return Layer(
            box,
            self.span,
            name=stuff.name or name_of(slab.place),
            conductivity=self.conductivity(stuff.k, self.span),
            capacity=float(stuff.heat_capacity or 0.0),
            heat=0.0 if slab.place in self.blends else self._heat(slab),
        )

    def _heat(self, slab: Slab) -> Magnitude:
        heat = slab.place.element.arguments["heat"]
        if heat is None:
            return 0.0
        if heat.dimension == POWER:
            raise self.wall.refuse(slab.place, "makes heat in W, for its own area", "give its `heat` in W/m³")
        return float(heat.magnitude) if is_known(heat.magnitude) else heat.magnitude

    def _warn(self, slab: Slab, what: str, hint: str) -> None:
        self.wall.warn(f"{slab.place.element.label} {what}", hint, slab.place)


def _capacity(parts: list[Part]) -> Magnitude:
    """For a unit of area. What has no density stores nothing."""
    total: Magnitude = 0.0
    for part in parts:
        if isinstance(part, Bridge):
            total = total + sum(branch.fraction * _capacity(branch.parts) for branch in part.branches)
        elif part.stuff and part.stuff.heat_capacity is not None:
            total = total + part.stuff.heat_capacity * part.thickness
    return total


LAYERS = painter(
    "layers",
    "the layers of a declared wall, painted from one plane up its axis; the films on its two faces are left out",
    Layers,
    Parameter("element", "a plane `series`, or one `layer`", Instance(Element, "an element"), synonyms=("wall",)),
    *ranges(
        "a range along {}, or one value for the plane that it starts at; without either, the grid's", or_plane=True
    ),
    Parameter("reverse", "paints the last layer first", Flag(), False, ("reversed", "flip"), by_name_only=True),
    synonyms="wall stack construction",
)
