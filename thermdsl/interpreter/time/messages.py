"""What can go wrong over time, in the model's own words."""

import numpy as np

from thermdsl.circuit import failures as circuit
from thermdsl.circuit.assembly import Assembly
from thermdsl.circuit.foster import Foster
from thermdsl.circuit.layers import Layer
from thermdsl.diagnostics import ModelError, Note, error, warning
from thermdsl.formula.graph import Magnitude
from thermdsl.interpreter.time.analyses import OverTime
from thermdsl.interpreter.time.files import data_in
from thermdsl.model.model import Model
from thermdsl.model.values import show
from thermdsl.solve import failures
from thermdsl.solve.failures import SolveFailure
from thermdsl.units.dimension import TIME


def explain(block: OverTime, assembly: Assembly | None, failure: SolveFailure) -> ModelError:
    length = show(block.duration, TIME)
    if assembly is None or isinstance(failure, failures.TooManySteps):
        hint = "run for less time; for a fast cycle use `periodic`, or give its mean heat"
        return error("limit", f"the inputs change too often to be followed for {length}", block.span, hint)
    names, span = circuit.name_nodes(assembly, failure.nodes)
    if isinstance(failure, failures.Unstarted):
        hint = f"give a node an `initial`, or write `transient({length}, initial = 20 °C)`"
        return error("floating", f"nothing says at what temperature {names} starts", span, hint)
    if isinstance(failure, failures.NotRepeating):
        message = f"what drives {names} does not repeat every {length}: it differs at {show(failure.time, TIME)}"
        hint = "give `hold`, `interpolate` or `data` a `repeat` that divides the period, or use `transient`"
        return error("not-periodic", message, span, hint, [Note(block.span, "the period is set here")])
    mistake = circuit.explain(assembly, failure)
    if failure.time is not None:
        when = f"by {show(failure.time, TIME)}, " if failure.time > 1e-20 * block.duration else "at the start, "
        return ModelError(one._replace(message=when + one.message) for one in mistake.diagnostics)
    if (
        isinstance(failure, failures.Runaway | failures.Chatter)
        and not block.is_periodic
        and "initial" not in block.arguments
    ):
        note = Note(block.span, "with no `initial`, this starts from the steady state")
        return ModelError(one._replace(notes=(*one.notes, note)) for one in mistake.diagnostics)
    return mistake


def require_data_to_last(block: OverTime, model: Model, formulas: list[Magnitude]) -> None:
    for data in data_in(model, formulas):
        end = float(data.contents.times[-1])
        if block.duration > end * (1 + 1e-9):
            message = (
                f"this runs for {show(block.duration, TIME)}, but the data of {data.label} ends at {show(end, TIME)}"
            )
            hint = "shorten the run, or give the data a `repeat`"
            raise error("bad-data", message, block.span, hint, [Note(data.span, "the data is read here")])


def warn_of_massless_layers(assembly: Assembly) -> None:
    for layer in dict.fromkeys(place.element for place in assembly.wires):
        if not isinstance(layer, Layer) or layer.stuff.heat_capacity is not None or layer.thickness(layer.span) == 0:
            continue
        if layer.arguments.scope.block.is_standard and not layer.stuff.name:  # an air gap, which is meant to have none
            continue
        stuff = layer.stuff
        lacking = " and ".join(f"`{name}`" for name in ("density", "cp") if getattr(stuff, name) is None)
        subject = f"`{stuff.name}`" if stuff.name else "a bare conductivity"
        message = f"{layer.label} is massless, so it stores no heat: {subject} lacks {lacking}"
        hint = "use a material with `density` and `cp`; if it is meant to store nothing, make it a `resistance`"
        layer.model.warn(warning("massless", message, layer.span, hint), layer.scope)


def warn_of_massless_starts(assembly: Assembly, initial: float | None) -> None:
    """With no mass, a node keeps its `initial` only as a junction, or as the face of a solid that starts there."""
    storing = [wire for wire in assembly.wires.values() if wire.cuts]
    junctions = {wire.first for wire in storing if isinstance(wire.place.element, Foster)}
    faces = {end for wire in storing if isinstance(wire.place.element, Layer) for end in (wire.first, wire.last)}
    for junction, index in assembly.junctions.items():
        node = junction.node
        if "initial" not in node.arguments or np.any(assembly.network.capacity[index]) or index in junctions:
            continue
        if (index in faces or node.is_attached) if initial is None else abs(node.arguments["initial"] - initial) < 1e-9:
            continue
        message = f"{node.label} has no `capacity`, so it leaves its `initial` at once to follow its neighbours"
        hint = "give it a `capacity`; to start layers at this temperature, give the `transient` an `initial`"
        node.model.warn(warning("massless", message, node.arguments.span_of("initial"), hint), node.scope)
