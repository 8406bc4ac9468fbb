"""The methods that a model's results rest on, and no others."""

from thermdsl.circuit.assembly import Lowering
from thermdsl.circuit.layers import Layer
from thermdsl.circuit.layout import Layout
from thermdsl.circuit.places import Place
from thermdsl.formula.graph import TIME, leaves
from thermdsl.grid.things import Grid
from thermdsl.interpreter.answers import needs_of
from thermdsl.interpreter.pictures.records import GLASER, Wall
from thermdsl.interpreter.records import Report, Scalar, Table
from thermdsl.interpreter.regimes import STEADY
from thermdsl.model.actions import Analysis, Plot, all_actions, analyses_around
from thermdsl.model.lazy import AlreadyReported
from thermdsl.model.leaves import LOCAL_TEMPERATURE, Probe, leaves_within
from thermdsl.model.model import Model
from thermdsl.output.report.descriptions import METHODS
from thermdsl.output.report.listings import modules_of
from thermdsl.solve.course.inputs import linear_inputs
from thermdsl.syntax import tree

_RESULTS = {"iso6946", "section", "iso13786", "glaser", "dew_point"}


def methods_used(model: Model, report: Report) -> list[tuple[str, str]]:
    """Titles and descriptions."""
    used = _of_elements(model) | _of_solving(model) | _of_text(model) | _of_errors(report)
    dew_lines = [line for picture in report.pictures if isinstance(picture, Wall) for line in picture.dew]
    used |= {"glaser" if line.label == GLASER else "dew_point" for line in dew_lines}
    used |= {"refined" if thing.is_adaptive else "cells" for thing in model.things if isinstance(thing, Grid)}
    used |= {action.kind.name for action in all_actions(model.actions) if isinstance(action, Analysis)}
    return list(dict.fromkeys(method for key, method in METHODS.items() if key in used))


def _places(model: Model) -> list[Place]:
    every = [place for places in model.shared(Layout).places.values() for place in places]
    return [place for place in every if place.is_connected or place.root.element.is_used]


def _of_elements(model: Model) -> set[str]:
    used = set()
    for place in _places(model):
        element = place.element
        kind = element.arguments.signature.name
        if isinstance(element, Layer):
            used |= {"layers"} if not place.face.curvature else set()
            used |= {"heated"} if "heat" in element.arguments else set()
            used |= {"kirchhoff"} if LOCAL_TEMPERATURE in leaves([element.stuff.k]) else set()
            used |= {"slices"} if model.runs_in_time and element.stuff.heat_capacity is not None else set()
        elif kind == "parallel":
            used |= {kind} if any(isinstance(one.element, Layer) for one in place.walk()) else set()
        elif kind != "foster" or model.runs_in_time:
            used.add(kind)
    emitting = any(
        "emissivity" in thing.arguments
        for thing in model.things
        if not thing.is_element and thing.kind.name in ("air", "surface")
    )
    return used | {"radiation"} if emitting else used


def _of_solving(model: Model) -> set[str]:
    """By what is asked in the steady state and over time, and by the laws that the network has."""
    regimes = set()
    for action in all_actions(model.actions):
        needs = [leaf for leaf in leaves_within(needs_of(action, STEADY)) if isinstance(leaf, Probe)]
        if any(leaf.needs_solution for leaf in needs) or (isinstance(action, Plot) and action.subjects):
            regimes.add(any(block.runs_in_time for block in analyses_around(action.scope)))
    if not regimes:
        return set()
    try:
        network = Lowering(model).assemble().network
    except AlreadyReported:  # as written it has no network, and only a study's values give it one
        return set()
    is_linear = all(leaf is TIME for leaf in leaves(law.formula for law in network.laws))
    steady = {"steady"} if is_linear else {"steady", "newton"}
    in_time = {"steps" if linear_inputs(network) is None else "modes"}
    return (steady if False in regimes else set()) | (in_time if True in regimes else set())


def _of_text(model: Model) -> set[str]:
    """The checks and functions that the model asks for by name."""
    statements = [statement for module in modules_of(model) for statement in module.statements]
    nodes = [node for statement in statements for node in tree.walk(statement)]
    members = {node.name.text for node in nodes if isinstance(node, tree.Member)}
    calls = {node.callee.span.text for node in nodes if isinstance(node, tree.Call)}
    return members & _RESULTS | calls & {"sensitivity"}


def _of_errors(report: Report) -> set[str]:
    proofs = {one.proven for one in report.results if isinstance(one, Scalar) and one.error is not None}
    for column in (column for one in report.results if isinstance(one, Table) for column in one.columns):
        if column.errors is not None and column.proven is not None:
            proofs |= {proven for proven, error in zip(column.proven, column.errors, strict=True) if error is not None}
    return {"proven" if proven else "estimated" for proven in proofs}
