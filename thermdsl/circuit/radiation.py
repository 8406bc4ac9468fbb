"""Radiation between grey surfaces."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thermdsl.circuit.elements import Element, element_kind, times
from thermdsl.formula.graph import Magnitude, is_known, reciprocal
from thermdsl.formula.ranges import InRange
from thermdsl.model.accepts import Measure
from thermdsl.model.library import Parameter
from thermdsl.network.readings import Flow, Temperature
from thermdsl.units.dimension import NUMBER

if TYPE_CHECKING:
    from thermdsl.circuit.assembly import Assembly, Wire
    from thermdsl.circuit.places import Place

STEFAN_BOLTZMANN = 5.670374419184429e-8
PART_OF_ONE = InRange(-1e-12, 1 + 1e-12, "an emissivity or a view factor outside 0 to 1")


class Radiation(Element):
    spans = True

    def conductance(self, place: Place) -> Magnitude:
        return self._between(place, *place.end_temperatures())

    def wire(self, wire: Wire, assembly: Assembly) -> None:
        conductance = self._between(wire.place, Temperature(wire.first), Temperature(wire.last))
        wire.link = assembly.link(wire, wire.first, wire.last, conductance)
        wire.entering = wire.leaving = Flow(wire.link)

    def _between(self, place: Place, one: Magnitude, other: Magnitude) -> Magnitude:
        """T1⁴ - T2⁴ over T1 - T2, in factors that keep their digits where the two are close."""
        parts = [PART_OF_ONE.of(self.arguments[name]) for name in ("emissivity", "view", "facing")]
        exchange = STEFAN_BOLTZMANN * reciprocal(sum(map(reciprocal, parts)) - 2.0)
        if is_known(exchange) and exchange == 0:
            return 0.0
        return times(exchange * (one * one + other * other) * (one + other), place.copies * place.face.area)


_PART = Measure(NUMBER, least=0, most=1, varies=True)

RADIATION = element_kind(
    "radiation",
    "radiation from a grey surface to its surroundings, or to a second surface",
    Radiation,
    Parameter("emissivity", "that of the surface, from 0 to 1", _PART, synonyms=("epsilon", "eps", "ε", "e")),
    Parameter("view", "the view factor to the other end", _PART, 1.0, ("F", "view_factor")),
    Parameter("facing", "the emissivity of a second surface of equal area", _PART, 1.0, ("emissivity2", "other")),
    synonyms=("radiate", "radiative", "rad"),
)
