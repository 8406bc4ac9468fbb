import zlib

import numpy as np
import pytest

from tests.support import checked, codes, report, results, values

BOARD = """
k = 0.04 W/mK; d = 100 mm; warm = 20 °C; spread = 1 K
layer board(k, d, area = 1 m²)
node a(T = warm) -> board -> node b(T = 0 °C)
"""
K = "k = uniform(0.03..0.05 W/mK)"


def stream(name, seed=0):
    """The recipe that the manual gives."""
    return np.random.RandomState([seed, zlib.crc32(name.encode())])


def conductivities(count, seed=0):
    return 0.03 + 0.02 * stream("k", seed).random_sample(count)


def test_each_reduction_equals_numpys_on_the_same_draws():
    flows = conductivities(40_000, seed=7) / 0.1 * (20 + 2 * stream("warm", 7).standard_normal(40_000))
    printed = "mean(a.Q), stdev(a.Q), min(a.Q), max(a.Q), percentile(a.Q, 95 %), max(a.Q - mean(a.Q))"
    found = values(BOARD + f"sample(40000, {K}, warm = normal(20 °C, 2 K), seed = 7) {{ print {printed} }}")
    wanted = [flows.mean(), flows.std(ddof=1), flows.min(), flows.max(), np.quantile(flows, 0.95)]
    assert found == pytest.approx([*wanted, flows.max() - flows.mean()], rel=1e-10)


@pytest.mark.parametrize("sd", ["2 K", "2 °C", "3.6 Δ°F"])
def test_a_normal_draw_has_its_mean_and_deviation(sd):
    mean, stdev = values(BOARD + f"sample(20000, warm = normal(warm, {sd})) {{ print mean(a.T), stdev(a.T) }}")
    assert (mean, stdev) == pytest.approx((20, 2), abs=4 * 2 / 20000**0.5)


def test_a_deviation_may_be_a_part_of_the_mean():
    one, other = (values(BOARD + f"sample(9, d = normal(d, {sd})) {{ print stdev(d) }}") for sd in ("5 %", "5 mm"))
    assert one == pytest.approx(other)


def test_draws_that_take_different_branches_are_counted_together():
    model = BOARD + f"sample(1000, {K}) {{ print mean(if(k > 0.045 W/mK, a.Q, 0)) }}"
    k = conductivities(1000)
    assert values(model) == pytest.approx([np.where(k > 0.045, k * 200, 0).mean()])


def test_what_is_not_reduced_gives_a_summary():
    summary, share, fixed = results(BOARD + f"sample(500, {K}) {{ print board.U, k < 0.035 W/mK, d }}")
    u = conductivities(500) * 10
    assert [column["label"] for column in summary["columns"][1:]] == [
        "mean",
        "stdev",
        "min",
        "5 %",
        "median",
        "95 %",
        "max",
    ]
    assert summary["rows"] == [
        pytest.approx(["board.U", u.mean(), u.std(ddof=1), *np.quantile(u, [0, 0.05, 0.5, 0.95, 1])])
    ]
    assert share["rows"] == [pytest.approx(["k < 0.035 W/mK", 100 * (u < 0.35).mean()])]
    assert fixed["value"] == 0.1


def test_the_deviation_of_a_temperature_is_a_difference():
    (summary,) = results(BOARD + "sample(2000, warm = normal(warm, 1 K)) { print a.T as °F }")
    assert [column["unit"] for column in summary["columns"][1:3]] == ["°F", "Δ°F"]
    assert summary["rows"][0][1:3] == pytest.approx([68, 1.8], abs=0.15)


def test_an_assertion_must_hold_in_every_draw():
    block = "assert k < 0.049 W/mK; assert mean(k) < 0.049 W/mK; assert k < 1.2 * mean(k); assert max(k) < 0.04 W/mK"
    verdicts = report(BOARD + f"sample(300, {K}) {{ {block} }}").assertions
    k = conductivities(300)
    assert [verdict.passed for verdict in verdicts] == [False, True, False, False]
    for verdict, fails in ((verdicts[0], k >= 0.049), (verdicts[2], k >= 1.2 * k.mean())):
        assert verdict.detail.startswith(f"with k = {k[fails][0]:.6g} W/(m·K) (draw {fails.argmax() + 1}): ")
        assert verdict.detail.endswith(f"(it fails in {fails.sum()} of 300 draws)")


def test_an_impossible_draw_is_an_error_that_names_it_and_the_way_out_works():
    block = "sample(50000, k = normal(k, 30 %)) { print mean(board.U) }"
    outcome = report(BOARD + block)
    (mistake,) = outcome.diagnostics
    first = (0.04 + 0.012 * stream("k").standard_normal(50000) <= 0).argmax()
    assert f"(draw {first + 1:,}): " in mistake.message
    assert "max(k, ...)" in mistake.hint
    assert not outcome.results
    assert values(BOARD.replace("(k, d", "(max(k, 0.001 W/mK), d") + block) == pytest.approx([0.4], abs=0.003)


def test_a_sweep_and_a_sample_nest_either_way_with_the_same_draws_in_each_row():
    sweep, sample = "sweep(d = [50, 100] mm)", f"sample(100, {K})"
    means = conductivities(100).mean() / np.array([0.05, 0.1])
    for outer, inner in ((sweep, sample), (sample, sweep)):
        assert values(BOARD + f"{outer} {{ {inner} {{ print mean(board.U) }} }}") == pytest.approx(means)


def test_a_sweep_can_vary_a_distribution():
    model = BOARD + "sweep(spread = [1, 3] K) { sample(50, warm = normal(warm, spread)) { print stdev(a.T) } }"
    assert values(model) == pytest.approx(stream("warm").standard_normal(50).std(ddof=1) * np.array([1, 3]))


def test_a_find_is_done_in_each_draw_unless_its_goal_is_of_all_the_draws():
    each = f"sample(6, {K}) {{ find(board.U == 0.2 W/m²K, d = 1..500 mm) {{ print max(d) }} }}"
    assert values(BOARD + each) == pytest.approx([conductivities(6).max() / 0.2])
    every = f"sample(200, {K}) {{ find(percentile(board.U, 90 %) == 0.2 W/m²K, d = 1..500 mm) {{ print d }} }}"
    assert values(BOARD + every) == pytest.approx([np.quantile(conductivities(200), 0.9) / 0.2])


def test_a_reduction_of_a_reduction_belongs_to_the_next_sample_out():
    model = BOARD + f"sample(5, {K}) {{ sample(30, d = uniform(50..150 mm)) {{ print min(2 * mean(board.U)) }} }}"
    d = 0.05 + 0.1 * stream("d").random_sample(30)
    assert values(model) == pytest.approx([2 * conductivities(5).min() * (1 / d).mean()])


@pytest.mark.parametrize(
    ("block", "code"),
    [
        (f"sample(1, {K}) {{ }}", "impossible-value"),
        (f"sample(1e9, {K}) {{ }}", "impossible-value"),
        ("sample(10) { }", "missing-argument"),
        ("sample(10, k = 0.04 W/mK) { }", "wrong-type"),
        ("sample(10, k = normal(k, 1 mm)) { }", "wrong-dimension"),
        ("sample(10, k = normal(k, -1 W/mK)) { }", "impossible-value"),
        ("sample(10, k = normal(1 m, 1 mm)) { }", "bad-setting"),
        ("sample(10, warm = normal(warm, 5 %)) { }", "temperature-mix"),
        ("sample(10, k = uniform(0..inf)) { }", "not-constant"),
        ("x = normal(0.9, 5 %)", "ambiguous-unit"),
        (f"sample(10, {K}) {{ print percentile(k, 95) }}", "impossible-value"),
        (f"sample(10, {K}) {{ print mean(mean(k)) }}", "misplaced"),
        (f"sample(10, {K}) {{ print integral(k) }}", "misplaced"),
        (f"sample(10, {K}) {{ print board }}", "no-single-value"),
        (f"sample(10, {K}) {{ print if(k > 0.04 W/mK, mean(k), k) }}", "no-single-value"),
        (f"sample(10, {K}) {{ sweep(d = [k * 1 m²K/W]) {{ print d }} }}", "not-constant"),
        (f"sample(10, {K}) {{ find(k == d * 1 W/m²K, d = 0..1 m) {{ sweep(spread = [1] K) {{ }} }} }}", "misplaced"),
        (f"sample(10, {K}) {{ print 1 / (mean(d) - d) }}", "arithmetic"),
        ("print stdev(k)", "misplaced"),
    ],
)
def test_a_sample_that_has_no_meaning_is_refused(block, code):
    assert codes(BOARD + block) == [code]


@pytest.mark.parametrize(
    "study",
    [
        "sample(9, x = uniform(1..2)) { print integral(j.T - a.T) }",
        "transient(1 s) { sample(9, x = uniform(1..2)) { print max(mean(j.T)) } }",
        "sweep(x = [1, 2]) { transient(1 s) { print stdev(j.T) } }",
    ],
)
def test_check_finds_a_misplaced_reduction(study):
    model = f"x = 1; node j(heat = x * 1 W, capacity = 1 J/K) -> resistance(1 K/W) -> node a(T = 0 °C); {study}"
    assert [one.code for one in checked(model).diagnostics] == codes(model) == ["misplaced"]
