"""Values given from Python, as settings of a model."""

from __future__ import annotations

import unicodedata
from collections.abc import Mapping, Sequence
from math import inf, isnan
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from thermdsl.diagnostics import Source, Span, error
from thermdsl.model.levels import ABSOLUTE, DIFFERENCE, EITHER, Level
from thermdsl.model.settings import Setting
from thermdsl.model.values import Quantity, Truth
from thermdsl.syntax.parser import parse_expression
from thermdsl.units.dimension import NUMBER, TEMPERATURE, Dimension
from thermdsl.units.registry import pint_expression

if TYPE_CHECKING:
    from numpy.typing import NDArray
    from pint.facets.plain import PlainQuantity

Value: TypeAlias = "str | float | PlainQuantity[Any] | Sequence[float | PlainQuantity[Any]] | NDArray[Any]"


def settings_of(values: Mapping[str, Value], is_text: Mapping[str, bool]) -> list[Setting]:
    """`is_text` says of each of the model's top-level values whether it is a string, which then needs no quotes."""
    # Python makes look-alike letters in a keyword one, so that µ arrives as μ.
    spelt = {unicodedata.normalize("NFKC", name): name for name in is_text}
    settings = []
    for keyword, value in values.items():
        name = keyword if keyword in is_text else spelt.get(unicodedata.normalize("NFKC", keyword), keyword)
        source = Source(f"<{name}>", " ".join(str(value).split("\n")).strip())
        span = Span(source, 0, len(source.text))
        if not isinstance(value, str):
            settings.append(Setting(name, _converted(value, span), span))
        elif is_text.get(name) and not source.text.startswith('"'):
            settings.append(Setting(name, str(value), span))
        else:
            settings.append(Setting(name, parse_expression(source), span))
    return settings


def _converted(value: Any, span: Span) -> Any:
    if hasattr(value, "dimensionality") and hasattr(value, "m_as"):  # a quantity of any of pint's registries
        return _from_pint(value, span)
    if isinstance(value, bool | np.bool_):
        return Truth(bool(value))
    if isinstance(value, np.ndarray):
        return _converted(value.tolist(), span)
    if isinstance(value, list | tuple):
        return [_converted(item, span) for item in value]
    size = _real(value, span)
    return Quantity(size, fits_any=abs(size) in (0, inf))


def _real(number: Any, span: Span) -> float:
    if not isinstance(number, Real):
        wanted = 'a string such as "80 mm", a pint quantity, a number, or a list of quantities or numbers'
        raise TypeError(f"{span.source.name.strip('<>')} must be {wanted}, not {type(number).__name__}")
    if isnan(number):
        raise error("bad-setting", "this is not a number", span, "check what it was calculated from")
    return float(number)


def _from_pint(quantity: Any, span: Span) -> Any:
    """pint does the converting, so the unit means what it does in the user's own registry."""
    powers = {name.strip("[]"): float(power) for name, power in quantity.dimensionality.items()}
    for name in powers.keys() - Dimension._fields:
        raise error("bad-setting", f"no value in a model measures {name}", span, "divide that out of it")
    dimension = Dimension(**powers)
    try:
        sizes = np.asarray(quantity.m_as(pint_expression(dimension, absolute=False))).tolist()
    except TypeError:
        hint = "in a compound unit, write a degree as kelvin or delta_degC"
        raise error("bad-setting", "pint cannot convert this to SI units", span, hint) from None
    level = _level(quantity) if dimension == TEMPERATURE else DIFFERENCE

    def one(size: Any) -> Any:
        if isinstance(size, list):
            return list(map(one, size))
        if level is ABSOLUTE and size < 0:
            raise error("impossible-value", "this is below absolute zero", span, "a difference is in delta_degC")
        return Quantity(_real(size, span), dimension, level, fits_any=dimension == NUMBER and size == 0)

    return one(sizes)


def _level(temperature: Any) -> Level:
    if type(temperature)(0, temperature.units).m_as("kelvin"):
        return ABSOLUTE
    return DIFFERENCE if any(name.startswith("delta_") for name, _ in temperature.unit_items()) else EITHER
