"""`wall.iso6946`: the combined method for walls with bridged layers."""

from collections.abc import Iterator

from thermdsl.building import bounds
from thermdsl.building.parts import Bridge, Part, branches_in, row_name, slabs_in
from thermdsl.building.reports import films_note, length_if_any, names, percent, result_lines
from thermdsl.building.walls import Wall
from thermdsl.circuit.elements import Element
from thermdsl.diagnostics import Span
from thermdsl.formula.graph import Magnitude, reciprocal
from thermdsl.model.arguments import Arguments
from thermdsl.model.library import Results
from thermdsl.model.sheets import Cell, Sheet, Shown
from thermdsl.model.values import Quantity
from thermdsl.units.dimension import COEFFICIENT, CONDUCTIVITY, R_VALUE

RESULTS = Results()

_WIDEST_RATIO = 1.5
_MOST_ROWS = 64


class Combined:
    noun = "an `iso6946` check"

    def __init__(self, wall: Wall) -> None:
        wall.require_constant(slabs_in(wall.parts))
        self.wall = wall
        self.slices = bounds.slices(wall.parts)
        self.lower = sum(one.resistance for one in self.slices)
        self.upper = bounds.upper_limit(wall.parts)
        self.resistance = (self.upper + self.lower) / 2

    @property
    def unsliced(self) -> list[Bridge]:
        """The bridges with boundaries inside their branches that the lower limit cannot place."""
        parts = [*self.wall.parts, *(part for branch in branches_in(self.wall.parts) for part in branch.parts)]
        return [
            part
            for part in parts
            if isinstance(part, Bridge) and len(part.branches) > 1 and not bounds.can_slice(part)
            if any(sum(slab.resistance != 0 for slab in slabs_in(branch.parts)) > 1 for branch in part.branches)
        ]

    def warn(self) -> None:
        label = self.wall.element.label
        if self.upper > _WIDEST_RATIO * self.lower:
            ratio = format(self.upper * reciprocal(self.lower), ".3g")
            message = f"the upper limit of {label} is {ratio} times its lower limit, and ISO 6946 holds only up to 1.5"
            hint = "give the shares as widths and ask for `section.U`, which solves the wall in two dimensions"
            self.wall.warn(message, hint)
        for bridge in self.unsliced[:1]:
            message = f"the branches of {bridge.place.element.label} have no common thickness to be sliced along, "
            message += "so the lower limit takes each whole"
            hint = "make the branches equally thick, with `layer` or `std.air_gap`"
            self.wall.warn(message, hint, bridge.place)

    def show(self, label: str, span: Span) -> list[Shown]:
        headings = ["layer", "of area", "thickness", "k", "R_value"]
        layers = Sheet(f"{label}: layers", headings, list(_layer_rows(self.wall.parts, 1.0)), [films_note(self.wall)])
        return [layers, self._upper_sheet(label), self._lower_sheet(label), *result_lines(self, self.wall, label, span)]

    def _upper_sheet(self, label: str) -> Sheet:
        count = bounds.count_paths(self.wall.parts)
        rows: list[list[Cell]] = [
            [
                ", ".join(row_name(branch.place) for branch in path.branches) or "the whole wall",
                percent(path.fraction),
                Quantity(path.resistance, R_VALUE),
            ]
            for path in (bounds.paths(self.wall.parts) if count <= _MOST_ROWS else ())
        ]
        rows.append(["side by side", percent(1.0), Quantity(self.upper, R_VALUE)])
        notes = [] if count <= _MOST_ROWS else [f"The {count:,} paths are too many to list."]
        return Sheet(f"{label}: upper limit (ISO 6946)", ["path through", "of area", "R_value"], rows, notes)

    def _lower_sheet(self, label: str) -> Sheet:
        rows: list[list[Cell]] = [
            [names(one.slabs), length_if_any(one.thickness), Quantity(one.resistance, R_VALUE)] for one in self.slices
        ]
        rows.append(["one after another", None, Quantity(self.lower, R_VALUE)])
        notes = ["R_value is the mean of the limits, with no correction for gaps or fixings."]
        return Sheet(f"{label}: lower limit (ISO 6946)", ["slice", "thickness", "R_value"], rows, notes)


def _layer_rows(parts: list[Part], fraction: Magnitude) -> Iterator[list[Cell]]:
    for part in parts:
        if isinstance(part, Bridge):
            yield from (
                row for branch in part.branches for row in _layer_rows(branch.parts, fraction * branch.fraction)
            )
        else:
            k = Quantity(part.stuff.k, CONDUCTIVITY) if part.stuff else None
            yield [part.name, percent(fraction), length_if_any(part.thickness), k, Quantity(part.resistance, R_VALUE)]


@RESULTS.add(Element, "iso6946", "a plane wall by the combined method of ISO 6946", synonyms=("ISO6946", "combined"))
def _check(element: Element, asked: Arguments) -> Combined:
    check = Combined(Wall(element, "iso6946", asked.span))
    check.warn()
    return check


RESULTS.add(Combined, "R_upper", "with heat kept to straight paths", R_VALUE)(lambda check, _: check.upper)
RESULTS.add(Combined, "R_lower", "with each plane at one temperature", R_VALUE)(lambda check, _: check.lower)
RESULTS.add(Combined, "R_value", "the mean of the limits", R_VALUE, synonyms=("R",))(lambda check, _: check.resistance)
RESULTS.add(Combined, "U", "the inverse of `R_value`", COEFFICIENT)(lambda check, _: reciprocal(check.resistance))
