"""What is exported: the steady network, on the meshes that the model's results settle on."""

from collections.abc import Iterator

from thermdsl.building.section import Section
from thermdsl.circuit.assembly import Assembly, Lowering
from thermdsl.diagnostics import ModelError, error, warning
from thermdsl.formula.graph import is_known, leaves
from thermdsl.grid.things import Grid
from thermdsl.interpreter.answers import needs_of
from thermdsl.interpreter.measuring import measure
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.pictures.snapshots import Snapshot, field_needs
from thermdsl.interpreter.regimes import STEADY
from thermdsl.model.actions import Analysis, Plot
from thermdsl.model.model import Model
from thermdsl.model.things import Thing
from thermdsl.network.arrays import Law


def grids_of(model: Model) -> list[Grid]:
    return [thing for thing in model.things if isinstance(thing, Grid)]


def leave_out_sections(model: Model) -> None:
    """A wall's `section` is a second look at a wall that is in the circuit already."""
    model.things[:] = [thing for thing in model.things if not isinstance(thing, Section)]


def snapshots(model: Model, options: Options) -> list[Snapshot]:
    """Of every grid, on a mesh fit for its whole field and for all that the model asks in the steady state."""
    grids = grids_of(model)
    taken = [Snapshot(grid) for grid in grids]
    needs = [need for action in model.actions if not isinstance(action, Plot) for need in needs_of(action, STEADY)]
    needs = [need for need in needs if all(getattr(leaf, "grid", grids[0]) in grids for leaf in leaves([need]))]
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


def laws_of(assembly: Assembly) -> Iterator[tuple[Law, Thing]]:
    """Each with the part of the model that it comes from."""
    network, grids = assembly.network, grids_of(assembly.model)
    heated = [wire for wire in assembly.wires.values() if _has_varying_heat(wire.place.element)]
    nodes = {index: junction.node for junction, index in assembly.junctions.items()}

    def of_heat(index: int) -> Thing:
        node = nodes.get(index)
        suspects: list[Thing] = [node] if node and not is_known(node.arguments["heat"]) else []
        suspects += [one.place.element for one in heated if index in (one.first, one.last, *one.cuts)]
        return suspects[0] if suspects else next(grid for grid in grids if index in assembly.parts[grid].node)

    def of_link(link: int) -> Thing:
        place = assembly.link_places.get(link)
        return place.element if place else next(grid for grid in grids if link in assembly.parts[grid].links)

    yield from ((law, of_link(int(law.where[0]))) for law in network.conductance_laws if len(law.where))
    yield from ((law, of_heat(int(law.where[0]))) for law in network.heat_laws if len(law.where))
    yield from ((law, nodes[network.fixed[law.where[0]]]) for law in network.held_laws)


def _has_varying_heat(element: Thing) -> bool:
    return "heat" in element.arguments and not is_known(element.arguments["heat"].magnitude)


def refusal(culprit: Thing, reason: str, ending: str, hint: str) -> ModelError:
    return error("not-exported", f"{culprit.label} {reason}, which a `{ending}` file cannot hold", culprit.span, hint)


def refuse_all(refusals: list[ModelError]) -> None:
    if refusals:
        raise ModelError(diagnostic for one in refusals for diagnostic in one.diagnostics)
