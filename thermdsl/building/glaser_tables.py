"""What `print wall.glaser` shows."""

from __future__ import annotations

from collections.abc import Iterator
from math import inf
from operator import attrgetter
from typing import TYPE_CHECKING

from thermdsl.building.glaser import MASS_FLUX
from thermdsl.building.reports import films_note, names, percent, result_lines
from thermdsl.building.vapour import SATURATION
from thermdsl.diagnostics import Span
from thermdsl.formula.graph import Magnitude, apply, is_known
from thermdsl.model.sheets import Cell, Sheet, Shown
from thermdsl.model.values import Quantity, absolute_temperature
from thermdsl.units.dimension import LENGTH, PRESSURE

if TYPE_CHECKING:
    from thermdsl.building.glaser import Glaser


def glaser_tables(check: Glaser, label: str, span: Span) -> list[Shown]:
    headings = ["after", "depth", "sd", "T", "saturation", "vapour", "humidity"]
    pressures = Sheet(f"{label}: vapour pressure (ISO 13788)", headings, list(_pressure_rows(check)), _notes(check))
    places = [row for row in _places(check) if not _is_dry(row[-1])]
    wet = [Sheet(f"{label}: where water forms", ["place", "from", "to", "rate"], places)] if places else []
    return [pressures, *wet, *result_lines(check, check.wall, label, span)]


def _notes(check: Glaser) -> list[str]:
    notes = ["Still air passes 2e-10 kg/(m·s·Pa) of vapour. Saturation is over ice below 0 °C."]
    notes += [films_note(check.wall), *check.state_path()]
    if air := [slab for slab in check.slabs if slab.is_air]:
        notes.append(f"The air in {names(air)} has mu = 1.")
    if thin := [course.slab for course in check.courses if course.sd == 0 and course.slab.resistance != 0]:
        notes.append(f"Vapour passes freely through {names(thin)}.")
    if sum(bool(course.sd == inf) for course in check.courses) > 1:
        notes.append("No vapour reaches what lies between two vapour-tight layers; water built in there stays.")
    return notes


def _pressure_rows(check: Glaser) -> Iterator[list[Cell]]:
    """The inside air, then the last face of each course."""
    inside, outside = check.airs
    resisting, passed = check.resisting, 0
    yield _pressure_row("inside air", None, None, inside.temperature, inside.pressure)
    for course in check.courses:
        passed += bool(course.sd != 0)
        if passed in (0, len(resisting)):
            pressure = (outside if passed else inside).pressure
        else:
            pressure = check.pressure(passed, 0) if resisting[passed - 1].sd == inf else check.pressure(passed - 1, 1)
        depth = Quantity(course.depth + course.slab.thickness, LENGTH)
        sd = Quantity(course.sd, LENGTH) if course.sd != 0 else None
        yield _pressure_row(course.slab.name, depth, sd, course.end, pressure)


def _pressure_row(name: str, depth: Cell, sd: Cell, temperature: Magnitude, pressure: Magnitude) -> list[Cell]:
    most = apply(SATURATION, temperature)
    pressures = Quantity(most, PRESSURE), Quantity(pressure, PRESSURE)
    return [name, depth, sd, absolute_temperature(temperature), *pressures, percent(pressure / most)]


def _places(check: Glaser) -> Iterator[list[Cell]]:
    """Every plane and layer where water could form."""

    def detail(field: str, *index: int) -> Magnitude:
        return check.detail(lambda found: attrgetter(field)(found)[index])

    for layer, course in enumerate(check.resisting):
        if layer:
            name = f"between {check.resisting[layer - 1].slab.name} and {course.slab.name}"
            yield [name, Quantity(course.depth, LENGTH), None, Quantity(detail("on_face", layer), MASS_FLUX)]
        if course.slab.thickness != 0 and course.sd != inf:
            zone = [
                Quantity(course.depth + course.slab.thickness * detail("zone", layer, end), LENGTH) for end in (0, 1)
            ]
            yield [f"within {course.slab.name}", *zone, Quantity(detail("within", layer), MASS_FLUX)]


def _is_dry(rate: Cell) -> bool:
    return isinstance(rate, Quantity) and is_known(rate.magnitude) and bool(rate.magnitude == 0)
