"""The two networks on meshes of the tests' own choosing."""

import numpy as np
import pytest

from tests.grid.random_grids import random_grid
from tests.support import compiled
from thermdsl.circuit.assembly import Lowering
from thermdsl.grid.cells import CellLattice
from thermdsl.grid.layout import Layout
from thermdsl.grid.lines import divided
from thermdsl.grid.meshing import Meshing
from thermdsl.grid.ports import Ports
from thermdsl.grid.records import Geometry, Region, Surface
from thermdsl.grid.solid import Solid
from thermdsl.grid.things import Grid
from thermdsl.grid.vertices import VertexLattice
from thermdsl.interpreter.regimes import STEADY, steady_state

NETWORKS = [CellLattice, VertexLattice]


def grid_of(text):
    model = compiled(text)
    assert not model.failed, model.diagnostics
    return next(thing for thing in model.things if isinstance(thing, Grid))


def conductances(layout, lines, network):
    ports = Ports(network(Solid(layout, lines)))
    return np.array([[-ports.coupling(one, other) for other in layout.terminals] for one in layout.terminals])


def uneven(lines, draw, more):
    return np.unique(np.r_[lines, draw.uniform(lines[0], lines[-1], more)])


@pytest.mark.parametrize(("axes", "count"), [("xy", 40), ("xyz", 10)])
def test_any_cell_network_conducts_less_than_any_vertex_network(axes, count):
    for seed in range(count):
        layout, draw = grid_of(random_grid(seed, axes, "g.cells")()).layout, np.random.default_rng(seed)
        meshes = [[uneven(lines, draw, more) for lines in layout.mesh.lines] for more in (0, 5)]
        lower, upper = ([conductances(layout, lines, network) for lines in meshes] for network in NETWORKS)
        for below in lower:
            for above in upper:
                assert np.linalg.eigvalsh(above - below).min() > -1e-10 * np.abs(above).max(), seed


def on_even_mesh(grid, network, cells):
    solid = Solid(grid.layout, [divided(lines, cells) for lines in grid.layout.mesh.lines])
    return Lowering(grid.model, {grid: Meshing(solid, network)})


def fin_flow():
    """The unit square with k = 1, held at 1 K at x = 0 through a film of 2, and with a film of 3 at y = 1."""
    roots = (np.arange(4000) + 0.25) * np.pi
    for _ in range(200):
        roots = np.arange(4000) * np.pi + np.arctan(3 / roots)
    weights = 2 * np.sin(roots) ** 2 / (roots * (roots + np.sin(roots) * np.cos(roots)))
    return weights @ (1 / (1 / 2 + 1 / (roots * np.tanh(roots))))


SMOOTH = {
    "films": (
        "grid g(x = 0..1 m, y = 0..1 m) { region(1 W/mK)\n"
        "surface(a, x = 0, film = 2 W/m²K); surface(b, y = 1 m, film = 3 W/m²K) }\nprint g.Q(a)",
        fin_flow(),
    ),
    "heated rod": (
        "grid g(r = 0..1 m, z = 0..1 m) { region rod(1 W/mK, heat = 8 W/m³); surface(b, r = 1 m) }\n"
        "print g.rod.T_mean - b.T",
        1.0,
    ),
}


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("case", SMOOTH)
def test_both_networks_converge_at_second_order(case, network):
    text, exact = SMOOTH[case]
    grid = grid_of(f"node a(T = 1 °C); node b(T = 0 °C)\n{text}")
    asked = grid.model.actions[0].shown[0][1].value.magnitude
    errors = np.array(
        [STEADY.measure(on_even_mesh(grid, network, cells), [asked])[0] - exact for cells in (16, 32, 64)]
    )
    assert np.log2(errors[:-1] / errors[1:]) == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("network", NETWORKS)
def test_a_repeating_section_is_the_same_wherever_it_is_cut(network):
    def coupling(start, width, repeating):
        paints = [
            Region((None, None), None, conductivity=(0.04, 0.04)),
            Region(((0.02, 0.1), (start, start + width)), None, conductivity=(5.0, 5.0)),
            Surface(((0, 0), None), None, node="a", film=8.0),
            Surface(((0.1, 0.1), None), None, node="b", film=25.0),
        ]
        length = 0.6 if repeating else 0.3
        layout = Layout(Geometry("", None, "xy", [(0, 0.1), (0, length)], paints, repeating=repeating))
        lines = [divided(along, np.round(np.diff(along) / 0.01).astype(int)) for along in layout.mesh.lines]
        return Ports(network(Solid(layout, lines))).coupling("a", "b")

    mirrored_half = 2 * coupling(0, 0.02, "")
    assert [coupling(start, 0.04, "y") for start in (0, 0.2, 0.56)] == pytest.approx([mirrored_half] * 3, rel=1e-9)


def test_the_flows_through_faces_balance_in_every_cell():
    grid = grid_of(random_grid(3, "xyz", "g.Q(a)")())
    assembly = on_even_mesh(grid, CellLattice, 2).assemble()
    meshed, state = assembly.parts[grid], steady_state(assembly)
    flows = meshed.face_flows(state)
    gained = sum(-np.diff(flow, axis=axis) for axis, flow in enumerate(flows))
    solid = np.isfinite(meshed.field(state))
    entering = flows[1][:, 0].sum()
    assert entering == pytest.approx(meshed.inflow(list(grid.layout.facing(grid.layout.terminals[-2]))).read(state))
    assert np.abs(gained[solid]).max() < 1e-9 * entering
