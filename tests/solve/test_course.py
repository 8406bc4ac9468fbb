import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.optimize import brentq

from thermdsl.formula import operations as op
from thermdsl.formula.breaks import breaks
from thermdsl.formula.graph import TIME, apply, evaluate
from thermdsl.formula.tables import held, interpolated
from thermdsl.network.arrays import Law
from thermdsl.network.builder import NetworkBuilder
from thermdsl.network.readings import Flow, Hottest, Supply, Temperature, Temperatures
from thermdsl.solve import jacobian
from thermdsl.solve.cauer import cauer_ladder
from thermdsl.solve.course import modes
from thermdsl.solve.course.reductions import At, Integral, Largest, Snapshots, TimeOfLargest, When
from thermdsl.solve.course.runs import Run, follow
from thermdsl.solve.failures import BadLaw, BelowAbsoluteZero, Floating, NotRepeating, Runaway, TooManySteps, Unstarted

BODY = Temperature(0)
SIGMA = 5.670374419e-8


def by_steps(network):
    """The same network, with a law that adds nothing and hides that it is linear."""
    return network._replace(conductance_laws=(*network.conductance_laws, Law(np.array([0]), 0.0 * BODY)))


@pytest.fixture(params=[lambda network: network, by_steps], ids=["modes", "steps"])
def values(request):
    def work_out(network, run, *wanted):
        outcomes = follow(request.param(network), run, wanted)
        return [outcomes[reduction].value for reduction in wanted]

    return work_out


def lump(heat=0.0, capacity=1.0, conductance=0.1, room=300.0):
    builder = NetworkBuilder()
    builder.add_nodes(2)
    builder.link(0, 1, conductance)
    builder.add_heat(0, heat)
    builder.add_capacity(0, capacity)
    builder.hold(1, room)
    return builder.build()


def less(a, b):
    return apply(op.LESS, a, b)


def on(condition):
    return apply(op.SELECT, condition, 1.0, 0.0)


def random_network(seed, size=8, heat=0.0, room=350.0):
    """Node 0 is free and the last is fixed. It has massless nodes, and rates over six decades."""
    random = np.random.default_rng(seed)
    builder = NetworkBuilder()
    builder.add_nodes(size)
    for node in [*range(1, size), *random.integers(1, size, size // 2).tolist()]:
        builder.link(node, int(random.integers(max(node - 5, 0), node)), 10 ** random.uniform(-1.5, 1.5))
    for node in range(size - 1):
        if node == 0 or random.random() < 0.7:
            builder.add_capacity(node, 10 ** random.uniform(-2, 1.5))
            builder.start_at(node, random.uniform(280, 320) if size < 50 else 300.0)
    builder.add_heat(int(random.integers(size - 1)), heat)
    builder.hold(size - 1, room)
    return builder.build()


def test_two_masses_with_no_fixed_temperature(values):
    builder = NetworkBuilder()
    builder.add_nodes(2)
    builder.link(0, 1, 10.0)
    for node, start in enumerate([400.0, 300.0]):
        builder.add_capacity(node, 15.0)
        builder.start_at(node, start)
    wanted = At(BODY, 0.25), When(less(BODY, 375.0)), Integral(Flow(0)), When(less(BODY, 350.0))
    expected = [350 + 50 * np.exp(-1 / 3), 0.75 * np.log(2), 750 * (1 - np.exp(-4 / 3)), np.inf]
    assert values(builder.build(), Run(1.0), *wanted) == pytest.approx(expected, rel=2e-5)


PULSES = {
    "hold": (apply(held([0, 1800, 1800.01], [0, 1, 0]), TIME), 0.01),
    "interpolate": (apply(interpolated([1800, 1800.01, 1800.02], [0, 1, 0]), TIME), 0.01),
    "if": (on(apply(op.AND, less(1800.0, TIME), less(TIME, 1800.01))), 0.01),
    "abs": (on(less(apply(op.ABS, TIME - 1234.5), 0.005)), 0.01),
    "square": (on(less((TIME - 1234.5) * (TIME - 1234.5), 0.005**2)), 0.01),
    "max": (apply(op.MAX, 0.0, 1.0 - apply(op.ABS, TIME - 777.0) * 100.0), 0.01),
    "mod": (on(less(apply(op.MOD, TIME + 1.0, 1000.0), 0.01)), 0.03),
    "mod of a late time": (on(less(apply(op.MOD, (TIME + 86399.9) / 7200.0, 1.0), 1e-5)), 0.072),
    "sine": (on(less(np.cos(1e-5), apply(op.SIN, TIME / 1000.0))), 0.02),
    "gaussian": (apply(op.EXP, -apply(op.POWER, (TIME - 1234.5) / 0.001, 2.0)), 0.001 * np.pi**0.5),
    "lorentzian": (1.0 / (1.0 + apply(op.POWER, (TIME - 1234.5) / 0.001, 2.0)), 0.001 * np.pi),
    "tanh": (apply(op.TANH, (TIME - 900.3) * 1e3) - apply(op.TANH, (TIME - 900.31) * 1e3), 0.02),
    "sine power": (apply(op.POWER, apply(op.SIN, TIME / 1000.0), 2e8), 1000 * (np.pi / 1e8) ** 0.5),
}


@pytest.mark.parametrize("name", PULSES)
def test_no_pulse_is_stepped_over(values, name):
    shape, area = PULSES[name]
    end, given = values(
        lump(1000 * shape, conductance=0.0), Run(3600.0, initial=300.0), At(BODY, 3600.0), Integral(shape)
    )
    assert (end - 300, given) == pytest.approx((1000 * area, area), rel=1e-4)


def test_breaks_of_a_repeating_table_and_of_a_curved_argument():
    assert list(breaks([apply(held([0, 360], [1, 2], 600), TIME)], 0, 1300, 99)) == [0, 360, 600, 960, 1200, 1300]
    assert breaks([apply(op.MOD, TIME * TIME, 1.0)], 0, 3.1, 99)[:-1] == pytest.approx(np.arange(10) ** 0.5)


def test_tables():
    assert list(held([1, 2], [5, 7]).compute([0, 1, 1.9, 2, 9])) == [5, 5, 5, 7, 7]
    assert list(interpolated([1, 2, 2, 3], [5, 7, 0, 1]).compute([0, 1.5, 2, 2.5, np.inf])) == [5, 6, 0, 0.5, 1]
    assert list(held([8, 18], [1, 0], 24).compute([0, 8, 17, 18, 31, 32])) == [0, 1, 1, 0, 0, 1]
    assert list(held([0, 0.05], [1, 0], 0.1).compute([0.3, 0.35, 0.7])) == [1, 0, 1]


def test_at_a_break_the_new_value_holds_even_at_the_very_end(values):
    network = lump(room=apply(held([0, 5, 10], [300, 310, 320]), TIME))
    assert values(network, Run(10.0), At(Temperature(1), np.array([0, 5, 10.0])))[0] == pytest.approx([300, 310, 320])


def test_a_brief_peak_early_in_a_long_run(values):
    builder = NetworkBuilder()
    builder.add_nodes(3)
    for node, start in enumerate([300.0, 400.0]):
        builder.add_capacity(node, 1.0)
        builder.start_at(node, start)
    builder.link(0, 1, 1.0)
    builder.link(0, 2, 1.0)
    builder.hold(2, 300.0)
    slow, fast = (3 - 5**0.5) / 2, (3 + 5**0.5) / 2

    def rise(time):
        return 100 / 5**0.5 * (np.exp(-slow * time) - np.exp(-fast * time))

    peak, top = np.log(fast / slow) / (fast - slow), Largest(BODY)
    wanted = top, TimeOfLargest(BODY), When(less(top - 1.0, BODY)), Integral(on(less(310.0, BODY)))
    above = brentq(lambda t: rise(t) - 10, peak, 99) - brentq(lambda t: rise(t) - 10, 0, peak)
    found = values(builder.build(), Run(1e6), *wanted)
    assert found[0] == pytest.approx(300 + rise(peak), abs=0.01)
    assert found[1:] == pytest.approx([peak, brentq(lambda t: rise(t) - rise(peak) + 1, 0, peak), above], rel=2e-3)


def exact_temperatures(network, time):
    """By the matrix exponential, after the massless nodes are eliminated. The last node is the fixed one."""
    matrix = np.zeros((network.size, network.size))
    for a, b, conductance in zip(network.first, network.second, network.conductance, strict=True):
        matrix[[a, b, a, b], [a, b, b, a]] += conductance * np.array([1, 1, -1, -1])
    matrix = matrix[:-1, :-1]
    final = network.held[0] + np.linalg.solve(matrix, network.heat[:-1])
    mass, rest = network.started, np.flatnonzero(network.capacity[:-1] == 0)
    follows = -np.linalg.solve(matrix[np.ix_(rest, rest)], matrix[np.ix_(rest, mass)])
    reduced = matrix[np.ix_(mass, mass)] + matrix[np.ix_(mass, rest)] @ follows
    left = expm(-reduced / network.capacity[mass, None] * time) @ (network.initial - final[mass])
    final[mass] += left
    final[rest] += follows @ left
    return final


@pytest.mark.parametrize(("seed", "size"), [*((seed, 8) for seed in range(8)), (0, 450)])
def test_within_tolerance_of_the_matrix_exponential(values, seed, size):
    network, times = random_network(seed, size, heat=20.0), np.array([0, 1e-3, 0.3, 30])
    state, hottest = values(network, Run(30.0), Snapshots(times), At(Hottest(Temperatures(np.arange(size - 1))), 0.3))
    exact = np.array([exact_temperatures(network, time) for time in times]).T
    assert state.temperature[:-1] == pytest.approx(exact, abs=1e-4 * 50)
    assert hottest == pytest.approx(exact[:, 2].max(), abs=1e-4 * 50)


def test_a_network_too_large_for_modes_is_stepped(monkeypatch):
    monkeypatch.setattr(modes, "_ALL_MODES_AT_MOST", 0)
    monkeypatch.setattr(modes, "_BASIS_VALUES", 5000)
    network, end = random_network(1, 450, heat=20.0), At(BODY, 30.0)
    assert follow(network, Run(30.0), [end])[end].value == pytest.approx(exact_temperatures(network, 30)[0], abs=5e-3)


@pytest.mark.parametrize("seed", range(6))
def test_stored_heat_is_the_integral_of_net_flow(values, seed):
    heat = apply(held([0, 1], [50, 0], 7.0), TIME)
    network = random_network(seed, heat=heat, room=320 + 30 * apply(op.SIN, TIME))
    stored = sum(network.capacity[node] * Temperature(node) for node in network.started.tolist())
    end, gained = values(network, Run(20.0), At(stored, 20.0), Integral(heat + Supply(7)))
    assert end - network.capacity[network.started] @ network.initial == pytest.approx(gained, rel=1e-5)


@pytest.mark.parametrize("seed", range(6))
def test_without_sources_nothing_passes_the_start_and_boundary_temperatures(values, seed):
    network = random_network(seed, room=apply(held([0, 3], [320, 280], 5.0), TIME))
    (state,) = values(network, Run(12.0), Snapshots(np.r_[np.geomspace(1e-6, 3, 100), np.linspace(3, 12, 300)]))
    assert 280 - 1e-3 <= state.temperature.min() <= state.temperature.max() <= 320 + 1e-3


@pytest.mark.parametrize("seed", range(3))
def test_periodic_matches_a_long_transient(values, seed):
    heat = apply(held([0, 10], [50, 0], 50.0), TIME)
    network = random_network(seed, heat=heat, room=300 + 9 * apply(op.COS, TIME * (2 * np.pi / 100)))
    times = np.array([0, 5, 10, 77.0])
    late = At(BODY, times + 100 * 300)
    (cycle,) = values(network, Run(100.0, periodic=True), At(BODY, times))
    assert cycle == pytest.approx(follow(network, Run(100.0 * 301), [late])[late].value, abs=2e-3)


@pytest.mark.parametrize("lag", [1e-3, 1.0, 1e5])
def test_the_cycle_of_a_square_wave(values, lag):
    network = lump(apply(held([0, 0.25], [100, 0], 1.0), TIME), capacity=lag, conductance=1.0)
    top, mean = values(network, Run(1.0, periodic=True), Largest(BODY), Integral(BODY))
    assert (top - 300, mean - 300) == pytest.approx((100 * np.expm1(-0.25 / lag) / np.expm1(-1 / lag), 25), rel=1e-4)


def test_a_radiating_body_in_sun_and_shade_matches_scipy():
    sun = apply(held([0, 3600], [900, 0], 5400.0), TIME)
    network = lump(sun, 2e4, SIGMA * (BODY * BODY + 9.0) * (BODY + 3.0), room=3.0)
    temperature = [300.0]
    for heat, length in [(900, 3600), (0, 1800)] * 15:
        rate = lambda _, t, heat=heat: (heat - SIGMA * (t**4 - 81)) / 2e4  # noqa: E731
        temperature.append(solve_ivp(rate, (0, length), temperature[-1:], rtol=1e-11, method="DOP853").y[0, -1])
    first, top = At(BODY, 5400.0), Largest(BODY)
    assert follow(network, Run(5400.0, initial=300.0), [first])[first].value == pytest.approx(temperature[2], abs=3e-3)
    assert follow(network, Run(5400.0, periodic=True), [top])[top].value == pytest.approx(temperature[-2], abs=3e-3)


@pytest.mark.parametrize(
    "heat",
    [
        apply(op.SIN, TIME),
        TIME * 1e-4,
        apply(held([0, 3], [1, 0], 20.0), TIME),
        apply(held([0, 553, 554], [0, 1, 0]), TIME) + apply(op.SIN, TIME * (np.pi / 5)),
    ],
)
def test_an_input_that_does_not_repeat_is_refused(heat):
    with pytest.raises(NotRepeating):
        follow(lump(heat), Run(10.0, periodic=True), [Largest(BODY)])


@pytest.mark.parametrize("joint", [np.inf, 1e9, 1e20])
def test_flow_through_a_short_or_a_huge_conductance(values, joint):
    builder = NetworkBuilder()
    builder.add_nodes(4)
    for first, conductance in enumerate([joint, 2.0, joint]):
        builder.link(first, first + 1, conductance)
    builder.add_capacity(0, 1.0)
    builder.add_capacity(1, 3.0)
    builder.hold(3, 300.0)
    found = values(builder.build(), Run(4.0, initial=400.0), *(At(Flow(link), 2.0) for link in range(3)))
    assert found == pytest.approx(np.array([50, 200, 200]) / np.e, rel=2e-4)


def test_the_rest_starts_in_the_steady_state_around_started_nodes(values):
    builder = NetworkBuilder()
    builder.add_nodes(3)
    builder.link(0, 1, 1.0)
    builder.link(1, 2, 3.0)
    builder.add_capacity_many(np.arange(2), np.ones(2))
    builder.start_at(0, 400.0)
    builder.hold(2, 300.0)
    wanted = At(BODY, 0.0), At(Temperature(1), 0.0)
    assert values(builder.build(), Run(1.0), *wanted) == pytest.approx([400, 325])
    assert values(builder.build(), Run(1.0, initial=280.0), *wanted) == pytest.approx([400, 280])


@pytest.mark.parametrize(
    ("network", "run", "failure"),
    [
        (lump(-100.0), Run(100.0, initial=300.0), BelowAbsoluteZero),
        (lump(apply(op.SQRT, 5.0 - TIME)), Run(10.0), BadLaw),
        (lump(conductance=1.0 - TIME, heat=1.0), Run(10.0), BadLaw),
        (lump(20 * apply(op.EXP, (BODY - 300.0) / 50.0)), Run(100.0, initial=300.0), Runaway),
        (lump(on(less(apply(op.MOD, TIME, 1e-9), 5e-10))), Run(1e6), TooManySteps),
    ],
)
def test_failures(values, network, run, failure):
    with pytest.raises(failure):
        values(network, run, Largest(BODY))


def test_what_floats_over_time():
    with pytest.raises(Unstarted):
        follow(lump(conductance=0.0), Run(1.0), [Largest(BODY)])
    with pytest.raises(Floating):
        follow(lump(conductance=0.0, capacity=0.0), Run(1.0, initial=300.0), [Largest(BODY)])


def test_a_ladder_of_ten_stages_over_eight_decades_has_the_foster_impedance():
    resistances, lags = np.random.default_rng(0).uniform(0.001, 1, 10), np.geomspace(1e-6, 100, 10)
    s = 1j * np.geomspace(1e-4, 1e8, 50)
    impedance = 0
    for capacity, resistance in reversed(cauer_ladder(resistances, lags)):
        assert capacity > 0 < resistance
        impedance = 1 / (s * capacity + 1 / (resistance + impedance))
    assert impedance == pytest.approx((resistances / (1 + s[:, None] * lags)).sum(axis=1), rel=1e-13)
    assert cauer_ladder([1, 0, 3], [2, 5, 2]) == [(0.5, 4)]


@pytest.mark.parametrize("capacity", [1000.0, 0.0])
@pytest.mark.parametrize("off_when_true", [False, True])
def test_an_ideal_thermostat_holds_its_set_point(capacity, off_when_true):
    def heater():
        return apply(
            op.SELECT, *((less(320.0, BODY), 0.0, 500.0) if off_when_true else (less(BODY, 320.0), 500.0, 0.0))
        )

    wanted = [When(apply(op.AT_MOST, 320.0, BODY)), Largest(BODY), At(heater(), 500.0), Integral(heater())]
    found = follow(lump(heater(), capacity, 10.0), Run(1000.0, initial=300.0), wanted)
    reached = capacity / 10 * np.log(50 / 30)
    expected = [reached, 320, 200, 500 * reached + 200 * (1000 - reached)]
    assert [found[one].value for one in wanted] == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("band", [0.0, 0.01, 0.2])
def test_a_thermostat_through_a_day_that_turns_it_off(band):
    if band:
        heater = apply(interpolated([293.0, 293 + band], [3000, 0]), BODY)
    else:
        heater = apply(op.SELECT, less(BODY, 293.0), 3000.0, 0.0)
    network = lump(heater, 1e5, 100.0, room=288 + 10 * apply(op.SIN, TIME * (2 * np.pi / 86400)))
    wanted = [Integral(heater), Integral(Flow(0))]
    given, lost = (outcome.value for outcome in follow(network, Run(86400.0, periodic=True), wanted).values())
    assert given == pytest.approx(lost, rel=1e-4)
    assert given == pytest.approx(100 * 86400 * (10 / 3 + 10 * 3**0.5 / 2 / np.pi), rel=0.04)


def test_a_switch_that_is_passed_once_needs_no_band():
    end = At(BODY, 200.0)
    network = lump(apply(op.SELECT, less(BODY, 320.0), 500.0, 300.0), 1000.0, 10.0)
    expected = 330 - 10 * np.exp(-2) * 50 / 30
    assert follow(network, Run(200.0, initial=300.0), [end])[end].value == pytest.approx(expected, abs=2e-3)


@pytest.mark.parametrize("radiates", [False, True])
def test_multigrid_gives_what_a_factor_gives(monkeypatch, radiates):
    builder = NetworkBuilder()
    cells = builder.add_nodes(730) + np.arange(729).reshape(9, 9, 9)
    for axis in range(3):
        planes = np.moveaxis(cells, axis, 0)
        builder.link_many(planes[:-1].ravel(), planes[1:].ravel(), 1.0)
    builder.link_many(
        cells[-1].ravel(), 729, 1e-8 * apply(op.POWER, Temperatures(cells[-1].ravel()), 3.0) if radiates else 0.3
    )
    builder.add_capacity_many(cells.ravel(), 1.0)
    builder.add_heat(0, 100.0)
    builder.hold(729, 300.0)
    network, run, end = builder.build()._replace(axes=3), Run(3.0, 1e-3, 400.0), At(BODY, 3.0)
    expected = follow(network, run, [end])[end].value
    monkeypatch.setattr(jacobian, "_DIRECT_NODES_3D", 0)
    assert follow(network, run, [end])[end].value == pytest.approx(expected, abs=1e-3)


def random_input(random, depth):
    if not depth:
        return TIME * random.uniform(-2, 2) + random.uniform(-3, 3)
    a, b = random_input(random, depth - 1), random_input(random, random.integers(depth))
    table = np.sort(random.uniform(-2, 2, 4)), random.normal(size=4), random.choice([0, 5]) or None
    choices = [
        *(apply(operation, a, b) for operation in (op.ADD, op.MULTIPLY, op.MAX)),
        *(apply(operation, a) for operation in (op.SIN, op.ABS, held(*table), interpolated(*table))),
        apply(op.EXP, -100.0 * a * a),
        apply(op.MOD, a + 100.0, 1.3),
        apply(op.SELECT, less(a, b), b, 0.5),
    ]
    return choices[random.integers(len(choices))]


@pytest.mark.parametrize("seed", range(25))
def test_any_input_is_integrated_as_a_fine_sum_would(values, seed):
    heat = random_input(np.random.default_rng(seed), 1 + seed % 3)
    fine = evaluate(heat, lambda _: (np.arange(100_000) + 0.5) / 20_000)
    end, given = values(lump(heat, conductance=0.0), Run(5.0, initial=300.0), At(BODY, 5.0), Integral(heat))
    assert (end - 300, given) == pytest.approx([5 * fine.mean()] * 2, abs=1e-3 * np.abs(fine).mean() + 1e-6)
