"""The dew point in a wall's picture, and where water forms."""

from collections.abc import Iterable
from math import inf, nan

from thermdsl.building.glaser import Glaser, WetPlace
from thermdsl.circuit.nodes import Node
from thermdsl.diagnostics import Span
from thermdsl.formula.graph import Magnitude
from thermdsl.interpreter.answers import Outcomes
from thermdsl.interpreter.pictures.records import GLASER, DewLine
from thermdsl.interpreter.pictures.sketches import number

_STEPS = 8


class Moisture:
    """Each of its `lines` is a label, and points of a depth and a dew point."""

    def __init__(self, thickness: float, margin: float) -> None:
        self.thickness, self.margin = thickness, margin
        self.lines: list[tuple[str, list[tuple[Magnitude, Magnitude]]]] = []
        self.places: list[WetPlace] = []

    def add_airs(self, nodes: Iterable[Node], span: Span) -> None:
        for node in nodes:
            level = node.result("dew_point", span).magnitude
            points = [(-self.margin, level), (self.thickness + self.margin, level)]
            self.lines.append((f"dew point of {node.name or 'the air'}", points))

    def follow(self, check: Glaser) -> None:
        """Joins the two airs' level lines into one through the wall."""
        within = check.dew_line(_STEPS)
        tight = [course for course in check.resisting if course.sd == inf]
        if len(tight) > 1:  # no vapour reaches what they seal off, so the line has a gap there
            within.insert(check.resisting.index(tight[0]) * (_STEPS + 1), (tight[0].depth, nan))
        (_, (first, _)), (_, (_, last)) = self.lines
        self.lines = [(GLASER, [first, (0.0, first[1]), *within, (self.thickness, last[1]), last])]
        self.places = list(check.places())

    @property
    def needs(self) -> list[Magnitude]:
        levels = [level for _, points in self.lines for _, level in points]
        return levels + [size for place in self.places for size in place[1:] if size is not None]

    def dew_lines(self, outcome_of: Outcomes) -> list[DewLine]:
        return [
            DewLine(label, [float(depth) for depth, _ in points], [number(outcome_of(level)) for _, level in points])
            for label, points in self.lines
        ]

    def wet_depths(self, outcome_of: Outcomes) -> list[tuple[float, float]]:
        return [
            (number(outcome_of(start)), number(outcome_of(start if end is None else end)))
            for _, start, end, rate in self.places
            if number(outcome_of(rate)) > 0
        ]
