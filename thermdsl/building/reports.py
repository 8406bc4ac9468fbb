"""What the checks' tables share."""

from collections.abc import Iterable

from thermdsl.building.parts import Slab, slabs_in
from thermdsl.building.walls import Wall
from thermdsl.diagnostics import Span
from thermdsl.formula.graph import Magnitude
from thermdsl.model.arguments import Arguments
from thermdsl.model.sheets import Line, Shown
from thermdsl.model.suggestions import listed
from thermdsl.model.values import Quantity
from thermdsl.units.dimension import LENGTH
from thermdsl.units.reader import read_unit


def percent(part: Magnitude) -> Quantity:
    return Quantity(part, unit=read_unit("%"))


def length_if_any(length: Magnitude) -> Quantity | None:
    return Quantity(length, LENGTH) if length != 0 else None


def names(slabs: Iterable[Slab]) -> str:
    return listed(list(dict.fromkeys(slab.name for slab in slabs)))


def films_note(wall: Wall) -> str:
    """Surface resistances are never assumed, so a table says which the wall has."""
    inside, outside = (next(slabs_in([part])).is_film for part in (wall.parts[0], wall.parts[-1]))
    if inside and outside:
        return "The surface resistances are the wall's own films."
    end = "its last end" if inside else "its first end" if outside else "either end"
    return f"The wall has no film at {end}, and no surface resistance is added."


def result_lines(check: object, wall: Wall, label: str, span: Span) -> list[Shown]:
    """Each number that can be asked of the check."""
    element = wall.element
    return [
        Line(f"{label}.{result.name}", result.value(check, Arguments(result, span, element.scope)))
        for result in element.model.library.results_of(type(check)).values()
        if result.dimension is not None
    ]
