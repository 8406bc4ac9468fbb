"""Chooses the unit in which a value is shown, and names its quantity."""

import math
from functools import cache
from typing import Literal

from thermdsl.units.dimension import ENERGY, NUMBER, POWER, TEMPERATURE, Dimension, Unit
from thermdsl.units.quantities import HANDY, QUANTITIES
from thermdsl.units.reader import read_unit
from thermdsl.units.registry import named_units
from thermdsl.units.spelling import spell

System = Literal["si", "us"]
_BASE_SYMBOLS = ("kg", "m", "s", "K", "A")
_US_FACTORS = {"W": [("Btu", 1), ("h", -1)], "J": [("Btu", 1)], "kg": [("lb", 1)], "m": [("ft", 1)], "K": [("°F", 1)]}


@cache
def plain_unit(dimension: Dimension, absolute: bool, system: System) -> Unit:
    """The unit that an engineer writes for this dimension, whatever the value's size."""
    if dimension == NUMBER:
        return Unit("", 1.0, NUMBER)
    if dimension == TEMPERATURE:
        return read_unit({"si": ("K", "°C"), "us": ("Δ°F", "°F")}[system][absolute])
    if quantity := QUANTITIES.get(dimension):
        return read_unit(((system == "us" and quantity.us) or quantity.si).split()[0])
    factors = si_factors(dimension)
    if system == "us":
        factors = [(us, power * own) for symbol, power in factors for us, own in _US_FACTORS.get(symbol, [(symbol, 1)])]
    logarithm = sum(power * math.log(named_units()[symbol].scale) for symbol, power in factors)
    if abs(logarithm) > 200:
        return plain_unit(dimension, absolute, "si")
    return Unit(spell(factors), math.exp(logarithm), dimension)


def handy_unit(dimension: Dimension, size_in_si: float, absolute: bool, system: System) -> Unit:
    """The unit in which a value of this size reads best."""
    chosen = plain_unit(dimension, absolute, system)
    if size_in_si == 0 or not math.isfinite(size_in_si):
        return chosen
    for symbol, least in HANDY.get(chosen.symbol, {}).items():
        unit = read_unit(symbol)
        if abs(size_in_si) >= least * unit.scale * (1 - 1e-12):
            chosen = unit
    return chosen


def quantity_name(dimension: Dimension) -> str:
    """With its article: "a conductivity"."""
    quantity = QUANTITIES.get(dimension)
    return quantity.name if quantity else f"a quantity in {plain_unit(dimension, False, 'si').symbol}"


def usual_units(dimension: Dimension) -> list[str]:
    """The most usual first."""
    quantity = QUANTITIES.get(dimension)
    return f"{quantity.si} {quantity.us}".split() if quantity else [plain_unit(dimension, False, "si").symbol]


def si_factors(dimension: Dimension) -> list[tuple[str, float]]:
    """SI symbols and their powers, with watts or joules in place of kilograms where that is simpler."""
    ways = [list(zip(_BASE_SYMBOLS, dimension, strict=True))]
    for symbol, derived in (("W", POWER), ("J", ENERGY)):
        rest = dimension.over(derived.power(dimension.mass))
        ways.append([(symbol, dimension.mass), *zip(_BASE_SYMBOLS, rest, strict=True)])
    used = [[(symbol, power) for symbol, power in way if power] for way in ways]
    return min(used, key=lambda way: sum(1 + abs(power) * (2 if symbol == "s" else 1) for symbol, power in way))
