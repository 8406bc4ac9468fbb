"""`wall.glaser`: condensation inside a wall, by the method of ISO 13788 for one steady climate."""

from collections.abc import Callable, Iterator
from functools import cached_property, partial
from itertools import accumulate, pairwise
from math import inf
from typing import Any, NamedTuple

import numpy as np

from thermdsl.building.membrane import Membrane
from thermdsl.building.parts import Slab, total_resistance
from thermdsl.building.paths import AlongPath, through_result
from thermdsl.building.vapour import SATURATION, dew_point, humidity_of
from thermdsl.building.walls import Wall
from thermdsl.circuit.elements import Element
from thermdsl.circuit.nodes import Node
from thermdsl.diagnostics import Span
from thermdsl.formula.cases import Cases, as_magnitude
from thermdsl.formula.graph import Magnitude, apply, is_known
from thermdsl.formula.operations import LESS, Operation
from thermdsl.model.arguments import Arguments
from thermdsl.model.library import Results
from thermdsl.model.sheets import Shown
from thermdsl.model.values import show
from thermdsl.units import dimension as of

RESULTS = Results()

MASS_FLUX = of.MASS.over(of.AREA).over(of.TIME)


class Air(NamedTuple):
    temperature: Magnitude
    humidity: Magnitude

    @property
    def pressure(self) -> Magnitude:
        return self.humidity * apply(SATURATION, self.temperature)


class Course(NamedTuple):
    """A slab with its vapour resistance, the depth of its first face, and the temperatures of both.

    `passed` holds the parts of the wall's thermal resistance that lie before each face.
    """

    slab: Slab
    sd: Magnitude
    depth: Magnitude
    passed: tuple[Magnitude, Magnitude]
    start: Magnitude
    end: Magnitude


class WetPlace(NamedTuple):
    """A plane at the depth `start`, or a zone from there to `end`. The depths of a dry zone have no value."""

    name: str
    start: Magnitude
    end: Magnitude | None
    rate: Magnitude


class Glaser(AlongPath):
    noun = "a `glaser` check"

    @cached_property
    def airs(self) -> tuple[Air, Air]:
        first, last = self.wall.end_nodes()
        return self._air(first, 0), self._air(last, 1)

    def _air(self, nodes: list[Node], end: int) -> Air:
        wall = self.wall
        if not nodes:
            hint = "join it straight to a node with a `humidity`, with the films inside the `series`"
            raise wall.refuse(wall.place, f"has no node at its {('first', 'last')[end]} end", hint)
        humid = next((node for node in nodes if "humidity" in node.arguments), nodes[-1])
        return Air(wall.end_temperatures()[end], humidity_of(humid, wall.span))

    @cached_property
    def courses(self) -> list[Course]:
        self.wall.require_passing(self.slabs)
        sizes = [self._sd(slab) for slab in self.slabs]
        (inside, _), (outside, _), whole = *self.airs, total_resistance(self.slabs)
        passed = pairwise(accumulate((slab.resistance / whole for slab in self.slabs), initial=0.0))
        depths = accumulate((slab.thickness for slab in self.slabs), initial=0.0)
        return [
            Course(slab, sd, depth, parts, *(inside + (outside - inside) * part for part in parts))
            for slab, sd, depth, parts in zip(self.slabs, sizes, depths, passed, strict=False)
        ]

    def _sd(self, slab: Slab) -> Magnitude:
        if isinstance(slab.place.element, Membrane):
            return slab.place.element.arguments["sd"]
        if slab.stuff is None or slab.is_air:
            return slab.thickness
        if slab.stuff.mu is None:
            hint = "use a material with `mu`, its vapour resistance factor; `inf` is vapour-tight"
            raise self.wall.refuse(slab.place, "has no `mu`", hint, "missing-argument")
        return slab.stuff.mu * slab.thickness

    @cached_property
    def resisting(self) -> list[Course]:
        """The courses that resist vapour."""
        resisting = [course for course in self.courses if course.sd != 0]
        if not resisting:
            raise self.wall.refuse(
                self.wall.place, "has nothing that resists vapour", "give it a layer or a `membrane`"
            )
        return resisting

    @cached_property
    def _operands(self) -> list[Magnitude]:
        """Only the first four can vary, since bounding a formula takes twice as long for each operand that does."""
        inside, outside = self.airs
        # The comparison parts cases in which a layer is tight from those in which it is not.
        layers = [(inf if one.sd == inf else one.sd, *one.passed) for one in self.resisting]
        climate = inside.temperature, outside.temperature, inside.humidity, outside.humidity
        return [*climate, *(value for layer in layers for value in layer)]

    @property
    def condensation(self) -> Magnitude:
        from thermdsl.building.diffusion import condensation

        return apply(Operation("glaser", condensation), *self._operands)

    @property
    def surface_humidity(self) -> Magnitude:
        return self.airs[0].pressure / apply(SATURATION, self.resisting[0].start)

    def detail(self, pick: Callable[[Any], float], steps: int = 1) -> Magnitude:
        """One number from the wall's `Profile`."""
        from thermdsl.building.diffusion import profile

        compute = np.vectorize(lambda *operands: pick(profile(steps, *operands)), otypes=[float])
        return apply(Operation("glaser", compute), *self._operands)

    def pressure(self, layer: int, step: int, steps: int = 1) -> Magnitude:
        """At one of so many even steps through a resisting course. It has no value where vapour cannot reach."""
        return self.detail(lambda found: found.pressure[layer, step], steps)

    def dew_line(self, steps: int) -> list[tuple[Magnitude, Magnitude]]:
        """Depths and dew points, for a picture. Vapour-tight layers, and what two of them seal off, are left out."""
        tight = [layer for layer, course in enumerate(self.resisting) if course.sd == inf]
        return [
            (course.depth + course.slab.thickness * step / steps, dew_point(self.pressure(layer, step, steps)))
            for layer, course in enumerate(self.resisting)
            if not (tight and tight[0] <= layer <= tight[-1])
            for step in range(steps + 1)
        ]

    def places(self) -> Iterator[WetPlace]:
        """Every plane and layer where water could form."""

        def detail(field: str, *index: int) -> Magnitude:
            return self.detail(lambda found: getattr(found, field)[index])

        for layer, course in enumerate(self.resisting):
            if layer:
                name = f"between {self.resisting[layer - 1].slab.name} and {course.slab.name}"
                yield WetPlace(name, course.depth, None, detail("on_face", layer))
            if course.slab.thickness != 0 and course.sd != inf:
                start, end = (course.depth + course.slab.thickness * detail("zone", layer, at) for at in (0, 1))
                yield WetPlace(f"within {course.slab.name}", start, end, detail("within", layer))

    def watching_surfaces(self, rate: Magnitude) -> Magnitude:
        """The same rate. It warns of a wet surface now, or if the climate is not yet known, as it is worked out."""
        surfaces = self.resisting[0].start, self.resisting[-1].end
        for side, air, surface in zip(("inside", "outside"), self.airs, surfaces, strict=True):
            is_wet = apply(LESS, apply(SATURATION, surface) * (1 + 1e-9), air.pressure)
            if not is_known(is_wet):
                rate = apply(Operation("glaser", partial(self._watch, side)), rate, is_wet)
            elif is_wet:
                cold, dew = (show(one, of.TEMPERATURE, absolute=True) for one in (surface, dew_point(air.pressure)))
                self._warn_of_surface(side, f": it is at {cold}, and the dew point is {dew}")
        return rate

    def _watch(self, side: str, rate: Any, is_wet: Any) -> Any:
        """An array holds moments or cases. Cases must agree, so that a study parts them and names the wet ones."""
        settings = self.wall.element.model.settings
        has_cases = any(isinstance(getattr(one.value, "magnitude", None), Cases) for one in settings)
        if as_magnitude(is_wet == 1) if has_cases else np.any(is_wet == 1):
            self._warn_of_surface(side, "")
        return rate

    def _warn_of_surface(self, side: str, figures: str) -> None:
        message = f"water forms on the {side} surface of {self.wall.element.label}{figures}. "
        message += "`condensation` counts only what forms within the wall"
        self.wall.warn(message, "add insulation on the cold side, or lower the humidity")

    def show(self, label: str, span: Span) -> list[Shown]:
        from thermdsl.building.glaser_tables import glaser_tables

        return glaser_tables(self, label, span)


@RESULTS.add(Element, "glaser", "condensation inside a plane wall, by ISO 13788", synonyms=("iso13788", "condensation"))
def _check(element: Element, asked: Arguments) -> Glaser:
    return Glaser(Wall(element, "glaser", asked.span))


@RESULTS.add(Glaser, "condensation", "the rate at which water forms within the wall", MASS_FLUX, synonyms=("rate", "g"))
def _condensation(check: Glaser, asked: Arguments) -> Magnitude:
    rate = check.watching_surfaces(check.condensation)
    check.warn_of_assumed_path()
    return rate


@RESULTS.add(
    Glaser,
    "surface_humidity",
    "the relative humidity at the inside surface; mould is a risk above 80 %, and water forms above 100 %",
    of.NUMBER,
    synonyms=("humidity", "mould"),
)
def _surface_humidity(check: Glaser, asked: Arguments) -> Magnitude:
    check.warn_of_assumed_path()
    return check.surface_humidity


RESULTS.append(through_result(Glaser))
