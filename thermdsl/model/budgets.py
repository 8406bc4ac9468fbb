"""What a whole model may use up. A few lines with loops or recursion could otherwise ask for work without end."""

from typing import NamedTuple

from thermdsl import limits
from thermdsl.diagnostics import ModelError, Span, error


class Budget(NamedTuple):
    most: int
    of: str
    hint: str

    def exceeded(self, span: Span) -> ModelError:
        return error("limit", f"the model passes the limit of {self.most:,} {self.of}", span, self.hint)


_SIMPLER = "use `count` for parts alike, or a `grid` for a field"

THINGS = Budget(limits.ELEMENTS, "nodes and elements", _SIMPLER)
PLACES = Budget(limits.ELEMENTS, "elements, with each use of one counted", _SIMPLER)
BLOCKS = Budget(limits.BLOCKS, "groups and uses of a `define`", _SIMPLER)
ROUNDS = Budget(limits.LOOP_ROUNDS, "rounds in all its loops", "use a smaller range, or a `grid` for a field")
STATEMENTS = Budget(limits.STATEMENTS, "statements, with each round counted", "use fewer rounds")
LIST_ITEMS = Budget(limits.LIST_ITEMS_IN_ALL, "list items made, read or printed", "use shorter lists")
