"""The statements that cut a grid, or cover its faces."""

from collections.abc import Sequence
from math import inf

from thermdsl.diagnostics import error
from thermdsl.formula.graph import Magnitude, reciprocal
from thermdsl.grid import records
from thermdsl.grid.records import Box, Paint
from thermdsl.grid.things import Painter, single
from thermdsl.model.values import Quantity
from thermdsl.units.dimension import COEFFICIENT, R_VALUE, Dimension


class Void(Painter):
    def paint(self, box: Box) -> Sequence[Paint]:
        return [records.Void(box, self.span)]


class Contact(Painter):
    def paint(self, box: Box) -> Sequence[Paint]:
        return [records.Contact(box, self.span, coefficient=_per_area(self.arguments["h"], COEFFICIENT))]


class Air(Painter):
    record: type[records.Boundary] = records.Air

    def paint(self, box: Box) -> Sequence[Paint]:
        arguments = self.arguments
        node, film, lining = arguments["node"], arguments["film"], arguments["lining"]
        if node is not None:
            node.is_attached = True
        boundary = self.record(
            box,
            self.span,
            node=node,
            film=_per_area(film, COEFFICIENT) if film else 0.0 if "emissivity" in arguments else inf,
            lining=_per_area(lining, R_VALUE) if lining else 0.0,
            emissivity=single(arguments["emissivity"]),
            flux=single(arguments["flux"]) if "flux" in arguments else 0.0,
        )
        return [boundary]


class Surface(Air):
    record = records.Surface

    def paint(self, box: Box) -> Sequence[Paint]:
        arguments = self.arguments
        if "node" not in arguments and (set(arguments.given) - set("xyzr")) - {"flux"}:
            hint = "put the node that it exchanges heat with first, as in `surface(inside, ...)`"
            raise error(
                "missing-argument", "a `surface` with a film, lining or emissivity needs a node", self.span, hint
            )
        if "node" not in arguments and "flux" not in arguments and not self.name:
            hint = "faces with no `surface` are adiabatic already"
            raise error("missing-argument", "`surface` needs a node or a `flux`", self.span, hint)
        return super().paint(box)


def _per_area(given: Quantity, dimension: Dimension) -> Magnitude:
    size = single(given.magnitude)
    return size if given.dimension == dimension else reciprocal(size)
