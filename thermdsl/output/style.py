"""The choices that change how results look, and text made safe for a terminal."""

import unicodedata
from dataclasses import dataclass

DEFAULT_DIGITS = 5

_COLOURS = {"bold": "1", "dim": "2", "red": "1;31", "green": "32", "yellow": "1;33", "blue": "1;34"}
_PLAINER = {"°": "deg", "Δ": "delta_", "·": "*", "±": "+-", "µ": "u", "μ": "u", "Ω": "ohm", "⁻": "-", "−": "-"}
_PLAINER |= {"─": "-", "│": "|", "→": "->", "×": "x", "≤": "<=", "≥": ">=", "…": "...", "“": '"', "”": '"', "’": "'"}


@dataclass(frozen=True)
class Style:
    """`digits` is None unless the user chose it. `encoding` is what the text will be written in."""

    system: str = "si"
    digits: int | None = None
    colour: bool = False
    encoding: str = "utf-8"

    def paint(self, text: str, colour: str) -> str:
        return f"\x1b[{_COLOURS[colour]}m{text}\x1b[0m" if self.colour and text else text

    def safe(self, text: str) -> str:
        """The text without control characters, and in characters that the encoding has."""
        if text.isascii() and text.isprintable():
            return text
        return "".join(map(self._safe_character, text))

    def _safe_character(self, character: str) -> str:
        if unicodedata.category(character) in ("Cc", "Cf", "Cs", "Zl", "Zp"):
            return " " if character.isspace() else "?"
        if character.encode(self.encoding, "ignore"):
            return character
        letters = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
        return _PLAINER.get(character) or letters or ("" if unicodedata.combining(character) else "?")


def width(text: str) -> int:
    """How many columns the text takes on a terminal."""
    if text.isascii():
        return len(text)
    return sum(0 if unicodedata.combining(one) else 1 + (unicodedata.east_asian_width(one) in "WF") for one in text)


def pad(text: str, columns: int, right: bool = False) -> str:
    gap = " " * (columns - width(text))
    return gap + text if right else text + gap
