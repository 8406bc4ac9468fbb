"""The temperatures of both faces of each part of a wall, where they follow from those at its two ends."""

from itertools import accumulate, pairwise
from typing import TypeAlias

from thermdsl.building.glaser import Glaser
from thermdsl.building.parts import slabs_in
from thermdsl.building.walls import Wall
from thermdsl.circuit.groups import Parallel
from thermdsl.circuit.places import Place
from thermdsl.diagnostics import ModelError, Span
from thermdsl.formula.graph import Magnitude, reciprocal

Faces: TypeAlias = dict[Place, tuple[Magnitude, Magnitude]]


def along_path(check: Glaser) -> Faces:
    """Of the one path that the check follows, and the groups that it passes through."""
    faces: Faces = {}
    for course in check.courses:
        place: Place | None = course.slab.place
        while place is not None:
            faces[place] = faces[place][0] if place in faces else course.start, course.end
            place = place.parent
    return faces


def without_area(place: Place, span: Span) -> Faces:
    """As the circuit would have them for any area. Empty if the wall has an area, or if they would depend on it."""
    try:
        wall = Wall(place.element, "plot", span)
        if wall.area is not None:
            return {}
        wall.require_passing(list(slabs_in(wall.parts)))
        return _divided(place, *wall.end_temperatures())
    except ModelError:
        return {}


def _divided(place: Place, first: Magnitude, last: Magnitude) -> Faces:
    children = [child for child in place.children if not child.is_absent]
    passed = list(accumulate((reciprocal(child.conductance) for child in children), initial=0.0))
    if isinstance(place.element, Parallel) or passed[-1] == 0:
        ends = [(first, last)] * len(children)
    else:
        ends = list(pairwise(first + (last - first) * (part / passed[-1]) for part in passed))
    faces = {place: (first, last)}
    for child, own in zip(children, ends, strict=True):
        faces |= _divided(child, *own)
    return faces
