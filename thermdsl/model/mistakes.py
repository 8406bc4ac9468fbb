"""Explains a wrong dimension or an odd size by the slip that most likely caused it."""

from __future__ import annotations

from typing import TYPE_CHECKING

from thermdsl.diagnostics import Fix, ModelError, error
from thermdsl.model.suggestions import listed
from thermdsl.model.unit_ends import misplaced_unit_end
from thermdsl.model.values import Quantity, describe
from thermdsl.syntax import tree
from thermdsl.units.dimension import COEFFICIENT, CONDUCTANCE, CONDUCTIVITY, LENGTH, NUMBER, R_VALUE, RESISTANCE
from thermdsl.units.display import usual_units
from thermdsl.units.reader import read_unit

if TYPE_CHECKING:
    from thermdsl.model.accepts import Measure
    from thermdsl.model.arguments import Given

_ELEMENT_SIZES = ("material", "thickness", "h", "R", "G")
_WHERE_IT_GOES = {
    CONDUCTIVITY: "a conductivity goes first in a `layer`, with a thickness: `layer(0.04 W/mK, 100 mm)`",
    RESISTANCE: "an element that is given in K/W is a `resistance`",
    R_VALUE: "an element that is given by its R-value is a `resistance`",
    CONDUCTANCE: "an element that is given in W/K is a `conductance`",
    COEFFICIENT: "an element that is given in W/(m²·K) is a `conductance` or a `film`",
}


def wrong_dimension(value: Quantity, measures: list[Measure], given: Given) -> ModelError:
    units = [measure.example.removeprefix("...").strip() for measure in measures]
    pairs = zip(measures, units, strict=True)
    wanted = listed([f"{measure.wanted}, such as {unit}" if unit else measure.wanted for measure, unit in pairs], "or")
    need = f"`{given.name}` needs {wanted.replace(' or ', ', or ') if units[0] else wanted}"
    if value.dimension == NUMBER and value.unit is None:
        is_literal = isinstance(given.expression, tree.Number)
        spellings = [f"{given.span.text} {unit}" for unit in units] if is_literal else []
        hint = f"write {listed([f'`{text}`' for text in spellings], 'or')}" if spellings else "give its numbers units"
        fixes = [Fix(given.span, text) for text in spellings]
        return error("missing-unit", f"{need}; this number has no unit", given.span, hint, fixes=fixes)
    hint, fixes = misplaced_unit_end(given.expression, given.scope)
    hint = hint or _other_quantity(value, given) or "check the unit"
    return error("wrong-dimension", f"{need}; this is {describe(value)}", given.span, hint, fixes=fixes)


def _other_quantity(value: Quantity, given: Given) -> str:
    if {value.dimension, *given.parameter.accepts.dimensions} >= {CONDUCTIVITY, COEFFICIENT}:
        return "check the power of the metre: W/(m·K) is for a material, and W/(m²·K) for a surface or a whole layer"
    if given.name == "material" and value.dimension == LENGTH:
        return "the material comes first, as in `layer(brick, 100 mm)`"
    return _WHERE_IT_GOES.get(value.dimension, "") if given.name in _ELEMENT_SIZES else ""


def likely_unit(value: Quantity, least: float, most: float, inverses: tuple[str, ...] = ()) -> str | None:
    """A hint that names a unit in which the number as written would be in range: one of `inverses`, or a usual one."""
    number = float(format(value.magnitude, ".17g")) / (value.unit.scale if value.unit else 1)
    for spelling in ["%"] if value.dimension == NUMBER else [*inverses, *usual_units(value.dimension)]:
        unit = read_unit(spelling)
        if number > 0 and least <= (number * unit.scale) ** (-1 if spelling in inverses else 1) <= most:
            return f"did you mean {number:.6g} {unit.symbol}?"
    return None
