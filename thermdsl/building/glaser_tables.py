"""What `print wall.glaser` shows."""

from collections.abc import Iterator
from math import inf

from thermdsl.building.glaser import MASS_FLUX, Glaser, WetPlace
from thermdsl.building.reports import films_note, names, percent, result_lines
from thermdsl.building.vapour import SATURATION
from thermdsl.diagnostics import Span
from thermdsl.formula.graph import Magnitude, apply, is_known
from thermdsl.model.sheets import Cell, Sheet, Shown
from thermdsl.model.values import Quantity, absolute_temperature
from thermdsl.units.dimension import LENGTH, PRESSURE


def glaser_tables(check: Glaser, label: str, span: Span) -> list[Shown]:
    headings = ["after", "depth", "sd", "T", "saturation", "vapour", "humidity"]
    pressures = Sheet(f"{label}: vapour pressure (ISO 13788)", headings, list(_pressure_rows(check)), _notes(check))
    places = [_place_row(place) for place in check.places() if not (is_known(place.rate) and place.rate == 0)]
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
    humidity = None if most == 0 else percent(pressure / most)  # near absolute zero, air holds no vapour
    return [name, depth, sd, absolute_temperature(temperature), *pressures, humidity]


def _place_row(place: WetPlace) -> list[Cell]:
    end = None if place.end is None else Quantity(place.end, LENGTH)
    return [place.name, Quantity(place.start, LENGTH), end, Quantity(place.rate, MASS_FLUX)]
