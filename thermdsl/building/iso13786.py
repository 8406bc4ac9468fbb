"""`wall.iso13786`: how a wall answers a daily sine wave of temperature.

ISO 13786 multiplies the layers' transfer matrices. The same recurrence is carried here as an impedance and a
logarithm, so that thick layers cannot overflow and the phase never wraps.
"""

from collections.abc import Iterable
from functools import cached_property, partial
from math import pi
from typing import Any, NamedTuple

import numpy as np

from thermdsl.building.parts import Slab, total_resistance
from thermdsl.building.paths import AlongPath, through_result
from thermdsl.building.reports import films_note, length_if_any, names, result_lines
from thermdsl.building.walls import Wall
from thermdsl.circuit.elements import Element
from thermdsl.diagnostics import Span
from thermdsl.formula.cases import as_magnitude
from thermdsl.formula.graph import Magnitude
from thermdsl.model.arguments import Arguments
from thermdsl.model.float_range import within_float_range
from thermdsl.model.library import Results
from thermdsl.model.sheets import Cell, Sheet, Shown
from thermdsl.model.suggestions import quoted
from thermdsl.model.values import Quantity
from thermdsl.units import dimension as of

RESULTS = Results()

FREQUENCY = 2 * pi / 86400


class Response(NamedTuple):
    """Complex flows for 1 K at the near end: into the wall there, and the logarithm of that out of the far end."""

    admittance: Any
    log_transmittance: Any


def respond(far_to_near: Iterable[tuple[Magnitude, Magnitude]]) -> Response:
    """Each layer is its resistance and its heat capacity, for a unit of area."""
    impedance: Any = 0j
    log_gain: Any = 0j
    for resistance, capacity in far_to_near:
        if capacity == 0:
            impedance = impedance + resistance
            continue
        depth = np.sqrt(1j * FREQUENCY * np.asarray(resistance * capacity))
        own = np.asarray(resistance) / depth
        sinh = -np.expm1(-2 * depth) / 2  # this and the cosh are over exp(depth)
        cosh = 1 - sinh
        gain = cosh + sinh * impedance / own
        impedance, log_gain = (cosh * impedance + sinh * own) / gain, log_gain + depth + np.log(gain)
    return Response(1 / impedance, -log_gain - np.log(impedance))


class Dynamic(AlongPath):
    noun = "an `iso13786` check"

    @cached_property
    def layers(self) -> list[tuple[Magnitude, Magnitude]]:
        self.wall.require_passing(self.slabs)
        self.wall.require_passive()
        for node, place in self.wall.inner_nodes():
            if "capacity" in node.arguments:
                raise self.wall.refuse(place, f"stores heat in {node.label}", "give that mass as a layer")
        return [(slab.resistance, self._capacity(slab)) for slab in self.slabs]

    def _capacity(self, slab: Slab) -> Magnitude:
        stuff = slab.stuff
        if stuff is None or slab.is_air:
            return 0.0
        if stuff.heat_capacity is None:
            lacking = quoted((name for name in ("density", "cp") if getattr(stuff, name) is None), "or")
            hint = "use a material with `density` and `cp`; if it is meant to store nothing, make it a `resistance`"
            raise self.wall.refuse(slab.place, f"has no {lacking}", hint, "missing-argument")
        return stuff.heat_capacity * slab.thickness

    @cached_property
    def values(self) -> dict[str, Magnitude]:
        with within_float_range(self.noun, self.wall.span):
            inside, outside = respond(reversed(self.layers)), respond(self.layers)
        transmittance = np.exp(inside.log_transmittance)
        return {
            "decrement": abs(transmittance) * total_resistance(self.slabs),
            "time_lag": 0.0 - inside.log_transmittance.imag / FREQUENCY,
            "Y_ie": abs(transmittance),
            "Y_ii": abs(inside.admittance),
            "Y_ee": abs(outside.admittance),
            "kappa_i": _net(inside.admittance, transmittance) / FREQUENCY,
            "kappa_e": _net(outside.admittance, transmittance) / FREQUENCY,
        }

    def show(self, label: str, span: Span) -> list[Shown]:
        with within_float_range(self.noun, self.wall.span):
            rows = [_row(slab, *layer) for slab, layer in zip(self.slabs, self.layers, strict=True)]
        rows.append(["total", None, Quantity(total_resistance(self.slabs), of.R_VALUE), None, None, None])
        notes = ["The period is 24 h, and the first end is the inside.", films_note(self.wall), *self.state_path()]
        if air := [slab for slab in self.slabs if slab.is_air]:
            notes.append(f"The air in {names(air)} is taken as massless.")
        headings = ["layer", "thickness", "R_value", "density", "cp", "penetration depth"]
        return [
            Sheet(f"{label}: layers (ISO 13786)", headings, rows, notes),
            *result_lines(self, self.wall, label, span),
        ]


def _net(entering: Any, leaving: Any) -> Any:
    """Zero where a massless wall leaves only round-off."""
    stored = abs(entering - leaving)
    return np.where(stored < 1e-14 * abs(entering), 0.0, stored)


def _row(slab: Slab, resistance: Magnitude, capacity: Magnitude) -> list[Cell]:
    row: list[Cell] = [slab.name, length_if_any(slab.thickness), Quantity(resistance, of.R_VALUE)]
    if slab.stuff is None or capacity == 0:
        return [*row, None, None, None]
    depth = slab.thickness * (2 / (FREQUENCY * resistance * capacity)) ** 0.5
    density, cp = Quantity(slab.stuff.density, of.DENSITY), Quantity(slab.stuff.cp, of.SPECIFIC_HEAT)
    return [*row, density, cp, Quantity(depth, of.LENGTH)]


@RESULTS.add(Element, "iso13786", "a plane wall's response to a 24-hour cycle", synonyms=("ISO13786", "dynamic"))
def _check(element: Element, asked: Arguments) -> Dynamic:
    return Dynamic(Wall(element, "iso13786", asked.span))


def _value(name: str, check: Dynamic, asked: Arguments) -> Magnitude:
    value = as_magnitude(check.values[name])
    check.warn_of_assumed_path()
    return value


_AREAL = of.CAPACITY.over(of.AREA)
for _name, _summary, _dimension, *_synonyms in (
    ("decrement", "`Y_ie` over the steady `U`", of.NUMBER, "f", "decrement_factor"),
    ("time_lag", "from the peak of the outside temperature to that of the heat reaching inside", of.TIME, "lag"),
    ("Y_ie", "the periodic transmittance: the swing of the flux inside for 1 K outside", of.COEFFICIENT, "Y12"),
    ("Y_ii", "the inside admittance: the swing of the flux inside for 1 K inside", of.COEFFICIENT, "Y11"),
    ("Y_ee", "the outside admittance", of.COEFFICIENT, "Y22"),
    ("kappa_i", "the inside areal heat capacity", _AREAL, "kappa", "κ"),
    ("kappa_e", "the outside areal heat capacity", _AREAL),
):
    RESULTS.add(Dynamic, _name, _summary, _dimension, synonyms=tuple(_synonyms))(partial(_value, _name))
RESULTS.append(through_result(Dynamic))
