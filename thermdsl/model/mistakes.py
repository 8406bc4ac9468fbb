"""Explains a wrong dimension or an odd size by the slip that most likely caused it."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from thermdsl.diagnostics import Fix, ModelError, error
from thermdsl.model.scopes import Scope
from thermdsl.model.suggestions import listed
from thermdsl.model.values import Quantity, describe
from thermdsl.syntax import tree
from thermdsl.units.dimension import COEFFICIENT, CONDUCTIVITY, NUMBER
from thermdsl.units.display import usual_units
from thermdsl.units.reader import UnitError, read_unit

if TYPE_CHECKING:
    from thermdsl.model.accepts import Measure
    from thermdsl.model.arguments import Given

_LAST_FACTOR = re.compile(r"(.+?)([*/·×-])(\w+)")
_UNIT_WORDS = {"h": "hours", "d": "days", "s": "seconds", "m": "metres", "L": "litres", "l": "litres", "g": "grams"}
_UNIT_WORDS |= {"k": "kelvins", "K": "kelvins", "w": "watts", "W": "watts", "A": "amperes", "V": "volts"}
_UNIT_WORDS |= {"t": "tonnes", "C": "degrees", "F": "degrees", "N": "newtons", "J": "joules"}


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
    hint, fixes = swallowed_name(given.expression, given.scope)
    hint = hint or _metre_power(value, given) or "check the unit"
    return error("wrong-dimension", f"{need}; this is {describe(value)}", given.span, hint, fixes=fixes)


def _metre_power(value: Quantity, given: Given) -> str:
    if {value.dimension, *given.parameter.accepts.dimensions} >= {CONDUCTIVITY, COEFFICIENT}:
        return "check the power of the metre: W/(m·K) is for a material, and W/(m²·K) for a surface or a whole layer"
    return ""


def swallowed_name(expression: tree.Expression, scope: Scope) -> tuple[str, list[Fix]]:
    """The hint and the fix, if a unit such as `m²*h` has taken in one of the model's names."""
    for number in tree.walk(expression):
        if isinstance(number, tree.Number) and number.unit_span:
            match = _LAST_FACTOR.fullmatch(number.unit_span.text)
            if match and any(match[3] in around.names for around in scope.outward()):
                spaced = " ".join(match.groups()).replace("·", "*")
                meaning = _UNIT_WORDS.get(match[3], "a unit")
                hint = f"`{match[3]}` in `{match[0]}` is read as {meaning}; for your own `{match[3]}`, put a space "
                return f"{hint}before the operator: `{spaced}`", [Fix(number.unit_span, spaced)]
    return "", []


def is_unit(text: str) -> bool:
    try:
        read_unit(text)
    except UnitError:
        return False
    return True


def likely_unit(value: Quantity, least: float, most: float, inverses: tuple[str, ...] = ()) -> str | None:
    """A hint that names a unit in which the number as written would be in range: one of `inverses`, or a usual one."""
    number = float(format(value.magnitude, ".17g")) / (value.unit.scale if value.unit else 1)
    for spelling in ["%"] if value.dimension == NUMBER else [*inverses, *usual_units(value.dimension)]:
        unit = read_unit(spelling)
        if number > 0 and least <= (number * unit.scale) ** (-1 if spelling in inverses else 1) <= most:
            return f"did you mean {number:.6g} {unit.symbol}?"
    return None
