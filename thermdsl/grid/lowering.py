"""Adds one of a solid's two networks to the model's, with its boundaries, contacts, sources and capacities."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from thermdsl.circuit.radiation import PART_OF_ONE, STEFAN_BOLTZMANN
from thermdsl.formula.graph import Magnitude, reciprocal
from thermdsl.formula.kirchhoff import mean_over
from thermdsl.grid.lattice import Lattice
from thermdsl.grid.layout import Patch
from thermdsl.grid.records import Boundary, Contact, Paint, Point, Region, Terminal, is_zero
from thermdsl.model.leaves import LOCAL_TEMPERATURE
from thermdsl.network.arrays import Floats, Indexes
from thermdsl.network.builder import NetworkBuilder
from thermdsl.network.readings import FlowSum, Temperature, Temperatures


class Skin(NamedTuple):
    """A boundary's nodes on the solid, in rising order, and on the room side of its lining, with their areas."""

    inner: Indexes
    outer: Indexes
    area: Floats


class Lowered:
    """Nodes are numbered as in the lattice, followed by those on linings; `node` gives each one's place in the network.

    A node on a held surface is the terminal itself. `nodes` and `links` are all that the grid added.
    Capacities are left out unless it `stores`.
    """

    def __init__(
        self, lattice: Lattice, builder: NetworkBuilder, index_of: Callable[[Terminal], int], stores: bool = False
    ) -> None:
        self.lattice = lattice
        self.solid = lattice.solid
        self.layout = lattice.solid.layout
        self.terminals = {paint.node: index_of(paint.node) for paint in self.layout.boundaries}
        self._builder = builder
        self._size = lattice.size
        self.skins = {paint: self._skin(paint) for paint in self.layout.boundaries}
        self._number_nodes()
        self._exchanges: dict[Boundary, list[range]] = {}
        self._held_ends: list[tuple[Indexes, Indexes, int]] = []
        self._held_heat: list[tuple[Indexes, Floats, Magnitude]] = []
        first_link = builder.link_count
        self._add_conduction()
        for paint, patches in self.layout.patches.items():
            if isinstance(paint, Contact):
                self._add_contact(paint, patches)
        for boundary, skin in self.skins.items():
            self._add_exchange(boundary, skin)
        for surface in self.layout.fluxes:
            self._add_heat(*self.surface_nodes(self.layout.selected(surface)), surface.flux)
        for region in self.layout.cells:
            self._fill(region, region.capacity if stores else 0.0)
        self.links = range(first_link, builder.link_count)
        builder.axes = max(builder.axes, len(lattice.mesh.axes))
        del self._builder

    def _skin(self, boundary: Boundary) -> Skin:
        inner, area = _gathered(self._on_solid(patch) for patch in self.layout.patches[boundary])
        if is_zero(boundary.lining):
            return Skin(inner, inner, area)
        self._size += len(inner)
        return Skin(inner, np.arange(self._size - len(inner), self._size), area)

    def _on_solid(self, patch: Patch) -> tuple[Indexes, Floats]:
        return self.lattice.on_faces(self.solid.faces_of(patch), patch.side)

    def outward(self, inner: Indexes, cover: Paint | None) -> Indexes:
        """The nodes on the room side of those on the solid."""
        if not isinstance(cover, Boundary):
            return inner
        return self.skins[cover].outer[np.searchsorted(self.skins[cover].inner, inner)]

    def surface_nodes(self, patches: list[Patch]) -> tuple[Indexes, Floats]:
        """Each node on the room side of the patches once, with its area."""
        faces = ((patch, *self._on_solid(patch)) for patch in patches)
        return _gathered((self.outward(nodes, patch.cover), areas) for patch, nodes, areas in faces)

    def nodes_of(self, paint: Paint) -> tuple[Indexes, Floats]:
        """Each node of a region once, with its volume; or of a boundary's room side, with its area."""
        if isinstance(paint, Region):
            return _gathered([self.lattice.in_cells(self.solid.cells_of(paint))])
        return self.surface_nodes(self.layout.patches[paint])

    def place_of(self, node: int) -> Point:
        for skin in self.skins.values() if node >= self.lattice.size else ():
            if node in skin.outer:
                return self.place_of(int(skin.inner[skin.outer == node][0]))
        return self.lattice.places_of(np.array([node]))[0]

    def _number_nodes(self) -> None:
        self.node = np.empty(self._size, np.int32)
        self.is_held = np.zeros(self._size, bool)
        for boundary, skin in self.skins.items():
            if boundary.holds:
                self.node[skin.outer] = self.terminals[boundary.node]
                self.is_held[skin.outer] = True
        count = self._size - int(self.is_held.sum())
        start = self._builder.add_nodes(count)
        self.nodes = range(start, start + count)
        self.node[~self.is_held] = np.arange(start, start + count, dtype=np.int32)

    def _link(self, first: Indexes, second: Indexes, conductance: Magnitude) -> None:
        links = self._builder.link_many(self.node[first], self.node[second], conductance)
        self._note_held_ends(links, first, 1)
        self._note_held_ends(links, second, -1)

    def _note_held_ends(self, links: range, ends: Indexes, sign: int) -> None:
        held = np.flatnonzero(self.is_held[ends])
        self._held_ends.append((links.start + held, ends[held], sign))

    def _add_conduction(self) -> None:
        for first, second, conductance, conductivity in self.lattice.links():
            if len(first) and conductivity is not None:
                ends = Temperatures(self.node[first]), Temperatures(self.node[second])
                self._link(first, second, conductance * mean_over(conductivity, LOCAL_TEMPERATURE, *ends))
            elif len(first):
                self._link(first, second, conductance)

    def _add_contact(self, contact: Contact, patches: list[Patch]) -> None:
        for patch in (patch for patch in patches if patch.side % 2):
            cells = self.solid.faces_of(patch)
            below, areas = self.lattice.on_faces(cells, patch.side)
            above, _ = self.lattice.on_faces(self.solid.mesh.beyond(cells, patch.side), patch.side - 1)
            self._link(below.ravel(), above.ravel(), areas.ravel() * contact.coefficient)

    def _add_exchange(self, boundary: Boundary, skin: Skin) -> None:
        if not is_zero(boundary.lining):
            self._link(skin.inner, skin.outer, skin.area * reciprocal(boundary.lining))
        if boundary.holds:
            return
        terminal, surface = self.terminals[boundary.node], self.node[skin.outer]
        coefficients = [boundary.film]
        if not is_zero(boundary.emissivity):
            near, far = Temperatures(surface), Temperature(terminal)
            emissivity = PART_OF_ONE.of(boundary.emissivity)
            coefficients.append(STEFAN_BOLTZMANN * emissivity * (near * near + far * far) * (near + far))
        self._exchanges[boundary] = [
            self._builder.link_many(surface, terminal, skin.area * one) for one in coefficients
        ]
        for links in self._exchanges[boundary]:
            self._note_held_ends(links, skin.outer, 1)

    def _add_heat(self, nodes: Indexes, weights: Floats, heat: Magnitude) -> None:
        self._builder.add_heat_many(self.node[nodes], weights * heat)
        held = self.is_held[nodes]
        self._held_heat.append((nodes[held], weights[held], heat))

    def _fill(self, region: Region, capacity: float) -> None:
        if is_zero(region.heat) and not capacity:
            return
        nodes, volumes = self.lattice.in_cells(self.solid.cells_of(region))
        if not is_zero(region.heat):
            self._add_heat(*_gathered([(nodes, volumes / volumes.sum() if region.is_total else volumes)]), region.heat)
        if capacity:
            # A held corner's share goes to the cell's other corners, so that the heat stored passes through a link.
            free = volumes * ~self.is_held[nodes]
            shares = np.where(free.any(axis=1, keepdims=True), free, volumes)
            shares *= (volumes.sum(axis=1) / shares.sum(axis=1))[:, None]
            storing, volume = _gathered([(nodes, shares)])
            self._builder.add_capacity_many(self.node[storing], volume * capacity)

    def held_shares(self, boundaries: Iterable[Boundary]) -> Floats:
        """For each node, the part of its held area that belongs to these boundaries."""
        chosen = set(boundaries)
        own, whole = np.zeros(self._size), np.zeros(self._size)
        for boundary, skin in self.skins.items():
            if boundary.holds:
                whole[skin.outer] += skin.area
                own[skin.outer] += skin.area * (boundary in chosen)
        return np.divide(own, whole, out=own, where=whole > 0)

    def passing(self, boundaries: list[Boundary]) -> FlowSum:
        """The heat that the links carry away from the nodes of these boundaries, through them."""
        shares = self.held_shares(boundaries)
        terms = [(links, sign * shares[ends]) for links, ends, sign in self._held_ends]
        exchanges = [links for boundary in boundaries for links in self._exchanges.get(boundary, ())]
        terms += [(np.arange(links.start, links.stop), np.full(len(links), -1.0)) for links in exchanges]
        links, weights = _gathered(terms)
        return FlowSum(links[weights != 0], weights[weights != 0])

    def inflow(self, boundaries: list[Boundary]) -> Magnitude:
        """The heat that enters from the nodes of these boundaries, through them."""
        total: Magnitude = self.passing(boundaries)
        shares = self.held_shares(boundaries)
        for nodes, weights, heat in self._held_heat:
            if weight := float(shares[nodes] @ weights):
                total = total - weight * heat
        return total


def _gathered(parts: Iterable[tuple[Indexes, Floats]]) -> tuple[Indexes, Floats]:
    """Each index once, in rising order, with the sum of its weights."""
    indexes, weights = (np.concatenate([array.ravel() for array in arrays]) for arrays in zip(*parts, strict=True))
    distinct, place = np.unique(indexes, return_inverse=True)
    return distinct, np.bincount(place, weights, len(distinct)).astype(float, copy=False)
