"""What the arguments of the standard library's kinds must be, so that a mistake is shown at the argument itself.

A parameter of a `define` there is checked by the entry of its name, or of its kind's name and its own.
"""

from dataclasses import dataclass
from typing import Any

from thermdsl.circuit.elements import SURFACE_COEFFICIENT
from thermdsl.circuit.materials import MaterialOrConductivity
from thermdsl.diagnostics import error
from thermdsl.formula.graph import leaves, reciprocal
from thermdsl.model.accepts import Accepts, Choice, Measure
from thermdsl.model.arguments import Given
from thermdsl.model.leaves import LOCAL_TEMPERATURE
from thermdsl.model.library import Parameter
from thermdsl.model.values import Quantity, Value
from thermdsl.units.dimension import COEFFICIENT, LENGTH, R_VALUE, VOLUME_FLOW, Dimension


@dataclass(frozen=True)
class _Checked(Accepts):
    """Checks a value as a built-in kind would, and hands it on as a value of the language."""

    inner: Accepts

    @property
    def wanted(self) -> str:
        return self.inner.wanted

    @property
    def example(self) -> str:
        return self.inner.example

    @property
    def dimensions(self) -> tuple[Dimension, ...]:
        return self.inner.dimensions

    def convert(self, value: Value, given: Given) -> Any:
        self.inner.convert(value, given)
        return Quantity(value.magnitude, self.dimensions[0], unit=value.unit)


class _Coefficient(_Checked):
    def convert(self, value: Value, given: Given) -> Quantity:
        h = self.inner.convert(value, given)
        return Quantity(reciprocal(h.magnitude) if h.dimension == R_VALUE else h.magnitude, COEFFICIENT)


class _Uniform(_Checked):
    def convert(self, value: Value, given: Given) -> Value:
        k = self.inner.convert(value, given).k
        if isinstance(k, list) or LOCAL_TEMPERATURE in leaves([k]):
            message = "this formula needs one conductivity, the same throughout and in all directions"
            raise error("wrong-type", message, given.span, "give a mean value, or model the part in a `grid`")
        return value


_SIZE = _Checked(Measure(LENGTH, positive=True))
_SIZE_OR_ZERO = _Checked(Measure(LENGTH, least=0))
_SIZES = "diameter length thickness width depth distance first_diameter second_diameter inner_diameter outer_diameter"

PARAMETERS = [
    *(Parameter(name, "", _SIZE) for name in _SIZES.split()),
    Parameter("offset", "", _SIZE_OR_ZERO),
    Parameter("material", "", _Uniform(MaterialOrConductivity()), synonyms=("k",)),
    Parameter("h", "", _Coefficient(SURFACE_COEFFICIENT), synonyms=("film", "alpha")),
    Parameter("air_gap.thickness", "", _SIZE_OR_ZERO),
    Parameter("air_gap.flow", "", Choice(("horizontal", "up", "down")), synonyms=("direction",)),
    Parameter("ventilation.flow", "", _Checked(Measure(VOLUME_FLOW, least=0, varies=True)), synonyms=("rate",)),
]
