"""What the formats share: the parts of a model that they hold, and the words for what they cannot."""

from collections.abc import Iterator

from thermdsl.building.section import Section
from thermdsl.circuit.assembly import Assembly
from thermdsl.diagnostics import ModelError, error, warning
from thermdsl.formula.graph import is_known
from thermdsl.grid.things import Grid
from thermdsl.model.actions import Analysis
from thermdsl.model.model import Model
from thermdsl.model.things import Thing
from thermdsl.network.arrays import Law


def grids_of(model: Model) -> list[Grid]:
    """Those of the network. A wall's `section` is a second look at a wall that is in the circuit already."""
    return [thing for thing in model.things if isinstance(thing, Grid) and not isinstance(thing, Section)]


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
