"""The linear solvers, against exact fractions, closed forms and each other."""

from fractions import Fraction

import numpy as np
import pytest

from tests.support import run
from thermdsl.formula.cases import Cases, CasesDiffer
from thermdsl.network.arrays import outflow
from thermdsl.network.builder import NetworkBuilder
from thermdsl.solve import multigrid, sparse
from thermdsl.solve.failures import Floating, NotConverged, Shorted
from thermdsl.solve.linear import LinearSystem, solve_linear


def network_of(size, links, held, heat=()):
    builder = NetworkBuilder()
    builder.add_nodes(size)
    for link in links:
        builder.link(*link)
    for node, temperature in held.items():
        builder.hold(node, temperature)
    for source in heat:
        builder.add_heat(*source)
    return builder.build()


def exact_flows(size, links, held, heat):
    rows = [[Fraction(0)] * (size + 1) for _ in range(size)]
    for one, other, conductance in links:
        for here, there in ((one, other), (other, one)):
            rows[here][here] += Fraction(conductance)
            rows[here][there] -= Fraction(conductance)
    for node, power in heat:
        rows[node][size] += Fraction(power)
    for node, temperature in held.items():
        rows[node] = [Fraction(column == node) for column in range(size)] + [Fraction(temperature)]
    for pivot in range(size):
        rows[pivot] = [value / rows[pivot][pivot] for value in rows[pivot]]
        for row in set(range(size)) - {pivot}:
            rows[row] = [value - rows[row][pivot] * above for value, above in zip(rows[row], rows[pivot], strict=True)]
    return [float(Fraction(conductance) * (rows[one][size] - rows[other][size])) for one, other, conductance in links]


@pytest.mark.parametrize("seed", range(25))
def test_flows_keep_their_digits_across_twelve_decades(seed):
    draw, size = np.random.default_rng(seed), 8
    ends = [(node, int(draw.integers(node))) for node in range(1, size)] + draw.integers(size, size=(4, 2)).tolist()
    links = [(one, other, 10 ** draw.uniform(-3, 9)) for one, other in ends]
    problem = size, links, {0: 293.15, size - 1: 253.15}, [(3, 5.0)]
    expected = np.array(exact_flows(*problem))
    found = solve_linear(network_of(*problem)).flow
    assert found == pytest.approx(expected, rel=1e-9, abs=1e-13 * np.abs(expected).max())


def lattice(shape, film=1.0, core=1.0):
    """Unit links, between a node at 1 K and one at 0 K. Links within the middle third of the first axis are `core`."""
    builder = NetworkBuilder()
    builder.axes = len(shape)
    nodes = np.arange(builder.add_nodes(int(np.prod(shape))), builder.size).reshape(shape)
    in_core = np.zeros(shape, bool)
    in_core[shape[0] // 3 : 2 * shape[0] // 3] = True
    for axis in range(len(shape)):
        first, second = (np.moveaxis(nodes, axis, 0)[part].ravel() for part in (slice(-1), slice(1, None)))
        builder.link_many(first, second, np.where(in_core.flat[first] & in_core.flat[second], core, 1.0))
    for face, temperature in ((nodes[0], 301.0), (nodes[-1], 300.0)):
        builder.hold(terminal := builder.add_nodes(), temperature)
        builder.link_many(face.ravel(), terminal, np.full(face.size, film))
    within = in_core[:, (0,) * (len(shape) - 1)].sum() if len(shape) == 2 else in_core[:, 0, 0].sum()
    return builder.build(), nodes[0].size / (2 / film + (within - 1) / core + shape[0] - within)


@pytest.mark.parametrize("shape", [(12, 12), (60, 60), (150, 150), (24, 24, 24)], ids=["dense", "LU", "2D", "3D"])
@pytest.mark.parametrize(("film", "core"), [(1, 1), (1e12, 1), (1, 1e12), (1e-6, 1e3), (1, 1e-9)])
def test_each_solver_gives_the_flow_through_a_slab(shape, film, core):
    network, expected = lattice(shape, film, core)
    assert solve_linear(network).supply[network.fixed] == pytest.approx([expected, -expected], rel=2e-7)


def test_multigrid_needs_no_lu_on_an_ordinary_grid(monkeypatch):
    monkeypatch.setattr(sparse, "lu_is_bearable", lambda size, axes: False)
    network, _ = lattice((24, 24, 24), 1e12, 1e3)
    network.conductance[:] *= np.random.default_rng(0).lognormal(0, 1, len(network.first))
    state = solve_linear(network)
    imbalance = np.delete(outflow(network, state.flow), network.fixed)
    assert np.abs(imbalance).sum() <= 1e-7 * state.supply[network.fixed[0]]


def test_multigrid_that_stalls_falls_back_on_lu_or_fails(monkeypatch):
    monkeypatch.setattr(multigrid, "_MOST_STEPS", 2)
    network, expected = lattice((16, 16, 16))
    assert solve_linear(network).supply[network.fixed[0]] == pytest.approx(expected, rel=1e-12)
    monkeypatch.setattr(sparse, "lu_is_bearable", lambda size, axes: False)
    with pytest.raises(NotConverged):
        solve_linear(network)


def test_a_drive_in_a_link_acts_as_a_raised_node():
    system = LinearSystem(network_of(3, [(0, 1, 1.0), (1, 2, 3.0)], {0: 300.0, 2: 280.0}, [(1, 9.0)]))
    driven, raised = system.respond(np.zeros(2), np.array([1.0, 0])), system.respond(np.array([1.0, 0]))
    assert driven.flow == pytest.approx([0.75, 0.75]) == raised.flow
    assert driven.temperature[1] == pytest.approx(0.25)


def test_a_short_carries_what_balances_its_ends():
    links = [(0, 1, np.inf), (1, 2, 2.0), (3, 2, np.inf), (3, 4, 2.0)]
    state = solve_linear(network_of(5, links, {0: 310.0, 4: 300.0}, [(3, 4.0)]))
    assert state.temperature == pytest.approx([310, 310, 306, 306, 300])
    assert state.flow == pytest.approx([8, 8, -8, 12])


def test_a_loop_of_shorts_has_no_flow_of_its_own():
    links = [(0, 1, 1.0), (1, 2, np.inf), (1, 2, np.inf), (2, 3, np.inf)]
    assert solve_linear(network_of(4, links, {0: 301.0, 3: 300.0})).flow == pytest.approx(
        [1, np.nan, np.nan, 1], nan_ok=True
    )


def test_what_has_no_solution_names_its_nodes():
    with pytest.raises(Shorted) as shorted:
        solve_linear(network_of(3, [(0, 1, np.inf), (1, 2, np.inf)], {0: 1.0, 2: 2.0}))
    with pytest.raises(Floating) as floating:
        solve_linear(network_of(5, [(0, 1, 1.0), (1, 2, 0.0), (2, 4, 1.0)], {0: 1.0}))
    assert list(shorted.value.nodes) == [0, 2]
    assert [group.tolist() for group in floating.value.groups] == [[2, 4], [3]]


def test_cases_are_solved_together_unless_they_differ_in_shape():
    def divider(conductances):
        return network_of(3, [(0, 1, np.array(conductances).view(Cases)), (1, 2, 1.0)], {0: 4.0, 2: 0.0})

    assert solve_linear(divider([1.0, 3.0])).temperature[1] == pytest.approx([2, 3])
    with pytest.raises(CasesDiffer):
        solve_linear(divider([1.0, np.inf]))


def test_multigrid_needs_few_steps_on_flat_cells(monkeypatch):
    """Two conductors that touch along an edge draw lines to within a millionth of it."""
    monkeypatch.setattr(sparse, "lu_is_bearable", lambda size, axes: False)
    monkeypatch.setattr(multigrid, "_MOST_STEPS", 22)
    (flow,) = run(
        "node hot(T = 20 °C); node cold(T = 0 °C)\n"
        "grid g(x = 0..1 m, y = 0..1 m, z = 0..1 m, max_cells = 32000) { region(0.04 W/mK)\n"
        "region(50 W/mK, x = 0..0.5 m, y = 0..0.5 m, z = 0..0.5 m)\n"
        "region(50 W/mK, x = 0.5..1 m, y = 0.5..1 m, z = 0..0.5 m)\n"
        "surface(hot, x = 0); surface(cold, x = 1 m) }\nprint g.Q(hot)"
    )["results"]
    # Parting the checkerboard from the insulator above it can only lower the flow.
    assert flow["value"] + flow["error"] > 10 * np.sqrt(50 * 0.04) + 10 * 0.04
