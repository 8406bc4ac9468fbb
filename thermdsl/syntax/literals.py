"""Gives each number, unit and trade form its value, and reports those that are refused."""

import math
import re
import unicodedata

from thermdsl.diagnostics import Diagnostic, Fix, Span, warning
from thermdsl.syntax import tree
from thermdsl.syntax.token import REFUSED_NUMBER, Token
from thermdsl.units.dimension import NUMBER, Unit
from thermdsl.units.factors import SUPERSCRIPTS
from thermdsl.units.reader import UnitError, read_unit

_DASHES = str.maketrans("−–‐‑⁄", "----/")
_INCHES = re.compile(
    r"(?:(?P<feet>[0-9.]+)\s*(?:['’′](?!['’])|f[a-z]+\.?)(?P<join>[\s-]*))?"
    r"(?:(?P<whole>[0-9.]+)(?![0-9/])[\s-]*)?(?:(?P<top>[0-9]+)/(?P<bottom>[0-9]+)|(?P<glyph>[¼-¾⅛-⅞]))?"
)
# Below this, a fractional R-value is as likely to be in SI, as Australia and New Zealand quote it.
_SI_R_VALUES_END = 8


def read_literals(tokens: list[Token], problems: list[Diagnostic]) -> None:
    refused: dict[str, UnitError] = {}
    for index, token in enumerate(tokens):
        kind = token.type
        if kind == "NUMBER" and token.text != REFUSED_NUMBER:
            token.value = _finite(_number(token.text), token, problems)
        elif kind == "UNIT":
            token.value = _unit(token, tokens[index - 1], refused, problems)
        elif kind == "MINUS" and tokens[index - 1].type == "UNIT":
            _refuse_bare_power(tokens[index - 1 : index + 3], problems)
        elif kind == "POWER" and index > 1 and tokens[index - 1].type == "UNIT":
            _warn_of_spaced_power(tokens[index - 2 : index + 2], problems)
        elif kind == "INCHES":
            token.value = _inches(token, problems)
        elif kind == "R_VALUE":
            token.value = _r_value(token, problems)


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        text = text.translate(_DASHES)
    if "e" not in text.lower() and (raised := re.fullmatch(r"(?:([0-9.]+)[^0-9.]+)?10\^?([-⁻⁺]?[0-9⁰¹²³⁴-⁹]+)", text)):
        return float(f"{raised[1] or 1}e{raised[2].translate(SUPERSCRIPTS)}")
    return float(text)


def _finite(value: float, token: Token, problems: list[Diagnostic]) -> float | None:
    if math.isfinite(value):
        return value
    hint = "the largest is about 1e308; for no bound at all, write `inf`"
    problems.append(Diagnostic("error", "arithmetic", "this number is too large", token.span, hint))
    return None


def _unit(token: Token, before: Token, refused: dict[str, UnitError], problems: list[Diagnostic]) -> Unit | None:
    if token.text not in refused:
        try:
            return read_unit(token.text)
        except UnitError as problem:
            refused[token.text] = problem
    problems.append(_refusal(refused[token.text], token, before))
    return None


def _refusal(problem: UnitError, token: Token, before: Token) -> Diagnostic:
    hint, fixes = problem.hint, [Fix(token.span, problem.replacement)] if problem.replacement else []
    if problem.thousandth and before.type == "NUMBER" and before.value is not None:
        milli = f"{before.value / 1000:.12g} {problem.thousandth}"
        hint = f"write `{before.text} {problem.replacement}` for metre-kelvins, or `{milli}` for millikelvins"
        fixes.append(Fix(before.span.through(token.span), milli))
    elif before.type == "AS" and " " in problem.replacement and "did you mean" not in hint:
        hint, fixes = "`as` takes a unit and nothing else, such as `as W/(m²·K)`", []
    return Diagnostic("error", problem.code, problem.message, token.span, hint, (), tuple(fixes))


def _refuse_bare_power(tokens: list[Token], problems: list[Diagnostic]) -> None:
    """In 4e-3 K-1 the 1 is taken away, which can only fit if it is the start of a product."""
    if len(tokens) < 3 or tokens[0].value is None or tokens[0].value.dimension == NUMBER:
        return
    unit, _, power, *after = tokens
    span = unit.span.through(power.span)
    following = after[0].type if after else "END"
    if power.text not in ("1", "2", "3", "4") or len(span.text) != len(unit.text) + 2 or following == "UNIT":
        return
    meant, subtraction = f"{unit.text}^-{power.text}", f"{unit.text} - {power.text}"
    message = f"`{span.text}` is read as a subtraction, and not as a power"
    problem = warning("ambiguous-unit", message, span, f"for a power, write `{meant}`", fixes=[Fix(span, meant)])
    if following in ("TIMES", "DIVIDE", "POWER"):
        problems.append(problem._replace(hint=f"{problem.hint}; to subtract, `{subtraction}`"))
    else:
        problems.append(problem._replace(severity="error"))
        unit.value = None


def _warn_of_spaced_power(tokens: list[Token], problems: list[Diagnostic]) -> None:
    """10 m ^ 2 is 100 m². It has the dimension of 10 m^2, so no later check would catch the slip."""
    if [token.type for token in tokens] != ["NUMBER", "UNIT", "POWER", "NUMBER"] or tokens[0].value == 1:
        return
    number, unit, sign, power = (token.span for token in tokens)
    if unit.end == sign.start:
        return
    span = number.through(power)
    ways = [f"{number.text} {unit.text}^{power.text}", f"({number.text} {unit.text})^{power.text}"]
    message = f"a space before an operator ends a unit, so `{span.text}` raises the number too"
    hint = f"write `{ways[0]}` for a power of the unit, or `{ways[1]}` for a power of both"
    problems.append(warning("ambiguous-unit", message, span, hint, fixes=[Fix(span, way) for way in ways]))


def _inches(token: Token, problems: list[Diagnostic]) -> tree.Number | None:
    parts = _INCHES.match(re.sub("[\u200b-\u200f\u2060\ufeff]", " ", token.text.translate(_DASHES)))
    assert parts
    if parts["bottom"] and not float(parts["bottom"]):
        problems.append(
            Diagnostic("error", "arithmetic", "this fraction divides by zero", token.span, 'write one like `1/2"`')
        )
        return None
    inches = float(parts["whole"] or 0) + float(parts["top"] or 0) / float(parts["bottom"] or 1)
    inches += unicodedata.numeric(parts["glyph"] or "0")
    feet = float(parts["feet"] or 0)
    if _finite(feet + inches, token, problems) is None:
        return None
    if parts["feet"] is None:
        return tree.Number(token.span, inches, read_unit("in"), token.span)
    if "-" in parts["join"] and (parts["join"] != "-" or inches >= 12 or feet % 1):
        ways = [f"{feet:.12g} ft {inches:.12g} in", f"{feet:.12g} ft - {inches:.12g} in"]
        message = f"`{token.text}` could be feet and inches, or a subtraction"
        hint = f"write `{ways[0]}` to add the inches, or `{ways[1]}` to take them away"
        fixes = tuple(Fix(token.span, way) for way in ways)
        problems.append(Diagnostic("error", "ambiguous-unit", message, token.span, hint, (), fixes))
        return None
    return tree.Number(token.span, feet + inches / 12, read_unit("ft"), token.span)


def _r_value(token: Token, problems: list[Diagnostic]) -> tree.Number | None:
    digits = re.sub("[^0-9.]", "", token.text)
    if (value := _finite(float(digits), token, problems)) is None:
        return None
    prefix = Span(token.span.source, token.span.start, token.span.end - len(digits))
    if token.text.startswith("RSI"):
        return tree.Number(token.span, value, read_unit("m²·K/W"), prefix)
    if "." in digits and value < _SI_R_VALUES_END:
        ways = [f"RSI {digits}", f"{digits} h·ft²·°F/Btu"]
        message = (
            f"`{token.text}` is read in US units, but in Australia and New Zealand it is in SI, 5.68 times as much"
        )
        hint = f"write `{ways[0]}` for SI, or `{ways[1]}` for US units"
        problems.append(
            warning("ambiguous-unit", message, token.span, hint, fixes=[Fix(token.span, way) for way in ways])
        )
    return tree.RValue(token.span, value, read_unit("h·ft²·°F/Btu"), prefix)
