"""What printing a whole thing shows. Quantities in these may be formulas; the interpreter works them out."""

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

from thermdsl.formula.graph import Magnitude
from thermdsl.model.values import Quantity, Truth
from thermdsl.units.dimension import Unit

Cell: TypeAlias = Quantity | str | None


class Line(NamedTuple):
    """One labelled result. `unit` is the one that it must be shown in, if any."""

    label: str
    value: Quantity | Truth | str
    unit: Unit | None = None


class Sheet(NamedTuple):
    """A table. A column holds strings or quantities of one dimension, with None for a blank.

    A column whose quantities all carry a `unit` is shown in it. `notes` stand under the table.
    """

    label: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[str] = ()


class Survey(Sheet):
    """A table that takes further workings-out of the model. Until it is `filled`, it holds only its subject."""

    noun = "a table"

    def filled(self, run: Any, action: Any) -> Sheet:
        raise TypeError(f"{type(self).__name__} does not say how it is filled")

    def _replace(self, **changes: Any) -> Any:
        changed = super()._replace(**changes)
        vars(changed).update(vars(self))
        return changed


# A plain string is a heading.
Shown: TypeAlias = Line | Sheet | str


def magnitudes_of(shown: Shown) -> list[Magnitude]:
    if isinstance(shown, str):
        return []
    cells = [shown.value] if isinstance(shown, Line) else [cell for row in shown.rows for cell in row]
    return [cell.magnitude for cell in cells if isinstance(cell, Quantity | Truth)]
