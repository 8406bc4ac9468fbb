"""What one word of a unit means: a whole name, or short names run together as in kgK."""

import re
from difflib import get_close_matches
from functools import cache

from thermdsl.units.dimension import Unit
from thermdsl.units.errors import UnitError
from thermdsl.units.registry import named_units

# Names that may run together. Leaving out mK, ms, mW and hPa keeps `mmK`, `msPa` and `mhPa` to one reading.
_JOINABLE = frozenset({
    "m", "cm", "mm", "ft", "in", "K", "k", "°K", "°C", "°F", "°R", "C", "F", "oC", "oF", "W", "w", "kW", "J", "kJ",
    "cal", "kcal", "Kcal", "Btu", "BTU", "btu", "g", "kg", "Kg", "lb", "lbm", "s", "sec", "h", "hr", "d", "day", "yr",
    "Pa", "kPa", "N", "MN", "GN", "MJ", "V", "Ω", "mmHg",
})  # fmt: skip
_BEFORE_SECONDS = ("W", "kW", "J", "Pa", "N", "MN", "GN", "K")

# Words with two meanings in the trade, and the spelling of each.
_TWO_MEANINGS = {
    "MBtu": ("kBtu", "MMBtu"), "MBTU": ("kBtu", "MMBtu"), "mBtu": ("kBtu", "MMBtu"), "mbtu": ("kBtu", "MMBtu"),
    "ton": ("TR", "tonne"), "tons": ("TR", "tonne"), "mw": ("mW", "MW"), "Mw": ("mW", "MW"), "Cal": ("cal", "kcal"),
    "gr": ("g", "grain"),
}  # fmt: skip
_MEANT = {
    "R": "°R", "c": "°C", "f": "°F", "M": "m", "MM": "mm", "H": "h", "S": "s", "a": "yr", "y": "yr",
    "cf": "ft³", "kph": "km/h", "psig": "psi", "kgs": "kg", "gms": "g", "ins": "in",
    "mms": "mm", "cms": "cm", "RSI": "m²·K/W", "Km": "km", "cbm": "m³", "C°": "°C", "F°": "°F", "RH": "%", "%RH": "%",
}  # fmt: skip


def units_in(word: str, below: bool, alone: bool) -> list[Unit] | None:
    """The units that a word stands for, in order. `below` is its side of the line; `alone` means it is all there is."""
    table = named_units()
    if word in _TWO_MEANINGS:
        return None
    if below and word in ("a", "mK", "mk"):
        return [table["yr"]] if word == "a" else [table["m"], table["K"]]
    if not alone and word in ("C°", "F°"):
        return [table[word[0]]]
    whole = table.get(word) or _long_names().get(word.lower())
    if whole:
        return [whole]
    if word in ("mPas", "mk"):
        return [table["mPa"], table["s"]] if word == "mPas" else [table["mK"]]
    names = None if alone and word in _MEANT else _split(word)
    if not names or (names[-1] == "s" and not below and names[-2] not in _BEFORE_SECONDS):
        return None
    if names[:2] == ["m", "W"]:
        names[:2] = ["mW"]
    elif re.search("m[WwJg]|mPa", word):  # a metre, or milli?
        return None
    units = [table[name] for name in names]
    return units if len({unit.dimension for unit in units}) == len(units) else None


@cache
def _long_names() -> dict[str, Unit]:
    """Names long enough for case not to matter, with their plurals. An M or m in front is a prefix, so it matters."""
    long = {name.lower(): unit for name, unit in named_units().items() if len(name) > 3}
    long = {name: unit for name, unit in long.items() if name not in ("mcal", "mbar", "msec")}
    return {name + "s": unit for name, unit in long.items() if name[:-1] != "deg"} | long


def _split(word: str) -> list[str] | None:
    """The fewest joinable names that spell the word."""
    best: dict[int, list[str]] = {0: []}
    for end in range(1, len(word) + 1):
        ways = [[*names, word[start:end]] for start, names in best.items() if word[start:end] in _JOINABLE]
        if ways:
            best[end] = min(ways, key=len)
    return best.get(len(word))


def unknown_word(word: str, text: str) -> UnitError:
    """Why `word`, found in the unit `text`, is refused."""
    if word in _TWO_MEANINGS:
        first, second = _TWO_MEANINGS[word]
        return UnitError("ambiguous-unit", f"`{word}` has two meanings", f"write `{first}` or `{second}`")
    if word.lower() in ("month", "months", "mo"):
        return UnitError("ambiguous-unit", "months differ in length", "write the time in days, such as `30 d`")
    message = f"`{word}` is not a unit"
    near = _MEANT.get(word) or _nearest(word)
    if near is None:
        return UnitError("unknown-unit", message)
    return UnitError("unknown-unit", message, f"did you mean `{near}`?", replace_word(text, word, near))


def replace_word(text: str, word: str, spelling: str) -> str:
    """`text` with `word` respelt, or nothing if its place is in doubt."""
    return text.replace(word, spelling) if text.count(word) == 1 else ""


def _nearest(word: str) -> str | None:
    if len(word) < 3:
        return None
    names = [name for name in named_units() if "_" not in name or name.startswith("delta")]
    by_case = {name.lower(): name for name in ["mK", "kgK", *reversed(names)]}
    close = get_close_matches(word.lower(), by_case, n=1, cutoff=0.8)
    return by_case[close[0]] if close else None
