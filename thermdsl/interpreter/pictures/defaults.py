"""The pictures that a report has if its model has no `plot`."""

from collections.abc import Sequence

from thermdsl.circuit.layers import Layer
from thermdsl.circuit.layout import Layout
from thermdsl.circuit.nodes import Node
from thermdsl.circuit.places import Place
from thermdsl.circuit.results import NodeTemperature
from thermdsl.formula.graph import leaves
from thermdsl.grid.things import Grid
from thermdsl.interpreter.answers import needs_of
from thermdsl.interpreter.driver import compile_model, do_with_model
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.pictures.charts import charts_of
from thermdsl.interpreter.pictures.plotting import geometries
from thermdsl.interpreter.pictures.review import is_layered, review_plot
from thermdsl.interpreter.records import Picture, Report, Table
from thermdsl.interpreter.regimes import STEADY
from thermdsl.interpreter.run import Run
from thermdsl.model.actions import Action, Analysis, Item, Plot, Print
from thermdsl.model.leaves import Probe, Reduction, leaves_within
from thermdsl.model.model import Model
from thermdsl.model.sheets import Line
from thermdsl.model.things import Thing
from thermdsl.model.values import Quantity

_MOST_OF_A_KIND = 4


def default_pictures(solved: Model, results: Report, options: Options) -> list[Picture]:
    """They come from a copy of the model, so they change no result. One that cannot be drawn is left out."""
    model = compile_model(solved.program, solved.settings)
    blocks = [action for action in model.actions if isinstance(action, Analysis)]
    is_steady = not blocks or any(_probes(action) for action in model.actions)
    things = [*_grids(model), *(_walls_and_circuit(model) if is_steady else ())]
    items = [Item(thing.name or thing.kind.name, thing.span, thing, None) for thing in things]
    plots: list[Action] = [Plot(item.span, model.top, [item], subjects=[item]) for item in items]
    model.actions = plots
    run = Run(
        model, Report(results.file, pictures=[] if is_steady else geometries(model)), options._replace(pictures=True)
    )
    over_time = [block for block in blocks if block.runs_in_time][:_MOST_OF_A_KIND]
    do_with_model(model, lambda _: run.answer([*(plots if is_steady else ()), *filter(_plot_histories, over_time)]))
    studies = [table for table in results.results if isinstance(table, Table) and _is_study(table)]
    return run.report.pictures + [picture for table in studies[:_MOST_OF_A_KIND] for picture in charts_of(table)]


def _probes(action: Action) -> list[Probe]:
    return [leaf for leaf in leaves_within(needs_of(action, STEADY)) if isinstance(leaf, Probe)]


def _is_study(table: Table) -> bool:
    return table.label.partition("(")[0] in ("sweep", "sensitivity") and len(table.columns[0].values) > 1


def _grids(model: Model) -> Sequence[Thing]:
    return [thing for thing in model.things if isinstance(thing, Grid)][:_MOST_OF_A_KIND]


def _walls_and_circuit(model: Model) -> list[Thing]:
    """The circuit is drawn unless it is no more than one wall or one grid."""
    layout = model.shared(Layout)
    placed = [stop.element for route in layout.routes for stop in route.stops if isinstance(stop, Place)]
    asked = [element for element in layout.loose if element.is_used and not element.is_copied and not placed]
    groups = [one for one in dict.fromkeys(placed + asked) if one.body and is_layered(one)]
    walls = [one for one in groups if len(layout.candidates(one)) == 1][:_MOST_OF_A_KIND]
    nodes = [stop for route in layout.routes for stop in route.stops if isinstance(stop, Node)]
    nodes.sort(key=lambda node: "heat" not in node.arguments)
    return [*walls, *(nodes[:1] if placed != walls else ())]


def _storing_walls(model: Model) -> Sequence[Thing]:
    roots = [stop for route in model.shared(Layout).routes for stop in route.stops if isinstance(stop, Place)]
    layers = [(root.element, place.element) for root in roots for place in root.walk()]
    walls = [wall for wall, layer in layers if isinstance(layer, Layer) and layer.stuff.heat_capacity is not None]
    return [wall for wall in dict.fromkeys(walls) if is_layered(wall)][:1]


def _plot_histories(block: Analysis) -> bool:
    """Makes the block plot what it prints over time, or else the nodes that it asks about, or what stores heat."""
    lines = [one for action in block.actions if isinstance(action, Print) for one in action.shown]
    items = [
        Item(line.label, span, line.value, line.unit)
        for span, line in lines
        if isinstance(line, Line) and _varies(line)
    ]
    if not items:
        asked = [probe for action in block.actions for probe in _probes(action) if isinstance(probe, NodeTemperature)]
        storing = [one for one in block.model.things if isinstance(one, Node) and "capacity" in one.arguments]
        nodes = dict.fromkeys([probe.junction.node for probe in asked] or storing)
        things: Sequence[Thing] = [node for node in nodes if node.name] or _storing_walls(block.model)
        items = [Item(thing.name or thing.kind.name, block.span, thing, None) for thing in things]
    plot = Plot(block.span, block.body or block.scope, items[: 2 * _MOST_OF_A_KIND])
    block.actions = [plot]
    return bool(items) and block.model.attempt(block.scope, review_plot, plot)


def _varies(line: Line) -> bool:
    unknowns = leaves([line.value.magnitude]) if isinstance(line.value, Quantity) else []
    return any(not isinstance(leaf, Reduction) for leaf in unknowns)
