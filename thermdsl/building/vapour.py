"""Water vapour by the formulas of ISO 13788: over water from 0 °C up, and over ice below."""

from typing import Any

import numpy as np

from thermdsl.circuit.nodes import Node
from thermdsl.diagnostics import Span, error, warning
from thermdsl.formula import operations as op
from thermdsl.formula.graph import Magnitude, apply, is_known
from thermdsl.model.arguments import Arguments
from thermdsl.model.library import Results
from thermdsl.units.dimension import TEMPERATURE, ZERO_CELSIUS

RESULTS = Results()

# With t in °C, the saturation pressure is AT_FREEZING * exp(a t / (b + t)). Each phase is its a and b.
AT_FREEZING = 610.5
WATER, ICE = (17.269, 237.3), (21.875, 265.5)
# Of still air, in kg/(m·s·Pa).
PERMEABILITY = 2e-10
_HOTTEST = ZERO_CELSIUS + 100


def saturation(kelvin: Any) -> Any:
    """In Pa, of numbers or arrays."""
    t = kelvin - ZERO_CELSIUS
    a, b = (np.where(t >= 0, water, ice) for water, ice in zip(WATER, ICE, strict=True))
    return AT_FREEZING * np.exp(a * t / np.maximum(b + t, 1.0))


SATURATION = op.Operation("saturation", saturation)


def dew_point(pressure: Magnitude) -> Magnitude:
    """In kelvin. Below 0 °C it is the frost point."""
    x = apply(op.LN, pressure / AT_FREEZING)
    over_water, over_ice = (apply(op.DIVIDE, b * x, a - x) for a, b in (WATER, ICE))
    return ZERO_CELSIUS + apply(op.SELECT, apply(op.LESS, x, 0.0), over_ice, over_water)


def humidity_of(node: Node, span: Span) -> Magnitude:
    humidity = node.arguments["humidity"]
    if humidity is None:
        raise error("missing-argument", f"{node.label} has no `humidity`", span, "give it one, as in `humidity = 50 %`")
    if is_known(humidity):
        return humidity
    # A law that leaves 0..1 has no value, and says so where it is printed.
    possible = apply(op.AND, apply(op.AT_MOST, 0.0, humidity), apply(op.AT_MOST, humidity, 1.1))
    return apply(op.SELECT, possible, humidity, float("nan"))


@RESULTS.add(
    Node,
    "dew_point",
    "the temperature at which its air saturates; below 0 °C, over ice",
    TEMPERATURE,
    absolute=True,
    synonyms=("dewpoint", "T_dew", "dew"),
)
def _dew_point(node: Node, asked: Arguments) -> Magnitude:
    humidity = humidity_of(node, asked.span)
    if is_known(humidity) and humidity == 0:
        raise error(
            "arithmetic", f"the air of {node.label} is dry, so it has no dew point", asked.span, "raise its `humidity`"
        )
    temperature = node.result("T", asked.span).magnitude
    if is_known(temperature) and temperature > _HOTTEST:
        message = f"{node.label} is above 100 °C, past the range of the formula for saturation"
        hint = "take the dew point of such hot air from a steam table"
        node.model.warn(warning("method-limit", message, asked.span, hint), asked.scope)
    return dew_point(humidity * apply(SATURATION, temperature))
