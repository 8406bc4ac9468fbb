"""Says in plain words why the parser stopped at a token, and what to write instead."""

import re
import unicodedata
from collections.abc import Callable
from typing import NamedTuple

from thermdsl.diagnostics import Diagnostic, Fix, Span
from thermdsl.syntax.cut_units import whole_unit
from thermdsl.syntax.grammar import KEYWORDS
from thermdsl.syntax.scanner import OPERAND_ENDS
from thermdsl.syntax.token import UNKNOWN, Token
from thermdsl.units.reader import is_unit

QUOTES = '"“”„'
_VALUE_STARTS = frozenset({"NAME", "NUMBER", "INCHES", "R_VALUE", "STRING"})
_OPERATORS = frozenset({"PLUS", "MINUS", "TIMES", "DIVIDE", "POWER", "AND", "OR", "COMPARE"})
_FOREIGN_SIGNS = {
    "&&": "and", "&": "and", "||": "or", "|": "or", "!": "not ", "...": "..", "…": "..", "·": "*", "⋅": "*",
    "²": "^2", "³": "^3", "，": ",", "（": "(", "）": ")", "＝": "=", "—": "-", "∞": "inf", "\\": "/",
}  # fmt: skip
_FORMS = {
    "FOR": "a loop reads `for i in 1..10 { ... }`",
    "DEFINE": "a definition reads `define name(parameter, parameter = default) { ... }`",
    "IMPORT": 'an import reads `import "file.therm"` or `import "file.therm" as name`',
    "ASSERT": 'an assertion reads `assert wall.U <= 0.3 W/m²K, "message"`',
    "PRINT": "results are listed with commas: `print wall.Q, wall.R as K/W`",
    "PLOT": "results are listed with commas: `plot a.T, b.T`",
}


class Stop(NamedTuple):
    """`read` is the statement up to the token `found`, and `expected` holds the terminals that could have come."""

    read: list[Token]
    found: Token
    expected: set[str]

    @property
    def last(self) -> Token:
        return self.read[-1] if self.read else Token("END", "", self.found.span)

    @property
    def first(self) -> Token:
        return self.read[0] if self.read else self.found

    @property
    def in_brackets(self) -> bool:
        return sum((token.text in ("(", "[")) - (token.text in (")", "]")) for token in self.read) > 0


def explain(stop: Stop) -> Diagnostic:
    rules: tuple[Callable[[Stop], Diagnostic | None], ...] = (
        _quotes, _other_tools_habit, _r_value, _unit_in_square_brackets, _unit_out_of_place, _unknown_sign,
        _reserved_word, _wrong_operator, _stops_short, _bad_start, _missing_separator, _bad_declaration,
    )  # fmt: skip
    for rule in rules:
        if diagnostic := rule(stop):
            return diagnostic._replace(hint=diagnostic.hint or _general_hint(stop))
    return _say(f"{_shown(stop.found)} cannot follow {_shown(stop.last)}", stop.found.span, _general_hint(stop))


def _general_hint(stop: Stop) -> str:
    if stop.in_brackets:
        return "brackets hold values with commas between them, as in `layer(brick, thickness = 100 mm)`"
    if "NUMBER" in stop.expected and stop.first.type not in _FORMS:
        return "write a value, such as `100 mm` or `2 * width`"
    return _FORMS.get(stop.first.type, "a statement reads `name = value`, `kind name(arguments)` or `a -> b -> c`")


def _say(message: str, span: Span, hint: str = "", replacement: str | None = None, code: str = "syntax") -> Diagnostic:
    return Diagnostic("error", code, message, span, hint, (), () if replacement is None else (Fix(span, replacement),))


def _shown(token: Token) -> str:
    text = token.span.text or token.text
    return f"`{text}`" if len(text) <= 40 else f"`{text[:37]}...`"


def unclosed_string(token: Token) -> Diagnostic:
    return _say("this string is never closed", token.span, 'add a `"` before the end of the line', code="unclosed")


def _quotes(stop: Stop) -> Diagnostic | None:
    found = stop.found
    if found.type != UNKNOWN:
        return None
    if found.text[0] in QUOTES:
        if stop.last.type == "NUMBER":
            return _say("an inch mark goes straight after its number", found.span, f'write `{stop.last.text}"`')
        return unclosed_string(found)
    if found.text[0] in "'‘" and len(found.text) > 1:
        text = f'"{found.text[1:-1]}"'
        return _say("a string takes double quotes", found.span, f"write `{text}`", text)
    return None


def _other_tools_habit(stop: Stop) -> Diagnostic | None:
    found, read = stop.found, stop.read
    if stop.first.type in ("PRINT", "PLOT") and found.text in ("to", "in", "into", "->") and "AS" in stop.expected:
        return _say(f"`{found.text}` does not convert units", found.span, "write `as`, as in `print d as mm`", "as")
    is_call = stop.first.type in ("PRINT", "PLOT") and [token.text for token in read[1:2]] == ["("]
    if is_call and found.type == "COMMA" and stop.in_brackets:
        return _say(f"`{read[0].text}` takes no brackets", read[1].span, _FORMS[read[0].type])
    if found.type == "OPEN_BRACE" and [token.type for token in read[:3]] == ["NAME", "EQUALS", "NAME"]:
        meant = f"{read[2].text} {read[0].text}"
        span = read[0].span.through(read[2].span)
        return _say("a thing is declared with its kind first, and no `=`", span, f"write `{meant}`", meant)
    return None


def _r_value(stop: Stop) -> Diagnostic | None:
    span = stop.last.span.through(stop.found.span)
    if not (written := re.fullmatch(r"(R|RSI) *([0-9.]+)", span.text)):
        return None
    meant = f"R-{written[2]}" if written[1] == "R" else f"RSI {written[2]}"
    return _say(f"`{span.text}` is not a value", span, f"for an R-value, write `{meant}`", meant)


def _unit_out_of_place(stop: Stop) -> Diagnostic | None:
    found = stop.found
    if found.type in (UNKNOWN, "NAME") and (fix := whole_unit(found.span)):
        unit = fix.replacement.strip()
        message = "a space before an operator ends a unit" if unit[0] != "1" else "a unit cannot start with `/`"
        return _say(message, fix.span, f"write the unit as `{unit}`", fix.replacement)
    if found.type == UNKNOWN and found.text in "°º˚℃℉%㎡" and stop.read and stop.last.type != "UNIT":
        hint = "give a value its unit by multiplying, as in `n * 1 K`"
        hint += "; for a remainder write `mod(a, b)`" if found.text == "%" else ""
        return _say("a unit can only follow a number or a list", found.span, hint)
    if found.type == "NUMBER" and stop.last.text == "%":
        return _say("`%` means per cent", stop.last.span, "for a remainder write `mod(a, b)`")
    if stop.last.type in OPERAND_ENDS and stop.last.type != "UNIT" and "TIMES" in stop.expected and is_unit(found.text):
        hint = f"to give this value a unit, write `* 1 {found.text}`"
        hint += f"; to show it in that unit, `as {found.text}`" if stop.first.type in ("PRINT", "PLOT") else ""
        return _say(
            "a unit can only follow a number or a list", found.span, hint + "; or a comma or operator is missing"
        )
    return None


def _unit_in_square_brackets(stop: Stop) -> Diagnostic | None:
    """As tables print them: `0.04 [W/mK]`."""
    span = stop.found.span
    written = re.match(r"\[([^][]+)\]", span.source.text[span.start : span.start + 80])
    if stop.last.type != "NUMBER" or not written or not is_unit(written[1]):
        return None
    span = span._replace(end=span.start + written.end())
    return _say("a unit takes no square brackets", span, f"write `{stop.last.text} {written[1]}`", written[1])


def _unknown_sign(stop: Stop) -> Diagnostic | None:
    found = stop.found
    if found.type != UNKNOWN:
        return None
    if found.text == "{":
        return _say("braces hold statements, not values", found.span, "a list takes square brackets: `[50, 100] mm`")
    if found.text == ";":
        return _say("`;` ends a statement, so it cannot stand in brackets", found.span, "write a comma", ",")
    if found.text == ":":
        if stop.first.type in ("FOR", "DEFINE") and not stop.in_brackets:
            return _say("a block goes in braces", found.span, _FORMS[stop.first.type])
        meant = ".." if stop.last.type in ("NUMBER", "UNIT") else " ="
        return _say("`:` has no meaning in a model", found.span, f"write `{meant.strip()}`", meant)
    if meant := _FOREIGN_SIGNS.get(found.text, ""):
        return _say(f"`{found.text}` has no meaning here", found.span, f"write `{meant.strip()}`", meant)
    if found.text.isprintable() and not unicodedata.combining(found.text[0]):
        hint = "a comment starts with `#`" if not stop.read else "remove it"
        return _say(f"{_shown(found)} has no meaning here", found.span, hint)
    return _say(f"there is an invisible character here (U+{ord(found.text[0]):04X})", found.span, "remove it", "")


def _reserved_word(stop: Stop) -> Diagnostic | None:
    found, last = stop.found, stop.last
    if found.text in KEYWORDS and not stop.read:
        return _say(
            f"a statement cannot start with the reserved word `{found.text}`", found.span, "choose another name"
        )
    if last.text in KEYWORDS and last.type != "UNIT" and found.type == "EQUALS":
        found = last
    elif found.text not in KEYWORDS or "NAME" not in stop.expected or not stop.read:
        return None
    return _say(f"`{found.text}` is a reserved word, so it cannot be a name", found.span, "choose another name")


def _wrong_operator(stop: Stop) -> Diagnostic | None:
    found, last = stop.found, stop.last
    if found.type == "EQUALS" and last.type == "COMPARE":
        return _say(f"`{last.text}=` is not a comparison", found.span, "write one of `==` `!=` `<=` `>=`")
    if last.type == "EQUALS" and found.text in ("<", ">") and last.span.end == found.span.start:
        hint = "write `<=`" if found.text == "<" else "write `>=` to compare, or `->` to connect"
        return _say(f"`={found.text}` has no meaning", last.span.through(found.span), hint)
    if found.type == "EQUALS" and found.span.source.text.startswith("<", found.span.end):
        return _say("`=<` has no meaning", found.span._replace(end=found.span.end + 1), "write `<=`", "<=")
    if found.type == "EQUALS" and "COMPARE" in stop.expected and stop.first.type != "FOR":
        return _say("`=` names a value, and cannot compare two", found.span, "to compare, write `==`", "==")
    if found.type == "COMPARE" and "AND" in stop.expected and "COMPARE" not in stop.expected:
        return _say("comparisons cannot be chained", found.span, "write `a < b and b < c`")
    if found.type == "PLUS_MINUS" and "TIMES" in stop.expected:
        hint = "write `a == b ± 0.1 K`" + (
            "; to add a negative, put a space after the `+`" if "+" in found.text else ""
        )
        return _say(f"`{found.text}` gives a tolerance, so it belongs after a comparison", found.span, hint)
    if found.type == "AS" and "TIMES" in stop.expected:
        return _say(
            "`as` can only end an item of `print` or `plot`", found.span, "values need no conversion: remove it"
        )
    if found.type == "ARROW" and "TIMES" in stop.expected:
        return _say("`->` connects nodes and elements, not values", found.span, "write the chain on a line of its own")
    return None


def _stops_short(stop: Stop) -> Diagnostic | None:
    found, last = stop.found, stop.last
    ended = found.type in ("END", "CLOSE_BRACE", "CLOSE_ROUND", "CLOSE_SQUARE", "COMMA")
    if last.type == "ARROW":
        hint = "write a node or an element, such as `resistance(2 K/W)`"
        return _say("a link is missing after `->`", last.span if ended else found.span, hint)
    if last.type == "AS":
        wanted = "a name" if stop.first.type == "IMPORT" else "a unit, such as `W/m²K`"
        return _say(f"`as` must be followed by {wanted}", last.span if ended else found.span)
    if last.type == "DOT":
        return _say("`.` must be followed by a name", last.span, "write a result like `wall.Q`, or a range like `1..5`")
    if stop.read and "NUMBER" in stop.expected and (ended or found.type in _OPERATORS):
        hint = "to go on in the next line, put the whole value in round brackets" if found.text == "\n" else ""
        hint = hint if last.type in _OPERATORS else _FORMS.get(last.type, "")
        return _say(f"a value is missing after {_shown(last)}", last.span, hint)
    if ended and stop.read and stop.first.type in _FORMS and found.type != "COMMA":
        return _say(f"this `{stop.first.text}` is not complete", last.span, _FORMS[stop.first.type])
    return None


def _bad_start(stop: Stop) -> Diagnostic | None:
    if stop.read:
        return None
    hint = "to see a value write `print` before it; to name it, `name = value`"
    if stop.found.type in _OPERATORS:
        hint = "to go on from the line above, put the whole value in round brackets"
    elif stop.found.type in ("OPEN_BRACE", "ARROW"):
        hint = "a block follows its kind, as in `series { ... }`" if stop.found.text == "{" else "start it with a node"
    return _say(f"a statement cannot start with {_shown(stop.found)}", stop.found.span, hint)


def _missing_separator(stop: Stop) -> Diagnostic | None:
    found, last = stop.found, stop.last
    if stop.first.type == "ASSERT" and last.type == "COMMA" and "STRING" in stop.expected and not stop.in_brackets:
        return _say("an assertion's message is a string", found.span, "to check two conditions, join them with `and`")
    if found.type == "NUMBER" and last.type in ("NUMBER", "UNIT"):
        if re.match(r"[0-9]+/[0-9]", found.span.source.text[found.span.start : found.span.end + 2]):
            return _say("only inches can be written as a fraction", found.span, "write a decimal, such as `3.5 ft`")
        if last.type == "UNIT" and not stop.in_brackets:
            return _say("an operator or a comma is missing before this number", found.span, "to add the two, write `+`")
    gap = Span(last.span.source, last.span.end, last.span.end)
    if found.type == "OPEN_ROUND" and "TIMES" in stop.expected:
        problem = _say("an operator is missing before this bracket", found.span, "to multiply, write `*`")
        return problem._replace(fixes=(Fix(gap, " *"),))
    if found.type in _VALUE_STARTS and "TIMES" in stop.expected and "COMMA" in stop.expected:
        message = f"a comma or an operator is missing before {_shown(found)}"
        return _say(message, found.span, "write `,` between two values, or `*` to multiply them")._replace(
            fixes=(Fix(gap, ","),)
        )
    if (found.text in KEYWORDS or found.type == "NAME") and "END" in stop.expected and last.type != "NAME":
        hint = "start a new line, or write `;` between statements"
        hint += " and `->` between links" if "ARROW" in stop.expected else " and `*` between factors"
        return _say(f"the statement should end before {_shown(found)}", found.span, hint)
    return None


def _bad_declaration(stop: Stop) -> Diagnostic | None:
    found = stop.found
    if stop.first.type != "NAME" or "ARROW" not in stop.expected:
        return None
    if stop.first.text in ("if", "else", "while"):
        hint = "choose between values with `if(condition, a, b)`, and repeat with `for`"
        return _say(f"there is no `{stop.first.text}` statement", stop.first.span, hint)
    if arrow := re.match(r"- +>|--+>|=+>|<-+", found.span.source.text[found.span.start : found.span.start + 9]):
        span = found.span._replace(end=found.span.start + arrow.end())
        return _say(f"`{arrow[0]}` is not an arrow", span, "connect with `->`, from left to right")
    if found.type == "EQUALS":
        hint = "name a value with `name = value`; give a thing its values in brackets, as in `node a(T = 20 °C)`"
        return _say("only a plain name can stand before `=`", found.span, hint)
    if found.type in _OPERATORS:
        hint = "connect with `->`, name a value with `name = value`, or show one with `print`"
        if found.type == "MINUS" and stop.last.span.end == found.span.start:
            hint = "a name cannot have a hyphen, so use `_`; to connect, write `->`"
        return _say(f"{_shown(found)} cannot follow {_shown(stop.last)} here", found.span, hint)
    hint = "a declaration reads `kind name(arguments)`, with a name of one word; a value reads `name = value`"
    if found.type == "COMMA":
        hint = "put each statement on its own line, or write `;` between them"
    return _say(f"{_shown(found)} cannot follow {_shown(stop.last)}", found.span, hint)
