"""What pictures hold, against closed forms."""

from math import exp, log

import numpy as np
import pytest
from pytest import approx

from tests.support import checked, compiled
from thermdsl.interpreter.driver import run_model
from thermdsl.interpreter.options import Options

ENDS = "node inside(T = 20 °C); node outside(T = 0 °C)\n"
SLAB = "grid g(x = 0..1 m, y = 0..2 m) { region(1 W/mK); surface(inside, x = 0); surface(outside, x = 1 m) }\n"


def drawn(model, status=0):
    report = run_model(compiled(model), Options(pictures=True))
    assert report.exit_status() == status, report.diagnostics
    return report.pictures


def profile(wall):
    depths = np.concatenate([trace.depths for trace in wall.traces])
    return depths, np.concatenate([trace.temperatures for trace in wall.traces]) - 273.15


@pytest.mark.parametrize(
    ("element", "exact"),
    [
        ("layer w(2 W/mK, 1 m, area = 1 m²)", lambda x: 20 - 20 * x),
        ("layer w(2 W/mK, 1 m, area = 1 m², heat = 400 W/m³)", lambda x: 20 - 20 * x + 100 * x * (1 - x)),
        ("cylinder w(radius = 1 m, length = 1 m) { layer(2 W/mK, 1 m) }", lambda x: 20 - 20 * np.log(1 + x) / log(2)),
        ("sphere w(radius = 1 m) { layer(2 W/mK, 1 m) }", lambda x: 40 / (1 + x) - 20),
    ],
)
def test_the_line_through_a_layer(element, exact):
    (wall,) = drawn(f"{ENDS}inside -> {element} -> outside\nplot w")
    depths, temperatures = profile(wall)
    assert temperatures[:, 0] == approx(exact(depths), abs=1e-9)
    assert wall.ends == ("inside", "outside")


def test_a_wall_over_time_decays_as_its_fourier_series():
    (wall,) = drawn("""
        material m(k = 1 W/mK, density = 1000 kg/m³, cp = 1000 J/kgK)
        node a(T = 0 °C) -> layer w(m, 100 mm, area = 1 m²) -> node b(T = 0 °C)
        transient(1200 s, initial = 10 °C) { plot w }""")
    depths, temperatures = profile(wall)
    waves = np.arange(1, 99, 2)[:, None] * np.pi
    for column, time in list(enumerate(wall.moments))[1:]:
        exact = (40 / waves * np.sin(waves * depths / 0.1) * np.exp(-(waves**2) * time / 1e4)).sum(axis=0)
        assert temperatures[:, column] == approx(exact, abs=0.01)


def test_branches_are_bands_by_their_shares():
    layers = "layer a(1 W/mK, 1 m, share = 25 %); layer b(2 W/mK, 1 m)"
    (wall,) = drawn(f"series w {{ film(8 W/m²K); parallel {{ {layers} }} }}\nplot w")
    assert {slab.name: slab.band for slab in wall.slabs} == {"film": (0, 1), "a": (0.75, 1), "b": (0, 0.75)}
    assert not wall.traces


def test_the_dew_point_of_a_room_at_half_saturation():
    (wall,) = drawn("""
        node a(T = 20 °C, humidity = 50 %) -> layer w(1 W/mK, 1 m, area = 1 m²) -> node b(T = 0 °C)
        plot w""")
    assert np.array(wall.dew[0].temperatures) - 273.15 == approx([9.3, 9.3], abs=0.05)


def test_the_dew_point_within_a_wall_falls_across_its_membrane():
    (wall,) = drawn("""
        material m(k = 0.04 W/mK, mu = 1)
        series w(area = 1 m²) { film(8 W/m²K); membrane(1000 m); layer(m, 100 mm); film(25 W/m²K) }
        node a(T = 20 °C, humidity = 50 %) -> w -> node b(T = 5 °C, humidity = 100 %)
        plot w.glaser""")
    (line,) = wall.dew
    assert np.interp([-0.001, 0.05], line.depths, line.temperatures) - 273.15 == approx([9.3, 5], abs=0.05)


def test_a_wall_between_held_nodes_needs_no_area():
    (wall,) = drawn(f"""{ENDS}
        series w {{
          film(1 m²K/W); parallel {{ layer(0.25 W/mK, 1 m, share = 50 %); layer(0.75 W/mK, 1 m) }}; film(2 m²K/W)
        }}
        inside -> w -> outside
        print w.U; plot w""")
    assert profile(wall)[1][:, 0] == approx([20, 16, 16, 8, 16, 8, 8, 0])


def test_a_glaser_check_is_drawn_along_its_own_path_with_where_water_forms():
    (wall,) = drawn("""
        series w {
          film(0.5 m²K/W)
          parallel { layer(std.softwood, 100 mm, share = 10 %); layer bay(std.mineral_wool, 100 mm) }
          membrane(inf); film(1 m²K/W)
        }
        node a(T = 20 °C, humidity = 60 %) -> w -> node b(T = 0 °C, humidity = 50 %)
        print w.U; plot w.glaser""")
    assert profile(wall)[1][:, 0] == approx([20, 17.5, 17.5, 5, 5, 5, 5, 0])
    assert wall.wet == [approx((0.1, 0.1))] and "bay" in wall.notes[0]


@pytest.mark.parametrize("mesh", ["", ", cell = 0.25 m", ", cell = 4 mm"])
def test_the_field_and_flow_lines_of_a_slab(mesh):
    (picture,) = drawn(ENDS + SLAB.replace("2 m)", f"2 m{mesh})") + "plot g")
    field = picture.sections[0].field
    assert field.temperatures - 273.15 == approx(np.add.outer(20 - 20 * field.lines[0], 0 * field.lines[1]), abs=1e-4)
    starts, ends = (np.array([line[at] for line in field.flow_lines]) for at in (0, -1))
    heights = (np.arange(len(starts)) + 0.5) / len(starts) * 2
    assert starts == approx(np.c_[0 * heights, heights], abs=1e-3)
    assert ends == approx(np.c_[1 + 0 * heights, heights], abs=1e-3)


@pytest.mark.parametrize("mesh", ["", ", cell = 2 mm"])
def test_a_grid_over_time_is_drawn_at_the_end_of_the_run(mesh):
    (picture,) = drawn(f"""node a(T = 0 °C); material m(k = 1 W/mK, density = 1000 kg/m³, cp = 1000 J/kgK)
        grid g(x = 0..0.1 m, y = 0..0.01 m{mesh}) {{ region(m); surface(a, x = 0); surface(a, x = 0.1 m) }}
        transient(1200 s, initial = 10 °C) {{ plot g }}""")
    field, waves = picture.sections[0].field, np.arange(1, 9, 2)[:, None] * np.pi
    exact = (40 / waves * np.sin(waves * field.lines[0] / 0.1) * np.exp(-(waves**2) * 0.12)).sum(axis=0)
    assert field.temperatures[:, 0] - 273.15 == approx(exact, abs=0.02)
    assert picture.label == "g at 20 min"


def test_flow_lines_follow_the_exact_stream_function():
    """Of a square with an even flux in at one side and out at the next, which is x·y."""
    (picture,) = drawn("""
        node sink(T = 0 °C)
        grid g(x = 0..1 m, y = 0..1 m, cell = 0.1 m) {
          region(1 W/mK); surface(flux = 10 W/m², x = 1 m); surface(sink, y = 1 m, film = 1e3 m²K/W)
        }
        plot g""")
    lines = picture.sections[0].field.flow_lines
    for number, line in enumerate(lines):
        assert line.prod(axis=1) == approx((number + 0.5) / len(lines), abs=1e-3)


def test_the_field_jumps_at_a_contact():
    (picture,) = drawn(ENDS + SLAB.replace(" }", "; contact(1 W/m²K, x = 0.5 m) }") + "plot g")
    field = picture.sections[0].field
    assert field.temperatures[field.lines[0] == 0.5, 0] - 273.15 == approx([15, 5])


def test_slices_pass_through_the_coldest_inside_point():
    (picture,) = drawn(f"""{ENDS}
        grid g(x = 0..1 m, y = 0..1 m, z = 0..1 m, tolerance = 2 %) {{
          region(1 W/mK); air(inside, x = 0.2..1 m, y = 0.3..1 m, z = 0.4..1 m, film = 8 W/m²K)
          surface(outside, x = 0); surface(outside, y = 0); surface(outside, z = 0)
        }}
        plot g""")
    assert picture.spot.place == approx((0.2, 0.3, 0.4))
    assert [section.cut_at for section in picture.sections] == approx([0.4, 0.3, 0.2])
    for section in picture.sections:
        x, y = (
            np.abs(lines - picture.spot.place[axis]).argmin()
            for axis, lines in zip(section.axes, section.field.lines, strict=True)
        )
        spot = picture.spot.temperature
        assert section.field.temperatures[x, y] == approx(spot.value, abs=spot.error)


@pytest.mark.parametrize(
    ("body", "keys", "outlined"),
    [
        ("region(1 W/mK)", ["region"], []),
        ("region(1 W/mK, x = 0..0.5 m)", ["region", "unpainted"], []),
        ("region(1 W/mK); region(2 W/mK, x = 0..3 m)", ["region"], [[(0, 3), (0, 1)]]),
    ],
)
def test_a_grid_that_does_not_solve_is_still_drawn(body, keys, outlined):
    (picture,) = drawn(f"grid g(x = 0..1 m, y = 0..1 m) {{ {body} }}\nplot g", status=2)
    (section,) = picture.sections
    assert ([key.sort for key in picture.keys], section.field) == (keys, None)
    assert [mistake.ranges for mistake in section.mistakes] == outlined


def test_a_grid_is_solved_once_for_its_results_and_its_picture(monkeypatch):
    from thermdsl.interpreter import regimes

    solves, solve = [], regimes.solve_steady
    monkeypatch.setattr(regimes, "solve_steady", lambda network: solves.append(network) or solve(network))
    drawn(ENDS + SLAB.replace("2 m)", "2 m, cell = 0.5 m)") + "print g.Q(inside)\nplot g")
    assert len(solves) == 1


def test_heat_balances_at_each_point_of_a_diagram():
    (circuit,) = drawn(f"""{ENDS}{SLAB}
        series w(area = 1 m²) {{
          node face; film(8 W/m²K); node pipe(heat = 30 W)
          parallel {{ layer(1 W/mK, 1 m, share = 50 %, heat = 5 W); layer(2 W/mK, 1 m) }}
        }}
        inside -> w -> outside
        w.pipe -> resistance(2 K/W, count = 3) -> resistance(0 K/W) -> outside
        node apart(T = 0 °C) -> resistance(1 K/W) -> node other(heat = 1 W)
        plot inside, outside""")
    assert {point.name for point in circuit.points} == {"inside", "outside", "w.pipe", "g", ""}
    gains = [point.heat or 0 for point in circuit.points]
    for branch in circuit.branches:
        gains[branch.first] -= branch.entering
        gains[branch.last] += branch.leaving
    assert gains == approx([0] * len(gains), abs=1e-6)


def test_of_a_large_circuit_the_neighbourhood_is_drawn():
    (circuit,) = drawn("""
        node n[0](T = 0 °C); node n[200](T = 200 °C)
        for i in 1..199 { node n[i] }
        for i in 1..200 { n[i - 1] -> resistance(1 K/W) -> n[i] }
        plot n[100]""")
    assert [point.temperature - 273.15 for point in circuit.points] == approx(range(90, 111))
    assert [point.name for point in circuit.points if point.hidden] == ["n[90]", "n[110]"]
    assert "200" in circuit.notes[0]


COMB = """node air(T = 0 °C) -> resistance(1 K/W) -> node chip(heat = 1 W)
    for i in 1..60 { node n[i](heat = 1 W) -> resistance(1 K/W) -> air }
    """


def test_a_family_of_nodes_gets_one_diagram():
    assert len(drawn(COMB + "plot n")) == 1


def test_a_large_circuit_is_cut_at_its_fixed_nodes():
    (circuit,) = drawn(COMB + "plot chip")
    assert {point.name: point.hidden for point in circuit.points} == {"air": 60, "chip": 0}


def test_a_history_is_dense_whatever_the_printed_rows():
    (chart,) = drawn("""
        node a(capacity = 10 J/K, initial = 1 °C) -> resistance(1 K/W) -> node b(T = 0 °C)
        transient(30 s, every = 30 s) { plot "Cooling", a, 0.5 °C }""")
    history, limit = chart.curves
    assert (chart.label, limit.is_level) == ("Cooling", True) and len(history.x.values) > 500
    assert history.y.values == approx([273.15 + exp(-time / 10) for time in history.x.values], abs=1e-4)


def test_a_sweep_has_a_curve_for_each_value_of_its_shorter_list():
    (chart,) = drawn("a = 1 m; b = 1 m\nsweep(a = [3, 1, 2] m, b = [10, 20] m) { plot a * b }")
    assert {curve.case: list(curve.y.values) for curve in chart.curves} == {
        "b = 10 m": [10, 20, 30],
        "b = 20 m": [20, 40, 60],
    }


def test_sensitivity_bars_are_the_exponents():
    (bars,) = drawn("a = 2 m; b = 3 m\nplot sensitivity(a^2 / b)")
    assert dict(zip(bars.names, bars.columns[0].values, strict=True)) == approx({"a": 0.02, "b": -0.01}, rel=1e-4)


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("material m(k = 1 W/mK); plot m", "wrong-type"),
        ("plot w.Q > 1 W", "wrong-type"),
        ('plot "a title alone"', "wrong-type"),
        ("node lone(T = 5 °C); plot lone", "not-connected"),
        ("plot max(w.Q)", "misplaced"),
        ("d = 1; sweep(d = [1, 2]) { plot w }", "no-single-value"),
        (f"{SLAB}d = 1; sweep(d = [1, 2]) {{ plot g }}", "no-single-value"),
        ("plot w.glaser", "missing-argument"),
    ],
)
def test_check_refuses_what_has_no_picture(line, code):
    report = checked(f"{ENDS}inside -> layer w(1 W/mK, 1 m, area = 1 m²) -> outside\n{line}")
    assert [one.code for one in report.diagnostics if one.severity == "error"] == [code]
