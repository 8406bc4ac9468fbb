"""Refuses decimal commas and thousands separators, so that one number is never read as two."""

import re
from bisect import bisect_left, bisect_right

from thermdsl.diagnostics import Diagnostic, Fix, Source, Span
from thermdsl.syntax.scanner import OPERAND_ENDS
from thermdsl.syntax.token import REFUSED_NUMBER, Token

_GROUPING = "[ \u00a0\u2009\u202f'’_]"
_SPLIT_NUMBER = re.compile(
    rf"[0-9](?<!\w[0-9])[0-9]*+(?:(?:[,.·٫]|{_GROUPING}(?=[0-9]{{3}}(?![0-9/])))[0-9]++)++(?:[eE][-+]?[0-9]+)?"
)
_ONE_NUMBER = re.compile(r"[0-9]+\.[0-9]+(?:[eE][-+]?[0-9]+)?")
_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}(?:,[0-9]{3})+(?:\.[0-9]+)?")
_DECIMAL_COMMA = re.compile(r"(?:[0-9]+|[1-9][0-9]{0,2}(?:\.[0-9]{3})+),[0-9]+(?:[eE][-+]?[0-9]+)?")
_PAIRS = re.compile(r"\[\s*-?[0-9]+(?:,[0-9]+)?(?:,\s+-?[0-9]+(?:,[0-9]+)?)+\s*\]")
_STARTS_EXPRESSION = frozenset({"EQUALS", "PRINT", "PLOT", "ASSERT", "FOR"})


def join_split_numbers(source: Source, tokens: list[Token], problems: list[Diagnostic]) -> list[Token]:
    """The tokens, with each number that has a separator in it made one refused token. Comments are already gone."""
    suspects = [match for match in _SPLIT_NUMBER.finditer(source.text) if not _ONE_NUMBER.fullmatch(match[0])]
    if not suspects:
        return tokens
    starts, in_list = [token.span.start for token in tokens], _commas_that_separate(source, tokens)
    joined: list[Token] = []
    done = 0
    for match in suspects:
        first, after = bisect_right(starts, match.start()) - 1, bisect_left(starts, match.end())
        if first < done or after - first < 2 or tokens[first].type not in ("NUMBER", "R_VALUE", "INCHES"):
            continue
        if tokens[first].span.end <= match.start():
            continue
        has_unit = tokens[after - 1].type == "INCHES" or (after < len(tokens) and tokens[after].type == "UNIT")
        if _is_list(match[0], has_unit, in_list[first]):
            continue
        problems.append(_refusal(Span(source, *match.span()), in_list[first]))
        span = tokens[first].span.through(tokens[after - 1].span)
        joined += [*tokens[done:first], Token("NUMBER", REFUSED_NUMBER, span)]
        done = after
    return joined + tokens[done:]


def _commas_that_separate(source: Source, tokens: list[Token]) -> list[bool]:
    """For each token, whether it stands where 1,2 is two items: in a list, an index or a call within an expression."""
    answers, open_brackets, in_expression, previous = [], [], False, "END"
    for token in tokens:
        if token.type == "OPEN_SQUARE":
            # In [0,5, 1,5] the spacing shows which commas are decimal.
            open_brackets.append(previous in OPERAND_ENDS or not _PAIRS.match(source.text, token.span.start))
        elif token.type == "OPEN_ROUND":
            open_brackets.append(previous in OPERAND_ENDS and (in_expression or bool(open_brackets)))
        elif token.type in ("CLOSE_ROUND", "CLOSE_SQUARE"):
            del open_brackets[-1:]
        elif token.type in ("END", "OPEN_BRACE"):
            open_brackets, in_expression = [], False
        elif token.type in _STARTS_EXPRESSION and not open_brackets:
            in_expression = True
        answers.append(bool(open_brackets) and open_brackets[-1])
        previous = token.type
    return answers


def _is_list(text: str, has_unit: bool, in_list: bool) -> bool:
    if not in_list or not all(re.fullmatch(r"[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?", part) for part in text.split(",")):
        return False
    if re.search(",0[0-9]", text):
        return False
    tail = ",".join(text.split(",")[-2:])
    return not (has_unit and (_THOUSANDS.fullmatch(tail) or _DECIMAL_COMMA.fullmatch(tail)))


def _refusal(span: Span, in_list: bool) -> Diagnostic:
    text = re.sub(_GROUPING, "", span.text)
    readings = {}
    if _THOUSANDS.fullmatch(text) or re.fullmatch(r"[1-9][0-9]{0,2}(\.[0-9]{3}){2,}", text):
        readings["a thousands separator"] = text.replace("," if "," in text else ".", "")
    if _DECIMAL_COMMA.fullmatch(text):
        readings["a decimal comma"] = text.replace(".", "").replace(",", ".")
    elif re.fullmatch("[0-9]+[·٫][0-9]+", text):
        readings["a raised decimal point"] = re.sub("[·٫]", ".", text)
    elif text != span.text and "," not in text:
        readings["a thousands separator"] = text
    ways = list(readings.values())
    hint = "write " + " or ".join(f"`{way}`" for way in ways) if ways else "write a number like `1200.5`"
    if "," in text and (in_list or not ways):
        hint += "; between two numbers, put a space after the comma"
    found = " or ".join(readings) or ("a comma in it" if "," in text else "more than one point")
    message = f"`{span.text}` has {found}"
    return Diagnostic("error", "number-format", message, span, hint, (), tuple(Fix(span, way) for way in ways))
