"""Arithmetic on quantities: dimensions and temperatures are checked here, once, whatever the magnitudes are."""

from math import inf
from typing import NamedTuple

import numpy as np

from thermdsl.diagnostics import ModelError, Span, error
from thermdsl.formula import operations
from thermdsl.formula.cases import as_magnitude
from thermdsl.formula.graph import Formula, Magnitude, apply, is_known
from thermdsl.formula.operations import Operation
from thermdsl.model.levels import ABSOLUTE, DIFFERENCE, EITHER, Level
from thermdsl.model.scopes import Scope
from thermdsl.model.temperatures import as_absolute, as_difference, sort_of
from thermdsl.model.unit_ends import misplaced_unit_end
from thermdsl.model.values import Quantity, describe
from thermdsl.syntax import tree
from thermdsl.units.dimension import NUMBER, TEMPERATURE, Dimension

_LAST_DIGITS = 4 * np.finfo(float).eps
_HIGHEST_POWER = 1000
_WARM = 200  # kelvins


class Site(NamedTuple):
    """The expression that is being worked out."""

    expression: tree.Expression
    scope: Scope

    @property
    def span(self) -> Span:
        return self.expression.span


def compute(operation: Operation, span: Span, *operands: Magnitude, domain: str = "") -> Magnitude:
    """Applies the operation, and refuses a known result that is undefined or has overflowed."""
    result = apply(operation, *operands)
    if isinstance(result, Formula) or (type(result) is float and -inf < result < inf):
        return result
    overflowed = np.isinf(result)
    for operand in operands:
        overflowed = overflowed & np.isfinite(operand)
    if as_magnitude(np.isnan(result)) or (domain and as_magnitude(overflowed)):
        raise error("arithmetic", "this has no value", span, domain or "check for `inf` and zero among its parts")
    if as_magnitude(overflowed):
        raise error("arithmetic", "this overflows: it is too large for a number", span, "check its sizes and units")
    return result


def alike(left: Quantity, right: Quantity, site: Site, verb: str) -> tuple[Quantity, Quantity]:
    """Both with one dimension, which a bare 0 takes from the other."""
    if left.dimension == right.dimension:
        return left, right
    if left.fits_any and right.level.sort != "absolute":
        return Quantity(left.magnitude, right.dimension), right
    if right.fits_any and left.level.sort != "absolute":
        return left, Quantity(right.magnitude, left.dimension)
    hint, fixes = misplaced_unit_end(site.expression, site.scope)
    message = f"cannot {verb} {describe(left)} and {describe(right)}"
    if any(side.dimension == NUMBER and side.unit is None for side in (left, right)):
        raise error("missing-unit", message, site.span, hint or "give the number a unit", fixes=fixes)
    raise error("wrong-dimension", message, site.span, hint or "both must measure the same quantity", fixes=fixes)


def comparable(quantities: list[Quantity], site: Site, verb: str) -> tuple[Dimension, Level]:
    """The dimension and level that quantities share when they are compared, or chosen between."""
    leader = next((quantity for quantity in quantities if not quantity.fits_any), quantities[0])
    quantities = [alike(leader, quantity, site, verb)[1] for quantity in quantities]
    if leader.dimension != TEMPERATURE:
        return leader.dimension, DIFFERENCE
    sorts = {sort_of(quantity, site.span) for quantity in quantities}
    if "absolute" in sorts and all(1 in quantity.level.weights for quantity in quantities):
        for quantity in quantities:
            as_absolute(quantity, site.span, site.scope)
        return TEMPERATURE, ABSOLUTE
    if not all(0 in quantity.level.weights for quantity in quantities):
        message = f"cannot {verb} a difference and an absolute temperature"
        raise error("temperature-mix", message, site.span, "write a difference in K, Δ°C or Δ°F, as in `5 K`")
    for quantity in quantities:
        as_difference(quantity, site.span, site.scope, "a difference is needed")
    return TEMPERATURE, EITHER if sorts == {"either"} else DIFFERENCE


def add(left: Quantity, right: Quantity, site: Site) -> Quantity:
    left, right = alike(left, right, site, "add")
    return _sum(left, right, 1, compute(operations.ADD, site.span, left.magnitude, right.magnitude))


def subtract(left: Quantity, right: Quantity, site: Site) -> Quantity:
    left, right = alike(left, right, site, "subtract")
    total = compute(operations.SUBTRACT, site.span, left.magnitude, right.magnitude)
    return _sum(left, right, -1, total)


def _sum(left: Quantity, right: Quantity, sign: int, total: Magnitude) -> Quantity:
    if is_known(total):  # 0.1 + 0.2 - 0.3 is zero, and not a tiny negative thickness
        total = as_magnitude(np.where(abs(total) < _LAST_DIGITS * abs(right.magnitude), 0.0, total))
    level = _sized_level(left).plus(_sized_level(right).scaled(sign)) if left.dimension == TEMPERATURE else DIFFERENCE
    return Quantity(total, left.dimension, level)


def _sized_level(term: Quantity) -> Level:
    is_warm = term.level == EITHER and is_known(term.magnitude) and term.magnitude >= _WARM
    return EITHER._replace(warm=1) if is_warm else term.level


def negate(quantity: Quantity) -> Quantity:
    level = quantity.level if quantity.level is DIFFERENCE else quantity.level.scaled(-1)
    return Quantity(-quantity.magnitude, quantity.dimension, level, fits_any=quantity.fits_any)


def multiply(left: Quantity, right: Quantity, site: Site) -> Quantity:
    product = compute(operations.MULTIPLY, site.span, left.magnitude, right.magnitude)
    scaled, factor = (right, left) if left.level is DIFFERENCE else (left, right)
    return Quantity(product, left.dimension.times(right.dimension), _scaled_level(scaled, factor, 1, site))


def divide(left: Quantity, right: Quantity, site: Site) -> Quantity:
    if is_known(right.magnitude) and right.magnitude == 0:
        raise error("arithmetic", "this divides by zero", site.span, "check the part after the `/`")
    quotient = compute(operations.DIVIDE, site.span, left.magnitude, right.magnitude)
    return Quantity(quotient, left.dimension.over(right.dimension), _scaled_level(left, right, -1, site))


def _scaled_level(scaled: Quantity, factor: Quantity, exponent: int, site: Site) -> Level:
    """A temperature times a plain number keeps count of its weight, so that `(a.T + b.T) / 2` is absolute."""
    if scaled.level is DIFFERENCE and factor.level is DIFFERENCE:
        return DIFFERENCE
    size = factor.magnitude
    is_countable = type(size) is float or (is_known(size) and scaled.level.counted != 0)
    if factor.dimension == NUMBER and is_countable and (size == 0 or 1e-30 < abs(size) < 1e30):
        return scaled.level.scaled(float(size) ** exponent)
    return in_product(scaled, site) and in_product(factor, site)


def in_product(quantity: Quantity, site: Site) -> Level:
    if quantity.level is not DIFFERENCE:
        hint = "use a difference such as `a.T - b.T`, or `kelvin(...)` for the thermodynamic value"
        as_difference(quantity, site.span, site.scope, "only a difference can be multiplied or divided", hint)
    return DIFFERENCE


def power(base: Quantity, exponent: Quantity, site: Site) -> Quantity:
    if exponent.dimension != NUMBER:
        raise plain_number_needed("an exponent", exponent, site.span)
    in_product(base, site)
    dimension = base.dimension
    if dimension != NUMBER:
        if not is_known(exponent.magnitude):
            message = "a quantity with a unit needs an exponent that is known before solving"
            raise error("not-constant", message, site.span, "divide by its unit first, as in `(dT / 1 K)^n`")
        dimension = dimension.power(float(exponent.magnitude))
        if not all(abs(entry) <= _HIGHEST_POWER for entry in dimension):
            raise error("arithmetic", "this overflows: its unit's power is too large", site.span, "check the exponent")
    is_positive = not is_known(base.magnitude) or base.magnitude > 0
    domain = "" if is_positive else "a negative number has no fractional power, and zero has no negative one"
    return Quantity(compute(operations.POWER, site.span, base.magnitude, exponent.magnitude, domain=domain), dimension)


def plain_number_needed(what: str, value: Quantity, span: Span) -> ModelError:
    message = f"{what} must be a plain number; this is {describe(value)}"
    return error("wrong-dimension", message, span, "divide it by a quantity of its own kind")
