"""What expressions come to. A string is a `str`, a list a `list`, and anything declared a `Thing`."""

from dataclasses import dataclass
from typing import Any, TypeAlias

from thermdsl.formula.graph import Magnitude
from thermdsl.model.levels import ABSOLUTE, DIFFERENCE, LEVEL_OF_UNIT, Level
from thermdsl.units.dimension import NUMBER, TEMPERATURE, Dimension, Unit
from thermdsl.units.display import handy_unit, quantity_name

Value: TypeAlias = Any


@dataclass(slots=True, eq=False)
class Quantity:
    """A magnitude in SI units. `unit` is the one that it was written in, if it is a literal.

    `fits_any` marks a bare 0 or `inf`, which takes on whatever dimension is needed.
    """

    magnitude: Magnitude
    dimension: Dimension = NUMBER
    level: Level = DIFFERENCE
    unit: Unit | None = None
    fits_any: bool = False


@dataclass(slots=True, eq=False)
class Truth:
    """A condition. A comparison keeps its `sides`, so that a failed assertion can show them."""

    magnitude: Magnitude
    sides: tuple[Quantity, Quantity] | None = None


@dataclass(slots=True, eq=False)
class Range:
    low: Quantity
    high: Quantity


def in_unit(number: Magnitude, unit: Unit) -> Quantity:
    return Quantity(number * unit.scale + unit.offset, unit.dimension, LEVEL_OF_UNIT[unit.temperature], unit)


def absolute_temperature(kelvin: Magnitude) -> Quantity:
    return Quantity(kelvin, TEMPERATURE, ABSOLUTE)


def describe(value: Value) -> str:
    """What sort of value this is, for a message: "a conductivity", "a node"."""
    if isinstance(value, Quantity):
        if value.dimension != TEMPERATURE:
            return quantity_name(value.dimension)
        sorts = {"absolute": "an absolute temperature", "difference": "a temperature difference"}
        return sorts.get(value.level.sort or "", "a temperature")
    nouns = {str: "a string", list: "a list", Truth: "a condition", Range: "a range"}
    return nouns.get(type(value)) or str(value.noun)


def show(magnitude: Magnitude, dimension: Dimension = NUMBER, absolute: bool = False, unit: Unit | None = None) -> str:
    """A known magnitude with its unit, for a message or a label."""
    size = float(format(magnitude, ".17g"))  # of many cases, this takes the first
    unit = unit or handy_unit(dimension, size, absolute, "si")
    number = round(size - unit.offset, 10) if unit.offset else size
    return f"{number / unit.scale + 0.0:.6g} {unit.symbol}".rstrip()


def show_quantity(quantity: Quantity) -> str:
    return show(quantity.magnitude, quantity.dimension, quantity.level.sort == "absolute", quantity.unit)
