"""Faults in a layout, and places in it where a result has no single or finite value."""

from itertools import combinations
from typing import NamedTuple

import numpy as np

from thermdsl.diagnostics import ModelError, Note, Span, error
from thermdsl.formula.graph import is_known
from thermdsl.grid.layout import NOTHING, Layout
from thermdsl.grid.lines import divided, snap
from thermdsl.grid.records import Boundary, Contact, Geometry, Point, Region, Surface, is_zero
from thermdsl.grid.solid import Solid
from thermdsl.grid.vertices import VertexLattice


class Meeting(NamedTuple):
    """Surfaces held by two nodes touch at `place`. Unless that is a lone point in 3D, the flow is unbounded."""

    one: Boundary
    other: Boundary
    place: Point
    is_unbounded: bool

    @property
    def drives_unbounded_flow(self) -> bool:
        one, other = (paint.node.arguments["T"] for paint in (self.one, self.other))
        is_level = one is not None and other is not None and is_known(one - other) and abs(one - other) < 1e-10
        return self.is_unbounded and not is_level

    def mistake(self, geometry: Geometry, what: str, span: Span) -> ModelError:
        held = f"surfaces held at {self.one.node.label} and at {self.other.node.label}"
        notes = [
            Note(paint.span, f"held at {paint.node.label}") for paint in (self.one, self.other) if paint.span != span
        ]
        hint = "give one of them a `film`, or leave a gap between them"
        return error("unbounded-flow", f"{what}: {held} meet at {geometry.place(self.place)}", span, hint, notes)


def check(layout: Layout) -> None:
    """Raises the mistakes of the earliest stage that has any, since later ones follow from those."""
    paints = layout.mistakes
    volumes = [mistake for paint, mistake in paints if not isinstance(paint, Surface | Contact)]
    mistakes = volumes or _unpainted(layout) or [mistake for _, mistake in paints] or _lost_heat(layout)
    if mistakes:
        raise ModelError(diagnostic for mistake in mistakes for diagnostic in mistake.diagnostics)


def _unpainted(layout: Layout) -> list[ModelError]:
    geometry, mesh = layout.geometry, layout.mesh
    bare = mesh.inside(layout.paint == NOTHING)
    if not bare.any():
        message, hint = (
            f"{geometry.label} has no solid",
            "add a `region`, after any `air` or `void` that would cover it",
        )
        return [] if layout.cells else [error("bad-geometry", message, geometry.span, hint)]
    box = [slice(index, index + 1) for index in np.unravel_index(bare.argmax(), bare.shape)]
    for axis, size in enumerate(bare.shape):
        while box[axis].stop < size and bare[(*box[:axis], box[axis].stop, *box[axis + 1 :])].all():
            box[axis] = slice(box[axis].start, box[axis].stop + 1)
    place = geometry.place(
        [(lines[cells.start], lines[cells.stop]) for lines, cells in zip(mesh.lines, box, strict=True)]
    )
    hint = "fill it with a `region` or `air`, or mark it as empty with `void`"
    return [error("bad-geometry", f"nothing is painted at {place} in {geometry.label}", geometry.span, hint)]


def _lost_heat(layout: Layout) -> list[ModelError]:
    heated = (
        paint for paint in layout.paints if isinstance(paint, Region) and paint.is_total and not is_zero(paint.heat)
    )
    message, hint = "nothing is left of this `region` to give off its heat", "put it after the paints that cover it"
    return [error("bad-geometry", message, region.span, hint) for region in heated if region not in layout.cells]


def meetings(layout: Layout) -> list[Meeting]:
    held = [paint for paint in layout.boundaries if paint.holds_solid]
    if len({paint.node for paint in held}) < 2:
        return []
    touching = _touching(layout, held, 1)
    if not touching or len(layout.mesh.axes) == 2:
        return [Meeting(*pair, places[0], True) for pair, places in touching.items()]
    # Along an edge, halving the cells brings more shared vertices.
    halved = _touching(layout, held, 2)
    edges = {pair: [place for place in halved[pair] if place not in places] for pair, places in touching.items()}
    return [Meeting(*pair, (edges[pair] or places)[0], bool(edges[pair])) for pair, places in touching.items()]


def _touching(layout: Layout, held: list[Boundary], parts: int) -> dict[tuple[Boundary, Boundary], list[Point]]:
    solid = Solid(layout, [divided(lines, parts) for lines in layout.mesh.lines])
    lattice = VertexLattice(solid)
    holders: dict[int, list[Boundary]] = {}
    for paint in held:
        faces = [lattice.on_faces(solid.faces_of(patch), patch.side)[0].ravel() for patch in layout.patches[paint]]
        for node in np.unique(np.concatenate(faces)).tolist():
            holders.setdefault(node, []).append(paint)
    shared: dict[tuple[Boundary, Boundary], list[int]] = {}
    for node, paints in holders.items():
        for one, other in combinations(paints, 2):
            if one.node != other.node:
                shared.setdefault((one, other), []).append(node)
    return {pair: lattice.places_of(np.array(nodes)) for pair, nodes in shared.items()}


def checked_point(layout: Layout, point: Point, span: Span) -> Point:
    """The point, free of round-off, if the solid has one temperature there."""
    geometry, mesh = layout.geometry, layout.mesh
    point = snap(geometry, mesh.lines, point)
    place = geometry.place(point)
    around = mesh.around(point)
    cells = around[layout.solid.flat[around]]
    if not len(around):
        hint = f"the grid covers {geometry.place(geometry.extent)}"
        raise error("outside-solid", f"the point at {place} is outside {geometry.label}", span, hint)
    if not len(cells):
        paint = layout.paints[layout.paint.flat[around[0]]]
        message = f"the point at {place} is outside the solid, in the `{paint.kind}` on line {paint.span.line}"
        raise error("outside-solid", message, span, "choose a point in a `region` or on its surface")
    if not _joined(layout, cells.tolist()):
        message = f"there are two temperatures at {place}, where a contact or a gap parts the solid"
        raise error("no-single-value", message, span, "move the point a little to the side that you mean")
    if len({paint.node for paint in holders_at(layout, point)}) > 1:
        message = f"surfaces at two temperatures meet at {place}, so there is no one temperature there"
        raise error("no-single-value", message, span, "move the point, or give one of the surfaces a `film`")
    return point


def _joined(layout: Layout, cells: list[int]) -> bool:
    reached = [cells[0]]
    for cell in reached:
        for side in layout.mesh.sides:
            beyond = int(layout.mesh.beyond(np.array([cell]), side)[0])
            if beyond in cells and beyond not in reached and layout.cover[side].flat[cell] == NOTHING:
                reached.append(beyond)
    return len(reached) == len(cells)


def holders_at(layout: Layout, point: Point) -> list[Boundary]:
    """The boundaries that hold the solid at their node's temperature at this point."""
    mesh = layout.mesh
    covers = [
        layout.cover[side].flat[cell]
        for cell in mesh.around(point)
        for side in mesh.sides
        if mesh.bounds(cell)[side // 2][side % 2] == point[side // 2]
    ]
    paints = [layout.paints[cover] for cover in covers if cover != NOTHING]
    return [paint for paint in paints if isinstance(paint, Boundary) and paint.holds_solid]
