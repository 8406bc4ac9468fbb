"""What the model was given: its values, materials, nodes and data files."""

import hashlib
from collections.abc import Sequence
from typing import Any, NamedTuple

from thermdsl.circuit.materials import MATERIAL, Material
from thermdsl.circuit.nodes import NODE, Node
from thermdsl.diagnostics import Span
from thermdsl.formula.graph import is_known, leaves
from thermdsl.grid.things import Grid
from thermdsl.interpreter.records import Column, Display, Table
from thermdsl.model.leaves import Probe, Reduction
from thermdsl.model.library import Kind
from thermdsl.model.model import Model
from thermdsl.model.settings import top_level_values
from thermdsl.model.things import Thing
from thermdsl.model.values import Quantity, show, show_quantity
from thermdsl.units.dimension import LENGTH, TEMPERATURE
from thermdsl.units.reader import read_unit


class DataFile(NamedTuple):
    name: str
    size: int
    digest: str


def input_tables(model: Model) -> list[Table]:
    span = Span(model.program.main.source, 0, 0)
    nodes = [thing for thing in model.things if isinstance(thing, Node) and thing.arguments.given]
    tables = [_values(model, span), _arguments("Materials", MATERIAL, _materials(model), span)]
    tables += [_arguments("Temperatures and sources", NODE, nodes, span), _grids(model, span)]
    return [table for table in tables if len(table.columns[0].values)]


def _one_line(text: str) -> str:
    return " ".join(word for line in text.split("\n") for word in line.partition(" #")[0].split())


def _values(model: Model, span: Span) -> Table:
    """As written, with what a formula comes to. A value that depends on the solution is a result, and is left out."""
    settings = {setting.name: setting for setting in model.settings}
    rows: list[tuple[str, str, str | None]] = []
    for name, entry in top_level_values(model.top).items():
        value, written = entry.get(), _one_line(entry.expression.span.text)
        if name in settings:
            rows.append((name, settings[name].span.text, f"set for this run, in place of {written}"))
        elif isinstance(value, Quantity) and is_known(value.magnitude) and value.unit is None:
            shown = show_quantity(value)
            rows.append((name, shown, None if shown == written else f"= {written}"))
        elif not isinstance(value, Quantity) or not _is_result(value):
            rows.append((name, written, None))
    return Table(
        span, "Values", [Column(label, [row[at] for row in rows]) for at, label in enumerate(("name", "value", "note"))]
    )


def _is_result(value: Quantity) -> bool:
    return any(isinstance(leaf, Probe | Reduction) for leaf in leaves([value.magnitude]))


def _materials(model: Model) -> list[Thing]:
    """The model's own, and those that it uses of an imported file or the standard library."""
    found: dict[Thing, None] = {}
    for thing in model.things:
        if isinstance(thing, Material) and (thing.is_used or thing.span.source is model.program.main.source):
            found[thing] = None
        elif given := thing.arguments.given.get("material"):
            value = given.scope.evaluate(given.expression)
            found |= {value: None} if isinstance(value, Material) else {}
    return list(found)


def _arguments(label: str, kind: Kind, things: Sequence[Thing], span: Span) -> Table:
    """A column for each argument. One that is not a plain number is a note under the table, as it was written."""
    names = [thing.name or thing.label for thing in things]
    columns, notes = [Column(kind.name, names)], []
    for parameter in kind.parameters:
        sizes: list[Any] = [thing.arguments[parameter.name] for thing in things]
        for row, (name, thing) in enumerate(zip(names, things, strict=True)):
            if isinstance(sizes[row], list) or not is_known(sizes[row]):
                notes.append(f"{name}: {parameter.name} = {_one_line(thing.arguments.span_of(parameter.name).text)}")
                sizes[row] = None
        dimension = parameter.accepts.dimensions[0]
        unit = read_unit("%") if parameter.name == "humidity" else None
        columns.append(Column(parameter.name, sizes, Display(dimension, dimension == TEMPERATURE, unit)))
    return Table(span, label, columns, notes)


def _grids(model: Model, span: Span) -> Table:
    geometries = {thing.name or "grid": thing.geometry for thing in model.things if isinstance(thing, Grid)}
    extents = [geometry.place(geometry.extent) for geometry in geometries.values()]
    meshes = [
        f"cells of at most {show(one.cell, LENGTH)}" if one.cell else f"refined to {one.tolerance * 100:g} %"
        for one in geometries.values()
    ]
    return Table(span, "Grids", [Column("grid", list(geometries)), Column("extent", extents), Column("mesh", meshes)])


def data_files(model: Model) -> list[DataFile]:
    """With a checksum, since their contents are not in the report."""
    read = {path: data for path, data in model.program.files_read.items() if data is not None}
    modules = set(model.importer.blocks)
    return [
        DataFile(path.name, len(data), hashlib.sha256(data).hexdigest())
        for path, data in read.items()
        if path.resolve() not in modules
    ]
