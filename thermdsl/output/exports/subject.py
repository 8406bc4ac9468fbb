"""What is exported: the steady network, on the meshes that the model's results settle on."""

from collections.abc import Iterator
from typing import NamedTuple

from thermdsl.circuit.assembly import Assembly, Lowering
from thermdsl.diagnostics import ModelError, Span, error, warning
from thermdsl.grid.things import Grid
from thermdsl.interpreter.answers import needs_of
from thermdsl.interpreter.measuring import measure
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.pictures.snapshots import Snapshot, field_needs
from thermdsl.interpreter.regimes import STEADY
from thermdsl.model.actions import Analysis, Plot
from thermdsl.model.model import Model
from thermdsl.network.arrays import Law


class Culprit(NamedTuple):
    """The part of the model that a law comes from."""

    label: str
    span: Span


def grids_of(model: Model) -> list[Grid]:
    return [thing for thing in model.things if isinstance(thing, Grid) and thing.body]


def snapshots(model: Model, options: Options) -> list[Snapshot]:
    """Of every grid, on a mesh fit for its whole field and for all that the model asks in the steady state."""
    taken = [Snapshot(grid) for grid in grids_of(model)]
    needs = [need for action in model.actions if not isinstance(action, Plot) for need in needs_of(action, STEADY)]
    measure(model, STEADY, [*needs, *taken, *(need for one in taken for need in field_needs(one.grid))], options)
    return taken


def settled_assembly(model: Model, options: Options) -> Assembly:
    """A grid is there as its cell network."""
    if not any(grid.is_adaptive for grid in grids_of(model)):
        return Lowering(model).assemble()
    from thermdsl.grid.meshing import Meshing

    return Assembly(model, {one.grid: Meshing(one.cells.meshed.solid) for one in snapshots(model, options)})


def warn_of_analyses(model: Model, ending: str) -> None:
    for block in (action for action in model.actions if isinstance(action, Analysis)):
        message = f"a `{ending}` file holds the steady state of the model as written, and not this `{block.kind.name}`"
        hint = "`thermdsl run --format csv` gives its results"
        model.warn(warning("not-exported", message, block.span, hint), block.scope)


def laws_of(assembly: Assembly) -> Iterator[tuple[Law, Culprit]]:
    network = assembly.network
    nodes = {index: junction.node for junction, index in assembly.junctions.items()}

    def of_node(index: int) -> Culprit:
        if (node := nodes.get(index)) and {"T", "heat"} & set(node.arguments.given):
            return Culprit(node.label, node.span)
        for grid in grids_of(assembly.model):
            if index in assembly.parts[grid].node:
                return Culprit(grid.label, grid.span)
        heated = (wire for wire in assembly.wires.values() if "heat" in wire.place.element.arguments)
        element = next(wire for wire in heated if index in (wire.first, wire.last, *wire.cuts)).place.element
        return Culprit(element.label, element.span)

    def of_link(link: int) -> Culprit:
        place = assembly.link_places.get(link)
        thing = place.element if place else next(one for one in assembly.parts if link in _links(assembly, one))
        return Culprit(thing.label, thing.span)

    yield from ((law, of_link(int(law.where[0]))) for law in network.conductance_laws if len(law.where))
    yield from ((law, of_node(int(law.where[0]))) for law in network.heat_laws if len(law.where))
    yield from ((law, of_node(int(network.fixed[law.where[0]]))) for law in network.held_laws)


def _links(assembly: Assembly, key: object) -> range:
    return assembly.parts[key].links if isinstance(key, Grid) else range(0)


def refusal(culprit: Culprit, reason: str, ending: str, hint: str) -> ModelError:
    return error("not-exported", f"{culprit.label} {reason}, which a `{ending}` file cannot hold", culprit.span, hint)


def refuse_all(refusals: list[ModelError]) -> None:
    if refusals:
        raise ModelError(diagnostic for one in refusals for diagnostic in one.diagnostics)
