import numpy as np
import pytest
from scipy.optimize import brentq

from tests.support import report, results, run, values

LUMP = "node body(capacity = 10 J/K, initial = 100 °C) -> resistance path(1 K/W) -> node air(T = 0 °C)\n"
BRICK = "material brick(k = 0.8 W/mK, density = 1600 kg/m³, cp = 1000 J/kgK)\n"
SLAB = BRICK + "node face(T = 100 °C) -> layer slab(brick, 0.1 m, area = 1 m²) -> node back\n"


def test_reductions_alone_nested_and_in_arithmetic():
    printed = values(
        LUMP
        + """transient(20 s) {
          print at(10 s, body.T), max(body.T), min(body.T), mean(body.T), integral(path.Q), time_of_max(-path.Q)
          print when(body.T < min(body.T) + 10 K), at(when(body.T < 50 °C), path.Q), max(body.T) - min(body.T)
          print mean(abs(body.T - mean(body.T)) + (body.T - mean(body.T))) / mean(max(0 K, body.T - mean(body.T)))
        }"""
    )
    end = 100 / np.e**2
    expected = [100 / np.e, 100, end, (100 - end) / 2, 10 * (100 - end), 20, 10 * np.log(100 / (end + 10)), 50]
    assert printed == pytest.approx([*expected, 100 - end, 2], rel=1e-7)


def test_a_history_is_one_table_and_every_does_not_change_it():
    (coarse,), (fine,) = (
        results(LUMP + f"transient(25 s, every = {x} s) {{ print body.T, path.Q }}") for x in (10, 0.1)
    )
    assert [column["label"] for column in coarse["columns"]] == ["time", "body.T", "path.Q"]
    assert np.array(coarse["rows"]) == pytest.approx(
        np.array([[t, *[100 * np.exp(-t / 10)] * 2] for t in (0, 10, 20, 25)])
    )
    assert fine["rows"][100] == pytest.approx(coarse["rows"][1], rel=1e-12)


def test_an_assertion_must_hold_between_the_rows_too():
    model = """node die(capacity = 1 J/K, heat = hold(time, [0, 1807, 1807.01] s, [0, 1000, 0] W))
    die -> resistance(10 K/W) -> node air(T = 20 °C)
    transient(1 h) { assert die.T < 30 °C; assert die.T >= 20 °C; assert die.T < 29.99 °C }"""
    verdicts = report(model).assertions
    assert [verdict.passed for verdict in verdicts] == [True, True, False]
    assert "first fails" in verdicts[2].detail


def test_tables_serve_for_any_variable():
    model = """x = 2 m; node a(T = 10 °C)
    print interpolate(x, [1, 5] m, [0, 100] °C), hold(x, [0, 2] m, [1, 2] W), interpolate(a.T, [20, 30] °C, [1, 2])
    print interpolate(time, [-1, 1] h, [0 W, 4 W]), hold(7 h, [8, 18] h, [1, 0], repeat = 1 d)"""
    assert values(model) == pytest.approx([25, 2, 1, 2, 0])


def test_a_table_whose_values_follow_a_temperature():
    model = """node a(heat = hold(time, [0, 1] s, [0 W, (30 °C - a.T) * 1 W/K]))
    a -> resistance(1 K/W) -> node b(T = 0 °C)
    transient(2 s) { print at(0.5 s, a.T), at(2 s, a.T) }"""
    assert values(model) == pytest.approx([0, 15])


def test_k_from_a_table_gives_the_exact_flow_and_depth_temperature():
    model = """material m(k = interpolate(T, [0, 100, 500] °C, [1, 1, 9] W/mK))
    node a(T = 500 °C) -> cylinder c(radius = 1 m, length = 1 m) { layer(m, 1 m) } -> node b(T = 0 °C)
    print c.Q, c.R, c.T(0.5 m)"""
    flow = 2 * np.pi * 2100 / np.log(2)
    middle = brentq(lambda t: t + 0.01 * (t - 100) ** 2 - 2100 * np.log(2 / 1.5) / np.log(2), 100, 500)
    assert values(model) == pytest.approx([flow, 500 / flow, middle], rel=1e-9)


@pytest.mark.parametrize(
    "element",
    [
        "series x(area = 2 m², count = 3) { film(9 W/m²K); layer(brick, 0.1 m, heat = 50 W); layer(steel, 0.5 mm) }",
        "cylinder x(radius = 10 mm, length = 2 m) { layer(steel, 1 mm); layer(brick, 50 mm, heat = 2 kW/m³) }",
        "sphere x(radius = 50 mm) { layer(brick, 50 mm); contact(100 W/m²K); layer(brick, 10 mm) }",
        "foster x([0.1, 0.5] K/W, [1, 600] s, count = 2)",
    ],
)
def test_a_long_transient_ends_in_the_steady_state(element):
    model = f"""{BRICK}material steel(k = 50 W/mK, density = 7800 kg/m³, cp = 450 J/kgK)
    node a(heat = 20 W) -> {element} -> node b(T = 0 °C); print a.T, x.Q, x.Q_to
    transient(10 d, initial = 50 °C) {{ print at(10 d, a.T), at(10 d, x.Q), at(10 d, x.Q_to) }}"""
    printed = values(model)
    assert printed[3:] == pytest.approx(printed[:3], rel=1e-7)


@pytest.mark.parametrize("k", ["0.8 W/mK", "0.8 W/mK * kelvin(T) / 300 K"])
def test_the_heat_that_enters_a_layer_is_the_heat_that_it_stores(k):
    model = SLAB.replace("0.8 W/mK", k) + "transient(5 d, initial = 20 °C) { print integral(slab.Q), integral(face.Q) }"
    assert values(model) == pytest.approx([1.6e6 * 0.1 * 80] * 2, rel=1e-4)


@pytest.mark.parametrize("tolerance", [1e-2, 1e-4, 1e-6])
def test_the_division_of_layers_follows_the_tolerance(tolerance):
    model = SLAB + f"transient(2 h, initial = 0 °C, tolerance = {tolerance}, every = 10 min) {{ print slab.T(37 mm) }}"
    waves, times = (np.arange(500) + 0.5) * np.pi / 0.1, np.arange(1, 13)[:, None] * 600
    exact = 100 - (2000 / waves * np.sin(waves * 0.037) * np.exp(-5e-7 * waves**2 * times)).sum(axis=1)
    assert values(model) == pytest.approx([0, *exact], abs=100 * tolerance)


def test_the_infinite_flow_at_a_step_is_a_blank():
    document = run(SLAB + "transient(10 min, initial = 0 °C, every = 10 min) { print slab.q }")
    assert [row[1] for row in document["results"][0]["rows"]] == [
        None,
        pytest.approx(80 / (np.pi * 3e-4) ** 0.5, rel=1e-4),
    ]
    assert [one["code"] for one in document["diagnostics"]] == ["unbounded-flow"]


def test_a_heat_sink_after_a_foster_table_feels_a_pulse_late():
    model = """node j(heat = 100 W) -> foster f([0.1, 0.4] K/W, [10, 100] ms) -> node case
    case -> resistance(1 K/W) -> node air(T = 0 °C)
    transient(10 s, initial = 0 °C) { print at(0.1 ms, j.T), at(0.1 ms, f.Q), at(0.1 ms, case.T) }"""
    junction, entering, case = values(model)
    assert (junction, entering) == pytest.approx((-10 * np.expm1(-0.01) - 40 * np.expm1(-0.001), 100), rel=1e-5)
    assert 0 < case < 1e-3


def test_data_from_a_spreadsheet(tmp_path):
    (tmp_path / "log.csv").write_bytes("time [min];Wärme [W]\r\n0;0\r\n10;100,5\r\n20;0\r\n".encode("utf-16"))
    model = 'data log("log.csv"{}); node block(capacity = 1000 J/K, heat = log.Wärme, initial = 20 °C)\n'
    assert values(model.format("") + "transient(20 min) { print at(20 min, block.T) }", tmp_path) == pytest.approx(
        [80.3]
    )
    longer = "transient(1 h) { print max(block.T) }"
    assert values(model.format(", repeat = 20 min") + longer, tmp_path) == pytest.approx([20 + 3 * 60.3])
    assert "ends at 20 min" in report(model.format("") + longer, tmp_path).diagnostics[0].message


def test_weather_repeats(tmp_path):
    rows = [f"2023,1,1,{hour},0,?,{hour},0,50,0,0,0,0,{10 * hour},0,0,0,0,0,0,0,3" for hour in range(1, 25)]
    (tmp_path / "site.epw").write_text("\n".join(["LOCATION,Zürich", "DATA PERIODS,1,1", *rows]), encoding="latin-1")
    model = """weather site("site.epw"); print site.T, site.wind, site.humidity as %
    transient(2 d) { print at(25.5 h, site.T), at(25.5 h, site.solar), integral(site.solar) as Wh/m² }"""
    assert values(model, tmp_path) == pytest.approx([24, 3, 50, 1.5, 20, 6000])


@pytest.mark.parametrize(
    ("model", "code", "words"),
    [
        ("radiation r(90)", "impossible-value", "emissivity"),
        (
            LUMP + "air -> radiation(0.5 + time / 1 s, area = 1 m²) -> body; transient(9 s) { print max(body.T) }",
            "impossible-value",
            "radiation",
        ),
        (
            LUMP + "air -> conductance g(1 W/K * (1 - time / 1 s)) -> body; transient(9 s) { print body.T }",
            "impossible-value",
            "`g` has a negative",
        ),
        (LUMP + "transient(1 s) { print at(2 s, body.T) }", "impossible-value", "outside this run"),
        (LUMP + "transient(1 s) { print at(time, body.T) }", "not-constant", "one time"),
        (LUMP + "transient(1 s) { print at(2 m, body.T) }", "wrong-dimension", "time"),
        (LUMP + "transient(1 s) { print when(body.T < 5 °C) }", "never-true", "never"),
        (LUMP + "transient(1 s) { print at(when(body.T < 5 °C), body.T) }", "never-true", "never"),
        (LUMP + "transient(1 s) { print integral(body.T) }", "temperature-mix", "absolute"),
        (LUMP + "transient(1 s) { print max(sqrt(1 - time / 0.5 s)) }", "arithmetic", "no value"),
        (LUMP + "transient(1 s) { print integral(1 / (time - 0.3 s)^2) }", "arithmetic", "no"),
        (LUMP + "transient(1 s) { periodic(1 s) { print body.T } }", "misplaced", "inside"),
        (LUMP + "transient(1 yr, every = 1 s) { print body.T }", "limit", "rows"),
        (LUMP + "print at(1 s, body.T)", "misplaced", "no time"),
        ("node a(capacity = 1 J/K, heat = 1 W); transient(1 s) { print a.T }", "floating", "`a` starts"),
        (
            LUMP
            + "node b(T = 0 °C + 1 K * sin(time / 1 s)) -> resistance(1 K/W) -> body; periodic(1 s) { print body.T }",
            "not-periodic",
            "`b`",
        ),
        (
            LUMP + "node b(heat = if(b.T < 5 °C, 9 W, 0)) -> resistance(1 K/W) -> air; print b.T",
            "no-convergence",
            "switches",
        ),
        (
            LUMP + "node b(heat = 9 W * exp((b.T - 0 °C) / 9 K)) -> resistance(1 K/W) -> air; print b.T",
            "runaway",
            "`b`",
        ),
        (LUMP + "body -> layer x(1 W/mK, 1 m, area = 1 m²) -> air; transient(1 s) { print body.T }", "massless", "`x`"),
        (SLAB + "transient(1 h, initial = 0 °C) { print max(slab.Q) }", "unbounded-flow", "infinite"),
        ("print hold(time, [0, 2, 1] s, [1, 2, 3] W)", "impossible-value", "must rise"),
        ("print hold(time, [0, 2] s, [1, 2, 3] W)", "conflicting-arguments", "3 values"),
        ("print hold(time, [0, 2] m, [1, 2] W)", "wrong-dimension", "length"),
        ("print hold(time, [0, 2] s, [1, 2] W, repeat = 1 s)", "impossible-value", "cover more"),
        ("foster f([1, 2] K/W, [1] s)", "conflicting-arguments", "`tau` has 1"),
        ('data log("absent.csv")', "unreadable-file", "absent.csv"),
    ],
)
def test_mistakes(model, code, words):
    diagnostics = [one for one in report(model).diagnostics if one.code not in ("unused", "dead-end")]
    assert [one.code for one in diagnostics] == [code]
    assert words in diagnostics[0].message


def test_a_flow_that_has_not_begun_is_zero_and_never_negative():
    model = f"""{BRICK}series wall(area = 1 m²) {{ film(25 W/m²K); layer(brick, 0.4 m); film(8 W/m²K) }}
    node a(T = hold(time, [0, 1] h, [20, 40] °C)) -> wall -> node b(T = 20 °C)
    transient(4 h) {{ print at(0 s, wall.Q), min(wall.Q_to); assert wall.Q_to >= 0; assert wall.T(0.3 m) >= 20 °C }}"""
    assert values(model) == [0, 0]


def test_the_time_to_a_limit_is_given_although_runaway_follows():
    model = """node w(capacity = 10 J/K, initial = 0 °C, heat = 20 W * exp((w.T - 0 °C) / 50 K))
    transient(1 h) { print when(w.T > 100 °C) }"""
    assert values(model) == pytest.approx([25 * (1 - np.exp(-2))], rel=1e-4)


def test_nothing_past_the_end_of_the_run_matters():
    model = "node a(capacity = 1 J/K, initial = 0 °C, heat = 3 W * sqrt(1 - time / 1 s))\n"
    assert values(model + "transient(1 s) { print at(1 s, a.T) }") == pytest.approx([2])


def test_an_empty_block_shows_the_temperatures():
    assert values(LUMP + "transient(10 s, every = 10 s) { }") == pytest.approx([100, 100 / np.e, 0])


def test_a_resistance_between_nodes_follows_time():
    model = LUMP + "body -> resistance(hold(time, [0, 1] s, [1, 3] K/W)) -> air\n"
    assert values(model + "transient(2 s, every = 1 s) { print R_between(body, air) }") == pytest.approx(
        [0.5, 0.75, 0.75]
    )
