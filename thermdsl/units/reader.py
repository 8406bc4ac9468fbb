"""Reads a unit as people type it: rightly, or not at all."""

import re
from functools import lru_cache

from thermdsl.units.dimension import ENERGY, MASS, NUMBER, POWER, TEMPERATURE, TIME, ZERO_CELSIUS, Unit
from thermdsl.units.errors import UnitError
from thermdsl.units.factors import Factor, factors_of
from thermdsl.units.spelling import spell
from thermdsl.units.words import replace_word, units_in, unknown_word

__all__ = ["UnitError", "is_unit", "read_unit"]

Powers = list[tuple[Unit, float]]
_ZEROS = {"°C": ZERO_CELSIUS, "°F": 459.67 * 5 / 9}


@lru_cache(maxsize=4096)
def read_unit(text: str) -> Unit:
    """The unit that `text` spells. Raises `UnitError` if it spells none, or more than one."""
    text = text.strip()
    factors = _with_trade_letters(factors_of(text), text)
    powers = [power for factor in factors for power in _powers(factor, len(factors) == 1, text)]
    _refuse_two_readings(factors, powers, text)
    if len(powers) == 1 and powers[0][1] == 1:
        return _lone(powers[0][0])
    dimension, scale = NUMBER, 1.0
    for unit, power in powers:
        dimension = dimension.times(unit.dimension.power(power))
        scale = scale * unit.scale**power if power > 0 else scale / unit.scale**-power
    if not 1e-100 < scale < 1e100:
        raise UnitError("unknown-unit", f"`{text}` is too large or too small to be a unit", "use smaller powers")
    return Unit(spell([(_symbol_in_compound(unit), power) for unit, power in powers]), scale, dimension)


def is_unit(text: str) -> bool:
    try:
        read_unit(text)
    except UnitError:
        return False
    return True


def _with_trade_letters(factors: list[Factor], text: str) -> list[Factor]:
    """Letters that are units only in company: R beside a Btu, and M in a unit typed all in capitals, as in W/M-K."""
    words = {factor.word for factor in factors}
    beside_btu = len(factors) > 2 and any(word.lower().startswith("btu") for word in words)
    in_capitals = text.isupper() and len(factors) > 1 and not {"MW", "MJ"} & words  # those could be milli

    def meant(word: str, power: float) -> str:
        if word == "R" and beside_btu:
            return "°R"
        if in_capitals and (word in ("MK", "M°C") or (word in ("M", "MM") and (power != 1 or len(factors) > 2))):
            return word.replace("M", "m")
        return word

    return [Factor(meant(word, power), power, outer) for word, power, outer in factors]


def _powers(factor: Factor, alone: bool, text: str) -> Powers:
    word, power, outer = factor
    if word == "KW" and power < 0:  # m²KW⁻¹ is an R-value; nobody writes kilowatts so.
        return [*_powers(Factor("K", 1, outer), False, text), *_powers(Factor("W", power, outer), False, text)]
    units = units_in(word, below=outer < 0, alone=alone and power == outer == 1)
    if units is None:
        raise _with_spaced_spelling(unknown_word(word, text), word, text)
    return [*((unit, outer) for unit in units[:-1]), (units[-1], outer * power)]


def _lone(unit: Unit) -> Unit:
    if unit.dimension != TEMPERATURE:
        return unit
    if unit.symbol in _ZEROS:
        return unit._replace(offset=_ZEROS[unit.symbol], temperature="absolute")
    return unit._replace(temperature="difference" if unit.symbol.startswith("Δ") else "either")


def _symbol_in_compound(unit: Unit) -> str:
    """A symbol that reads back as the same unit beside others."""
    spelt_out = {"mK": "millikelvin", "hPa": "mbar"}
    return spelt_out.get(unit.symbol, unit.symbol.removeprefix("Δ"))


def _with_spaced_spelling(problem: UnitError, word: str, text: str) -> UnitError:
    """A word that is no unit is often one of the model's own names, which a missing space drew into the unit."""
    if problem.code != "unknown-unit":
        return problem
    start = re.search(rf"([*×·/−-]|\s) *(\(*{re.escape(word)}(?![^\W\d]))", text)
    before = text[: start.start()] if start else text.partition(word)[0]
    if before.count("(") > before.count(")"):
        start = re.search(r"([*×·/−-]|\s) *(\()", text)
    if start:
        operator = start[1] if start[1] in "/-−" else "*"
        spaced = f"{text[: start.start()].rstrip()} {operator} {text[start.start(2) :]}"
        advice = f"if `{word}` is a value of the model, end the unit with a space: `{spaced}`"
    else:
        spaced, advice = f"* {text}", f"to multiply by a value of the model, write `* {text}`"
    hint = f"{problem.hint} Or, {advice}" if problem.hint else advice
    return UnitError(problem.code, problem.message, hint, problem.replacement or spaced)


def _refuse_two_readings(factors: list[Factor], powers: Powers, text: str) -> None:
    above = [unit for unit, power in powers if power > 0]
    below = [unit for unit, power in powers if power < 0]
    per_time = len(above) == 1 and all(unit.dimension == TIME for unit in below)
    heat = any(unit.dimension in (POWER, ENERGY) for unit, _ in powers)
    for word, power, outer in factors:
        if word in ("mK", "mk", "m°C", "m°K", "mC") and outer > 0 and (heat or power != 1):
            raise _metre_or_milli(word, power * outer, text)
        if word == "ms" and outer < 0 and any(unit.dimension == MASS for unit in above):
            raise _either(text, word, "m·s", "millisecond")
        if word == "hPa" and len(powers) > 1:
            raise _either(text, word, "h·Pa", "mbar")
    if any(unit.symbol == "deg" for unit in below) or (any(unit.symbol == "deg" for unit in above) and not per_time):
        raise UnitError("ambiguous-unit", f"`{text}` does not say which degree it means", "write `K`, `°C` or `°F`")
    if {"ft", "°F", "in"} <= {unit.symbol for unit in below} and [unit.symbol for unit in above] in (["Btu"], ["Btuh"]):
        message = f"`{text}` puts the inch below the line, but a conductivity per inch of thickness has it above"
        raise UnitError("ambiguous-unit", message, "write `Btu·in/(h·ft²·°F)`", "Btu·in/(h·ft²·°F)")
    if [unit.symbol for unit in below].count("cm") == 2 and [unit.symbol for unit in above] == ["cal"]:
        message = f"`{text}` puts both lengths below the line, but a conductivity per centimetre has one above"
        raise UnitError("ambiguous-unit", message, "write `cal/(s·cm·°C)`", "cal/(s·cm·°C)")


def _metre_or_milli(word: str, power: float, text: str) -> UnitError:
    if power != 1:
        message = f"`{word}` could be metre-kelvins or millikelvins here"
        return UnitError("ambiguous-unit", message, "give each unit its own power, as in `W·m⁻¹·K⁻¹`")
    metres, milli = text.replace(word, "m·K"), text.replace(word, "millikelvin")
    message = f"`{text}` could mean metre-kelvins or millikelvins"
    return UnitError("ambiguous-unit", message, f"write `{metres}` or `{milli}`", metres, text.replace(word, "K"))


def _either(text: str, word: str, first: str, second: str) -> UnitError:
    message = f"`{word}` has two readings in `{text}`"
    return UnitError("ambiguous-unit", message, f"write `{first}` or `{second}`", replace_word(text, word, first))
