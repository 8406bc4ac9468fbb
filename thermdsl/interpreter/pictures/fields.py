"""A grid's temperatures on a section, at no more points than a picture can show."""

from typing import Any, NamedTuple

import numpy as np

from thermdsl.grid.cells import CellLattice
from thermdsl.grid.vertices import VertexLattice
from thermdsl.interpreter.pictures.flow_lines import flow_lines
from thermdsl.interpreter.pictures.records import Field
from thermdsl.interpreter.pictures.snapshots import Snapshot, Solution
from thermdsl.network.arrays import Floats, Indexes

_MOST_LINES = 160


class Cut(NamedTuple):
    """The plane of two `axes`. In 3D it lies `at` a coordinate of the axis `across`, in that `layer` of the layout."""

    axes: tuple[int, int]
    across: int | None = None
    at: float = 0.0
    layer: int = 0


class _Samples(NamedTuple):
    """Points along an axis: each one's cell, and how far through that cell it is."""

    cells: Indexes
    parts: Floats


def field_of(snapshot: Snapshot, cut: Cut) -> Field:
    meshed = snapshot.finest.meshed
    lines, painted = meshed.solid.mesh.lines, meshed.layout.mesh.lines
    kept = [_kept_lines(fine, coarse) for fine, coarse in zip(lines, painted, strict=True)]
    at_centres = isinstance(meshed.lattice, CellLattice)
    samples = [_samples(*along, at_centres) for along in zip(lines, painted, kept, strict=True)]
    if cut.across is not None:
        samples[cut.across] = _one_sample(lines[cut.across], painted[cut.across], cut)
    temperatures = _temperatures(snapshot.finest, samples)
    places = [
        lines[axis][cells] * (1 - parts) + lines[axis][cells + 1] * parts
        for axis in cut.axes
        for cells, parts in [samples[axis]]
    ]
    if cut.across is not None:
        return Field(places, temperatures.squeeze(cut.across), [])
    flows = snapshot.cells.meshed.face_flows(snapshot.cells.state)
    is_level = np.nanmax(temperatures) - np.nanmin(temperatures) < 1e-7
    return Field(places, temperatures, [] if is_level else flow_lines(meshed.solid, flows, kept))


def _kept_lines(lines: Floats, painted: Floats) -> Indexes:
    """Every painted line, and of the others so many that the mesh's grading stays."""
    every = np.arange(0, len(lines), -(-len(lines) // _MOST_LINES))
    return np.union1d(every, np.searchsorted(lines, painted))


def _samples(lines: Floats, painted: Floats, kept: Indexes, at_centres: bool) -> _Samples:
    """Both sides of each painted line, where the temperature may jump, and the network's nodes between."""
    edges = np.searchsorted(lines, painted)
    points = {(cell, 0.5 if at_centres else 0.0) for cell in kept[:-1].tolist()}
    points |= {(cell, 0.0) for cell in edges[:-1].tolist()} | {(cell - 1, 1.0) for cell in edges[1:].tolist()}
    cells, parts = zip(*sorted(points), strict=True)
    return _Samples(np.array(cells), np.array(parts))


def _one_sample(lines: Floats, painted: Floats, cut: Cut) -> _Samples:
    first, end = np.searchsorted(lines, painted[cut.layer : cut.layer + 2])
    cell = np.clip(np.searchsorted(lines, [cut.at]) - 1, first, end - 1)
    return _Samples(cell, (cut.at - lines[cell]) / (lines[cell + 1] - lines[cell]))


def _temperatures(solution: Solution, samples: list[_Samples]) -> Floats:
    meshed, state = solution
    mesh, lattice = meshed.solid.mesh, meshed.lattice
    cells = np.ravel_multi_index(np.meshgrid(*(one.cells for one in samples), indexing="ij"), mesh.shape)
    is_solid = meshed.solid.mask.ravel()[cells]
    parts = [part[is_solid] for part in np.meshgrid(*(one.parts for one in samples), indexing="ij")]
    at_nodes = state.temperature[meshed.node]
    values = np.full(cells.shape, np.nan)
    if isinstance(lattice, VertexLattice):
        values[is_solid] = _between_corners(at_nodes[lattice.node[:, cells[is_solid]]], parts)
    elif isinstance(lattice, CellLattice):
        values[is_solid] = _from_centres(lattice, at_nodes, cells[is_solid], parts)
    return values


def _between_corners(corners: Floats, parts: list[Floats]) -> Any:
    for part in parts:
        corners = corners[0::2] * (1 - part) + corners[1::2] * part
    return corners[0]


def _from_centres(lattice: CellLattice, at_nodes: Floats, cells: Indexes, parts: list[Floats]) -> Any:
    """Along straight lines to the cells' sides. At a corner these add up, and may not pass the network's own range."""
    centre = at_nodes[lattice.node[cells]]
    values = centre.copy()
    for axis, part in enumerate(parts):
        for upper, chosen in enumerate([part < 0.5, part > 0.5]):
            other, way = lattice.toward(cells[chosen], 2 * axis + upper)
            values[chosen] += (at_nodes[other] - centre[chosen]) * way * np.abs(2 * part[chosen] - 1)
    return np.clip(values, at_nodes.min(), at_nodes.max())
