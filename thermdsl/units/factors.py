"""Takes a unit's spelling apart into words and their powers, without asking what the words mean."""

import re
import unicodedata
from typing import NamedTuple

from thermdsl.units.errors import UnitError

LONGEST_SPELLING = 200
HIGHEST_POWER = 12
SUPERSCRIPTS = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺", "0123456789-+")
_LOOK_ALIKES = str.maketrans(
    dict.fromkeys("−–‐‑", "-")
    | dict.fromkeys("·⋅•∙・･×", "*")
    | dict.fromkeys("º˚", "°")
    | dict.fromkeys("∕⁄", "/")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff", " ")
    | {"∆": "Δ", "½": "^0.5"}
    | dict(zip("КСΚ", "KCK", strict=True))  # Cyrillic and Greek capitals
)
_MARKS = {'"': "in", "”": "in", "″": "in", "''": "in", "’’": "in", "'": "ft", "’": "ft", "′": "ft"}
_LENGTH = r"(?:[kdcm]?m|yd|mi|(?i:ft|in|[a-z]*met(?:er|re)s?|f(?:ee|oo)t|inch(?:es)?|yards?|miles?))\b"
_PHRASES = [
    (r"(?:°|(?i:deg(?:rees?|s)?))[ .]*([CFKR])(?![a-z])", r"°\1"),
    (r"(?:°|(?i:deg(?:rees?|s)?))[ .]*((?i:celsius|centigrade|fahrenheit|kelvin|rankine))", r"\1"),
    (r"(?:Δ|delta[ _]?) *(?=°|[CFK]\b)", "Δ"),
    (r"\b(MM?) +((?i:btu))\b", r"\1\2"),
    (r"\b(mm|in)[ .]+Hg", r"\1Hg"),
    (r"\bper ?cent\b", "%"),
    (r"\b(?i:per)\b", "/"),
    (rf"\b(?i:square|sq)[ .-]*({_LENGTH})", r"\1^2"),
    (rf"\b(?i:cubic|cu)[ .-]*({_LENGTH})", r"\1^3"),
    (r" +squared\b", "^2"),
    (r" +cubed\b", "^3"),
]
_PIECE = re.compile(
    r"(?P<word>(?:[^\W\d]|[°%‰])+)"
    r"|(?P<power>\^[-+]?[0-9]+(?:\.[0-9]+)?|\^\(-?[0-9]+(?:\.[0-9]+|/[1-9])?\)|(?<=[^\s*./(-])-?[0-9]+)"
    r"|(?P<one>1(?= */))|(?P<sign>[()/])|(?P<join>[\s*.-])|(?P<other>.)"
)


class Factor(NamedTuple):
    """`power` is written on the word's last unit; `outer` comes from the line and from brackets, and covers it all."""

    word: str
    power: float
    outer: float


def factors_of(text: str) -> list[Factor]:
    if len(text) > LONGEST_SPELLING:
        raise UnitError("unknown-unit", "this is too long to be a unit", "put spaces around operators after a unit")
    pieces = [(match.lastgroup or "", match[0]) for match in _PIECE.finditer(_plain(text)) if match.lastgroup != "join"]
    pieces.reverse()
    factors = _quotient(pieces, text)
    if pieces:
        raise _malformed(text)
    return factors


def _plain(text: str) -> str:
    text = re.sub("[⁻⁺]?[⁰¹²³⁴-⁹]+", lambda power: "^" + power[0].translate(SUPERSCRIPTS), _MARKS.get(text, text))
    text = unicodedata.normalize("NFKC", text.translate(_LOOK_ALIKES)).replace("∕", "/").replace("**", "^")
    if re.search(r"[°Δ]|[^\W\d]{2}", text):
        for phrase, meaning in _PHRASES:
            text = re.sub(phrase, meaning, text)
    return text


def _quotient(pieces: list[tuple[str, str]], text: str) -> list[Factor]:
    """Everything after the first slash is below the line."""
    if pieces and pieces[-1][0] == "one":
        pieces.pop()
    factors = [] if pieces and pieces[-1][1] == "/" else _product(pieces, text)
    while pieces and pieces[-1][1] == "/":
        pieces.pop()
        below = _product(pieces, text)
        if any(factor.power < 0 for factor in below):
            message = f"`{text}` has a negative power below the line"
            raise UnitError("ambiguous-unit", message, "use either a `/` or negative powers: `W/(m·K)` or `W·m⁻¹·K⁻¹`")
        factors += [factor._replace(outer=-factor.outer) for factor in below]
    return factors


def _product(pieces: list[tuple[str, str]], text: str) -> list[Factor]:
    factors = []
    while pieces and pieces[-1][1] not in ("/", ")"):
        kind, piece = pieces.pop()
        if kind == "word":
            factors.append(Factor(piece, _power(pieces, text), 1))
        elif piece == "(":
            inner = _quotient(pieces, text)
            if not pieces or pieces.pop()[1] != ")":
                raise _malformed(text)
            power = _power(pieces, text)
            factors += [factor._replace(outer=factor.outer * power) for factor in inner]
        else:
            raise _malformed(text)
    if not factors or any(abs(factor.power * factor.outer) > HIGHEST_POWER for factor in factors):
        raise _malformed(text)
    return factors


def _power(pieces: list[tuple[str, str]], text: str) -> float:
    if not pieces or pieces[-1][0] != "power":
        return 1
    top, _, bottom = pieces.pop()[1].strip("^()").partition("/")
    if abs(power := float(top) / float(bottom or 1)) < 0.01:
        raise _malformed(text)
    return power


def _malformed(text: str) -> UnitError:
    hint = "write a unit like `W/(m²·K)`; to calculate with it, put a space before the operator"
    return UnitError("unknown-unit", f"`{text}` cannot be read as a unit", hint)
