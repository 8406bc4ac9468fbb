"""A solved grid as a rectilinear grid in VTK's XML format, for ParaView."""

import base64
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from thermdsl.building.section import Section
from thermdsl.circuit.layout import Layout
from thermdsl.circuit.places import Place
from thermdsl.diagnostics import ModelError, Span, error, warning
from thermdsl.formula.graph import leaves
from thermdsl.grid.field import field_probes
from thermdsl.grid.records import Region
from thermdsl.grid.things import Grid
from thermdsl.interpreter.answers import needs_of
from thermdsl.interpreter.measuring import measure
from thermdsl.interpreter.options import Options
from thermdsl.interpreter.pictures.snapshots import Snapshot, Solution
from thermdsl.interpreter.regimes import STEADY
from thermdsl.model.actions import Plot
from thermdsl.model.model import Model
from thermdsl.network.arrays import Floats
from thermdsl.output.exports.subject import grids_of, warn_of_analyses
from thermdsl.output.files import distinct_paths, file_word
from thermdsl.units.dimension import ZERO_CELSIUS

_HIDDEN_CELL = 32
_TYPES = {"float64": "Float64", "int32": "Int32", "uint8": "UInt8"}


def files(model: Model, path: Path, options: Options) -> dict[Path, bytes]:
    """Of several grids, each has a file with its name. With none, the walls' sections take their place."""
    grids = grids_of(model) or list(_sections(model))
    if not grids:
        message = "a `.vtr` file holds a grid, and this model has none"
        raise error("not-exported", message, Span(model.program.main.source, 0, 0), "export it as `.cir` or `.mtx`")
    names = [path.with_stem(f"{path.stem}-{file_word(grid.name) or 'grid'}") for grid in grids] if grids[1:] else [path]
    written = dict(zip(distinct_paths(names, set()), map(_document, _snapshots(model, grids, options)), strict=True))
    warn_of_analyses(model, ".vtr")
    _warn_of_circuit(model, grids)
    return written


def _snapshots(model: Model, grids: list[Grid], options: Options) -> list[Snapshot]:
    """Each on a mesh fit for its whole field and for all that the model asks of it in the steady state."""
    taken = [Snapshot(grid) for grid in grids]
    needs = [need for action in model.actions if not isinstance(action, Plot) for need in needs_of(action, STEADY)]
    needs = [need for need in needs if all(getattr(leaf, "grid", grids[0]) in grids for leaf in leaves([need]))]
    measure(model, STEADY, [*needs, *taken, *(probe for grid in grids for probe in field_probes(grid))], options)
    return taken


def _sections(model: Model) -> Iterator[Section]:
    """Those that the model asks for, with the temperatures of their walls."""
    for section in [thing for thing in model.things if isinstance(thing, Section)]:
        try:
            section.follow(section.span)
        except ModelError as reason:
            message = f"`{section.name}` has no temperatures to export: {reason.diagnostics[0].message}"
            model.warn(warning("not-exported", message, section.span, reason.diagnostics[0].hint), model.top)
        else:
            yield section


def _warn_of_circuit(model: Model, grids: list[Grid]) -> None:
    places = [stop for route in model.shared(Layout).routes for stop in route.stops if isinstance(stop, Place)]
    held = {thing.wall.place for thing in grids if isinstance(thing, Section)}
    if places := [place for place in places if place not in held]:
        others = f" or the circuit's {len(places) - 1:,} other elements" if places[1:] else ""
        message = f"a `.vtr` file holds only the grid, and not {places[0].element.label}{others}"
        hint = "the grid is solved with the circuit; `.cir` and `.mtx` hold both"
        model.warn(warning("not-exported", message, places[0].span, hint), model.top)


def _document(snapshot: Snapshot) -> bytes:
    solid = snapshot.cells.meshed.solid
    mesh, paints = solid.mesh, solid.layout.paints
    lines = [*mesh.lines, np.zeros(1)][:3]
    extent = " ".join(f"0 {len(along) - 1}" for along in lines)
    root = Element("VTKFile", type="RectilinearGrid", version="1.0", byte_order="LittleEndian", header_type="UInt64")
    root.set("compressor", "vtkZLibDataCompressor")
    whole = SubElement(root, "RectilinearGrid", WholeExtent=extent)
    names = [paint.name or f"line {paint.span.line}" if isinstance(paint, Region) else None for paint in paints]
    materials = list(dict.fromkeys(filter(None, names)))
    _add_strings(SubElement(whole, "FieldData"), "material_names", materials)
    piece = SubElement(whole, "Piece", Extent=extent)
    cells = SubElement(piece, "CellData", Scalars="temperature", Vectors="heat_flux")
    is_solid = mesh.inside(solid.mask)
    numbers = solid.layout.table([materials.index(name) if name else -1 for name in names], -1)
    temperature = np.mean([meshed.field(state) for meshed, state in snapshot.taken.values()], axis=0)
    _add_array(cells, "temperature", temperature.T - ZERO_CELSIUS)
    flux = [np.where(is_solid, part, np.nan).T for part in [*_flux(snapshot.cells), np.zeros(1)][:3]]
    _add_array(cells, "heat_flux", np.stack(flux, axis=-1)).set("NumberOfComponents", "3")
    _add_array(cells, "material", numbers[mesh.inside(solid.paint)].T.astype(np.int32))
    _add_array(cells, "vtkGhostType", np.where(is_solid, 0, _HIDDEN_CELL).T.astype(np.uint8))
    coordinates = SubElement(piece, "Coordinates")
    for name, along in zip(f"{solid.geometry.axes}_", lines, strict=False):
        _add_array(coordinates, name, along)
    indent(root)
    return bytes(tostring(root, "utf-8", xml_declaration=True)) + b"\n"


def _flux(solution: Solution) -> list[Floats]:
    """In W/m² along each axis: the flows through a cell's two faces, over their areas."""
    mesh = solution.meshed.solid.mesh
    parts = []
    for number, flows in enumerate(solution.meshed.face_flows(solution.state)):
        areas = mesh.section(number) * mesh.along(number, mesh.axes[number].plane.sum(axis=0))
        parts.append((np.delete(flows, 0, number) + np.delete(flows, -1, number)) / mesh.inside(areas))
    return parts


def _add_array(parent: Element, name: str, values: Any) -> Element:
    """One compressed block, after a header that is encoded by itself."""
    raw = values.astype(values.dtype.newbyteorder("<")).tobytes()
    packed = zlib.compress(raw, 1)
    header = np.array([1, len(raw), len(raw), len(packed)], "<u8").tobytes()
    array = SubElement(parent, "DataArray", type=_TYPES[values.dtype.name], Name=name, format="binary")
    array.text = (base64.b64encode(header) + base64.b64encode(packed)).decode()
    return array


def _add_strings(parent: Element, name: str, strings: list[str]) -> None:
    array = SubElement(parent, "Array", type="String", Name=name, NumberOfTuples=str(len(strings)), format="ascii")
    array.text = " ".join(map(str, np.frombuffer("".join(f"{one}\0" for one in strings).encode(), np.int8)))
