"""Finds the unit that was meant where a space, or a leading `/`, cut it off: `9 W / m²K`, `0.004/K`."""

import re

from thermdsl.diagnostics import Fix, Span
from thermdsl.units.reader import is_unit

_REACH = 80
_NUMBER = re.compile(r"(?<![\w.^])(?<![\w^]-)(?<!\*\*)[0-9.]*[0-9]\.?(?:[eE][-+]?[0-9]+)?")
_POSSIBLE_END = re.compile(r"\s*(?:[),;#}\]]|\Z| as | ->| [-+*/<>=±])")
_PRODUCT = re.compile(r" \* (?![K°])")


def whole_unit(part: Span) -> Fix | None:
    """The mend, if the text from the last number before `part` to beyond it is a unit once it is closed up."""
    text = part.source.text
    reach = max(part.start - _REACH, 0)
    numbers = list(_NUMBER.finditer(text, max(reach, text.rfind("\n", reach, part.start)), part.start))
    if not numbers:
        return None
    start = numbers[-1].end()
    after = _PRODUCT.split(text[part.end : part.end + _REACH].partition("\n")[0])[0]
    for end in reversed([part.end + found.start() for found in _POSSIBLE_END.finditer(after)]):
        written = text[start:end].strip()
        unit = re.sub(r"^/", "1/", re.sub(r"\s*([/*])\s*", r"\1", written))
        if unit != written and is_unit(unit):
            return Fix(Span(part.source, start, end), f" {unit}")
    return None
