from math import log, pi

import pytest

from tests.support import codes, report, results, run, values
from thermdsl.interpreter.studies import cases

WALL = """
d = 100 mm; k = 0.04 W/mK; n = 1; x = 0
series wall { resistance(0.25 m²K/W); layer(k, d); for i in 1..n { resistance(0.25 m²K/W) } }
"""
PIPE = """
d = 10 mm
cylinder pipe(diameter = 5 cm, length = 1 m) { layer(0.17 W/mK, d); film(3 W/m²K) }
node hot(T = 200 °C) -> pipe -> node air(T = 20 °C)
"""
# A chequerboard conducts as the geometric mean of its two conductivities (Keller), so Q = sqrt(k) W.
BOARD = """
k = 2 W/mK; node a(T = 1 °C); node b(T = 0 °C)
grid g(x = 0..2 m, y = 0..2 m, tolerance = 1 %) {
  region(1 W/mK); region(k, x = 0..1 m, y = 0..1 m); region(k, x = 1..2 m, y = 1..2 m)
  surface(a, x = 0); surface(b, x = 2 m)
}
"""


def only_message(model):
    (diagnostic,) = report(model).diagnostics
    return diagnostic.code, diagnostic.message


@pytest.mark.parametrize("goal", ["wall.U == 0.2 W/m²K", "0.2 W/m²K == wall.U"])
@pytest.mark.parametrize("within", ["1..500 mm", "0..1 m", "-1..1 m", "1 um..100 m", "180..200 mm", "0..180 mm"])
def test_find_meets_the_goal_to_round_off(goal, within):
    model = WALL + f"find({goal}, d = {within}) {{ print d as mm, wall.U }}"
    assert values(model) == pytest.approx([180, 0.2], rel=1e-11)
    assert codes(model) == []


def test_the_rest_of_the_model_keeps_the_written_value():
    assert values(WALL + "find(wall.U == 0.2 W/m²K, d = 0..1 m) { print d }\nprint d") == pytest.approx([0.18, 0.1])


def test_a_block_that_does_not_print_the_value_is_told_it():
    heading, result = run(WALL + "find(wall.U == 0.2 W/m²K, d = 0..500 mm) { print wall.U }")["results"]
    assert (heading["text"], result["label"]) == ("find: d = 180 mm", "wall.U")
    assert values(WALL + "find(wall.U == 0.2 W/m²K, d = 0..500 mm) { }") == pytest.approx([180])


def test_a_find_in_a_sweep_gives_one_table_and_keeps_the_rows_that_have_an_answer():
    document = run(WALL + "sweep(k = [0.02, 0.4, 0.04] W/mK) { find(wall.U == 0.2 W/m²K, d = 0..1 m) { print d } }")
    assert document["results"][0]["rows"] == [pytest.approx([0.02, 0.09]), pytest.approx([0.04, 0.18])]
    assert document["diagnostics"][0]["message"].startswith("with k = 0.4 W/(m·K): the goal is out of reach")


def test_a_sweep_or_a_find_in_a_find_sees_the_value_found():
    outer = WALL + "find(wall.U == 0.2 W/m²K, d = 0..1 m) { %s }"
    assert values(outer % "sweep(n = 1..2) { print wall.R_value }") == pytest.approx([5, 5.25])
    assert values(outer % "find(wall.U == 0.1 W/m²K, k = 0.001..1 W/mK) { print k }") == pytest.approx([0.18 / 9.5])


def test_a_failed_assertion_names_the_value_found():
    (verdict,) = report(WALL + "find(wall.U == 0.2 W/m²K, d = 0..500 mm) { assert d < 0.1 m }").assertions
    assert verdict.detail.startswith("with d = 180 mm: ")


def test_a_goal_out_of_reach_gives_the_range_with_its_peak():
    code, message = only_message(PIPE + "find(pipe.Q == 200 W, d = 0..100 mm) { }")
    peak = 2 * pi * 0.17 * 180 / (1 + log(0.17 / 3 / 0.025))
    assert code == "out-of-reach"
    assert f"from {3 * pi * 0.05 * 180:.6g} W (with d = 0 mm) to {peak:.6g} W (with d = 31.6667 mm)" in message


def test_a_goal_met_twice_says_so_and_takes_the_lower():
    model = "x = 0\nfind((x - 1) * (x - 3) == 0, x = -10..10.5) { print x }"
    assert only_message(model) == (
        "several-answers",
        "the goal is met at several values of `x`: 1 and 3; the lowest is used",
    )
    assert values(model) == pytest.approx([1])


def test_two_crossings_between_two_points_of_the_scan_are_found():
    model = "x = 0\nfind((x - 0.3001) * (x - 0.3002) == 0, x = 0..1.5) { print x }"
    assert values(model) == pytest.approx([0.3001])
    assert codes(model) == ["several-answers"]


def test_a_goal_met_all_along_a_stretch_says_so():
    assert "all from" in only_message("x = 0\nfind(min(x, 1) == 1, x = 0..2.5) { }")[1]


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ("find(if(x < 0.37, 1, 3) == 2, x = 0..1) { }", "at x = 0.37, `if(x < 0.37, 1, 3)` jumps from 1 to 3"),
        ("find(tan(x) == 0, x = 1..2) { }", "at x = 1.5708, `tan(x)` jumps"),
        ("find(wall.U == 1 W/m²K, x = 0..1) { }", "is 0.333333 W/(m²·K) whatever `x` is"),
        ("find(wall.R_value == 3.6 m²K/W, n = 1..30) { }", "3.5 m²·K/W with n = 3, and 3.75 m²·K/W with n = 4"),
        ("maximize(tan(x), x = 1..2) { }", "grows without bound toward x = 1.5708"),
        ("maximize(wall.U, x = 0..1) { }", "does not change with `x`"),
    ],
)
def test_what_is_no_answer_is_not_given_as_one(block, words):
    code, message = only_message(WALL + "print wall.U\n" + block)
    assert code == "out-of-reach"
    assert words in message


def test_a_value_that_counts_is_searched_in_whole_numbers():
    assert values(WALL + "find(wall.R_value == 5 m²K/W, n = 1..30) { print n }") == [9]
    assert values(WALL + "minimize(abs(wall.R_value - 5.1 m²K/W), n = 1..30) { print n }") == [9]


def test_a_model_that_fails_throughout_the_range_says_why():
    code, message = only_message(WALL + "find(wall.U == 1 W/m²K, d = -5..-1 mm) { }")
    assert (code, message.partition(":")[0]) == ("impossible-value", "with d = -5 mm")


def test_a_root_is_found_beside_thermal_runaway():
    model = """
    P = 1 W
    node j(heat = P * (1 + (j.T - 0 °C) / 100 K)) -> resistance(1 K/W) -> node a(T = 0 °C)
    find(j.T == 4900 °C, P = 0..104 W) { print P }
    """
    assert values(model) == pytest.approx([98])


def test_the_critical_radius():
    assert values(PIPE + "maximize(pipe.Q, d = 1..100 mm) { print d + 25 mm }") == pytest.approx([0.17 / 3], rel=1e-6)


def test_the_deepest_of_several_dips_is_taken():
    model = WALL + "minimize(min((x - 1)^2 + 0.1, 50 * (x - 7)^2), x = 0..10.5) { print x }"
    assert values(model) == pytest.approx([7], abs=1e-6)


@pytest.mark.parametrize(("within", "best"), [("10..500 mm", 10), ("-100..500 mm", 0)])
def test_a_best_value_at_an_end_is_exact_and_warns(within, best):
    model = WALL + f"maximize(wall.U, d = {within}) {{ print d as mm }}"
    assert values(model) == [best]
    assert codes(model) == ["range-end"]


def test_find_on_a_grid_stops_at_the_error_of_the_mesh_and_passes_it_on(monkeypatch):
    work, calls = cases.work, []
    monkeypatch.setattr(cases, "work", lambda *given: calls.append(1) or work(*given))
    found, twice = results(BOARD + "find(g.Q(a) == 1.5 W, k = 1..4 W/mK) { print k, 2 * k }")
    assert abs(found["value"] - 2.25) <= found["error"] < 0.06
    assert not found["proven"]
    assert twice["error"] == pytest.approx(2 * found["error"])
    assert len(calls) <= 4  # after the scan


def test_an_optimum_on_a_grid_covers_the_truth():
    (found,) = results(BOARD + "maximize(g.Q(a) - k * 1 m * 1 K / 3, k = 1..4 W/mK) { print k }")
    assert abs(found["value"] - 2.25) <= found["error"] < 1.5


@pytest.mark.parametrize(
    ("block", "code"),
    [
        ("find(wall.U < 1 W/m²K, d = 0..1 m) { }", "wrong-type"),
        ("find(wall.U == 1 W/m²K ± 1 %, d = 0..1 m) { }", "misplaced"),
        ("find(wall.U == 1 W/m²K) { }", "missing-argument"),
        ("find(wall.U == 1 W/m²K, d = 0..1 m, k = 1..2 W/mK) { }", "conflicting-arguments"),
        ("find(wall.U == 1 W/m²K, d = 0..inf) { }", "impossible-value"),
        ("find(wall.U == 1 W/m²K, d = 1..1 m) { }", "impossible-value"),
        ("find(wall.U == 1 W/m²K, d = 1..2 W) { }", "bad-setting"),
        ("maximize(max(wall.U), d = 0..1 m) { transient(1 h) { } }", "misplaced"),
        ("minimize(wall, d = 0..1 m) { }", "wrong-type"),
    ],
)
def test_a_search_that_has_no_meaning_is_refused(block, code):
    assert codes(WALL + block) == [code]
