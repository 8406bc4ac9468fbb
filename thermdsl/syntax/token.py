"""A word or sign of the source."""

from dataclasses import dataclass
from typing import Any

from thermdsl.diagnostics import Span

# Types that the grammar does not have, so that the parser stops at them.
UNKNOWN = "UNKNOWN"
REPORTED = "REPORTED"
# The text of a number whose spelling is already reported.
REFUSED_NUMBER = "..."


@dataclass(slots=True, eq=False)
class Token:
    """`type` is a terminal of the grammar. `value` is what a literal means, or None if it is refused."""

    type: str
    text: str
    span: Span
    value: Any = None
