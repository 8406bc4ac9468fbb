import numpy as np
import pytest
from scipy.optimize import brentq

from thermdsl.formula import operations as op
from thermdsl.formula.cases import Cases, CasesDiffer
from thermdsl.formula.derivatives import derivative
from thermdsl.formula.graph import TIME, apply, evaluate
from thermdsl.formula.operations import Operation
from thermdsl.formula.tables import interpolated
from thermdsl.network.arrays import outflow
from thermdsl.network.builder import NetworkBuilder
from thermdsl.network.readings import Temperature, Temperatures, TemperatureSum, read
from thermdsl.solve.failures import BadLaw, BelowAbsoluteZero, Chatter, Floating, Runaway
from thermdsl.solve.steady import solve_steady

SIGMA = 5.670374419e-8
BODY, ROOM = Temperature(0), Temperature(1)


def radiation(a, b, area=1.0):
    return SIGMA * area * (a * a + b * b) * (a + b)


def body_in_room(conductance, heat, room=300.0):
    builder = NetworkBuilder()
    builder.add_nodes(2)
    builder.link(0, 1, conductance)
    builder.add_heat(0, heat)
    builder.hold(1, room)
    return builder.build()


@pytest.mark.parametrize("room", [0.0, 0.05, 4.0, 77.0, 300.0, 2500.0])
@pytest.mark.parametrize("heat", [1e-9, 1e-3, 1.0, 1e4, 1e9])
def test_radiation_from_cryogenic_to_furnace(room, heat):
    state = solve_steady(body_in_room(radiation(BODY, ROOM), heat, room))
    assert state.temperature[0] == pytest.approx((room**4 + heat / SIGMA) ** 0.25, rel=1e-11)
    assert state.flow[0] == pytest.approx(heat, rel=1e-8)


@pytest.mark.parametrize("heat", [-40.0, 0.0, 1e-6, 40.0, 4e4])
def test_a_film_that_is_zero_at_zero_difference(heat):
    state = solve_steady(body_in_room(1.42 * apply(op.POWER, apply(op.ABS, BODY - ROOM), 0.25), heat))
    assert state.temperature[0] - 300 == pytest.approx(np.sign(heat) * (abs(heat) / 1.42) ** 0.8, rel=1e-8, abs=1e-9)


def test_a_film_with_no_value_for_the_wrong_sign():
    film = 1.42 * apply(op.POWER, BODY - ROOM, 0.25)
    assert solve_steady(body_in_room(film, 40.0)).temperature[0] == pytest.approx(300 + (40 / 1.42) ** 0.8)
    with pytest.raises((BadLaw, BelowAbsoluteZero)):
        solve_steady(body_in_room(film, -40.0))


def test_of_two_roots_the_stable_one():
    state = solve_steady(body_in_room(0.05, 0.9 * apply(op.EXP, (BODY - 300.0) / 50.0)))
    assert state.temperature[0] - 300 == pytest.approx(brentq(lambda x: 0.9 * np.exp(x / 50) - 0.05 * x, 0, 50))


def test_an_unstable_start_runs_up_to_the_state_that_radiation_holds():
    state = solve_steady(body_in_room(0.05 + radiation(BODY, ROOM, 1e-3), 100 * (1 + 0.005 * (BODY - 300.0))))
    expected = brentq(lambda t: 100 + 0.45 * (t - 300) - 1e-3 * SIGMA * (t**4 - 300**4), 300, 5000)
    assert state.temperature[0] == pytest.approx(expected)


@pytest.mark.parametrize(
    "heat",
    [
        20 * apply(op.EXP, (BODY - 300.0) / 50.0),
        0.921 * apply(op.EXP, (BODY - 300.0) / 50.0),
        100 * (1 + 0.005 * (BODY - 300.0)),
        10 * (1 + 0.005 * (BODY - 300.0)),
        0.1 * (BODY - 300.0),
    ],
    ids=["no root", "just no root", "unstable root", "marginal", "balanced on the unstable root"],
)
def test_runaway_names_the_node(heat):
    with pytest.raises(Runaway) as caught:
        solve_steady(body_in_room(0.05, heat))
    assert list(caught.value.nodes) == [0]


def test_two_parts_that_share_a_load_unstably_do_not_stay_level():
    builder = NetworkBuilder()
    builder.add_nodes(3)
    builder.hold(2, 300.0)
    for node, sign in ((0, 1), (1, -1)):
        builder.link(node, 2, 1.0)
        builder.add_heat(node, 50 * (1 + sign * apply(op.TANH, (BODY - ROOM) / 20.0)))
    first, second, _ = solve_steady(builder.build()).temperature
    assert abs(first - second) == pytest.approx(brentq(lambda x: 100 * np.tanh(x / 20) - x, 1, 200))


@pytest.mark.parametrize("size", [50, 500])
def test_runaway_is_found_in_a_large_network_with_a_controller(size):
    builder = NetworkBuilder()
    builder.add_nodes(size)
    builder.hold(1, 300.0)
    builder.link(0, 1, 0.05)
    builder.add_heat(0, 100 * (1 + 0.005 * (BODY - 300.0)))
    builder.link_many(np.arange(1, size - 1), np.arange(2, size), np.ones(size - 2))
    builder.add_heat(size - 1, 1e-3 * (310.0 - Temperature(2)))
    with pytest.raises(Runaway) as caught:
        solve_steady(builder.build())
    assert list(caught.value.nodes) == [0]


@pytest.mark.parametrize("gain", [-50.0, 0.5, 0.99, 1.5])
def test_heat_that_follows_the_mean_of_many_cells(gain):
    builder, cells = NetworkBuilder(), np.arange(1, 501)
    builder.add_nodes(501)
    builder.hold(0, 300.0)
    builder.link_many(cells, 0, np.ones(500))
    builder.add_heat_many(cells, 1.0 + gain * (TemperatureSum(cells, np.full(500, 1 / 500)) - 300.0))
    if gain < 1:
        assert solve_steady(builder.build()).temperature[1:] - 300 == pytest.approx(1 / (1 - gain))
    else:
        with pytest.raises(Runaway):
            solve_steady(builder.build())


def test_a_huge_resistance_is_no_runaway():
    builder = NetworkBuilder()
    builder.add_nodes(3)
    builder.hold(1, 300.0)
    builder.link(0, 1, radiation(BODY, ROOM))
    builder.link(2, 1, 1e-7)
    builder.add_heat(2, 1.0)
    assert solve_steady(builder.build()).temperature[2] == pytest.approx(300 + 1e7)


def test_a_narrow_control_band():
    heater = apply(interpolated([319.99, 320.01], [1000, 0]), BODY)
    assert solve_steady(body_in_room(10.0, heater)).flow[0] == pytest.approx(10 * 20.01 / (1 + 10 / 50000))


def test_a_switch_with_no_resting_state_is_refused():
    with pytest.raises(Chatter):
        solve_steady(body_in_room(10.0, apply(op.SELECT, apply(op.LESS, BODY, 320.0), 1000.0, 0.0)))


@pytest.mark.parametrize(
    ("conductance", "heat", "failure"),
    [
        (radiation(BODY, ROOM), -500.0, BelowAbsoluteZero),
        (TIME - 1.0, 1.0, BadLaw),
        (1.0, 1.0 / TIME, BadLaw),
        (1.0, apply(op.SQRT, -BODY), BadLaw),
        (0.0 * BODY, 0.0, Floating),
    ],
)
def test_impossible_states_are_failures(conductance, heat, failure):
    with pytest.raises(failure):
        solve_steady(body_in_room(conductance, heat))


def test_a_negative_conductance_at_the_solution_is_a_failure():
    builder = NetworkBuilder()
    builder.add_nodes(2)
    builder.link(0, 1, 1.0)
    builder.link(0, 1, 0.001 * (350.0 - BODY))
    builder.add_heat(0, 100.0)
    builder.hold(1, 300.0)
    with pytest.raises(BadLaw) as caught:
        solve_steady(builder.build())
    assert caught.value.link == 1


def test_shorts_huge_conductances_and_a_temperature_that_follows_another():
    builder = NetworkBuilder()
    builder.add_nodes(6)
    builder.add_heat(0, 100.0)
    for first, conductance in enumerate([1e20, 1e9, radiation(Temperature(2), Temperature(3))]):
        builder.link(first, first + 1, conductance)
    builder.hold(3, 300.0)
    builder.hold(4, Temperature(1) + 5.0)
    builder.link(4, 5, 1.0)
    state = solve_steady(builder.build())
    assert state.flow[:3] == pytest.approx([100] * 3, rel=1e-9)
    assert state.temperature[5] == pytest.approx((300**4 + 100 / SIGMA) ** 0.25 + 5)
    assert state.supply[3] == pytest.approx(-100)


@pytest.mark.parametrize("shields", [30, 600])
def test_radiation_shields_as_one_law_over_arrays(shields):
    builder = NetworkBuilder()
    builder.add_nodes(shields + 2)
    first = np.arange(shields + 1)
    builder.link_many(first, first + 1, radiation(Temperatures(first), Temperatures(first + 1)))
    builder.hold(0, 2000.0)
    builder.hold(shields + 1, 4.0)
    assert solve_steady(builder.build()).flow == pytest.approx(SIGMA * (2000**4 - 4**4) / (shields + 1))


@pytest.mark.parametrize("seed", [*range(40), 1954])
def test_random_networks_conserve_heat(seed):
    random = np.random.default_rng(seed)
    builder = NetworkBuilder()
    size = int(random.integers(3, 15))
    builder.add_nodes(size)
    builder.hold(0, 10 ** random.uniform(0, 3.4))
    builder.hold(size - 1, 10 ** random.uniform(0, 3.4))
    for node in [*range(1, size), *random.integers(1, size, 4).tolist()]:
        other, scale = int(random.integers(node)), 10 ** random.uniform(-3, 3)
        a, b = Temperature(node), Temperature(other)
        laws = [1.0, radiation(a, b), apply(op.POWER, apply(op.ABS, a - b), 0.25), 0.1 + (a + b) / 600.0]
        builder.link(node, other, scale * laws[random.integers(4)])
        controlled = apply(interpolated([300, 301], [3, 1]), a) if seed % 2 else 1.0
        builder.add_heat(node, controlled * (int(random.integers(2)) * 10 ** random.uniform(-3, 2)))
    network = builder.build()
    state = solve_steady(network)
    conductance, heat = network.conductance.copy(), network.heat.copy()
    for values, laws in ((conductance, network.conductance_laws), (heat, network.heat_laws)):
        for law in laws:
            values[law.where] += read(law.formula, state)
    flow = conductance * (state.temperature[network.first] - state.temperature[network.second])
    noise = 1e-12 * conductance.max() * state.temperature.max()
    assert outflow(network, flow)[1:-1] == pytest.approx(heat[1:-1], abs=noise + 1e-9 * np.abs(flow).max())


def test_many_cases_are_solved_at_once():
    area, heat = np.geomspace(1e-3, 1e3, 500), np.geomspace(1e4, 1e-3, 500)
    for heats in (heat, 7.0):
        network = body_in_room(radiation(BODY, ROOM, area.view(Cases)), heat.view(Cases) if heats is heat else heats)
        assert solve_steady(network).temperature[0] == pytest.approx((300**4 + heats / SIGMA / area) ** 0.25, rel=1e-11)


def test_cases_are_sent_back_to_run_one_by_one_if_any_fails():
    with pytest.raises(CasesDiffer):
        solve_steady(body_in_room(0.05, apply(op.EXP, (BODY - 300.0) / 50.0) * np.array([0.1, 20.0]).view(Cases)))


@pytest.mark.parametrize(
    "operation", [x for x in vars(op).values() if isinstance(x, Operation)] + [Operation("added", np.cbrt)], ids=repr
)
def test_derivatives_match_differences(operation):
    count = {"net": 2, "select": 3}.get(operation.name) or operation.compute.nin
    formula = apply(operation, *[TIME * TIME, TIME + 0.1, 3.0 * TIME][:count])

    def at(expression, time):
        return float(evaluate(expression, lambda _: time))

    expected = (at(formula, 1.7 + 1e-6) - at(formula, 1.7 - 1e-6)) / 2e-6
    assert at(derivative(formula, TIME), 1.7) == pytest.approx(expected, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("room", [3.0, 300.0])
@pytest.mark.parametrize("cooling", ["film", "radiation"])
@pytest.mark.parametrize("heat", np.geomspace(0.1, 30, 9))
def test_a_stable_state_below_ignition_is_not_passed(room, cooling, heat):
    laws = {"film": 0.1 * apply(op.POWER, apply(op.ABS, BODY - ROOM), 0.25), "radiation": radiation(BODY, ROOM, 0.02)}
    network = body_in_room(laws[cooling], heat * apply(op.EXP, (BODY - 300.0) / 40.0), room)
    scan = np.linspace(room, 900, 90_000)
    lost = 0.1 * (scan - room) ** 1.25 if cooling == "film" else 0.02 * SIGMA * (scan**4 - room**4)
    balanced = scan[lost > heat * np.exp((scan - 300) / 40)]
    if len(balanced):
        assert solve_steady(network).temperature[0] == pytest.approx(balanced[0], abs=0.011)
    else:
        with pytest.raises(Runaway):
            solve_steady(network)
