import pytest

from tests.support import codes, compiled, results
from thermdsl.cli.common import read_setting
from thermdsl.interpreter.driver import run_model
from thermdsl.interpreter.options import Options

WALL = """
d = 120 mm; warm = 20 °C
material wool(k = 0.04 W/mK); material brick(k = 0.2 W/mK)
series wall(area = 1 m²) { layer(wool, d); node joint; layer(brick, 200 mm) }
node a(T = warm) -> wall -> node b(T = 0 °C)
"""


def changes(model):
    return {row[0]: row[-1] for row in results(model)[0]["rows"]}


def test_rows_are_largest_first_with_kelvins_for_a_temperature():
    (table,) = results(WALL + "print sensitivity(wall.Q)")
    assert [row[:3] for row in table["rows"]] == [
        ["warm", "20 °C", "1 K"],
        ["d", "120 mm", "1 %"],
        ["wool.k", "0.04 W/(m·K)", "1 %"],
        ["brick.k", "0.2 W/(m·K)", "1 %"],
    ]
    assert [row[-1] for row in table["rows"]] == pytest.approx([5, -0.75, 0.75, 0.25], abs=1e-6)
    assert "errors" not in table


def test_the_change_in_a_temperature_is_in_kelvins():
    per_percent = 20 * 0.25 * 0.75 / 100
    wanted = {"warm": 0.25, "d": -per_percent, "wool.k": per_percent, "brick.k": -per_percent}
    assert changes(WALL + "print sensitivity(wall.joint.T)") == pytest.approx(wanted, rel=1e-5)


def test_it_is_taken_at_the_values_that_are_set_swept_or_in_a_loop():
    model = compiled(WALL + "print sensitivity(wall.U)", settings=[read_setting("d=40 mm")])
    assert run_model(model, Options()).results[0].columns[-1].values[0] == pytest.approx(-0.005, rel=1e-5)
    (table,) = results(WALL + "sweep(d = [40, 120] mm) { print sensitivity(wall.U) }")
    assert [row[-1] for row in table["rows"] if row[1] == "d"] == pytest.approx([-0.5, -0.75], rel=1e-5)
    tables = results(WALL + "for power in 1..2 { print sensitivity(wall.U^power) }")
    assert [table["rows"][0][-1] for table in tables] == pytest.approx([-0.75, -1.5], rel=1e-5)


def test_standard_materials_in_use_have_rows_and_results_do_not():
    model = WALL.replace("(brick, 200", "(std.steel, 200") + "loss = wall.Q\nprint sensitivity(loss)"
    assert changes(model).keys() == {"d", "warm", "wool.k", "brick.k", "std.steel.k"}
    assert changes(model)["std.steel.k"] == pytest.approx(0.004 / 3.004, rel=1e-4)


def test_a_conductivity_that_follows_the_temperature_is_scaled_whole():
    model = """
    material wool(k = 0.03 W/mK + 1e-3 W/mK² * (T - 0 °C))
    node a(T = 90 °C) -> layer(wool, 1 m, area = 1 m²) -> node b(T = 0 °C)
    print sensitivity(a.Q)
    """
    assert changes(model) == pytest.approx({"wool.k": 1}, rel=1e-6)


def test_a_count_a_value_at_its_limit_and_one_that_cannot_move():
    model = """
    n = 4; e = 100 %; part = 30 %
    node a(T = 400 K) -> radiation glow(e, area = 1 m², count = n) -> node b(T = 300 K)
    a -> parallel(area = 1 m²) { layer(1 W/mK, 1 m, share = part); layer(2 W/mK, 1 m, share = 70 %) } -> b
    print sensitivity(glow.Q)
    """
    assert changes(model) == {"n": pytest.approx(1), "e": pytest.approx(1), "part": None}
    assert results(model)[0]["notes"] == ["The model has no answer if only part is changed."]


def test_at_a_kink_the_error_reaches_the_slopes_on_both_sides():
    (table,) = results("x = 2\nprint sensitivity(max(x, 2))")
    assert (table["rows"][0][-1], table["errors"][0][-1]) == pytest.approx((0.5, 0.5), abs=1e-3)


def test_on_a_grid_it_stands_clear_of_the_error_of_the_mesh():
    """A chequerboard conducts as the geometric mean of its two conductivities (Keller), whatever its size."""
    (table,) = results("""
    s = 1 m; material one(k = 1 W/mK); material other(k = 2 W/mK); node a(T = 1 °C); node b(T = 0 °C)
    grid g(x = 0..2 * s, y = 0..2 * s, tolerance = 0.3 %) {
      region(one); region(other, x = 0..s, y = 0..s); region(other, x = s..2 * s, y = s..2 * s)
      surface(a, x = 0); surface(b, x = 2 * s)
    }
    print sensitivity(g.Q(a))
    """)
    wanted = {"one.k": 0.5, "other.k": 0.5, "s": 0}
    for row, errors in zip(table["rows"], table["errors"], strict=True):
        assert abs(row[-1] - wanted[row[0]]) < 0.01
        assert errors[-1] is None or errors[-1] < 0.07


def test_of_a_result_of_all_the_draws():
    model = WALL + "sample(20, warm = normal(warm, 1 K)) { print sensitivity(stdev(wall.Q)) }"
    assert changes(model) == pytest.approx({"d": -0.75, "wool.k": 0.75, "brick.k": 0.25}, rel=1e-5)


@pytest.mark.parametrize(
    ("model", "code"),
    [
        (WALL + "print sensitivity(a.Q + b.Q - (a.Q + b.Q))", "arithmetic"),
        (WALL + "print sensitivity(wall)", "wrong-type"),
        (WALL + "print 2 * sensitivity(wall.U)", "wrong-type"),
        (WALL + "sample(9, d = uniform(1..2 m)) { print sensitivity(wall.U) }", "no-single-value"),
        (WALL + "sample(9, d = uniform(1..2 m)) { print sensitivity(mean(wall.U)), d }", "misplaced"),
        ("print sensitivity(2 m)", "misplaced"),
    ],
    ids=range(6),
)
def test_a_sensitivity_with_no_meaning_is_refused(model, code):
    assert codes(model) == [code]


def test_on_a_grid_the_error_covers_the_curve_that_a_long_step_cuts_across():
    (table,) = results("""
    s = 1; node a(T = 10 °C); node b(T = 0 °C)
    grid g(x = 0..1 m, y = 0..1 m) { region(s^4 * 1 W/mK); surface(a, x = 0); surface(b, x = 1 m) }
    print sensitivity(g.Q(a))
    """)
    assert abs(table["rows"][0][-1] - 4) <= table["errors"][0][-1] < 0.05
