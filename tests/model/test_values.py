from itertools import permutations
from math import acosh, e, pi

import pytest
from pytest import approx

from tests.support import codes, results, run, values


@pytest.mark.parametrize(
    ("expression", "value", "unit"),
    [
        ("-2^2", -4, ""),
        ("2^3^2", 512, ""),
        ("2 + 3 * 4 - 6 / 3", 12, ""),
        ("15 % * 2", 0.3, ""),
        ("sqrt(9 m²)", 3, "m"),
        ("(4 m)^2 / 2 s * 1 s", 8, "m²"),
        ("ln(exp(2)) + log10(1000) + acosh(2)", 5 + acosh(2), ""),
        ("sin(pi / 2) + cos(0) + tanh(0) + cosh(1) + sinh(1) + tan(pi / 4)", 3 + e, ""),
        ("sin(30 deg) * pi", pi / 2, ""),
        ("abs(-3 W) + max(1 W, 2 W) + min([5, 4] W) + sum([1, 2] W, 3 W) + mean(1 W, 3 W)", 17, "W"),
        ("mod(-1 s, 5 s)", 4, "s"),
        ("if(1 m > 99 cm and not false, 1 W, 1 W / 0)", 1, "W"),
        ("([50, 100] mm)[2]", 0.1, "m"),
        ("steps(20..200 mm, 10)[3]", 0.06, "m"),
        ("0 + 2 m", 2, "m"),
        ("0.1 m + 0.2 m - 0.3 m", 0, "m"),
        ("time", 0, "s"),
        ("-20 °C as K", 253.15, "K"),
        ("20 °C + 5 K", 25, "°C"),
        ("20 °C - 5 K", 15, "°C"),
        ("300 K - 20 °C", 6.85, "K"),
        ("(20 °C + 68 °F + 293.15 K) / 3", 20, "°C"),
        ("0.25 * 100 °C + 0.75 * 0 °C", 25, "°C"),
        ("60 °C - 58 °C as °F", 3.6, "Δ°F"),
        ("10 W * 2 K/W as °C", 20, "Δ°C"),
        ("(30 °C - 20 °C) + 5 K as °F", 27, "Δ°F"),
        ("25 °C + 5 K - 20 °C", 10, "K"),
        ("25 °C - (20 °C - 5 K) as °F", 18, "Δ°F"),
        ("300 K - 20 °C + 5 K as °F", 21.33, "Δ°F"),
        ("(25 °C + 5 K + 20 °C) / 2", 25, "°C"),
        ("25 °C + 20 °C - 300 K", 18.15, "°C"),
        ("300 K + 10 W * 2 K/W as °C", 46.85, "°C"),
        ("10 W * 2 K/W + 300 K - 9 Δ°F as °C", 41.85, "°C"),
        ("400 K - 300 K as °C", 100, "Δ°C"),
        ("400 K - 100 K as °C", 26.85, "°C"),
        ("(300 K + 310 K) / 2 + 1 Δ°C as °C", 32.85, "°C"),
        ("293.15 K as °F", 68, "°F"),
        ("300 K", 300, "K"),
        ("max(20 °C, 300 K)", 26.85, "°C"),
        ("absolute(sqrt(kelvin(26.85 °C)^2))", 26.85, "°C"),
        ("std.sigma * kelvin(726.85 °C)^4", 56703.74419, "W/m²"),
        ("1 W / (1 m² * 1 K)", 1, "W/(m²·K)"),
    ],
)
def test_an_expression(expression, value, unit):
    [result] = results(f"print {expression}")
    assert (result["value"], result["unit"]) == (approx(value, rel=1e-12, abs=0), unit)
    assert codes(f"print {expression}") == []


@pytest.mark.parametrize(
    ("condition", "holds"),
    [
        ("0.1 m + 0.2 m == 300 mm", True),
        ("0.1 m + 0.2 m <= 300 mm", True),
        ("0.1 m + 0.2 m > 300 mm", False),
        ("1 m == 1.000001 m", False),
        ("1 m != 1.000001 m", True),
        ("101 W == 100 W ± 1 %", True),
        ("101.1 W == 100 W +- 1 %", False),
        ("20.4 °C == 20 °C ± 0.5 °C", True),
        ("20.6 °C == 20 °C ± 0.5 °C", False),
        ("20.4 °C == 20 °C ± 0.5 °F", False),
        ("inf == inf and 1 m < inf and -inf < 1 W and 1 m != inf", True),
        ('"up" == "up" and "up" != "down" and true != false', True),
        ("a.Q + b.Q + 0.1 W == 0", True),
        ("a.Q + b.Q + 0.1000001 W == 0", False),
        ("r.Q > 0 and (r.dT < 0 or r.T_from > 20 °C)", True),
    ],
)
def test_a_condition(condition, holds):
    circuit = (
        "node a(T = 30 °C) -> resistance r(3 K/W) -> node c(heat = 0.1 W) -> resistance(7 K/W) -> node b(T = 0 °C)"
    )
    [assertion] = run(f"{circuit}\nprint a.T\nassert {condition}")["assertions"]
    assert assertion["passed"] is holds


def test_kelvins_that_must_be_absolute_to_make_a_difference_work_with_a_warning():
    model = "print 10 W/K * (100 °C - 300 K)"
    assert (values(model), codes(model)) == (approx([731.5]), ["temperature-mix"])


def test_a_long_sum_does_not_exhaust_the_stack():
    circuit = "node a(heat = 1 W) -> resistance r(1 K/W) -> node b(T = 0 °C)\n"
    assert values(circuit + "print " + " + ".join(["r.Q"] * 5000)) == approx([5000])


def test_the_order_of_a_sum_of_temperatures_does_not_matter():
    rise = ["+ 30 °C", "- (50 °F)", "+ 5 K", "- 9 Δ°F"]
    for terms, expected in ((rise, (20, "K")), ([*rise[:3], "+ 15 °C"], (40, "°C"))):
        printed = results("print " + ", ".join(" ".join(order) for order in permutations(terms)))
        assert {(round(one["value"], 9), one["unit"]) for one in printed} == {expected}


@pytest.mark.parametrize("temperature", ["77 K + 5 K * cos(time / 1 s)", "80 K + 1 W * 2 K/W", "382 K - 300 K"])
def test_a_cryogenic_temperature_may_be_a_sum_of_kelvins(temperature):
    model = f"node a(T = {temperature}); print a.T as K"
    assert (values(model), codes(model)) == (approx([82]), [])
