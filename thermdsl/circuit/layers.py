"""Layers: slabs and shells of one material."""

from __future__ import annotations

from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING

from thermdsl.circuit.elements import Element, element_kind, times
from thermdsl.circuit.materials import MaterialOrConductivity, Stuff
from thermdsl.circuit.storage import stores_heat, wire_storing
from thermdsl.diagnostics import Span, error, warning
from thermdsl.formula import operations
from thermdsl.formula.graph import Magnitude, apply, is_known, leaves
from thermdsl.model.accepts import Measure, OneOf
from thermdsl.model.arguments import Arguments
from thermdsl.model.leaves import LOCAL_TEMPERATURE
from thermdsl.model.library import Parameter
from thermdsl.model.values import show
from thermdsl.network.readings import Flow, Temperature
from thermdsl.units.dimension import HEAT_DENSITY, LENGTH, POWER

if TYPE_CHECKING:
    from thermdsl.circuit.assembly import Assembly, Wire
    from thermdsl.circuit.places import Place


class Layer(Element):
    """`cuts` are the depths within it whose temperatures are asked for. Each gets a node."""

    def __init__(self, name: str, arguments: Arguments) -> None:
        super().__init__(name, arguments)
        self.cuts: list[Magnitude] = []

    @property
    def stuff(self) -> Stuff:
        stuff: Stuff = self.arguments["material"]
        if isinstance(stuff.k, list):
            hint = "give the conductivity across the layer, such as `material.k[1]`"
            message = "a conductivity for each axis has meaning only in a grid"
            raise error("misplaced", message, self.arguments.span_of("material"), hint)
        return stuff

    @property
    def is_active(self) -> bool:
        return "heat" in self.arguments or self.stuff.heat_capacity is not None

    def validate(self) -> None:
        thickness, k = self.thickness(self.span), self.stuff.k
        if is_known(k) and 2 < thickness <= _THICKEST and thickness / k > 40:
            message = f"{show(thickness, LENGTH)} is very thick for a layer that insulates so well"
            hint = f"did you mean {show(thickness / 1000, LENGTH)}?"
            self.model.warn(
                warning("implausible-value", message, self.arguments.span_of("thickness"), hint), self.scope
            )

    def thickness(self, span: Span) -> Magnitude:
        return self.arguments["thickness"]

    def cut_at(self, depth: Magnitude) -> int:
        """The index of this depth among the cuts."""
        near = 1e-9 * self.thickness(self.span)
        index = next((index for index, cut in enumerate(self.cuts) if abs(cut - depth) <= near), len(self.cuts))
        if index == len(self.cuts):
            self.cuts.append(depth)
        return index

    def conductance(self, place: Place) -> Magnitude:
        k = self.stuff.k
        if LOCAL_TEMPERATURE in leaves([k]):
            k = mean_conductivity(k, *place.end_temperatures())
        return _conductance(k, place.face.shape_factor(self.thickness(self.span)), place)

    def wire(self, wire: Wire, assembly: Assembly) -> None:
        if stores_heat(self, wire, assembly):
            heat = self._heat(wire.place, wire.place.face.volume(self.thickness(self.span)))
            wire_storing(self, wire, assembly, heat, partial(mean_conductivity, self.stuff.k))
        else:
            self._wire_massless(wire, assembly)

    def _wire_massless(self, wire: Wire, assembly: Assembly) -> None:
        place, builder = wire.place, assembly.builder
        thickness = self.thickness(self.span)
        wire.cuts = [builder.add_nodes() for _ in self.cuts]
        inner = sorted(zip(self.cuts, wire.cuts, strict=True), key=lambda stop: stop[0])
        slices = list(pairwise([(0.0, wire.first), *inner, (thickness, wire.last)]))
        for index, ((start, first), (end, last)) in enumerate(slices):
            face = place.face.after(start)
            k = mean_conductivity(self.stuff.k, Temperature(first), Temperature(last))
            link = assembly.link(wire, first, last, _conductance(k, face.shape_factor(end - start), place))
            entering = leaving = Flow(link)
            if (heat := self._heat(place, face.volume(end - start))) is not None:
                inward = heat * face.inward_share(end - start)
                builder.add_heat(first, inward)
                builder.add_heat(last, heat - inward)
                entering, leaving = (
                    apply(operations.NET, entering, inward),
                    apply(operations.NET, leaving, inward - heat),
                )
            wire.entering, wire.leaving = entering if index == 0 else wire.entering, leaving
        wire.link = link if len(slices) == 1 else None

    def _heat(self, place: Place, volume: Magnitude) -> Magnitude | None:
        """What so much of it makes, in all its copies."""
        heat = self.arguments["heat"]
        if heat is None:
            return None
        if heat.dimension == HEAT_DENSITY:
            return heat.magnitude * (volume * place.copies)
        part = (
            volume / place.face.volume(self.thickness(self.span))
            if self.cuts and volume != 0
            else 1 / (len(self.cuts) + 1)
        )
        return heat.magnitude * (part * place.copies)


def _conductance(k: Magnitude, shape_factor: Magnitude, place: Place) -> Magnitude:
    amount = times(shape_factor, place.copies)
    return amount if amount in (0, float("inf")) else k * amount


def mean_conductivity(k: Magnitude, one: Magnitude, other: Magnitude) -> Magnitude:
    """The mean of `k` between two temperatures, which by Kirchhoff's transform gives a layer's exact heat flow."""
    if is_known(k) or LOCAL_TEMPERATURE not in leaves([k]):
        return k
    from thermdsl.formula.kirchhoff import mean_over

    return mean_over(k, LOCAL_TEMPERATURE, one, other)


_THICKEST = 50

LAYER = element_kind(
    "layer",
    "a slab of one material, or a shell in a `cylinder` or `sphere`",
    Layer,
    Parameter(
        "material", "a material, or a bare conductivity", MaterialOrConductivity(), synonyms=("k", "lambda", "λ")
    ),
    Parameter(
        "thickness",
        "its extent along the heat flow",
        Measure(LENGTH, least=0, plausible=(1e-10, _THICKEST), noun="a layer's thickness"),
        synonyms=("d", "t", "L", "length", "depth", "width", "dx"),
    ),
    Parameter(
        "heat",
        "made evenly inside it: in all, or for each unit of volume",
        OneOf(Measure(POWER, varies=True), Measure(HEAT_DENSITY, varies=True)),
        None,
        ("q", "Q", "power", "generation", "source"),
    ),
    synonyms=("slab", "conduction", "plate", "sheet", "shell"),
)
