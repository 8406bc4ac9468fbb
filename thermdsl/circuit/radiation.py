"""Radiation between grey surfaces."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thermdsl.circuit.elements import Element, element_kind, times
from thermdsl.formula import operations as op
from thermdsl.formula.graph import Magnitude, apply, is_known, reciprocal
from thermdsl.model.accepts import Measure
from thermdsl.model.library import Parameter
from thermdsl.network.readings import Flow, Temperature
from thermdsl.units.dimension import NUMBER

if TYPE_CHECKING:
    from thermdsl.circuit.assembly import Assembly, Wire
    from thermdsl.circuit.places import Place

STEFAN_BOLTZMANN = 5.670374419184429e-8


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
        parts = [_part_of_one(self.arguments[name]) for name in ("emissivity", "view", "facing")]
        exchange = STEFAN_BOLTZMANN * reciprocal(sum(map(reciprocal, parts)) - 2.0)
        if is_known(exchange) and exchange == 0:
            return 0.0
        return times(exchange * (one * one + other * other) * (one + other), place.copies * place.face.area)


def _part_of_one(value: Magnitude) -> Magnitude:
    """A law that leaves 0..1 has no value, which the solver reports."""
    if is_known(value):
        return value
    possible = apply(op.AND, apply(op.AT_MOST, 0.0, value), apply(op.AT_MOST, value, 1 + 1e-12))
    return apply(op.SELECT, possible, value, float("nan"))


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
