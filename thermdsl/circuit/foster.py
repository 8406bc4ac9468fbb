"""A data sheet's Foster table, built as the equal Cauer ladder so that a heat sink can follow it."""

from __future__ import annotations

from functools import cached_property
from typing import TYPE_CHECKING

from thermdsl import limits
from thermdsl.circuit.elements import Element, element_kind, times
from thermdsl.circuit.storage import Division, given_nodes
from thermdsl.diagnostics import error
from thermdsl.formula.graph import Magnitude, reciprocal
from thermdsl.model.accepts import ListOf, Measure
from thermdsl.model.library import Parameter
from thermdsl.network.readings import Flow
from thermdsl.units.dimension import RESISTANCE, TIME

if TYPE_CHECKING:
    from thermdsl.circuit.assembly import Assembly, Wire
    from thermdsl.circuit.places import Place


class Foster(Element):
    needs_area = False
    is_active = True

    def validate(self) -> None:
        resistances, lags = len(self.arguments["R"]), len(self.arguments["tau"])
        span = self.arguments.span_of("tau")
        if resistances != lags:
            message = f"`R` has {resistances} values and `tau` has {lags}"
            raise error("conflicting-arguments", message, span, "give one time constant for each resistance")
        if lags > limits.FOSTER_STAGES:
            message = f"a `foster` can have at most {limits.FOSTER_STAGES} stages"
            raise error("limit", message, span, "add up the resistances of stages whose time constants are close")

    def conductance(self, place: Place) -> Magnitude:
        return times(reciprocal(sum(self.arguments["R"])), place.copies)

    @cached_property
    def _ladder(self) -> list[tuple[float, float]]:
        from thermdsl.solve.cauer import cauer_ladder

        try:
            return cauer_ladder(*([float(value) for value in self.arguments[name]] for name in ("R", "tau")))
        except OverflowError:
            message = "these stages give a ladder whose values are too large to hold"
            raise error("arithmetic", message, self.span, "merge stages whose time constants are close") from None

    def wire(self, wire: Wire, assembly: Assembly) -> None:
        copies = wire.place.copies
        if Division not in assembly.choices or not self._ladder or copies == 0:
            return super().wire(wire, assembly)
        # The first mass has a node of its own, so that the heat which it takes counts as entering.
        wire.cuts = [assembly.builder.add_nodes() for _ in self._ladder]
        wire.entering = Flow(assembly.link(wire, wire.first, wire.cuts[0], float("inf")))
        if (junction := given_nodes(assembly).get(wire.first)) and "initial" in junction.arguments:
            assembly.builder.start_at(wire.cuts[0], junction.arguments["initial"])
        for node, following, (capacity, resistance) in zip(
            wire.cuts, [*wire.cuts[1:], wire.last], self._ladder, strict=True
        ):
            assembly.builder.add_capacity(node, capacity * copies)
            wire.leaving = Flow(assembly.link(wire, node, following, copies * reciprocal(resistance)))
        return None


FOSTER = element_kind(
    "foster",
    "a data sheet's transient thermal impedance; its first end is the junction",
    Foster,
    Parameter("R", "the resistance of each stage", ListOf(Measure(RESISTANCE, least=0)), synonyms=("r", "Rth")),
    Parameter("tau", "the time constant of each stage", ListOf(Measure(TIME, positive=True)), synonyms=("τ", "t")),
    synonyms=("zth", "Zth", "impedance"),
)
