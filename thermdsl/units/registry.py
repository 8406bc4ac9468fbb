"""The table of units, resolved by pint from definitions.txt.

Importing pint takes longer than solving a small model, so the resolved table is kept in the user's cache.
"""

import json
from functools import cache
from pathlib import Path
from typing import Any

from thermdsl.units.cache import cached
from thermdsl.units.dimension import TEMPERATURE, Dimension, Unit

DEFINITIONS = Path(__file__).with_name("definitions.txt")
PINT_NAMES = {"kg": "kilogram", "m": "meter", "s": "second", "K": "kelvin", "A": "ampere", "W": "watt", "J": "joule"}


@cache
def named_units() -> dict[str, Unit]:
    """Every spelling of a single unit. Degrees have no zero here."""
    rows = json.loads(cached("units", DEFINITIONS.read_text(encoding="utf-8"), _resolve))
    return {spelling: Unit(symbol, scale, Dimension(*powers)) for spelling, symbol, scale, powers in rows}


def _resolve() -> bytes:
    from fractions import Fraction

    import pint

    # Exact fractions keep 1 ft at 0.3048 m to the last digit.
    registry: Any = pint.UnitRegistry(str(DEFINITIONS), non_int_type=Fraction, on_redefinition="raise")
    rows = []
    for spelling in registry:
        unit = registry.UnitsContainer({registry.get_name(spelling): 1})
        powers = registry.get_dimensionality(unit)
        scale = float(registry.get_root_units(unit)[0])
        rows.append(
            (spelling, registry.get_symbol(spelling), scale, [int(powers[f"[{b}]"]) for b in Dimension._fields])
        )
    return json.dumps(rows).encode()


def pint_expression(dimension: Dimension, absolute: bool) -> str:
    """The plain SI unit of a dimension, in words that pint's default registry cannot misread."""
    from thermdsl.units.display import si_factors

    if dimension == TEMPERATURE:
        return "degree_Celsius" if absolute else "kelvin"
    return (
        " * ".join(f"{PINT_NAMES[symbol]} ** {power:.9g}" for symbol, power in si_factors(dimension)) or "dimensionless"
    )
