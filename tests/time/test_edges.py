"""Where a run begins and ends, where values jump, and where a law leaves its range."""

import numpy as np
import pytest

from tests.support import checked, codes, report, values

AIR = "node air(T = 20 °C)\n"
STONE = "material stone(k = 1 W/mK, density = 1000 kg/m³, cp = 1000 J/kgK)\n"
FADING = "material fading(k = 1 W/mK - 0.01 W/mK² * (T - 0 °C))\n"


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (FADING + "node a(T = 150 °C) -> layer x(fading, 0.1 m, area = 1 m²) -> air; print x.Q", "conductivity"),
        (FADING + "node a(heat = 600 W) -> layer(fading, 0.1 m, area = 1 m²) -> air; print a.T", "conductivity"),
        (
            FADING
            + """node a(T = 150 °C)
            grid g(x = 0..1 m, y = 0..1 m, cell = 1 m) { region(fading); surface(a, x = 0); surface(air, x = 1 m) }
            print g.Q(a)""",
            "negative",
        ),
        ("node a(heat = 5 kW) -> radiation(kelvin(a.T) / 400 K, area = 1 m²) -> air; print a.T", "emissivity"),
        (
            """node a(heat = 5 kW)
            grid g(x = 0..0.1 m, y = 0..1 m, cell = 1 m) {
              region(50 W/mK); surface(a, x = 0); surface(air, x = 0.1 m, emissivity = kelvin(a.T) / 400 K)
            }
            print a.T""",
            "emissivity",
        ),
    ],
)
def test_a_law_that_leaves_its_range_at_the_solution(model, words):
    (mistake,) = report(AIR + model).diagnostics
    assert (mistake.code, words in mistake.message) == ("impossible-value", True)


def test_the_search_may_pass_where_a_law_does_not_hold():
    """This wool's k is negative below 73 K, and the search starts at 3 K."""
    model = """material wool(k = 0.04 W/mK + 2e-4 W/mK² * (T - 0 °C))
    series s(area = 1 m²) { layer(wool, 0.1 m); node skin; radiation(1) }
    node a(heat = 100 W) -> s -> node space(T = 3 K); print a.T"""
    skin = (100 / 5.670374419e-8 + 3**4) ** 0.25 - 273.15
    assert values(model) == pytest.approx([np.roots([1e-4, 0.04, -10 - 0.04 * skin - 1e-4 * skin**2]).max()])


def test_a_thermostat_beside_an_emissivity_that_changes():
    model = """node room(heat = if(room.T < 30 °C, 2 kW, 0), capacity = 1e4 J/K)
    room -> radiation(kelvin(room.T) / 400 K, area = 5 m²) -> air
    transient(1 h, initial = 20 °C) { print at(1 h, room.T) }"""
    assert values(AIR + model) == pytest.approx([30], abs=1e-3)


@pytest.mark.parametrize(
    "heat",
    [
        "if(clock.T > 18 °C and clock.T < 18.01 °C, 10 kW, 0)",
        "interpolate(clock.T, [17, 17.1, 17.2] °C, [0, 1, 0] kW)",
        "max(0 kW, 1 kW - abs(clock.T - 17 °C) * 10 kW/K)",
    ],
)
def test_a_pulse_that_a_temperature_sets_off_is_not_stepped_over(heat):
    model = f"""node clock(capacity = 1 J/K, heat = 1 W); node a(capacity = 1 J/K, heat = {heat})
    transient(40 s, initial = 0 °C) {{ print max(a.T) }}"""
    assert values(model) == pytest.approx([100], abs=0.05)


@pytest.mark.parametrize("beside", ["", "node b(heat = 1 W) -> radiation(1, area = 1 m²) -> air"])
@pytest.mark.parametrize(
    ("held", "initial"), [("100 °C", ", initial = 20 °C"), ("hold(time, [0, 1] h, [20, 100] °C)", "")]
)
def test_heat_that_a_mass_takes_at_once_is_counted(held, initial, beside):
    model = f"""{beside}
    node hot(T = {held}) -> resistance r(0 K/W) -> node mass(capacity = 10 J/K)
    mass -> resistance(1 K/W) -> node far(capacity = 5 J/K)
    transient(2 h{initial}) {{ print integral(r.Q) as J, integral(hot.Q) as J }}"""
    assert values(AIR + model) == pytest.approx([15 * 80] * 2, rel=1e-4)


def test_a_lining_of_no_thickness_before_a_layer():
    model = """node hot(T = 100 °C) -> series s(area = 1 m²) { layer(stone, 0 m); layer(stone, 0.1 m) } -> node back
    transient(10 d, initial = 20 °C) { print integral(s.Q) as J }"""
    assert (values(STONE + model), codes(STONE + model)) == (pytest.approx([8e6]), [])


def test_what_a_mass_takes_at_once_it_gives_back_within_the_cycle():
    model = """node j(T = hold(time, [0, 1] s, [30, 20] °C, repeat = 2 s)) -> foster f([0.1] K/W, [1] s) -> air
    periodic(2 s) { print integral(f.Q) as J, integral(if(time < 0.5 s, f.Q, 0)) as J }"""
    assert values(AIR + model) == pytest.approx([100, 150])


def test_the_last_instant_is_part_of_the_run():
    model = """node a(heat = hold(time, [0, 10] s, [0, 5] W)) -> resistance(1 K/W) -> air
    transient(10 s) { print at(10 s, a.T), max(a.T), time_of_max(a.T), when(a.T > 24 °C), when(time >= 10 s) }"""
    assert values(AIR + model) == pytest.approx([25, 25, 10, 10, 10])


def test_the_foot_of_a_ramp_is_zero():
    assert values("transient(3 s) { print min(interpolate(time, [0, 1, 3] s, [5, 0, 5] W)) }") == [0]


def test_a_junction_starts_at_its_own_temperature():
    model = """node j(initial = 50 °C) -> foster([2] K/W, [1] s) -> air
    transient(1 s, initial = 20 °C) { print at(0 s, j.T), at(1 s, j.T) }"""
    assert (values(AIR + model), codes(AIR + model)) == (pytest.approx([50, 20 + 30 / np.e]), [])


BODY = "node a(capacity = 1 J/K, heat = time * 1 W/s) -> resistance(1 K/W) -> air\n"


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (BODY + "transient(1 s) { print max(a.T) }", []),
        (BODY + "periodic(1 s) { print max(a.T) }", ["not-periodic"]),
        (BODY + "transient(1 s) { print at(2 s, a.T) }", ["impossible-value"]),
        (BODY + "a -> layer(1 W/mK, 1 m, area = 1 m²) -> air; transient(1 s) { print a.T }", ["massless"]),
        ("node a(initial = 90 °C) -> resistance(1 K/W) -> air; transient(1 s) { print a.T }", ["massless"]),
        (STONE + "node a(initial = 90 °C) -> layer(stone, 1 m, area = 1 m²) -> air; transient(1 s) { print a.T }", []),
        (BODY + "node b(capacity = 1 J/K, heat = 1 W); transient(1 s) { print b.T }", ["floating"]),
        (BODY + 'data log("log.csv"); transient(3 s) { print max(log.power), max(a.T) }', ["bad-data"]),
        (BODY + 'data log("bad.csv"); print log.power, a.T', ["bad-data"]),
    ],
)
def test_check_finds_what_a_run_would(model, expected, tmp_path):
    (tmp_path / "log.csv").write_text("time [s],power [W]\n0,1\n2,1\n")
    (tmp_path / "bad.csv").write_text("time [s],power [W]\n2,1\n0,1\n")
    assert [one.code for one in checked(AIR + model, tmp_path).diagnostics] == codes(AIR + model, tmp_path) == expected
