"""Explains a wrong dimension by a unit that took in a name of the model, or that ended before one."""

import re

from thermdsl.diagnostics import Fix
from thermdsl.model.scopes import Scope
from thermdsl.syntax import tree
from thermdsl.syntax.cut_units import whole_unit
from thermdsl.units.dimension import LENGTH

Advice = tuple[str, list[Fix]]

_MOST_VALUES_FOLLOWED = 20
_JOINED_WORD = re.compile(r"(?:^|(?P<operator>[*/·×-]))(?P<word>[^\W\d]\w*)")
_UNIT_WORDS = {"h": "hours", "d": "days", "s": "seconds", "m": "metres", "L": "litres", "l": "litres", "g": "grams"}
_UNIT_WORDS |= {"k": "kelvins", "K": "kelvins", "w": "watts", "W": "watts", "A": "amperes", "V": "volts"}
_UNIT_WORDS |= {"t": "tonnes", "C": "degrees", "F": "degrees", "R": "degrees", "N": "newtons", "J": "joules"}


def misplaced_unit_end(expression: tree.Expression, scope: Scope) -> Advice:
    """The hint and the fixes, for the expression or a value that it names. Both are empty if there is no such slip."""
    pending = [(expression, scope)]
    for written, home in pending:
        for node in tree.walk(written):
            if advice := _swallowed_name(node, home) or _cut_short(node) or _fraction(node):
                return advice
            entry = home.lookup(node.text) if isinstance(node, tree.Name) else None
            if entry is not None and hasattr(entry, "expression") and len(pending) < _MOST_VALUES_FOLLOWED:
                pending.append((entry.expression, entry.scope))  # type: ignore[union-attr]
    return "", []


def _swallowed_name(node: tree.Syntax, scope: Scope) -> Advice | None:
    """`2 m²*h` and `2 h`, where the model has an `h`."""
    if not (isinstance(node, tree.Number) and node.unit_span):
        return None
    unit = node.unit_span.text
    for found in _JOINED_WORD.finditer(unit):
        word, before = found["word"], unit[: found.start()]
        is_own = any(word in around.names for around in scope.outward())
        if is_own and (found["operator"] or word == unit) and "(" not in before:
            operator = found["operator"] if found["operator"] in ("/", "-") else "*"
            spaced = f"{before} {operator} {unit[found.start('word') :]}".strip()
            read = f"`{word}` in `{node.span.text}` is read as {_UNIT_WORDS.get(word, 'a unit')}"
            mend = "put a space before the operator" if before else "put a space and an operator before it"
            return f"{read}; for your own `{word}`, {mend}: `{spaced}`", [Fix(node.unit_span, spaced)]
    return None


def _cut_short(node: tree.Syntax) -> Advice | None:
    """`100 Btu / h`, where the model has an `h`."""
    if not (isinstance(node, tree.Binary) and node.operator in "*/" and isinstance(node.right, tree.Name)):
        return None
    fix, word = whole_unit(node.right.span), node.right.text
    if fix is None or not (isinstance(node.left, tree.Number | tree.Binary) and node.span.start < fix.span.start):
        return None
    meaning, unit = _UNIT_WORDS.get(word, "the unit"), fix.replacement.strip()
    return f"a space before an operator ends a unit, so `{word}` is the model's own; for {meaning} write `{unit}`", [
        fix
    ]


def _fraction(node: tree.Syntax) -> Advice | None:
    """`1/2 ft`, which divides by two feet."""
    if not (isinstance(node, tree.Binary) and re.fullmatch(r"[0-9]+ ?/ ?[1-9][0-9]* *[^\W\d]+", node.span.text)):
        return None
    top, bottom = node.left, node.right
    if not (isinstance(top, tree.Number) and isinstance(bottom, tree.Number) and bottom.unit):
        return None
    meant = f"{top.value / bottom.value:.12g} {bottom.unit.symbol}"
    only = "; only inches are read as fractions" if bottom.unit.dimension == LENGTH else ""
    return f"`{node.span.text}` divides by {bottom.span.text}{only}: write `{meant}`", [Fix(node.span, meant)]
